//! A few outputs of long real sequences, as dot products whose vectors run along the taps.

use num_traits::Zero;
use transform_core::simd::Floats;

use crate::Float;

/// So few outputs would leave most of a block idle.
const FEW_OUTPUTS: usize = 24;
/// Taps that are reversed, and summed, in one go.
const RUN: usize = 1024;
/// Runs that are summed before they join the total.
const RECENT: usize = 32;

/// Whether this is the faster way.
#[inline]
pub fn suits<S: Floats>(taps: usize, outputs: usize) -> bool {
    outputs <= FEW_OUTPUTS.min(3 * S::LANES) && taps >= 4 * RUN
}

/// The outputs of `a·b` from `start` on.
pub fn run<F: Float, S: Floats<Scalar = F>>(simd: S, a: &[F], b: &[F], start: usize, out: &mut [F]) {
    // These taps meet the signal in every output.
    let common = (start + out.len()).saturating_sub(a.len()).min(b.len())..b.len().min(start + 1);
    let runs = common.start..common.start + common.len() / (8 * S::LANES) * (8 * S::LANES);
    // One long sum would lose more than a transform does, so recent runs are summed apart.
    let (mut sums, mut recent) = ([F::zero(); FEW_OUTPUTS], [F::zero(); FEW_OUTPUTS]);
    simd.vectorize(
        #[inline(always)]
        || {
            let mut reversed = [F::zero(); RUN];
            for (run, count) in b[runs.clone()].chunks(RUN).zip(1..) {
                let (reversed, end) = (&mut reversed[..run.len()], runs.end.min(runs.start + count * RUN));
                reversed.iter_mut().zip(run.iter().rev()).for_each(|(copy, &tap)| *copy = tap);
                for (sum, k) in recent[..out.len()].iter_mut().zip(start..) {
                    *sum = *sum + dot(simd, &a[k + 1 - end..][..run.len()], reversed);
                }
                if count % RECENT == 0 {
                    sums.iter_mut().zip(&mut recent).for_each(|(sum, recent)| *sum = *sum + std::mem::take(recent));
                }
            }
        },
    );
    for (index, (output, k)) in out.iter_mut().zip(start..).enumerate() {
        let others = ((k + 1).saturating_sub(a.len())..runs.start.min(k + 1)).chain(runs.end..b.len().min(k + 1));
        *output = sums[index] + (recent[index] + others.fold(F::zero(), |sum, tap| sum + a[k - tap] * b[tap]));
    }
}

#[inline(always)]
fn dot<S: Floats<Scalar: Float>>(s: S, a: &[S::Scalar], b: &[S::Scalar]) -> S::Scalar {
    let mut sums = [s.splat(Zero::zero()); 8];
    for (a, b) in a.chunks_exact(8 * S::LANES).zip(b.chunks_exact(8 * S::LANES)) {
        for (index, sum) in sums.iter_mut().enumerate() {
            *sum = s.mul_add(s.load(&a[index * S::LANES..]), s.load(&b[index * S::LANES..]), *sum);
        }
    }
    for half in [4, 2, 1] {
        for index in 0..half {
            sums[index] = s.add(sums[index], sums[index + half]);
        }
    }
    bytemuck::cast_slice(&sums[..1]).iter().fold(Zero::zero(), |sum: S::Scalar, &lane| sum + lane)
}
