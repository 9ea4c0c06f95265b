//! Direct sums of big integers, in limbs. They allocate nothing for a term, as `BigInt`'s operators would.

use num_bigint::{BigInt, Sign};

use crate::Result;
use crate::algorithms::costs::{BIG_SUM_NANOS, KRONECKER_NANOS};
use crate::algorithms::direct::{FEW_TAPS, factors};
use crate::algorithms::long_multiplication::{MOST_LIMBS, multiply};
use crate::job::Target;
use crate::memory::{allocate, make_room};

#[derive(Default)]
pub struct LimbSums {
    /// The limbs of both inputs, and for each coefficient, where its own start and end, and whether it is negative.
    limbs: Vec<u64>,
    places: Vec<(usize, usize, bool)>,
    /// The sum of the positive terms, that of the negative ones, and one term.
    sums: Vec<u64>,
}

fn len(value: &BigInt) -> usize {
    value.iter_u64_digits().len()
}

impl LimbSums {
    pub fn bytes(&self) -> usize {
        8 * (self.limbs.capacity() + 3 * self.places.capacity() + self.sums.capacity())
    }

    /// Whether these sums beat one long product, in which each output has the room of the longest coefficients.
    pub fn are_faster([a, b]: [&[BigInt]; 2], target: &Target) -> bool {
        let [(a_limbs, a_most), (b_limbs, b_most)] = [a, b].map(|values| {
            values.iter().map(len).fold((0.0, 0), |(all, most), limbs| (all + limbs as f32, limbs.max(most)))
        });
        let (n, m, outputs) = (a.len() as f32, b.len() as f32, target.window([a.len(), b.len()]).len() as f32);
        let share = (outputs / n.max(m)).min(1.0);
        let ([per_pair, per_term], [per_limb, set_up]) = (BIG_SUM_NANOS, KRONECKER_NANOS);
        let sums = share * ((a_limbs * b_limbs + a_limbs * m + b_limbs * n) * per_pair + n * m * per_term);
        a_most.min(b_most) <= MOST_LIMBS
            && sums < per_limb * (n + m) * (a_most + b_most).saturating_sub(1) as f32 + set_up
    }

    /// For inputs that suit.
    pub fn run(&mut self, [a, b]: [&[BigInt]; 2], target: &Target, out: &mut [BigInt]) -> Result<()> {
        let Self { limbs, places, sums } = self;
        make_room(limbs, a.iter().chain(b).map(len).sum())?;
        make_room(places, a.len() + b.len())?;
        for value in a.iter().chain(b) {
            places.push((limbs.len(), limbs.len() + len(value), value.sign() == Sign::Minus));
            limbs.extend(value.iter_u64_digits());
        }
        let (of_a, of_b) = places.split_at(a.len());
        let most =
            |places: &[(usize, usize, bool)]| places.iter().map(|(start, end, _)| end - start).max().unwrap_or(0);
        let room = most(of_a) + most(of_b) + 1;
        make_room(sums, 3 * room)?;
        sums.resize(3 * room, 0);
        // `BigInt` aborts if it cannot allocate, so see first that many results would fit.
        if out.len() > FEW_TAPS {
            let [(a_limbs, a_nonzero), (b_limbs, b_nonzero)] = [of_a, of_b].map(|places| {
                let nonzero = places.iter().filter(|(start, end, _)| start < end).count();
                (places[places.len() - 1].1 - places[0].0, nonzero)
            });
            let each_term = a_limbs.saturating_mul(b_nonzero).saturating_add(b_limbs.saturating_mul(a_nonzero));
            drop(allocate::<u64>(out.len().saturating_mul(room).min(each_term).saturating_add(2 * out.len()))?);
        }
        let (totals, term) = sums.split_at_mut(2 * room);

        let (window, period) = (target.window([a.len(), b.len()]), target.len());
        for (output, first) in out.iter_mut().zip(window.start..) {
            let mut used = [0; 2];
            for (lap, k) in (first..window.end).step_by(period).enumerate() {
                let ([xs, ys], is_negated) = (factors(of_a, of_b, k), lap % 2 == 1 && target.is_negacyclic());
                for (x, y) in xs.iter().zip(ys.iter().rev()).filter(|(x, y)| x.0 < x.1 && y.0 < y.1) {
                    let (side, len) = (usize::from(x.2 ^ y.2 ^ is_negated), x.1 - x.0 + y.1 - y.0);
                    let total = &mut totals[side * room..][..room];
                    if used[side] == 0 {
                        multiply(&limbs[x.0..x.1], &limbs[y.0..y.1], &mut total[..len]);
                    } else {
                        multiply(&limbs[x.0..x.1], &limbs[y.0..y.1], &mut term[..len]);
                        combine(total, &term[..len], u64::overflowing_add);
                    }
                    used[side] = used[side].max(len + 1);
                }
            }
            let (plus, minus) = totals.split_at_mut(room);
            take_difference([plus, minus], used, output);
        }
        Ok(())
    }
}

/// Adds `term` to `total`, or takes it away. The result must fit.
#[inline(always)]
fn combine(total: &mut [u64], term: &[u64], step: impl Fn(u64, u64) -> (u64, bool)) {
    let ((low, high), mut carry) = (total.split_at_mut(term.len()), false);
    let mut with_carry = |limb: &mut u64, other: u64| {
        let (partial, first) = step(*limb, other);
        let (whole, second) = step(partial, carry.into());
        (*limb, carry) = (whole, first | second);
        carry
    };
    if low.iter_mut().zip(term).fold(false, |_, (limb, &other)| with_carry(limb, other)) {
        high.iter_mut().any(|limb| !with_carry(limb, 0));
    }
}

/// Makes `out` the first less the second, of which so many limbs are `used`, and leaves zeros in both.
fn take_difference([plus, minus]: [&mut [u64]; 2], used: [usize; 2], out: &mut BigInt) {
    let len = used[0].max(used[1]);
    let (sign, greater, less) = match plus[..len].iter().rev().lt(minus[..len].iter().rev()) {
        true => (Sign::Minus, &mut minus[..len], &mut plus[..used[0]]),
        false => (Sign::Plus, &mut plus[..len], &mut minus[..used[1]]),
    };
    combine(greater, less, u64::overflowing_sub);
    if cfg!(target_endian = "big") {
        greater.iter_mut().for_each(|limb| *limb = limb.rotate_left(32));
    }
    out.assign_from_slice(sign, bytemuck::cast_slice(greater));
    greater.fill(0);
    less.fill(0);
}
