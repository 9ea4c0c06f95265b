//! The few vector instructions that the backends need, one name for each on every CPU.
//!
//! A value of a [`Simd`] type is proof that the CPU has its instructions, so
//! its methods are safe. [`dispatch!`](crate::dispatch) picks one, [`Simd::of`] names the type of
//! the lanes, and [`Simd::vectorize`] enables the instructions.
//!
//! ```
//! use transform_core::simd::{Simd, Vectors};
//! use transform_core::{SimdLevel, dispatch};
//!
//! fn double<S: Vectors<Scalar = u32>>(simd: S, values: &mut [u32; 16]) {
//!     simd.vectorize(#[inline(always)] || {
//!         for lanes in values.chunks_mut(S::LANES) {
//!             simd.store(simd.add(simd.load(lanes), simd.load(lanes)), lanes);
//!         }
//!     })
//! }
//! let mut values = [21; 16];
//! dispatch!(SimdLevel::detect(), simd => double(simd.of::<u32>(), &mut values));
//! assert_eq!(values, [42; 16]);
//! ```

/// Implements trait methods as single expressions.
macro_rules! expressions {
    ($(fn $name:ident($this:ident $(, $argument:ident: $type:ty)*) -> $result:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name($this $(, $argument: $type)*) -> $result {
            $body
        }
    )*};
}

/// Implements trait methods as single expressions of intrinsics.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! instructions {
    ($(fn $name:ident($this:ident $(, $argument:ident: $type:ty)*) -> $result:ty = $body:expr;)*) => {$(
        #[cfg_attr(not(unoptimized), inline(always))]
        fn $name($this $(, $argument: $type)*) -> $result {
            // SAFETY: `self` exists, so the CPU has these instructions. None of them touches memory.
            unsafe { $body }
        }
    )*};
}

/// Implements [`Simd`] for a proof, with its level, its layers per pass, and the features that its `allowed_by` finds.
#[cfg(target_arch = "x86_64")]
macro_rules! x86_simd {
    ($proof:ty: $level:ident, $layers:expr, $features:literal) => {
        impl Simd for $proof {
            const LEVEL: SimdLevel = SimdLevel::$level;
            const LAYERS_PER_PASS: u32 = $layers;

            #[inline(always)]
            fn vectorize<T>(self, work: impl FnOnce() -> T) -> T {
                #[target_feature(enable = $features)]
                fn enabled<T>(work: impl FnOnce() -> T) -> T {
                    work()
                }
                // SAFETY: `self` exists, so `allowed_by` found these features.
                unsafe { enabled(work) }
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "x86_64")]
mod half_avx2;
pub(crate) mod level;
#[cfg(target_arch = "aarch64")]
mod neon;
mod portable;
#[cfg(target_arch = "wasm32")]
mod simd128;
#[cfg(target_arch = "x86_64")]
mod x86_words;

use core::marker::PhantomData;
use core::mem::MaybeUninit;

#[cfg(target_arch = "x86_64")]
pub use avx2::Avx2;
#[cfg(target_arch = "x86_64")]
pub use avx512::{Avx512, Ifma};
use bytemuck::Pod;
#[cfg(target_arch = "x86_64")]
pub use half_avx2::HalfAvx2;
#[cfg(target_arch = "aarch64")]
pub use neon::Neon;
pub use portable::Portable;
#[cfg(target_arch = "wasm32")]
pub use simd128::Simd128;
#[cfg(target_arch = "x86_64")]
pub use x86_words::Halves;

use crate::SimdLevel;

/// An instruction set that this CPU has.
pub trait Simd: Copy + Send + Sync + 'static {
    /// Its public name.
    const LEVEL: SimdLevel;
    /// How many layers of butterflies its registers hold.
    const LAYERS_PER_PASS: u32;
    /// Whether a multiply-add is one instruction, with one rounding.
    const FUSED: bool = true;

    /// Runs `work` with the instructions enabled. They reach only what is
    /// inlined, so `work` and what it calls must be `#[inline(always)]`.
    fn vectorize<T>(self, work: impl FnOnce() -> T) -> T;

    /// Its operations on vectors of `T`.
    #[inline(always)]
    fn of<T>(self) -> Of<Self, T> {
        Of(self, PhantomData)
    }
}

/// The operations of instruction set `S` on vectors of `T`.
#[derive(Clone, Copy)]
pub struct Of<S, T>(S, PhantomData<T>);

impl<S: Simd, T: Pod + Send + Sync> Simd for Of<S, T> {
    const LEVEL: SimdLevel = S::LEVEL;
    const LAYERS_PER_PASS: u32 = S::LAYERS_PER_PASS;
    const FUSED: bool = S::FUSED;

    #[inline(always)]
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        self.0.vectorize(
            #[inline(always)]
            move || {
                align_frame::<S>();
                work()
            },
        )
    }
}

