//! The primes from whose residues integers are put together.

use transform_core::SimdLevel;

use crate::{Prime, Word};

/// Enough for any sum of products of 128-bit integers.
pub const MAX_PRIMES: usize = 6;

/// Primes with primitive roots, largest first. Each is below twice the last.
pub struct Family([(u64, u64); MAX_PRIMES]);

impl Family {
    /// Just below 2³⁰, with roots of order 2²².
    pub const BITS_30: Self = Self([
        (998_244_353, 3),
        (985_661_441, 3),
        (943_718_401, 7),
        (935_329_793, 3),
        (918_552_577, 5),
        (897_581_057, 3),
    ]);

    /// Just below 2⁵⁰, with roots of order 2³⁴.
    pub const BITS_50: Self = Self([
        (0x3_ffc0_0000_0001, 11),
        (0x3_ffa0_0000_0001, 3),
        (0x3_ff70_0000_0001, 3),
        (0x3_ff58_0000_0001, 3),
        (0x3_ff18_0000_0001, 5),
        (0x3_fe64_0000_0001, 5),
    ]);

    /// Just below 2⁴⁸, with roots of order 2³⁴.
    pub const BITS_48: Self = Self([
        (0xff48_0000_0001, 15),
        (0xff28_0000_0001, 7),
        (0xfee0_0000_0001, 3),
        (0xfe98_0000_0001, 3),
        (0xfe80_0000_0001, 3),
        (0xfe7c_0000_0001, 13),
    ]);

    /// Whether [`BITS_48`](Self::BITS_48) primes are faster than [`BITS_50`](Self::BITS_50) ones.
    #[inline]
    pub fn prefers_48_bits(_level: SimdLevel) -> bool {
        #[cfg(target_arch = "x86_64")]
        return transform_core::simd::Ifma::allowed_by(_level).is_some();
        #[cfg(not(target_arch = "x86_64"))]
        false
    }

    /// The time of transforms modulo these primes on this CPU, as a share of what their arithmetic states.
    pub(crate) fn cost_share(&self, _level: SimdLevel) -> f32 {
        #[cfg(target_arch = "x86_64")]
        if let Some(ifma) = transform_core::simd::Ifma::allowed_by(_level)
            && self.0[0].0 >> 32 > 0
        {
            return ifma.relative_cost();
        }
        1.0
    }

    /// The primes, largest first.
    pub fn moduli(&self) -> impl Iterator<Item = u64> + Clone {
        self.0.iter().map(|&(prime, _)| prime)
    }

    pub(crate) fn primes<W: Word>(&self) -> impl Iterator<Item = Prime<W>> {
        self.0.iter().map(|&(p, root)| Prime::trusted(p, root, p - 1))
    }

    /// How many of them tell apart all integers from 0, or from `−bound`, to `bound`.
    #[inline]
    pub fn primes_for(&self, bound: f64, signed: bool) -> Option<usize> {
        // The margin covers the rounding here and in `bound`, and that the sign
        // is read from the top digit alone.
        let needed = bound * if signed { 2.0 } else { 1.0 } * (1.0 + 1e-7);
        let mut product = 1.0;
        let last = self.0.iter().position(|&(prime, _)| {
            product *= prime as f64;
            product > needed
        });
        last.map(|index| index + 1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_families_are_primes_with_primitive_roots() {
        for (Family(family), bits) in [(Family::BITS_30, 30), (Family::BITS_50, 50), (Family::BITS_48, 48)] {
            for (p, root) in family {
                assert_eq!(Prime::<u64>::new(p), Ok(Prime::trusted(p, root, p - 1)));
                assert!(p >> bits == 0 && 2 * p > family[0].0);
            }
        }
    }
}
