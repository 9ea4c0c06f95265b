//! The sets of primes that an exact product can go through, and how many of each some inputs need.

use fft_complex::real_multiplier;
use ntt_mod::crt::{Crt, Family};

use super::estimate::Norms;
use super::inputs::Inputs;
use crate::algorithms::algebra::{DOMAINS, Demand, Need};
use crate::{Prime, SimdLevel, primes};

#[derive(Clone, Copy, PartialEq)]
pub enum Set {
    /// Primes of so many bits.
    Primes(u32),
    /// Fewer of those, and a floating-point estimate. Of 31 bits there is just one.
    Estimated(u32),
    /// The modulus itself, if it is a prime with roots.
    Own,
    /// That again in narrower vectors, whose shortest transform is shorter.
    OwnInAvx2,
}

/// The domains, of which the later ones tend to be faster.
pub const SETS: [Set; DOMAINS] = {
    use Set::*;
    [Primes(30), Primes(50), Primes(48), Estimated(50), Estimated(48), Estimated(31), Estimated(30), Own, OwnInAvx2]
};
pub const OWN: usize = DOMAINS - 2;

/// A set that is in use, in its size of word.
pub enum Channels {
    Words32(Crt<u32>),
    Words64(Crt<u64>),
}

macro_rules! with_crt {
    ($channels:expr, $crt:ident => $body:expr) => {
        match $channels {
            super::prime_sets::Channels::Words32($crt) => $body,
            super::prime_sets::Channels::Words64($crt) => $body,
        }
    };
}
pub(super) use with_crt;

/// With fewer roots than this asks for, hardly a transform is possible.
#[inline]
pub fn may_have_roots(modulus: u64) -> bool {
    modulus % 32 == 1
}

fn family(bits: u32) -> &'static Family {
    match bits {
        50 => &Family::BITS_50,
        48 => &Family::BITS_48,
        _ => &Family::BITS_30,
    }
}

impl Set {
    /// The channels of a family's primes. Inline, so that only exact products wait for the estimate's FFT to be compiled.
    #[inline]
    pub fn of_family(self, modulus: Option<u64>, level: SimdLevel) -> Option<Channels> {
        let (Self::Primes(bits) | Self::Estimated(bits)) = self else { return None };
        let channels = match bits {
            30 => Channels::Words32(Crt::new(family(bits), modulus, level)),
            48.. => Channels::Words64(Crt::new(family(bits), modulus, level)),
            _ => return None,
        };
        Some(self.finished(channels, modulus, level))
    }

    /// The channel of one prime that is in no family. Only residues have these, which keeps their arithmetic out of other builds.
    #[inline]
    pub fn of_prime<T>(self, modulus: u64, level: SimdLevel) -> Option<Channels> {
        let (prime, own_level) = match self {
            Self::Estimated(31) => (primes::KOALA_BEAR, level),
            Self::Own => (modulus, level),
            Self::OwnInAvx2 if level == SimdLevel::Avx512 && modulus >> 32 == 0 => (modulus, SimdLevel::Avx2),
            _ => return None,
        };
        let channels = match prime {
            _ if !may_have_roots(prime) => return None,
            ..0x1_0000_0000 => Channels::Words32(Crt::single(Prime::new(prime).ok()?, own_level)),
            _ if const { size_of::<T>() > 4 } => Channels::Words64(Crt::single(Prime::new(prime).ok()?, level)),
            _ => return None,
        };
        Some(self.finished(channels, Some(modulus), level))
    }

    #[inline]
    fn finished(self, channels: Channels, modulus: Option<u64>, level: SimdLevel) -> Channels {
        match (self, channels) {
            (Self::Estimated(_), Channels::Words32(crt)) => {
                Channels::Words32(crt.with_estimate(real_multiplier(level), modulus))
            }
            (Self::Estimated(_), Channels::Words64(crt)) => {
                Channels::Words64(crt.with_estimate(real_multiplier(level), modulus))
            }
            (_, channels) => channels,
        }
    }
}

/// What such inputs of type `T` need of each set. A set is left out where another is sure to be faster.
#[inline]
pub fn demand<T>(inputs: &Inputs, norms: Option<Norms>, modulus: Option<u64>) -> Demand {
    let reduced = inputs.reduced(modulus);
    let (bound, signed) = (reduced.bound(), reduced.signed);
    let fits_32 = reduced.fit(32) && modulus.is_none_or(|modulus| modulus >> 32 == 0);
    let count = |need: Option<Need>| need.map_or(u8::MAX, |need| need.primes);
    let by_size = |need: &dyn Fn(&Family) -> Option<Need>| {
        let (of_30, of_50) = (fits_32.then(|| need(family(30))).flatten(), need(family(50)));
        let of_48 = Family::prefers_48_bits(inputs.level).then(|| need(family(48))).flatten();
        if count(of_48) == count(of_50) { [of_30, None, of_48] } else { [of_30, of_50, None] }
    };
    let [of_30, of_50, of_48] =
        by_size(&|family| Some(Need { primes: family.primes_for(bound, signed)? as u8, ..Need::default() }));
    let own = modulus.filter(|&modulus| may_have_roots(modulus)).map(|_| Need { primes: 1, ..Need::default() });
    let mut needs = [of_30, of_50, of_48, None, None, None, None, own, own];
    if let Some(norms) = norms {
        let without_estimate = count(of_30);
        let [of_30, of_50, of_48] = by_size(&|family| norms.need(family.moduli()));
        let of_31 =
            norms.need([primes::KOALA_BEAR].into_iter()).filter(|_| modulus.is_some() && fits_32 && count(of_30) > 1);
        // With no prime, the size of a word is only that of the digits.
        let [of_30, of_50, of_48] = match count(of_30) {
            0 if size_of::<T>() <= 4 || modulus.is_some() => [of_30, None, None],
            0 => [None, of_50, of_48],
            // An estimate takes no less time than one prime of 30 bits.
            primes if primes >= without_estimate - 1 => [None, of_50, of_48],
            _ => [of_30, of_50, of_48],
        };
        needs[3..OWN].copy_from_slice(&[of_50, of_48, of_31, of_30]);
    }
    Demand { needs, signed }
}