/// Starts the stack frame on a cache line. The compiler would spill wide registers across two.
#[inline(always)]
fn align_frame<S: Simd>() {
    #[repr(align(64))]
    struct Line(MaybeUninit<u8>);
    if const { matches!(S::LEVEL, SimdLevel::Avx2 | SimdLevel::Avx512) } {
        core::hint::black_box(&mut Line(MaybeUninit::uninit()).0);
    }
}

/// Evaluates `$body` with `$simd` bound to the best instruction set that
/// `$level` allows. `$body` is compiled once for each. [`simd`](crate::simd) has an example.
#[macro_export]
macro_rules! dispatch {
    ($level:expr, $simd:ident => $body:expr) => {
        'dispatch: {
            let _level: $crate::SimdLevel = $level;
            #[cfg(target_arch = "x86_64")]
            if let Some($simd) = $crate::simd::Avx512::allowed_by(_level) {
                break 'dispatch $body;
            }
            #[cfg(target_arch = "x86_64")]
            if let Some($simd) = $crate::simd::Avx2::allowed_by(_level) {
                break 'dispatch $body;
            }
            #[cfg(target_arch = "aarch64")]
            if let Some($simd) = $crate::simd::Neon::allowed_by(_level) {
                break 'dispatch $body;
            }
            #[cfg(target_arch = "wasm32")]
            if let Some($simd) = $crate::simd::Simd128::allowed_by(_level) {
                break 'dispatch $body;
            }
            let $simd = $crate::simd::Portable;
            break 'dispatch $body;
        }
    };
}

/// What vectors of every type offer. Integers wrap.
pub trait Vectors: Simd {
    /// One lane.
    type Scalar: Pod + Send + Sync;
    /// A register.
    type Vector: Pod + Send + Sync;
    /// The lanes in a register.
    const LANES: usize = size_of::<Self::Vector>() / size_of::<Self::Scalar>();

    /// `x` in every lane.
    fn splat(self, x: Self::Scalar) -> Self::Vector;
    /// `a + b`
    fn add(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a − b`
    fn sub(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a·b`
    fn mul(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// See [`PackedRing::interleave`](crate::backend::PackedRing::interleave).
    fn interleave(self, a: Self::Vector, b: Self::Vector, lanes: usize) -> [Self::Vector; 2];

    /// The first `LANES` of `scalars`.
    #[cfg_attr(not(unoptimized), inline(always))]
    fn load(self, scalars: &[Self::Scalar]) -> Self::Vector {
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(&scalars[..Self::LANES]))
    }

    /// Overwrites the first `LANES` of `scalars`.
    #[cfg_attr(not(unoptimized), inline(always))]
    fn store(self, a: Self::Vector, scalars: &mut [Self::Scalar]) {
        scalars[..Self::LANES].copy_from_slice(bytemuck::cast_slice(&[a]));
    }

    /// The vector whose lane `i` is `lane(i)`.
    #[cfg_attr(not(unoptimized), inline(always))]
    fn build(self, mut lane: impl FnMut(usize) -> Self::Scalar) -> Self::Vector {
        let mut vector = [<Self::Vector as bytemuck::Zeroable>::zeroed()];
        for (index, scalar) in bytemuck::cast_slice_mut(&mut vector).iter_mut().enumerate() {
            *scalar = lane(index);
        }
        vector[0]
    }
}

/// Vectors of `f32` or `f64`.
pub trait Floats: Vectors {
    /// `a·b + c`
    fn mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    /// `c − a·b`
    fn neg_mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector;
    /// `|a|`
    fn abs(self, a: Self::Vector) -> Self::Vector;
    /// The lesser of two numbers that are not NaN.
    fn min(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// Bit `i` says whether `a ≤ b` in lane `i`.
    fn at_most(self, a: Self::Vector, b: Self::Vector) -> u32;
    /// `a`, whose origin the compiler cannot see. It would add equal lanes as scalars, and then shuffle to spread the sum.
    #[inline(always)]
    fn opaque(self, a: Self::Vector) -> Self::Vector {
        a
    }
    /// The lane in which [`zip`](Self::zip) expects number `index`. It swaps two bits at most, so it is its own inverse.
    #[inline(always)]
    fn zipped_lane(index: usize) -> usize {
        index
    }
    /// `a₀ b₀ a₁ b₁ …`
    fn zip(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];
    /// The inverse of [`zip`](Self::zip).
    fn unzip(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];

    /// The lanes of `scalars` from `start` on, which may be below 0. Those outside its first 2³¹ − 1 are zero.
    #[inline(always)]
    fn load_clipped(self, scalars: &[Self::Scalar], start: i32) -> Self::Vector {
        self.build(
            #[inline(always)]
            |lane| {
                scalars.get(start.wrapping_add(lane as i32) as usize).copied().unwrap_or(bytemuck::Zeroable::zeroed())
            },
        )
    }
}

/// Vectors of unsigned integers, with a multiplier of `BITS` bits.
///
/// Products read only the low `BITS` bits of a lane, and [`Vectors::mul`]
/// returns only that many.
pub trait Words: Vectors {
    /// The width of the multiplier: that of a lane, or 52.
    const BITS: u32 = 8 * size_of::<Self::Scalar>() as u32;
    /// Whether [`mul_high_estimate`](Self::mul_high_estimate) can fall short.
    const ESTIMATES: bool = false;
    /// A sum of full products, below `2^(2·BITS)`.
    type Wide: Copy;

