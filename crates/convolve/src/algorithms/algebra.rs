//! What the algorithms ask of an element.

use transform_core::product::{Geometry, Multiply};

use super::costs::{BYTE_NANOS, DirectCost};
use super::direct::stencil::{Separator, Stencil};
use super::product::{BoxProduct, Period, Product};
use crate::job::Input;
use crate::{Backend, Result, SimdLevel};

/// One way to do transforms: a ring, or several primes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Domain {
    pub geometry: Geometry,
    /// The time of each product, with all its primes, over that of its shape.
    pub copies: f32,
    /// The nanoseconds that each of those takes to read an input and write an output.
    pub per_output: f32,
    /// And to set up the conversions or the checks, whatever the length.
    pub set_up: f32,
    /// The nanoseconds more for each output of a product, once for all its copies: for an estimate, or a check.
    pub surcharge: f32,
    /// Whether its results can be negative, as a negacyclic product's are.
    pub signed: bool,
    /// Whether an exact product has a floating-point estimate. Its bound does not allow for sums of products.
    pub has_estimate: bool,
}

impl Domain {
    /// That of elements `T` that need no conversion.
    pub fn of<T>(geometry: Geometry) -> Self {
        let per_output = BYTE_NANOS * size_of::<T>() as f32;
        Self { geometry, copies: 1.0, per_output, set_up: 0.0, surcharge: 0.0, signed: true, has_estimate: false }
    }

    /// What a product with so many outputs takes beside its transforms, for each copy.
    #[inline]
    pub fn moving_nanos(&self, outputs: usize) -> f32 {
        self.set_up + outputs as f32 * (self.per_output + self.surcharge / self.copies)
    }
}

/// The most domains of an algebra.
pub const DOMAINS: usize = 9;

/// The ways in which an algebra can do transforms, each at an index of its own.
pub type Domains = [Option<Domain>; DOMAINS];

/// All that the values of the inputs mean for the domains.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Demand {
    /// What they need of each that suits them.
    pub needs: [Option<Need>; DOMAINS],
    pub signed: bool,
}

/// What some inputs need of one domain.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Need {
    pub primes: u8,
    /// An estimate is close enough with so many layers at most, and up to a length of 2 to the power `log_len`.
    pub layers: u8,
    pub log_len: u8,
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

    /// Makes the samples or the taps of a stream the least that mean the same.
    fn reduce(&self, _values: &mut [Self::In]) {}

    fn direct_cost(&self) -> DirectCost;
    /// The outputs of `a·b` from `start` on, as sums of products.
    fn direct(&self, a: &[Self::In], b: &[Self::In], start: usize, out: &mut [Self::Out]);

    /// The outputs in a vector of [`stencil`](Self::stencil), unless `taps` must not meet padding.
    fn stencil_width(&self, _taps: Input<Self::In>) -> Option<usize> {
        Some(1)
    }
    /// Rows of outputs of a small kernel, as sums of products.
    fn stencil(&self, stencil: &Stencil<Self::In>, out: &mut [Self::Out]);

    /// What splits a stencil into a pass down its columns and one along its rows, if anything does.
    fn separator(&self) -> Option<&dyn Separator<Self::In>> {
        None
    }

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

    /// The time of a product of boxes with these periods, if it has transforms for those beside its domains.
    fn periodic_nanos(&mut self, _periods: &[Period]) -> Option<f32> {
        None
    }
    /// Computes such a product. It may give up, and return false.
    fn periodic(&mut self, _product: &BoxProduct<Self::In>, _out: &mut [Self::Out]) -> Result<bool> {
        Ok(false)
    }

    /// Another one, for another thread.
    fn helper(&self) -> Self;
    /// Readies a helper for the job that `leader` has planned.
    fn follow(&mut self, _leader: &Self) {}
    /// The heap memory held.
    fn bytes(&self) -> usize;
}
