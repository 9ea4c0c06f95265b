//! The costs of direct sums.

use std::num::Wrapping;

use convolve::{Complex, Convolver, Method, Mode, SimdLevel};

use super::routes::*;
use super::{LEVELS, line, nanos, noise, product, row, tiles};
use crate::rings::Montgomery;

/// Short enough for the first-level cache, and long enough to hide the ends.
const OUTPUTS: usize = 1024;
const TAPS: [usize; 2] = [4, 256];

struct Arithmetic<T> {
    make: fn() -> Convolver<T>,
    value: fn(u64) -> T,
}

impl<T: Clone + Default + 'static> Arithmetic<T> {
    fn at(&self, level: SimdLevel) -> Convolver<T> {
        (self.make)().with_mode(Mode::Valid).with_method(Method::Direct).with_simd(level)
    }

    /// The time of an output beside its terms, and that of a term.
    fn costs(&self, level: SimdLevel) -> [f32; 2] {
        let times = nanos(TAPS.map(|taps| product(self.at(level), [OUTPUTS + taps - 1, taps], self.value)));
        line(TAPS, times).map(|nanos| nanos / OUTPUTS as f32)
    }

    /// Prints its row of the table, in the order of the fields. Single values are at the first of the `levels`.
    /// The planner multiplies the cost of its stencils by `share`.
    fn row(&self, name: &str, entry: Sums, levels: [SimdLevel; 3], share: f32) {
        let costs = levels.map(|level| self.costs(level));
        let [output, term] = costs[0];
        let dots = nanos([1, 2].map(|outputs| product(self.at(levels[0]), [2047 + outputs, 2048], self.value)));
        let dot = (dots[1] - dots[0]) / 2048.0;
        let terms = costs.map(|[_, term]| term);
        let stencil =
            |index: usize| tiles::stencil_costs(|| self.at(levels[index]), 3, self.value)[1] / terms[index] / share;
        let measured = (terms, output / term, dot / term, [0, 1, 2].map(stencil));
        row(name, &(entry.term, entry.output, entry.dot, entry.stencil), &measured);
    }
}

pub fn entries() {
    macro_rules! rows {
        ($levels:expr, $share:expr; $($entry:ident: $make:expr, $value:expr;)*) => {$(
            Arithmetic { make: $make, value: $value }.row(stringify!($entry), $entry, $levels, $share);
        )*};
    }
    rows! {
        LEVELS, STENCIL_SHARES[2];
        REALS: Convolver::new, noise;
        COMPLEXES: Convolver::new, |x| Complex::new(noise(x), noise(x << 20));
    }
    rows! {
        LEVELS, STENCIL_SHARES[0];
        WRAPPING_32: Convolver::new, |x| Wrapping(x as u32);
        WRAPPING_HALF_64: Convolver::new, |x| Wrapping(x >> 40);
        WRAPPING_64: Convolver::new, Wrapping;
        WRAPPING_HALF_128: Convolver::new, |x| Wrapping(u128::from(x >> 8));
        WRAPPING_128: Convolver::new, |x| Wrapping(u128::from(x) << 40);
        MODULO_32: || Convolver::modulo(65_521).unwrap(), |x| (x % 65_521) as u32;
        MODULO_64: || Convolver::modulo(u64::MAX - 58).unwrap(), |x| x >> 1;
        TWO_LIMBS: Convolver::new, |x| x as i64 >> 8;
        FIVE_LIMBS: Convolver::new, |x| x as i64;
        FIVE_LIMBS_FROM_TWO: Convolver::new, |x| i128::from(x as i64) << 40;
        RING: || Convolver::with_ring(Montgomery::<false> { two_adicity: 23 }), |x| (x >> 35) as u32;
    }
    rows! {
        [SimdLevel::Portable; 3], STENCIL_SHARES[0];
        MODULO_SCALARS: || Convolver::modulo(u64::MAX - 58).unwrap(), |x| x >> 1;
    }
    let roomy = Arithmetic { make: || Convolver::modulo(65_521).unwrap(), value: |x| (x % 65_521) as u32 };
    let tight = Arithmetic {
        make: || Convolver::modulo(u32::MAX - 4).unwrap(),
        value: |x| (x % u64::from(u32::MAX - 4)) as u32,
    };
    entry!(REDUCTION_TERMS, tight.costs(LEVELS[0])[1] / roomy.costs(LEVELS[0])[1] - 1.0);
}
