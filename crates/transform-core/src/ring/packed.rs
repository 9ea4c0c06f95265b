//! The arithmetic that the butterfly runs on: a ring in vectors.

use crate::RootOfUnity;
use crate::interface::shape::{MAX_LEAF, Tuning};
use crate::simd::Simd;

/// The greatest [`WIDTH`](PackedRing::WIDTH).
pub const MAX_WIDTH: usize = 16;

/// An element of the ring in which the twiddles of `P` are worked out.
pub type Root<P> = <<P as PackedRing>::Exact as RootOfUnity>::Element;

/// `WIDTH` copies of a ring, side by side in a vector. The [module](crate::backend) has an example.
///
/// # Lazy reduction
///
/// A ring may let values grow, and reduce them late, as Harvey does with `[0, 2p)` and `[0, 4p)`.
/// The transforms keep two ranges apart:
///
/// - *reduced* values come from `reduce`, `reduce_sum`, and the products by twiddles;
/// - *unreduced* values come from `load`, and from `add` and `sub` of reduced ones.
///
/// `add` and `sub` get reduced values only, unless [`LAYERS_PER_REDUCTION`](Self::LAYERS_PER_REDUCTION) allows
/// more. Every other method must accept unreduced ones, unless it says otherwise.
///
/// # Speed
///
/// Methods on vectors must be `#[inline(always)]`, or they are compiled without the instruction set.
pub trait PackedRing: Clone + Send + Sync + 'static {
    /// What callers hold in their slices.
    type Element: Copy + Send + Sync + 'static;
    /// `WIDTH` elements, in as many bytes.
    type Vector: Copy + Send + Sync + 'static;
    /// The instruction set.
    type Simd: Simd;
    /// [`Radix2`](crate::backend::Radix2), or [`Radix4`](crate::backend::Radix4) for a [`PackedComplex`].
    type Radix: Radix<Self>;
    /// The scalar ring in which twiddles are worked out, with no error that matters.
    type Exact: RootOfUnity;
    /// One constant factor, in the form that multiplies fastest.
    type Twiddle: Copy + Send + Sync + 'static;
    /// A constant factor for each lane.
    type Twiddles: Copy + Send + Sync + 'static;
    /// A sum of up to [`LONGEST_LEAF`](Self::LONGEST_LEAF) products, not yet reduced.
    type Sum: Copy;

    /// The elements in a vector: a power of two up to 16.
    const WIDTH: usize;
    /// How many products a [`Sum`](Self::Sum) can hold: 4 to 8.
    const LONGEST_LEAF: usize = MAX_LEAF;
    /// How many layers may pass between calls of [`reduce`](Self::reduce): 1, 2 or 3.
    const LAYERS_PER_REDUCTION: usize = 1;
    /// Whether [`div_twiddle`](Self::div_twiddle) takes `w` itself, which saves the table of `w⁻¹`.
    const DIV_CONJUGATES: bool = false;
    /// What the planner goes by. It changes only the speed.
    const TUNING: Tuning = Tuning::of::<Self::Simd>(16.0);

    /// The proof that the CPU has the instruction set.
    fn simd(&self) -> Self::Simd;
    /// The ring of the twiddles.
    fn exact(&self) -> &Self::Exact;
    /// The element that pads a sequence.
    fn zero_element(&self) -> Self::Element;

    /// Reads the first `WIDTH` elements.
    fn load(&self, elements: &[Self::Element]) -> Self::Vector;
    /// Overwrites the first `WIDTH` elements, with canonical values.
    fn store(&self, a: Self::Vector, elements: &mut [Self::Element]);
    /// Lends scratch that starts on a cache line as vectors, of any value.
    fn vectors(memory: &[Self::Element]) -> &[Self::Vector];
    /// Lends such scratch to be written.
    fn vectors_mut(memory: &mut [Self::Element]) -> &mut [Self::Vector];
    /// Cuts both vectors into blocks of `lanes` lanes, and swaps the odd blocks of `a` with the even blocks of `b`.
    fn interleave(&self, a: Self::Vector, b: Self::Vector, lanes: usize) -> [Self::Vector; 2];

    /// Prepares one twiddle.
    fn twiddle(&self, w: Root<Self>) -> Self::Twiddle;
    /// Prepares `common · by_lane[i]` for each lane `i`.
    fn lane_twiddles(&self, common: Root<Self>, by_lane: &[Root<Self>]) -> Self::Twiddles;
    /// One twiddle in every lane.
    fn splat(&self, w: Self::Twiddle) -> Self::Twiddles;
    /// `−w`
    fn negate(&self, w: Self::Twiddles) -> Self::Twiddles;

    /// Zero in every lane.
    fn zero(&self) -> Self::Vector;
    /// `a + b`
    fn add(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a − b`
    fn sub(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a·w`
    fn mul_twiddle(&self, a: Self::Vector, w: Self::Twiddles) -> Self::Vector;

    /// `a·b`, for a reduced `a` and a [canonical](Self::canonical) `b`.
    fn product(&self, a: Self::Vector, b: Self::Vector) -> Self::Sum;
    /// `sum + a·b`, for a reduced `a` and a canonical `b`.
    fn add_product(&self, sum: Self::Sum, a: Self::Vector, b: Self::Vector) -> Self::Sum;
    /// A sum of so many `terms`, divided by [`product_correction`](Self::product_correction).
    fn reduce_sum(&self, sum: Self::Sum, terms: usize) -> Self::Vector;

    /// What [`reduce_sum`](Self::reduce_sum) divides by: Montgomery's `R`. The default is 1.
    fn product_correction(&self) -> Root<Self> {
        self.exact().one()
    }
    /// The same value in the reduced range. The default is for a ring that has only one range.
    #[inline(always)]
    fn reduce(&self, a: Self::Vector) -> Self::Vector {
        a
    }
    /// The same value, in whatever range a product needs of its second factor. The default leaves it as it is.
    #[inline(always)]
    fn canonical(&self, b: Self::Vector) -> Self::Vector {
        b
    }
    /// `a − b` in an inverse butterfly, where both may be sums that wait for their reduction.
    #[inline(always)]
    fn sub_unreduced(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.sub(a, b)
    }
    /// `a/w`, given `w⁻¹`, or `w` if [`DIV_CONJUGATES`](Self::DIV_CONJUGATES).
    #[inline(always)]
    fn div_twiddle(&self, a: Self::Vector, inverse: Self::Twiddles) -> Self::Vector {
        self.mul_twiddle(a, inverse)
    }
    /// `a·factor`, where `factor` is one over a length, the product's correction, or both.
    #[inline(always)]
    fn scale(&self, a: Self::Vector, factor: Self::Twiddle) -> Self::Vector {
        self.mul_twiddle(a, self.splat(factor))
    }
    /// `sum + a·c`, reduced as `sum` is, for a `c = (ζ + ζ⁻¹)/2` of an odd radix. Among complex numbers that is real.
    #[inline(always)]
    fn add_cosine(&self, sum: Self::Vector, a: Self::Vector, c: Self::Twiddles) -> Self::Vector {
        self.reduce(self.add(sum, self.mul_twiddle(a, c)))
    }
    /// `sum + a·s`, for an `s = (ζ − ζ⁻¹)/2`, which is imaginary there. A `sum` of `None` is 0.
    #[inline(always)]
    fn add_sine(&self, sum: Option<Self::Vector>, a: Self::Vector, s: Self::Twiddles) -> Self::Vector {
        let product = self.mul_twiddle(a, s);
        if let Some(sum) = sum { self.reduce(self.add(sum, product)) } else { product }
    }
    /// Runs `work` with the instruction set enabled. It gets a copy of the ring, whose constants can stay in registers.
    #[inline(always)]
    fn vectorize<T>(&self, work: impl FnOnce(&Self) -> T) -> T {
        self.simd().vectorize(
            #[inline(always)]
            move || work(&self.clone()),
        )
    }
}

