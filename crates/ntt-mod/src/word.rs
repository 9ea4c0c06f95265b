//! The two word sizes, and the choice of arithmetic for a prime in each.

use bytemuck::Pod;
use transform_core::backend::{self, Lines, Multiplier, Subtree, Transformer};
#[cfg(target_arch = "aarch64")]
use transform_core::simd::Neon;
#[cfg(target_arch = "wasm32")]
use transform_core::simd::Simd128;
#[cfg(target_arch = "x86_64")]
use transform_core::simd::{Avx2, Avx512, Ifma};
use transform_core::simd::{Portable, Simd};
use transform_core::{Result, SimdLevel};

use crate::Prime;
use crate::crt::{self, Digit, Digits};
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
use crate::floating::FloatResidues;
#[cfg(target_arch = "x86_64")]
use crate::goldilocks::Goldilocks;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64", target_arch = "wasm32"))]
use crate::shoup::HALF_LAZY;
use crate::shoup::{LAZY, STRICT, Shoup};
#[cfg(target_arch = "x86_64")]
use crate::shoup_48::Shoup48;

/// `u32` or `u64`. No other type can implement this.
///
/// ```
/// use ntt_mod::{Prime, Word};
///
/// fn minus_one<W: Word>(prime: &Prime<W>) -> Option<u64> {
///     prime.root_of_order(2).ok().map(Into::into)
/// }
/// assert_eq!(minus_one(&Prime::<u32>::new(17)?), Some(16));
/// # Ok::<(), transform_core::Error>(())
/// ```
pub trait Word: Pod + Default + Ord + Into<u64> + Send + Sync + Backends {
    /// Its width.
    const BITS: u32 = 8 * size_of::<Self>() as u32;

    /// The low bits of `x`.
    fn truncate(x: u64) -> Self;
}

/// Seals [`Word`]. It is not generic, so that the common butterflies are compiled here and not by the caller.
pub trait Backends: Sized {
    fn transformer(prime: &Prime<Self>, lines: Lines, level: SimdLevel) -> Option<Result<Box<dyn Transformer<Self>>>>;
    fn subtree_transformer(
        prime: &Prime<Self>,
        subtree: &Subtree<Self>,
        level: SimdLevel,
    ) -> Option<Result<Box<dyn Transformer<Self>>>>;
    fn common_multiplier(prime: &Prime<Self>, level: SimdLevel) -> Option<Box<dyn Multiplier<Self>>>;
    fn multiplier(prime: &Prime<Self>, level: SimdLevel) -> Option<Box<dyn Multiplier<Self>>>;
    fn digit(prime: &Prime<Self>, earlier: &[u64], level: SimdLevel) -> Box<dyn Digit<Self>>;
    fn reduce_digits(digits: &mut Digits<Self>, reducer: &crt::Reducer<Self>, level: SimdLevel);
}

/// Evaluates `$body` with `$ring` bound to the first of `$choice`s that is `Some`.
macro_rules! first_of {
    ([$($arch:literal: $choice:expr,)*], $ring:ident => $body:expr) => {
        #[allow(unused_labels, reason = "some targets have nothing to choose from")]
        'choice: {
            $(#[cfg(target_arch = $arch)] if let Some($ring) = $choice {
                break 'choice Some($body);
            })*
            None
        }
    };
}

/// The integer instruction sets for each word, best first.
macro_rules! with_words {
    ($word:ident, $level:expr, $simd:ident => $body:expr) => {
        first_of!([
            "x86_64": Avx512::allowed_by($level).map(Simd::of::<$word>),
            "x86_64": Avx2::allowed_by($level).map(Simd::of::<$word>),
            "aarch64": with_words!(@only_u32 Neon $word, $level),
            "wasm32": with_words!(@only_u32 Simd128 $word, $level),
        ], $simd => $body).unwrap_or_else(|| {
            let $simd = Portable.of::<$word>();
            $body
        })
    };
    (@only_u32 $proof:ident u32, $level:expr) => { $proof::allowed_by($level).map(Simd::of::<u32>) };
    (@only_u32 $proof:ident u64, $level:expr) => { None::<transform_core::simd::Of<Portable, u64>> };
}

/// The arithmetics for the primes of [`crt`], and others of their sizes, fastest first.
macro_rules! with_common_ring {
    (u32, $prime:expr, $level:expr, $ring:ident => $body:expr) => {
        with_words!(u32, $level, simd => Shoup::<_, LAZY>::new(simd, $prime).map(|$ring| $body))
    };
    (u64, $prime:expr, $level:expr, $ring:ident => $body:expr) => {
        first_of!([
            "x86_64": Ifma::allowed_by($level).and_then(|simd| Shoup::<_, LAZY>::new(simd.of(), $prime)),
            "x86_64": Avx512::allowed_by($level).and_then(|simd| FloatResidues::new(simd.of::<f64>(), $prime)),
            "x86_64": Avx2::allowed_by($level).and_then(|simd| FloatResidues::new(simd.of::<f64>(), $prime)),
            "aarch64": Neon::allowed_by($level).and_then(|simd| FloatResidues::new(simd.of::<f64>(), $prime)),
        ], $ring => $body)
        .or_else(|| {
            let is_scalar = !matches!($level, SimdLevel::Avx512 | SimdLevel::Avx2);
            Shoup::<_, LAZY>::new(Portable.of::<u64>(), $prime).filter(|_| is_scalar).map(|$ring| $body)
        })
    };
}

