//! Any ring, in vectors that are plain arrays of its elements.
//!
//! Each operation is a loop over the lanes. The compiler sees it with the CPU's
//! instructions enabled, and makes vector code of it if the ring's arithmetic allows.

use crate::RootOfUnity;
use crate::interface::shape::Tuning;
use crate::radix2::Radix2;
use crate::ring::packed::PackedRing;
use crate::simd::{Portable, Simd};

/// The products of this many 32-bit elements fill the widest vector.
#[cfg_attr(
    not(any(target_arch = "x86_64", target_arch = "aarch64", target_arch = "wasm32")),
    expect(dead_code, reason = "it has no vectors")
)]
pub const ARRAY_WIDTH: usize = 8;

/// Runs the butterfly on the plain arithmetic of a [`RootOfUnity`].
#[derive(Clone)]
pub struct Plain<R, S, const WIDTH: usize>(pub R, pub S);

/// The ring with one element in a vector.
pub fn scalar<R: RootOfUnity>(ring: &R) -> Plain<R, Portable, 1> {
    Plain(ring.clone(), Portable)
}

/// Sets each lane of a vector.
macro_rules! by_lane {
    ($vector:ident[$lane:ident] = $value:expr) => {{
        #[allow(clippy::needless_range_loop, reason = "the index is that of every operand")]
        for $lane in 0..WIDTH {
            $vector[$lane] = $value;
        }
        $vector
    }};
}

/// Keeps the compiler from merging operations into chains that are too long for it to vectorise.
#[inline(always)]
fn apart<E, const WIDTH: usize>(vector: [E; WIDTH]) -> [E; WIDTH] {
    /// It goes by way of the stack, where it should not straddle two cache lines.
    #[repr(align(32))]
    struct Aligned<T>(T);
    if const { WIDTH > 1 } { core::hint::black_box(Aligned(vector)).0 } else { vector }
}

impl<R: RootOfUnity, S: Simd, const WIDTH: usize> PackedRing for Plain<R, S, WIDTH> {
    type Element = R::Element;
    type Vector = [R::Element; WIDTH];
    type Simd = S;
    type Radix = Radix2;
    type Exact = R;
    /// `w`, and what the ring has prepared for it.
    type Twiddle = [R::Element; 2];
    type Twiddles = [Self::Vector; 2];
    type Sum = Self::Vector;

    const WIDTH: usize = WIDTH;
    const LONGEST_LEAF: usize = if WIDTH > 1 { 4 } else { 8 };
    const TUNING: Tuning = Tuning {
        // The compiler's arithmetic takes a layer's worth of registers.
        layers_per_pass: if WIDTH > 1 { S::LAYERS_PER_PASS - 1 } else { 2 },
        butterfly_nanos: nanos_of::<R>() * if WIDTH > 1 { 2.5 } else { 1.0 },
        product_cost: 0.8,
        reduction_cost: 0.0,
        ..Tuning::of::<S>(0.0)
    };