    /// `⌊a·b / 2^BITS⌋`
    fn mul_high(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// [`mul_high`](Self::mul_high), or up to 2 less.
    #[inline(always)]
    fn mul_high_estimate(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.mul_high(a, b)
    }
    /// `c + (a·b mod 2^BITS)`
    #[inline(always)]
    fn mul_add(self, a: Self::Vector, b: Self::Vector, c: Self::Vector) -> Self::Vector {
        self.add(self.mul(a, b), c)
    }
    /// `(a·b + c·d) mod 2^BITS`
    #[inline(always)]
    fn mul_add_mul(self, a: Self::Vector, b: Self::Vector, c: Self::Vector, d: Self::Vector) -> Self::Vector {
        self.mul_add(a, b, self.mul(c, d))
    }
    /// The high `BITS` bits of a lane.
    #[inline(always)]
    fn top_bits(self, a: Self::Vector) -> Self::Vector {
        a
    }
    /// Whether every lane is 0.
    #[inline(always)]
    fn is_zero(self, a: Self::Vector) -> bool {
        bytemuck::cast_slice::<_, u32>(&[a]).iter().fold(true, |all, &bits| all & (bits == 0))
    }
    /// The low and the high halves of the first `LANES` of `words`, for lanes of 32 bits.
    #[inline(always)]
    fn load_halves(self, words: &[u64]) -> [Self::Vector; 2] {
        let mut halves = [<Self::Vector as bytemuck::Zeroable>::zeroed(); 2];
        let (low, high) = bytemuck::cast_slice_mut::<_, u32>(&mut halves).split_at_mut(Self::LANES);
        for (lane, &word) in words[..Self::LANES].iter().enumerate() {
            (low[lane], high[lane]) = (word as u32, (word >> 32) as u32);
        }
        halves
    }
    /// Overwrites the first `LANES` of `words` with lanes of 32 bits.
    #[inline(always)]
    fn store_widened(self, a: Self::Vector, words: &mut [u64]) {
        for (word, &lane) in words[..Self::LANES].iter_mut().zip(bytemuck::cast_slice::<_, u32>(&[a])) {
            *word = lane.into();
        }
    }
    /// `a − m` if `a ≥ m`, else `a`. Needs `a < 2m`, and `m ≤ 2⁶³`.
    fn reduce_once(self, a: Self::Vector, m: Self::Vector) -> Self::Vector;
    /// `a + m` where `x < y`, else `a`.
    fn add_where_less(self, x: Self::Vector, y: Self::Vector, a: Self::Vector, m: Self::Vector) -> Self::Vector;

    /// `a·b`
    fn wide_mul(self, a: Self::Vector, b: Self::Vector) -> Self::Wide;
    /// `sum + a·b`
    fn wide_mul_add(self, sum: Self::Wide, a: Self::Vector, b: Self::Vector) -> Self::Wide;
    /// The low and the high `BITS` bits. Bits of the low half past `BITS` are unspecified.
    fn wide_halves(self, sum: Self::Wide) -> [Self::Vector; 2];
    /// The high half of `sum + q·m`, where `q` is the low half of `sum·factor`. That must not overflow.
    /// `factor` and `m` have equal lanes.
    #[inline(always)]
    fn montgomery(self, sum: Self::Wide, factor: Self::Vector, m: Self::Vector) -> Self::Vector {
        self.wide_halves(self.wide_mul_add(sum, self.mul(self.wide_halves(sum)[0], factor), m))[1]
    }
}
