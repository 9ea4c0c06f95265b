//! Vectors of one lane.

use super::{Floats, Of, Simd, Vectors, Words};
use crate::SimdLevel;

/// Plain Rust, for every CPU and for the shortest transforms.
#[derive(Clone, Copy)]
pub struct Portable;

impl Simd for Portable {
    const LEVEL: SimdLevel = SimdLevel::Portable;
    const LAYERS_PER_PASS: u32 = 2;
    const FUSED: bool = false;

    #[inline(always)]
    fn vectorize<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }
}

macro_rules! vectors {
    ($t:ty, $add:path, $sub:path, $mul:path) => {
        impl Vectors for Of<Portable, $t> {
            type Scalar = $t;
            type Vector = $t;
            expressions! {
                fn splat(self, x: $t) -> $t = x;
                fn add(self, a: $t, b: $t) -> $t = $add(a, b);
                fn sub(self, a: $t, b: $t) -> $t = $sub(a, b);
                fn mul(self, a: $t, b: $t) -> $t = $mul(a, b);
                fn interleave(self, a: $t, b: $t, _lanes: usize) -> [$t; 2] = [a, b];
            }
        }
    };
}

macro_rules! floats {
    ($t:ty) => {
        vectors!($t, core::ops::Add::add, core::ops::Sub::sub, core::ops::Mul::mul);
        impl Floats for Of<Portable, $t> {
            expressions! {
                fn mul_add(self, a: $t, b: $t, c: $t) -> $t = a * b + c;
                fn neg_mul_add(self, a: $t, b: $t, c: $t) -> $t = c - a * b;
                fn abs(self, a: $t) -> $t = a.abs();
                fn min(self, a: $t, b: $t) -> $t = if a < b { a } else { b };
                fn at_most(self, a: $t, b: $t) -> u32 = u32::from(a <= b);
                fn zip(self, a: $t, b: $t) -> [$t; 2] = [a, b];
                fn unzip(self, a: $t, b: $t) -> [$t; 2] = [a, b];
            }
        }
    };
}

macro_rules! words {
    ($t:ident, $wide:ident) => {
        vectors!($t, $t::wrapping_add, $t::wrapping_sub, $t::wrapping_mul);
        impl Words for Of<Portable, $t> {
            type Wide = $wide;
            expressions! {
                fn mul_high(self, a: $t, b: $t) -> $t = self.wide_halves(self.wide_mul(a, b))[1];
                fn reduce_once(self, a: $t, m: $t) -> $t = a.min(a.wrapping_sub(m));
                fn add_where_less(self, x: $t, y: $t, a: $t, m: $t) -> $t =
                    core::hint::select_unpredictable(x < y, a.wrapping_add(m), a);
                fn wide_mul(self, a: $t, b: $t) -> $wide = $wide::from(a) * $wide::from(b);
                fn wide_mul_add(self, sum: $wide, a: $t, b: $t) -> $wide = sum + self.wide_mul(a, b);
                fn wide_halves(self, sum: $wide) -> [$t; 2] = [sum as $t, (sum >> $t::BITS) as $t];
            }
        }
    };
}

floats!(f32);
floats!(f64);
words!(u32, u64);
words!(u64, u128);