    fn simd(&self) -> S {
        self.1
    }
    /// A copy of the ring might be costly.
    #[inline(always)]
    fn vectorize<T>(&self, work: impl FnOnce(&Self) -> T) -> T {
        self.1.vectorize(
            #[inline(always)]
            move || work(self),
        )
    }
    fn zero_element(&self) -> R::Element {
        self.0.zero()
    }
    #[inline(always)]
    fn zero(&self) -> Self::Vector {
        [self.0.zero(); WIDTH]
    }
    #[cfg_attr(not(unoptimized), inline(always))]
    fn add(&self, mut a: Self::Vector, b: Self::Vector) -> Self::Vector {
        by_lane!(a[lane] = self.0.add(a[lane], b[lane]))
    }
    #[cfg_attr(not(unoptimized), inline(always))]
    fn sub(&self, mut a: Self::Vector, b: Self::Vector) -> Self::Vector {
        by_lane!(a[lane] = self.0.sub(a[lane], b[lane]))
    }
    #[cfg_attr(not(unoptimized), inline(always))]
    fn mul_twiddle(&self, mut a: Self::Vector, [w, prepared]: Self::Twiddles) -> Self::Vector {
        apart(by_lane!(a[lane] = self.0.mul_prepared(a[lane], w[lane], prepared[lane])))
    }
    #[cfg_attr(not(unoptimized), inline(always))]
    fn product(&self, mut a: Self::Vector, b: Self::Vector) -> Self::Vector {
        apart(by_lane!(a[lane] = self.0.mul(a[lane], b[lane])))
    }
    #[cfg_attr(not(unoptimized), inline(always))]
    fn add_product(&self, sum: Self::Vector, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.add(sum, self.product(a, b))
    }
    #[inline(always)]
    fn reduce_sum(&self, sum: Self::Vector, _: usize) -> Self::Vector {
        sum
    }
    #[inline(always)]
    fn interleave(&self, a: Self::Vector, b: Self::Vector, lanes: usize) -> [Self::Vector; 2] {
        let (mut low, mut high) = (a, b);
        [
            by_lane!(low[lane] = if lane & lanes == 0 { a[lane] } else { b[lane ^ lanes] }),
            by_lane!(high[lane] = if lane & lanes == 0 { a[lane ^ lanes] } else { b[lane] }),
        ]
    }
    fn vectors(memory: &[R::Element]) -> &[Self::Vector] {
        memory.as_chunks().0
    }
    fn vectors_mut(memory: &mut [R::Element]) -> &mut [Self::Vector] {
        memory.as_chunks_mut().0
    }
    #[inline(always)]
    fn load(&self, elements: &[R::Element]) -> Self::Vector {
        elements.as_chunks().0[0]
    }
    #[inline(always)]
    fn store(&self, a: Self::Vector, elements: &mut [R::Element]) {
        // A transform of length one would otherwise pass an unreduced input through.
        elements[..WIDTH].copy_from_slice(&self.add(a, self.zero()));
    }
    fn exact(&self) -> &R {
        &self.0
    }
    fn twiddle(&self, w: R::Element) -> Self::Twiddle {
        [w, self.0.prepare_twiddle(w)]
    }
    fn lane_twiddles(&self, common: R::Element, by_lane: &[R::Element]) -> Self::Twiddles {
        let w = self.product([common; WIDTH], self.load(by_lane));
        [w, w.map(|w| self.0.prepare_twiddle(w))]
    }
    #[inline(always)]
    fn splat(&self, [w, prepared]: Self::Twiddle) -> Self::Twiddles {
        [[w; WIDTH], [prepared; WIDTH]]
    }
    #[cfg_attr(not(unoptimized), inline(always))]
    fn negate(&self, [w, mut prepared]: Self::Twiddles) -> Self::Twiddles {
        let w = self.sub(self.zero(), w);
        [w, by_lane!(prepared[lane] = self.0.prepare_twiddle(w[lane]))]
    }
}

/// A guess at the time of a butterfly on one element: its product is quadratic in its size.
const fn nanos_of<R: RootOfUnity>() -> f32 {
    let words = size_of::<R::Element>().div_ceil(8) as f32;
    2.0 + words * words
}

/// Evaluates `$body` with `$lanes` bound to arrays of the ring's elements, if they suit it and the level.
macro_rules! with_arrays {
    ($ring:ident: $type:ident, $level:expr, $lanes:ident => $body:expr) => {
        with_arrays!(["x86_64" Avx512, "x86_64" Avx2, "aarch64" Neon, "wasm32" Simd128], $ring: $type, $level, $lanes => $body)
    };
    ([$($arch:literal $proof:ident),*], $ring:ident: $type:ident, $level:expr, $lanes:ident => $body:expr) => {
        'arrays: {
            $(#[cfg(target_arch = $arch)]
            if const { $type::VECTORIZES && matches!(size_of::<$type::Element>(), 1..=8) }
                && let Some(simd) = crate::simd::$proof::allowed_by($level)
            {
                let $lanes = crate::plain::Plain::<_, _, { crate::plain::ARRAY_WIDTH }>($ring.clone(), simd);
                break 'arrays Some($body);
            })*
            let _ = ($ring, $level);
            break 'arrays None;
        }
    };
}
pub(crate) use with_arrays;
