//! The arithmetic that the butterfly runs on.

use crate::interface::shape::MAX_LEAF;
use crate::{RootOfUnity, SimdLevel};

/// The greatest [`WIDTH`](Lanes::WIDTH).
pub const MAX_WIDTH: usize = 16;

pub(crate) const NO_WIDE_WORDS: &str = "this ring takes no wide words";

/// A scalar of the ring in which the twiddles of `L` are worked out.
pub type Root<L> = <<L as Lanes>::Exact as RootOfUnity>::Element;

/// `WIDTH` copies of a ring, side by side in a vector.
///
/// A backend may let values grow and reduce them late. The routine promises to
/// keep two ranges apart:
///
/// - *narrow* values come from `reduce`, `mul_twiddle`, `div_twiddle`, `scale` and `total`;
/// - *wide* values come from `load`, and from `add` and `sub` of narrow ones.
///
/// `add` and `sub` get narrow values only, unless `LAYERS_PER_REDUCTION` allows
/// more. Every other method must accept wide ones.
///
/// Vector methods must be `#[inline(always)]`, and are fast only inside
/// [`vectorize`](Self::vectorize).
pub trait Lanes: Clone + Send + Sync + 'static {
    /// What callers hold in their slices.
    type Element: Copy + Send + Sync + 'static;
    /// `WIDTH` elements.
    type Vector: Copy + Send + Sync + 'static;
    /// The ring in which twiddles are worked out, with no error that matters.
    type Exact: RootOfUnity;
    /// One constant factor, in the form that multiplies fastest.
    type Twiddle: Copy + Send + Sync + 'static;
    /// A constant factor for each lane.
    type Twiddles: Copy + Send + Sync + 'static;
    /// A sum of up to `LONGEST_LEAF` products, not yet reduced.
    type Sum: Copy;

    /// The instruction set in use.
    const LEVEL: SimdLevel;
    /// Elements in a vector: a power of two up to 16.
    const WIDTH: usize;
    /// How many layers the registers can hold: 1, 2 or 3.
    const LAYERS_PER_PASS: u32;
    /// How many layers may pass between calls of `reduce`: 1, 2 or 3.
    const LAYERS_PER_REDUCTION: usize = 1;
    /// Whether `div_twiddle` takes `w` itself, which saves the table of `w⁻¹`.
    const DIV_CONJUGATES: bool = false;
    /// Whether two layers run as one of radix 4. A quarter turn must then be free, and not read its twiddle.
    const JOINS_LAYERS: bool = false;
    /// Whether `add_cosine` and `add_sine` each read one part of their factor, so that a root can stand for both.
    const ROOT_HOLDS_SINE: bool = false;
    /// Whether products get more code, which skips twiddles of 1. It is for the commonest rings.
    const SKIPS_ONES: bool = false;
    /// Whether the shortest transforms get more code, which keeps them in registers.
    const UNROLLS_SHORT: bool = false;
    /// Whether the elements are 32-bit words, which can also be read from 64-bit ones and written to them.
    const TAKES_WIDE_WORDS: bool = false;
    /// The longest leaf that a product may have.
    const LONGEST_LEAF: usize = MAX_LEAF;
    /// The measured time of one butterfly on vectors, in nanoseconds.
    const BUTTERFLY_NANOS: f32;
    /// The time of `add_product`, in butterflies.
    const LEAF_TERM_COST: f32;
    /// The time of the reductions round a product that is alone in its sum, in butterflies.
    const REDUCTION_COST: f32 = 0.0;

    /// Runs `work` with the instruction set enabled. It must be `#[inline(always)]`.
    /// It gets a copy of the ring, whose constants can stay in registers.
    fn vectorize<T>(&self, work: impl FnOnce(&Self) -> T) -> T;

    /// The element that pads a sequence.
    fn zero_element(&self) -> Self::Element;
    /// Zero in every lane.
    fn zero(&self) -> Self::Vector;
    /// `a + b`
    fn add(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a − b`
    fn sub(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector;
    /// `a − b` in an inverse butterfly, where both may be sums that wait for `reduce`.
    #[inline(always)]
    fn sub_sums(&self, a: Self::Vector, b: Self::Vector) -> Self::Vector {
        self.sub(a, b)
    }
    /// `a·w`
    fn mul_twiddle(&self, a: Self::Vector, w: Self::Twiddles) -> Self::Vector;
    /// `a/w`, given `w⁻¹`, or `w` if `DIV_CONJUGATES`.
    #[inline(always)]
    fn div_twiddle(&self, a: Self::Vector, inverse: Self::Twiddles) -> Self::Vector {
        self.mul_twiddle(a, inverse)
    }
    /// `v·w`, for a ring that [joins layers](Self::JOINS_LAYERS).
    fn twiddle_product(&self, _v: Self::Twiddles, _w: Self::Twiddles) -> Self::Twiddles {
        unreachable!("this ring joins no layers")
    }
    /// `mul_twiddle` for the ring's root of order 4.
    #[inline(always)]
    fn mul_quarter_turn(&self, a: Self::Vector, w: Self::Twiddles) -> Self::Vector {
        self.mul_twiddle(a, w)
    }
    /// `div_twiddle` for that root.
    #[inline(always)]
    fn div_quarter_turn(&self, a: Self::Vector, inverse: Self::Twiddles) -> Self::Vector {
        self.div_twiddle(a, inverse)
    }
    /// The same value in the narrow range.
    #[inline(always)]
    fn reduce(&self, a: Self::Vector) -> Self::Vector {
        a
    }
    /// `a·factor`, where `factor` is one over a length, `product_correction`, or their product.
    #[inline(always)]
    fn scale(&self, a: Self::Vector, factor: Self::Twiddle) -> Self::Vector {
        self.mul_twiddle(a, self.splat(factor))
    }

    /// `sum + a·c`, narrow as `sum` is, for a `c` that is real if the ring is the complex numbers.
    #[inline(always)]
    fn add_cosine(&self, sum: Self::Vector, a: Self::Vector, c: Self::Twiddles) -> Self::Vector {
        self.reduce(self.add(sum, self.mul_twiddle(a, c)))
    }
    /// The same for an imaginary `s`. A `sum` of `None` is 0.
    #[inline(always)]
    fn add_sine(&self, sum: Option<Self::Vector>, a: Self::Vector, s: Self::Twiddles) -> Self::Vector {
        let product = self.mul_twiddle(a, s);
        if let Some(sum) = sum { self.reduce(self.add(sum, product)) } else { product }
    }

    /// The same value, fit to be the `b` of a product.
    #[inline(always)]
    fn factor(&self, b: Self::Vector) -> Self::Vector {
        b
    }
    /// `a·b`, for a narrow `a`.
    fn product(&self, a: Self::Vector, b: Self::Vector) -> Self::Sum;
    /// `sum + a·b`, for a narrow `a`.
    fn add_product(&self, sum: Self::Sum, a: Self::Vector, b: Self::Vector) -> Self::Sum;
    /// `sum / product_correction`, for a sum of so many `terms`.
    fn total(&self, sum: Self::Sum, terms: usize) -> Self::Vector;
    /// The constant by which `total` falls short.
    fn product_correction(&self) -> Root<Self> {
        self.exact().one()
    }

    /// Cuts both vectors into blocks of `lanes` lanes, and swaps the odd blocks
    /// of `a` with the even blocks of `b`.
    fn exchange(&self, a: Self::Vector, b: Self::Vector, lanes: usize) -> [Self::Vector; 2];
    /// Lends memory that starts on a cache line as vectors, of any value.
    fn vectors(memory: &[Self::Element]) -> &[Self::Vector];
    /// The same, to be written.
    fn vectors_mut(memory: &mut [Self::Element]) -> &mut [Self::Vector];
    /// Reads `WIDTH` elements, which need not be reduced.
    fn load(&self, elements: &[Self::Element]) -> Self::Vector;
    /// Reads one element into every lane.
    #[inline(always)]
    fn broadcast(&self, element: &Self::Element) -> Self::Vector {
        self.load(&[*element; MAX_WIDTH])
    }
    /// Writes `WIDTH` elements, fully reduced.
    fn store(&self, a: Self::Vector, elements: &mut [Self::Element]);
    /// `load` for a ring that [takes wide words](Self::TAKES_WIDE_WORDS).
    fn load_wide(&self, _words: &[u64]) -> Self::Vector {
        unreachable!("{NO_WIDE_WORDS}")
    }
    /// `store` for such a ring.
    fn store_wide(&self, _a: Self::Vector, _words: &mut [u64]) {
        unreachable!("{NO_WIDE_WORDS}")
    }

    /// `flag + 0·a`, which stays zero until a lane has overflowed or is not a number.
    #[inline(always)]
    fn flag_overflow(&self, flag: Self::Vector, _a: Self::Vector) -> Self::Vector {
        flag
    }
    /// Whether such a flag is still zero.
    #[inline(always)]
    fn is_finite(&self, _flag: Self::Vector) -> bool {
        true
    }

    /// The ring of the twiddles.
    fn exact(&self) -> &Self::Exact;
    /// Prepares one twiddle.
    fn twiddle(&self, w: Root<Self>) -> Self::Twiddle;
    /// Prepares `common · by_lane[i]` for each lane `i`.
    fn lane_twiddles(&self, common: Root<Self>, by_lane: &[Root<Self>]) -> Self::Twiddles;
    /// The twiddle `by_lane[i]` in each lane `i`, for a ring whose [roots hold their sines](Self::ROOT_HOLDS_SINE).
    fn join_twiddles(&self, _by_lane: &[Self::Twiddle]) -> Self::Twiddles {
        unreachable!("this ring is never split unevenly")
    }
    /// The same twiddle in every lane.
    fn splat(&self, w: Self::Twiddle) -> Self::Twiddles;
    /// `−w`
    fn negate(&self, w: Self::Twiddles) -> Self::Twiddles;
}
