//! What the algorithms ask of an element.

use transform_core::product::{Geometry, Multiply};

use super::costs::{BYTE_NANOS, DirectCost};
use super::direct::SHORT;
use super::direct::stencil::Stencil;
use super::product::Product;
use crate::job::Input;
use crate::{Backend, Result, SimdLevel};

/// One way to do transforms: a ring, or several primes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Domain {
    pub geometry: Geometry,
    /// How many times each product is computed.
    pub copies: usize,
    /// The nanoseconds that each of those takes to read an input and write an output.
    pub per_output: f32,
    /// And to set up the conversions, whatever the length.
    pub set_up: f32,
    /// Whether its results can be negative, as a negacyclic product's are.
    pub signed: bool,
}

impl Domain {
    /// The only one, for elements `T` that need no conversion.
    pub fn only<T>(geometry: Geometry) -> Domains {
        let per_output = BYTE_NANOS * size_of::<T>() as f32;
        [Some(Self { geometry, copies: 1, per_output, set_up: 0.0, signed: true }), None, None, None, None]
    }
}

/// The ways in which an algebra can do transforms, each at an index of its own.
pub type Domains = [Option<Domain>; 5];

/// All that the values of the inputs mean for the domains.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Demand {
    /// How many primes of 30 bits they need, of 50, and of 48. It is 0 if those do not suit.
    pub primes: [u8; 3],
    pub signed: bool,
}

/// Makes a product and writes its outputs.
pub type Compute<'a, A> = &'a mut dyn FnMut(&mut A, &mut [<A as Algebra>::Out]) -> Result<()>;

/// The arithmetic of one kind of element.
pub trait Algebra: Send + Sync + 'static {
    type In: Copy + Send + Sync;
    type Out: Copy + Send + Sync;
    const BACKEND: Backend;
    /// Whether its products must be [guarded](Self::guarded).
    const ROUNDS: bool = false;

    fn level(&self) -> SimdLevel;
    fn zero_in(&self) -> Self::In;
    fn zero_out(&self) -> Self::Out;
    /// `sum ± term`
    fn accumulate(&self, sum: Self::Out, term: Self::Out, subtract: bool) -> Self::Out;

    fn direct_cost(&self) -> DirectCost;
    /// Whether direct sums are the fastest linear product of such inputs, whatever the costs say.
    fn needs_no_plan(&self, n: usize, m: usize) -> bool {
        n.max(m) <= SHORT
    }
    /// The outputs of `a·b` from `start` on, as sums of products.
    fn direct(&self, a: &[Self::In], b: &[Self::In], start: usize, out: &mut [Self::Out]);

    /// The outputs in a vector of [`stencil`](Self::stencil), unless `taps` must not meet padding.
    fn stencil_width(&self, _taps: Input<Self::In>) -> Option<usize> {
        Some(1)
    }
    /// Rows of outputs of a small kernel, as sums of products.
    fn stencil(&self, stencil: &Stencil<Self::In>, out: &mut [Self::Out]);

    /// While this stays the same, so do the domains.
    fn demand(&self) -> Demand {
        Demand::default()
    }
    fn domains(&mut self) -> Domains;
    /// Makes one of them the one in use, and returns its primes.
    fn select(&mut self, _domain: usize) -> &[u64] {
        &[]
    }
    fn multiplier(&mut self) -> &mut dyn Multiply<Self::In>;
    /// The current product of that multiplier, from coefficient `start` on.
    fn read(&self, start: usize, out: &mut [Self::Out]);
    /// Makes `out` the outputs of a product that is prepared, by `compute` as far as that is accurate.
    fn guarded(&mut self, _product: &Product<Self::In>, out: &mut [Self::Out], compute: Compute<Self>) -> Result<()> {
        compute(self, out)
    }
    /// For one of `count` products that are summed before they are transformed back. The sum is accurate
    /// unless these add up to less than zero. Those before it have added up to `so_far`.
    fn margin(&mut self, _product: &Product<Self::In>, _count: usize, _so_far: f64) -> Result<f64> {
        Ok(0.0)
    }

    /// Another one, for another thread.
    fn helper(&self) -> Self;
    /// Readies a helper for the job that `leader` has planned.
    fn follow(&mut self, _leader: &Self) {}
    /// The heap memory held.
    fn bytes(&self) -> usize;
}
