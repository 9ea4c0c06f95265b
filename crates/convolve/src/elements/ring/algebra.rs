//! A user's ring, as the algorithms see it.

use transform_core::product::{Geometry, Multiplier, Multiply, Operand, multipliers};
use transform_core::support::Buffer;

use crate::algorithms::algebra::{Algebra, Domain, Domains};
use crate::algorithms::costs::{Arithmetic, DirectCost};
use crate::algorithms::direct::stencil::Stencil;
use crate::algorithms::direct::{scalar, vectorized};
use crate::algorithms::spectra::Spectral;
use crate::{Backend, Result, RootOfUnity, SimdLevel};

/// Direct sums in vectors take runs of outputs that fill some, and stay in the first-level cache.
const LEAST_RUN: usize = 16;
const LONGEST_RUN: usize = 1024;

/// Adds each tap's multiple of the signal to a run of outputs, which a compiler can vectorise.
#[inline(always)]
fn by_taps<R: RootOfUnity>(ring: &R, a: &[R::Element], b: &[R::Element], start: usize, out: &mut [R::Element]) {
    for (out, start) in out.chunks_mut(LONGEST_RUN).zip((start..).step_by(LONGEST_RUN)) {
        out.fill(ring.zero());
        for index in ((start + 1).saturating_sub(a.len())..b.len().min(start + out.len())).rev() {
            let (sums, tap) = (&mut out[index.saturating_sub(start)..], b[index]);
            for (sum, &x) in sums.iter_mut().zip(&a[start.saturating_sub(index)..]) {
                *sum = ring.add(*sum, ring.mul(x, tap));
            }
        }
    }
}

pub struct RingAlgebra<R: RootOfUnity> {
    pub ring: R,
    pub level: SimdLevel,
    /// One for each domain. The first reaches the furthest.
    multipliers: Vec<Box<dyn Multiplier<R::Element>>>,
    selected: usize,
}

impl<R: RootOfUnity> RingAlgebra<R> {
    pub fn new(ring: R, level: SimdLevel) -> Self {
        Self { multipliers: multipliers(&ring, level), selected: 0, ring, level }
    }

    /// Whether its direct sums have.
    fn has_vectors(&self) -> bool {
        R::VECTORIZES && self.multipliers.len() > 1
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
        let scalars = Arithmetic::ScalarRing(self.multipliers[0].geometry().leaf_term_nanos());
        if self.has_vectors() { Arithmetic::VectorRing } else { scalars }.cost(self.level)
    }
    fn direct(&self, a: &[R::Element], b: &[R::Element], start: usize, out: &mut [R::Element]) {
        let ring = &self.ring;
        if const { R::VECTORIZES } && self.has_vectors() && out.len() >= LEAST_RUN {
            return vectorized(
                self.level,
                #[inline(always)]
                move |_| by_taps(ring, a, b, start, out),
            );
        }
        scalar::sequence([a, b], start, out, ring.zero(), |sum, x, y| ring.add(sum, ring.mul(x, y)), |sum| sum);
    }
    fn stencil(&self, stencil: &Stencil<R::Element>, out: &mut [R::Element]) {
        let ring = &self.ring;
        scalar::stencil(stencil, out, ring.zero(), |sum, x, y| ring.add(sum, ring.mul(x, y)), |sum| sum);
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
