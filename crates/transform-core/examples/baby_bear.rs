//! A backend of its own for the prime BabyBear, in Montgomery's arithmetic: `cargo run --release --example baby_bear`.

use transform_core::backend::{self, Lines, Multiplier, PackedRing, Radix2, Subtree, Transformer, Tuning};
use transform_core::dft::power;
use transform_core::simd::{Simd, Words};
use transform_core::{Batch, Plan, Result, RootOfUnity, SimdLevel, check_laws, dispatch};

const P: u32 = 15 << 27 | 1;
/// `−1/P` modulo `R = 2³²`.
const MINUS_INVERSE: u32 = P - 2;
/// `R` modulo `P`.
const R: u32 = P.wrapping_neg() % P;

/// The scalar ring. Its elements are below `P`.
#[derive(Clone)]
pub struct BabyBear;

impl RootOfUnity for BabyBear {
    type Element = u32;
    // Its own vectors take the place of the compiler's.
    const VECTORIZES: bool = false;

    fn zero(&self) -> u32 {
        0
    }
    fn one(&self) -> u32 {
        1
    }
    fn half(&self) -> u32 {
        P.div_ceil(2)
    }
    fn add(&self, a: u32, b: u32) -> u32 {
        (a + b) % P
    }
    fn sub(&self, a: u32, b: u32) -> u32 {
        (a + P - b) % P
    }
    fn mul(&self, a: u32, b: u32) -> u32 {
        (u64::from(a) * u64::from(b) % u64::from(P)) as u32
    }
    fn two_adicity(&self) -> u32 {
        27
    }
    fn root(&self) -> u32 {
        // 31 generates all the nonzero elements.
        power(self, 31, 15)
    }
    fn power_of_root(&self, order: u64, exponent: u64) -> Option<u32> {
        u64::from(P - 1).is_multiple_of(order).then(|| power(self, power(self, 31, u64::from(P - 1) / order), exponent))
    }
    fn reciprocal(&self, a: u32) -> Option<u32> {
        (a != 0).then(|| power(self, a, (P - 2).into()))
    }

    fn multiplier(&self, level: SimdLevel) -> Option<Box<dyn Multiplier<u32>>> {
        Some(dispatch!(level, simd => backend::multiplier(Montgomery(simd.of::<u32>()))))
    }
    fn transformer(&self, lines: Lines, level: SimdLevel) -> Option<Result<Box<dyn Transformer<u32>>>> {
        dispatch!(lines.best_level(level, 4), simd => backend::transformer(Montgomery(simd.of::<u32>()), lines))
    }
    fn subtree_transformer(
        &self,
        subtree: &Subtree<u32>,
        level: SimdLevel,
    ) -> Option<Result<Box<dyn Transformer<u32>>>> {
        dispatch!(subtree.best_level(level, 4), simd => backend::subtree_transformer(Montgomery(simd.of::<u32>()), subtree))
    }
}

/// The packed ring. Reduced values are below `P`, and unreduced ones below `2P`.
///
/// Values stay as they are. A twiddle `w` is kept as `w·R`, so that the reduction of a product by it divides `R` out.
#[derive(Clone, Copy)]
struct Montgomery<S>(S);

impl<S: Words<Scalar = u32>> Montgomery<S> {
    /// `sum/R`, reduced, for a `sum` below `P·R`.
    #[inline(always)]
    fn divided(&self, sum: S::Wide) -> S::Vector {
        self.reduce(self.0.montgomery(sum, self.0.splat(MINUS_INVERSE), self.0.splat(P)))
    }
}

impl<S: Words<Scalar = u32>> PackedRing for Montgomery<S> {
    type Element = u32;
    type Vector = S::Vector;
    type Simd = S;
    type Radix = Radix2;
    type Exact = BabyBear;
    type Twiddle = u32;
    type Twiddles = S::Vector;
    type Sum = S::Wide;

    const WIDTH: usize = S::LANES;
    /// `4P²` is below `2P·R`, which is below 2⁶⁴.
    const LONGEST_LEAF: usize = 4;
    const TUNING: Tuning = Tuning { skips_ones: true, ..Tuning::of::<S>(16.0) };

    fn simd(&self) -> S {
        self.0
    }
    fn exact(&self) -> &BabyBear {
        &BabyBear
    }
    fn zero_element(&self) -> u32 {
        0
    }