/// Complex numbers, which get [radix 4](crate::backend::Radix4) and a [first radix](crate::backend::FirstRadixChoice) of any size.
///
/// They need no reduction, and twiddles are ordinary values. [`add_cosine`](PackedRing::add_cosine) must read only
/// the real part of its factor, and [`add_sine`](PackedRing::add_sine) only the imaginary part.
pub trait PackedComplex:
    PackedRing<Twiddle = <Self as PackedRing>::Element, Twiddles = <Self as PackedRing>::Vector>
{
    /// `a` times the ring's root of order 4, or going `back`, divided by it.
    fn quarter_turn(&self, a: Self::Vector, back: bool) -> Self::Vector;
    /// Reads one element into every lane.
    fn broadcast(&self, element: &Self::Element) -> Self::Vector;
}

/// Residues in 32 bits, whose products can also [take](crate::product::Operand::Wide) and give 64-bit words.
pub trait PackedWords: PackedRing<Element = u32> {
    /// As [`load`](PackedRing::load), from any words.
    fn load_wide(&self, words: &[u64]) -> Self::Vector;
    /// As [`store`](PackedRing::store), to words.
    fn store_wide(&self, a: Self::Vector, words: &mut [u64]);
}

/// From coefficients to residues.
pub(crate) const FORWARD: bool = false;
/// From residues to coefficients.
pub(crate) const INVERSE: bool = true;

/// How layers of butterflies are grouped: [`Radix2`](crate::backend::Radix2) or [`Radix4`](crate::backend::Radix4).
pub trait Radix<P: PackedRing> {
    /// Whether it relies on each twiddle being the square of those below it.
    const JOINS_LAYERS: bool = false;

    /// Runs `log₂ LEN` layers on `LEN` vectors in registers, or with `DIRECTION`, undoes them.
    ///
    /// `twiddle(layer, block)` is the `w` of one of the `2^layer` blocks of a layer.
    /// With `AT_ONE` the polynomial is known modulo `xⁿ − 1`, so each layer's first two are 1 and `√−1`.
    fn layers<const LEN: usize, const DIRECTION: bool, const AT_ONE: bool>(
        ring: &P,
        values: &mut [P::Vector; LEN],
        twiddle: impl Fn(usize, usize) -> P::Twiddles,
    );
}

/// Stops the build if a ring's constants are out of range.
pub(crate) const fn check_constants<P: PackedRing>() {
    assert!(P::WIDTH.is_power_of_two() && P::WIDTH <= MAX_WIDTH, "WIDTH must be a power of two up to 16");
    assert!(size_of::<P::Vector>() == P::WIDTH * size_of::<P::Element>(), "a vector must be as large as its elements");
    assert!(matches!(P::LONGEST_LEAF, 4..=MAX_LEAF), "LONGEST_LEAF must be 4 to 8");
    assert!(matches!(P::LAYERS_PER_REDUCTION, 1..=3), "LAYERS_PER_REDUCTION must be 1 to 3");
    assert!(matches!(P::TUNING.layers_per_pass, 1..=3), "layers_per_pass must be 1 to 3");
}
