//! A user's ring, as the algorithms see it.

use transform_core::product::{Geometry, Multiplier, Multiply, Operand, multipliers};
use transform_core::support::Buffer;

use crate::algorithms::algebra::{Algebra, Domain, Domains};
use crate::algorithms::costs::{DirectCost, MODULO_SCALARS, RING};
use crate::algorithms::direct::lanewise::{self, WIDTH};
use crate::algorithms::direct::stencil::{self, Stencil};
use crate::algorithms::direct::{MulAcc, fir, scalar, vectorized};
use crate::algorithms::spectra::Spectral;
use crate::job::Input;
use crate::{Backend, Result, RootOfUnity, SimdLevel};

pub struct RingAlgebra<R: RootOfUnity> {
    pub ring: R,
    pub level: SimdLevel,
    /// One for each domain. The first reaches the furthest.
    multipliers: Vec<Box<dyn Multiplier<R::Element>>>,
    selected: usize,
}

impl<R: RootOfUnity> RingAlgebra<R> {
    const VECTORIZES: bool = R::VECTORIZES && size_of::<R::Element>() <= 8;

    pub fn new(ring: R, level: SimdLevel) -> Self {
        Self { multipliers: multipliers(&ring, level), selected: 0, ring, level }
    }

    /// Whether its direct sums are in vectors.
    fn has_vectors(&self) -> bool {
        Self::VECTORIZES && self.multipliers.len() > 1
    }

    #[inline(always)]
    fn add_product(&self, sum: R::Element, x: R::Element, y: R::Element) -> R::Element {
        self.ring.add(sum, self.ring.mul(x, y))
    }

    #[inline(always)]
    fn sums(&self) -> impl MulAcc<Element = R::Element, Coefficient = R::Element> {
        lanewise::sums(
            self.ring.zero(),
            #[inline(always)]
            |sum, x, y| self.add_product(sum, x, y),
        )
    }

    /// Up to this length, direct sums beat every way round a lack of roots.
    pub fn most_direct_terms(&self) -> usize {
        if self.has_vectors() { 64 } else { 32 }
    }

    /// Whether the ring has the roots for blocks against a kernel of this length.
    pub fn fits(&self, taps: usize) -> bool {
        has_blocks_for(self.multipliers[0].geometry(), taps)
    }

    /// The same, in the fastest arithmetic.
    pub fn fits_fastest(&self, taps: usize) -> bool {
        has_blocks_for(self.fastest(), taps)
    }

    pub fn fastest(&self) -> Geometry {
        self.multipliers[self.multipliers.len() - 1].geometry()
    }
}

fn has_blocks_for(geometry: Geometry, taps: usize) -> bool {
    geometry.at_least(2 * taps.next_power_of_two()).is_some()
}

impl<R: RootOfUnity> Algebra for RingAlgebra<R> {
    type In = R::Element;
    type Out = R::Element;
    const BACKEND: Backend = Backend::Ring;

    fn level(&self) -> SimdLevel {
        SimdLevel::Portable
    }
    fn zero_in(&self) -> R::Element {
        self.ring.zero()
    }
    fn zero_out(&self) -> R::Element {
        self.ring.zero()
    }
    fn accumulate(&self, sum: R::Element, term: R::Element, subtract: bool) -> R::Element {
        if subtract { self.ring.sub(sum, term) } else { self.ring.add(sum, term) }
    }
    fn direct_cost(&self) -> DirectCost {
        if self.has_vectors() {
            return DirectCost::of(&RING, self.level);
        }
        let scalars = DirectCost::of(&MODULO_SCALARS, self.level);
        DirectCost { per_term: self.multipliers[0].geometry().leaf_term_nanos(), ..scalars }
    }
    fn direct(&self, a: &[R::Element], b: &[R::Element], start: usize, out: &mut [R::Element]) {
        // The ends are padded, and in floating point zero times an infinite tap is not zero.
        let (ring, zero) = (&self.ring, self.ring.zero());
        let may_pad = || !ring.rounds() || b.iter().all(|&tap| ring.equal(ring.mul(zero, tap), zero));
        if const { Self::VECTORIZES } && self.has_vectors() && out.len() >= WIDTH && may_pad() {
            return vectorized(
                self.level,
                #[inline(always)]
                move |_| fir::run::<_, 1, WIDTH>(&self.sums(), a, b, start, out),
            );
        }
        scalar::sequence([a, b], start, out, zero, |sum, x, y| self.add_product(sum, x, y), |sum| sum);
    }
    fn stencil_width(&self, _: Input<R::Element>) -> Option<usize> {
        Some(if self.has_vectors() { WIDTH } else { 1 })
    }
    fn stencil(&self, stencil: &Stencil<R::Element>, out: &mut [R::Element]) {
        if const { Self::VECTORIZES } && self.has_vectors() {
            return vectorized(
                self.level,
                #[inline(always)]
                move |_| stencil::run::<_, 1>(&self.sums(), stencil, out),
            );
        }
        scalar::stencil(stencil, out, self.ring.zero(), |sum, x, y| self.add_product(sum, x, y), |sum| sum);
    }
    fn helper(&self) -> Self {
        Self::new(self.ring.clone(), self.level)
    }
    fn domains(&mut self) -> Domains {
        std::array::from_fn(|index| Some(Domain::of::<R::Element>(self.multipliers.get(index)?.geometry())))
    }
    fn select(&mut self, domain: usize) -> &[u64] {
        self.selected = domain;
        &[]
    }
    fn multiplier(&mut self) -> &mut dyn Multiply<R::Element> {
        &mut *self.multipliers[self.selected]
    }
    fn read(&self, start: usize, out: &mut [R::Element]) {
        self.multipliers[self.selected].read(start, out);
    }
    fn bytes(&self) -> usize {
        self.multipliers.iter().map(|multiplier| multiplier.bytes()).sum()
    }
}

impl<R: RootOfUnity> Spectral for RingAlgebra<R> {
    type Spectrum = Buffer<R::Element>;

    fn evaluate_into(&mut self, terms: &[R::Element], spectrum: &mut Self::Spectrum) -> Result<()> {
        self.multipliers[self.selected].evaluate_into(Operand::Slice(terms), spectrum)
    }
    fn sum_spectra<'a>(&mut self, count: usize, pair: &dyn Fn(usize) -> [&'a Self::Spectrum; 2]) {
        self.multipliers[self.selected].sum_spectra(count, &|index| pair(index).map(|spectrum| &spectrum[..]));
    }
}