    #[inline(always)]
    fn load(&self, elements: &[u32]) -> S::Vector {
        self.0.load(elements)
    }
    #[inline(always)]
    fn store(&self, a: S::Vector, elements: &mut [u32]) {
        self.0.store(self.reduce(a), elements);
    }
    fn vectors(memory: &[u32]) -> &[S::Vector] {
        bytemuck::cast_slice(memory)
    }
    fn vectors_mut(memory: &mut [u32]) -> &mut [S::Vector] {
        bytemuck::cast_slice_mut(memory)
    }
    #[inline(always)]
    fn interleave(&self, a: S::Vector, b: S::Vector, lanes: usize) -> [S::Vector; 2] {
        self.0.interleave(a, b, lanes)
    }

    fn twiddle(&self, w: u32) -> u32 {
        BabyBear.mul(w, R)
    }
    #[inline(always)]
    fn lane_twiddles(&self, common: u32, by_lane: &[u32]) -> S::Vector {
        self.scale(self.load(by_lane), self.twiddle(self.twiddle(common)))
    }
    #[inline(always)]
    fn splat(&self, w: u32) -> S::Vector {
        self.0.splat(w)
    }
    #[inline(always)]
    fn negate(&self, w: S::Vector) -> S::Vector {
        self.sub(self.zero(), w)
    }

    #[inline(always)]
    fn zero(&self) -> S::Vector {
        self.0.splat(0)
    }
    #[inline(always)]
    fn add(&self, a: S::Vector, b: S::Vector) -> S::Vector {
        self.0.add(a, b)
    }
    #[inline(always)]
    fn sub(&self, a: S::Vector, b: S::Vector) -> S::Vector {
        self.0.sub(self.0.add(a, self.0.splat(P)), b)
    }
    #[inline(always)]
    fn mul_twiddle(&self, a: S::Vector, w: S::Vector) -> S::Vector {
        self.divided(self.0.wide_mul(a, w))
    }
    #[inline(always)]
    fn reduce(&self, a: S::Vector) -> S::Vector {
        self.0.reduce_once(a, self.0.splat(P))
    }

    #[inline(always)]
    fn canonical(&self, b: S::Vector) -> S::Vector {
        self.reduce(b)
    }
    #[inline(always)]
    fn product(&self, a: S::Vector, b: S::Vector) -> S::Wide {
        self.0.wide_mul(a, b)
    }
    #[inline(always)]
    fn add_product(&self, sum: S::Wide, a: S::Vector, b: S::Vector) -> S::Wide {
        self.0.wide_mul_add(sum, a, b)
    }
    #[inline(always)]
    fn reduce_sum(&self, sum: S::Wide, terms: usize) -> S::Vector {
        if terms <= 2 {
            return self.divided(sum);
        }
        // Take off the multiple of `P` that has the same low half. Only the high halves are left.
        let [low, high] = self.0.wide_halves(sum);
        let excess = self.0.mul_high(self.0.mul(low, self.0.splat(MINUS_INVERSE.wrapping_neg())), self.0.splat(P));
        self.reduce(self.sub(self.reduce(high), excess))
    }
    fn product_correction(&self) -> u32 {
        R
    }
}

fn main() -> Result<()> {
    check_laws(&BabyBear, &[2, 31, 123_456_789, P - 2, P - 1])?;

    // The polynomial x has the roots of unity for its values.
    let mut values = vec![0; 1024];
    values[1] = 1;
    Plan::new(BabyBear, 1024)?.forward(&mut values)?;
    assert_eq!((values[1], values[512]), (BabyBear.root_of_log_order(10), P - 1));

    // An extension field is a vector space over its base field, where the roots lie.
    // So its transform is that of each coordinate: here, of the columns of a matrix.
    let mut quartic = vec![[0; 4]; 1024];
    quartic[1] = [1, 0, 0, 2];
    Plan::batched(BabyBear, &Batch::new(&[1024, 4], &[0])?)?.forward(quartic.as_flattened_mut())?;
    assert_eq!(quartic[3], [values[3], 0, 0, BabyBear.add(values[3], values[3])]);
    println!("The root of order 1024 is {}.", values[1]);
    Ok(())
}