/// Evaluates `$body` with IFMA, which only `u64` has.
macro_rules! with_ifma {
    (u32, $($unused:tt)*) => { None };
    (u64, $level:expr, $simd:ident => $body:expr) => {
        first_of!(["x86_64": Ifma::allowed_by($level),], $simd => $body).flatten()
    };
}

/// The arithmetics for primes that nearly fill their words, as those of proof systems do.
macro_rules! with_tight_ring {
    (u32, $prime:expr, $level:expr, $ring:ident => $body:expr) => {
        first_of!([
            "x86_64": Avx512::allowed_by($level).and_then(|simd| Shoup::<_, HALF_LAZY>::new(simd.of::<u32>(), $prime)),
            "x86_64": Avx2::allowed_by($level).and_then(|simd| Shoup::<_, HALF_LAZY>::new(simd.of::<u32>(), $prime)),
            "aarch64": Neon::allowed_by($level).and_then(|simd| Shoup::<_, HALF_LAZY>::new(simd.of::<u32>(), $prime)),
            "wasm32": Simd128::allowed_by($level).and_then(|simd| Shoup::<_, HALF_LAZY>::new(simd.of::<u32>(), $prime)),
        ], $ring => $body)
    };
    (u64, $prime:expr, $level:expr, $ring:ident => $body:expr) => {
        first_of!([
            "x86_64": Avx512::allowed_by($level).and_then(|simd| Shoup::<_, LAZY>::new(simd.of::<u64>(), $prime)),
            "x86_64": Avx2::allowed_by($level).and_then(|simd| Shoup::<_, LAZY>::new(simd.of::<u64>(), $prime)),
            "x86_64": Avx512::allowed_by($level).and_then(|simd| Goldilocks::new(simd.of::<u64>(), $prime)),
            "x86_64": Avx2::allowed_by($level).and_then(|simd| Goldilocks::new(simd.of::<u64>(), $prime)),
        ], $ring => $body)
    };
}

/// The fastest arithmetic for any other prime. `None` for 2, which has no roots.
macro_rules! with_other_ring {
    ($word:ident, $prime:expr, $level:expr, $ring:ident => $body:expr) => {
        with_tight_ring!($word, $prime, $level, $ring => $body)
            .or_else(|| with_words!($word, $level, simd => Shoup::<_, STRICT>::new(simd, $prime).map(|$ring| $body)))
    };
}

macro_rules! word {
    ($($word:ident: $multiplier:ident),*) => {$(
        impl Word for $word {
            #[inline(always)]
            fn truncate(x: u64) -> Self {
                x as Self
            }
        }

        impl Backends for $word {
            #[cfg_attr(not(debug_assertions), inline)]
            fn transformer(prime: &Prime<Self>, lines: Lines, level: SimdLevel) -> Option<Result<Box<dyn Transformer<Self>>>> {
                let _level = lines.best_level(level, size_of::<Self>());
                with_common_ring!($word, prime, _level, ring => backend::transformer(ring, lines))
                    .or_else(|| with_other_ring!($word, prime, _level, ring => backend::transformer(ring, lines)))?
            }

            #[inline]
            fn subtree_transformer(prime: &Prime<Self>, subtree: &Subtree<Self>, level: SimdLevel) -> Option<Result<Box<dyn Transformer<Self>>>> {
                let _level = subtree.best_level(level, size_of::<Self>());
                with_common_ring!($word, prime, _level, ring => backend::subtree_transformer(ring, subtree))
                    .or_else(|| with_other_ring!($word, prime, _level, ring => backend::subtree_transformer(ring, subtree)))?
            }

            fn common_multiplier(prime: &Prime<Self>, _level: SimdLevel) -> Option<Box<dyn Multiplier<Self>>> {
                with_ifma!($word, _level, simd => Shoup48::new(simd, prime).map(backend::multiplier))
                    .or_else(|| with_common_ring!($word, prime, _level, ring => backend::$multiplier(ring)))
            }

            #[cfg_attr(not(debug_assertions), inline)]
            fn multiplier(prime: &Prime<Self>, level: SimdLevel) -> Option<Box<dyn Multiplier<Self>>> {
                let _level = level.or_lower();
                Self::common_multiplier(prime, _level)
                    .or_else(|| with_other_ring!($word, prime, _level, ring => backend::$multiplier(ring)))
            }

            fn digit(prime: &Prime<Self>, earlier: &[u64], _level: SimdLevel) -> Box<dyn Digit<Self>> {
                with_common_ring!($word, prime, _level, ring => crt::digit(ring, earlier)).expect("the CRT primes are common")
            }

            fn reduce_digits(digits: &mut Digits<Self>, reducer: &crt::Reducer<Self>, _level: SimdLevel) {
                with_ifma!($word, _level, simd => reducer.is_lazy(simd.of::<u64>()).then(|| reducer.run(simd.of::<u64>(), digits)))
                    .unwrap_or_else(|| with_words!($word, _level, simd => reducer.run(simd, digits)))
            }
        }
    )*};
}
word!(u32: word_multiplier, u64: multiplier);
