//! Full integer products on x86, which multiplies only the even 32-bit lanes.

use super::Vectors;

/// The instructions that [`Words`](super::Words) is built from.
pub trait Halves: Vectors {
    /// The 64-bit products of the even 32-bit lanes.
    fn mul_even(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The same for factors that both vary, in a form that can read one of them from memory.
    #[inline(always)]
    fn mul_even_varying(self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.mul_even(a, b)
    }
    /// Each odd 32-bit lane, copied to the even lane below it.
    fn odd_down(self, a: Self::Vector) -> Self::Vector;
    /// The odd 32-bit lanes of `a`, moved down between those of `b`.
    fn odd_lanes(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The high half of each 64-bit lane.
    fn high32(self, a: Self::Vector) -> Self::Vector;
    /// The low half of each 64-bit lane.
    fn low32(self, a: Self::Vector) -> Self::Vector;
    /// Each 64-bit lane times `2^bits`.
    fn shift_left(self, a: Self::Vector, bits: u32) -> Self::Vector;
    /// Each 64-bit lane divided by `2^bits`.
    fn shift_right(self, a: Self::Vector, bits: u32) -> Self::Vector;
    /// The bits in which the two differ.
    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// The sums of the 64-bit lanes.
    fn add64(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
}

/// Moves between 32-bit lanes and 64-bit ones, in order.
pub(super) trait Pairs: Vectors {
    /// The even 32-bit lanes of `a` and `b`, and the odd ones.
    fn unzip(self, a: Self::Vector, b: Self::Vector) -> [Self::Vector; 2];
    /// Each 32-bit lane in a 64-bit one.
    fn widen(self, a: Self::Vector) -> [Self::Vector; 2];
}

/// The loads and stores of 64-bit words, in an `impl Words` of 32-bit lanes. The compiler's own are slow.
macro_rules! wide_words {
    ($v:ty) => {
        #[inline(always)]
        fn load_halves(self, words: &[u64]) -> [$v; 2] {
            let [a, b] = bytemuck::pod_read_unaligned(bytemuck::cast_slice(&words[..Self::LANES]));
            self.unzip(a, b)
        }

        #[inline(always)]
        fn store_widened(self, a: $v, words: &mut [u64]) {
            words[..Self::LANES].copy_from_slice(bytemuck::cast_slice(&self.widen(a)));
        }
    };
}
pub(super) use wide_words;

/// The products of 32-bit lanes, in an `impl Words`. A wide sum is its even and its odd lanes.
macro_rules! products32 {
    ($v:ty) => {
        type Wide = [$v; 2];

        #[inline(always)]
        fn mul_high(self, a: $v, b: $v) -> $v {
            self.odd_lanes(self.mul_even(a, b), self.mul_even(self.odd_down(a), self.odd_down(b)))
        }

        #[inline(always)]
        fn wide_mul(self, a: $v, b: $v) -> [$v; 2] {
            [self.mul_even_varying(a, b), self.mul_even_varying(self.odd_down(a), self.odd_down(b))]
        }

        #[inline(always)]
        fn wide_mul_add(self, sum: [$v; 2], a: $v, b: $v) -> [$v; 2] {
            let [even, odd] = self.wide_mul(a, b);
            [self.add64(sum[0], even), self.add64(sum[1], odd)]
        }

        #[inline(always)]
        fn wide_halves(self, sum: [$v; 2]) -> [$v; 2] {
            self.interleave(sum[0], sum[1], 1)
        }

        /// The low halves are where the multiplier reads them.
        #[inline(always)]
        fn montgomery(self, [even, odd]: [$v; 2], factor: $v, m: $v) -> $v {
            let even = self.add64(even, self.mul_even(self.mul_even(even, factor), m));
            self.odd_lanes(even, self.add64(odd, self.mul_even(self.mul_even(odd, factor), m)))
        }
    };
}
pub(super) use products32;

/// The products of 64-bit lanes, in an `impl Words`. A wide sum is its low and its high half.
macro_rules! products64 {
    ($v:ty) => {
        const ESTIMATES: bool = true;
        type Wide = [$v; 2];

        #[inline(always)]
        fn mul_high(self, a: $v, b: $v) -> $v {
            let (a_high, b_high) = (self.odd_down(a), self.odd_down(b));
            let middle = self.add(self.mul_even(a_high, b), self.high32(self.mul_even(a, b)));
            let carry = self.add(self.mul_even(a, b_high), self.low32(middle));
            self.add(self.add(self.mul_even(a_high, b_high), self.high32(middle)), self.high32(carry))
        }

        /// Leaves out three terms, each below one.
        #[inline(always)]
        fn mul_high_estimate(self, a: $v, b: $v) -> $v {
            let (a_high, b_high) = (self.odd_down(a), self.odd_down(b));
            let cross = self.add(self.high32(self.mul_even(a_high, b)), self.high32(self.mul_even(a, b_high)));
            self.add(self.mul_even(a_high, b_high), cross)
        }

        #[inline(always)]
        fn wide_mul(self, a: $v, b: $v) -> [$v; 2] {
            [self.mul(a, b), self.mul_high(a, b)]
        }

        #[inline(always)]
        fn wide_mul_add(self, sum: [$v; 2], a: $v, b: $v) -> [$v; 2] {
            let [low, high] = self.wide_mul(a, b);
            let total = self.add(sum[0], low);
            [total, self.add_where_less(total, low, self.add(sum[1], high), self.splat(1))]
        }

        #[inline(always)]
        fn wide_halves(self, sum: [$v; 2]) -> [$v; 2] {
            sum
        }
    };
}
pub(super) use products64;
