//! The multi-modular method: the true integer product, from transforms modulo as few primes as the inputs need.

use std::sync::OnceLock;

use ntt_mod::crt::Crt;
use transform_core::product::{Factor, Multiply, Operand, Shape};

use super::Integer;
use super::encoding::Encoding;
use super::estimate::Norms;
use super::inputs::{Extent, Inputs};
use super::prime_sets::{Channels, OWN, SETS, Set, demand, with_crt};
use crate::algorithms::algebra::{Algebra, DOMAINS, Demand, Domain, Domains};
use crate::algorithms::costs::{BYTE_NANOS, CONVERTING_NANOS, CONVERTING_PASSES, DirectCost, ESTIMATE_NANOS};
use crate::algorithms::direct::stencil::Stencil;
use crate::algorithms::direct::{FEW_TAPS, SHORT};
use crate::algorithms::pipeline::Pipeline;
use crate::job::{Input, Job};
use crate::{Backend, Method, Result, SimdLevel, Word};

/// What is made of each coefficient of the true product of `T`s.
pub trait Reconstruct<T>: Copy + Send + Sync + 'static {
    type Out: Copy + Default + Send + Sync;

    /// Whether only residues modulo some number matter.
    const HAS_MODULUS: bool = false;

    /// That number.
    fn modulus(&self) -> Option<u64> {
        None
    }
    /// `sum ± term`
    fn accumulate(&self, sum: Self::Out, term: Self::Out, subtract: bool) -> Self::Out;
    fn direct_cost(&self, inputs: &Inputs) -> DirectCost;
    fn direct(&self, inputs: &Inputs, a: &[T], b: &[T], start: usize, out: &mut [Self::Out]);
    /// See [`Algebra::stencil_width`].
    fn stencil_width(&self, _inputs: &Inputs) -> Option<usize> {
        Some(1)
    }
    fn stencil(&self, inputs: &Inputs, stencil: &Stencil<T>, out: &mut [Self::Out]);
    /// Reads the current product of `crt`, from coefficient `start` on.
    fn read<W: Word>(&self, inputs: &Inputs, crt: &Crt<W>, start: usize, out: &mut [Self::Out]);
}

/// From this length on the narrower vectors would offer a closer fit, but on some CPUs at half the speed.
const SHORTEST_IN_AVX512: usize = 256;

/// From this many terms in the shorter input, a prime's own transform beats direct sums.
const LEAST_OWN_TERMS: usize = 56;

pub struct MultiPrime<T, F> {
    finish: F,
    inputs: Inputs,
    norms: Option<Norms>,
    demand: Demand,
    direct_cost: DirectCost,
    /// For each of the [`SETS`], set up when first wanted.
    channels: [OnceLock<Option<Box<Channels>>>; DOMAINS],
    selected: usize,
    element: std::marker::PhantomData<T>,
}

impl<T: Integer, F: Reconstruct<T>> MultiPrime<T, F> {
    pub fn new(finish: F, level: SimdLevel) -> Self {
        let inputs = Inputs::new(level, [Extent::default(); 2], 0.0, false);
        Self {
            finish,
            inputs,
            norms: None,
            demand: demand::<T>(&inputs, None, finish.modulus()),
            direct_cost: finish.direct_cost(&inputs),
            channels: Default::default(),
            selected: 0,
            element: std::marker::PhantomData,
        }
    }

    /// Ready for any signal against `taps`.
    pub fn for_stream(finish: F, taps: &[T], level: SimdLevel) -> Self {
        let mut algebra = Self::new(finish, level);
        // It reduces both.
        algebra.expect(Inputs::of_stream(taps, level).reduced(finish.modulus()));
        algebra
    }

    pub fn finish(&self) -> &F {
        &self.finish
    }

    /// Readies it for such inputs.
    #[inline]
    pub fn expect(&mut self, inputs: Inputs) {
        self.expect_norms(inputs, None);
    }

    /// As [`expect`](Self::expect), for the `inputs` of this very job. Their norms may allow an estimate.
    pub fn expect_job(&mut self, job: &Job<T>, inputs: Inputs) {
        self.expect_norms(inputs, Norms::of(job, &inputs, self.finish.modulus()));
    }

    #[inline]
    fn expect_norms(&mut self, inputs: Inputs, norms: Option<Norms>) {
        // What follows from them takes a quarter of the time of a short product.
        if (inputs, norms) != (self.inputs, self.norms) {
            (self.inputs, self.norms) = (inputs, norms);
            self.demand = demand::<T>(&inputs, norms, self.finish.modulus());
            self.direct_cost = self.finish.direct_cost(&inputs);
        }
    }

    fn channels(&self, domain: usize) -> Option<&Channels> {
        let (modulus, level) = (self.finish.modulus(), self.inputs.level);
        let of_prime = || if const { F::HAS_MODULUS } { SETS[domain].of_prime::<T>(modulus?, level) } else { None };
        self.channels[domain]
            .get_or_init(|| SETS[domain].of_family(modulus, level).or_else(of_prime).map(Box::new))
            .as_deref()
    }

    fn active(&self) -> &Channels {
        self.channels[self.selected]
            .get()
            .and_then(Option::as_deref)
            .expect("only a domain that was offered is selected")
    }

    pub(super) fn active_mut(&mut self) -> &mut Channels {
        self.channels[self.selected]
            .get_mut()
            .and_then(Option::as_deref_mut)
            .expect("only a domain that was offered is selected")
    }

    pub(super) fn encoding(&self) -> Encoding {
        let (modulus, set) = (self.finish.modulus(), SETS[self.selected]);
        // Its own prime reduces any word; other primes must see residues, or the bound would not hold.
        let limit = |modulus: u64| match (self.selected, self.active()) {
            (OWN.., Channels::Words32(_)) => u64::from(u32::MAX),
            (OWN.., Channels::Words64(_)) => u64::MAX,
            _ => modulus - 1,
        };
        let reduce = modulus.map(|modulus| (limit(modulus), modulus));
        Encoding {
            inputs: self.inputs,
            reduce: reduce.filter(|&(limit, _)| self.inputs.magnitude() > u128::from(limit)),
            centre: modulus.filter(|_| matches!(set, Set::Estimated(_))),
        }
    }

    fn domain(&mut self, index: usize) -> Option<Domain> {
        let need = self.demand.needs[index]?;
        let geometry = with_crt!(self.channels(index)?, crt => crt.geometry());
        // Passes that convert are over words, however wide the integers are.
        let per_output = BYTE_NANOS * size_of::<T>().min(8) as f32;
        let own = Domain { per_output, ..Domain::of::<T>(geometry) };
        let converted = Domain { per_output: per_output * CONVERTING_PASSES, set_up: CONVERTING_NANOS, ..own };
        Some(match SETS[index] {
            Set::Own => own,
            Set::OwnInAvx2 => Domain { geometry: geometry.padding_below(SHORTEST_IN_AVX512), ..own },
            Set::Primes(_) => Domain { copies: need.primes.into(), signed: self.demand.signed, ..converted },
            // Shapes are those of the estimate. The primes take any that are as long, so nothing may wrap on to an output.
            Set::Estimated(_) => {
                let channels = self.channels[index].get_mut()?.as_deref_mut()?;
                let (floats, len) = (with_crt!(channels, crt => crt.estimate()?.geometry()), 1 << need.log_len);
                let primes = f32::from(need.primes) * geometry.at_least(len)?.nanos / floats.at_least(len)?.nanos;
                Domain {
                    geometry: floats.with_most_layers(need.layers.into()).padding_below(len + 1),
                    copies: 1.0 + primes,
                    surcharge: ESTIMATE_NANOS,
                    signed: need.primes == 0,
                    has_estimate: true,
                    ..converted
                }
            }
        })
    }
}

impl<T: Integer, F: Reconstruct<T>> Pipeline<MultiPrime<T, F>> {
    /// Itself, after a look at how large the inputs of `job` are.
    pub fn measured(&mut self, job: &Job<T>) -> &mut Self {
        let level = self.algebra.inputs.level;
        // A prime's own transform takes any words at the same cost, so a look would be wasted.
        let is_own = job.sequences().is_some()
            && job.a.len().min(job.b.len()) >= LEAST_OWN_TERMS
            && job.outputs() > SHORT
            && job.method != Method::Direct
            && self
                .algebra
                .channels(OWN)
                .is_some_and(|own| with_crt!(own, crt => crt.geometry().reaches(job.a.len() + job.b.len())));
        // So do sums modulo a wide number, which are the fastest way to a few outputs.
        let is_summed = job.sequences().is_some()
            && job.outputs() < FEW_TAPS
            && job.method != Method::Transform
            && self.algebra.finish.modulus().is_some_and(|modulus| modulus >> 32 > 0);
        match is_own || is_summed {
            true => {
                self.algebra.expect(Inputs::new(level, [Extent::of_type::<T>(); 2], job.terms(), job.is_negacyclic()))
            }
            false => self.algebra.expect_job(job, Inputs::of(job, level)),
        }
        self
    }
}

impl<T: Integer, F: Reconstruct<T>> Algebra for MultiPrime<T, F> {
    type In = T;
    type Out = F::Out;
    const BACKEND: Backend = Backend::Ntt;

    fn level(&self) -> SimdLevel {
        self.inputs.level
    }
    fn zero_in(&self) -> T {
        T::default()
    }
    fn zero_out(&self) -> F::Out {
        F::Out::default()
    }
    fn accumulate(&self, sum: F::Out, term: F::Out, subtract: bool) -> F::Out {
        self.finish.accumulate(sum, term, subtract)
    }
    #[inline]
    fn reduce(&self, values: &mut [T]) {
        let Some(modulus) = self.finish.modulus() else { return };
        let greatest = T::from_bits((modulus - 1).into());
        if values.iter().fold(false, |any, &value| any | (value > greatest)) {
            values.iter_mut().for_each(|value| *value = T::from_bits((value.to_bits() as u64 % modulus).into()));
        }
    }
    fn direct_cost(&self) -> DirectCost {
        self.direct_cost
    }
    fn direct(&self, a: &[T], b: &[T], start: usize, out: &mut [F::Out]) {
        self.finish.direct(&self.inputs, a, b, start, out);
    }
    fn stencil_width(&self, _: Input<T>) -> Option<usize> {
        self.finish.stencil_width(&self.inputs)
    }
    fn stencil(&self, stencil: &Stencil<T>, out: &mut [F::Out]) {
        self.finish.stencil(&self.inputs, stencil, out);
    }

    fn helper(&self) -> Self {
        Self::new(self.finish, self.inputs.level)
    }
    fn follow(&mut self, leader: &Self) {
        self.expect_norms(leader.inputs, leader.norms);
    }

    fn demand(&self) -> Demand {
        self.demand
    }

    fn domains(&mut self) -> Domains {
        std::array::from_fn(|index| self.domain(index))
    }

    #[inline]
    fn select(&mut self, domain: usize) -> &[u64] {
        self.channels(domain);
        self.selected = domain;
        let count = self.demand.needs[domain].map_or(1, |need| need.primes.into());
        with_crt!(self.active_mut(), crt => crt.use_primes(count))
    }

    fn multiplier(&mut self) -> &mut dyn Multiply<T> {
        self
    }
    fn read(&self, start: usize, out: &mut [F::Out]) {
        with_crt!(self.active(), crt => self.finish.read(&self.inputs, crt, start, out));
    }
    fn bytes(&self) -> usize {
        self.channels.iter().filter_map(|set| set.get()?.as_deref()).map(|set| with_crt!(set, crt => crt.bytes())).sum()
    }
}

/// Multiplies `a` by `b` as the operands that `convert` makes of them.
fn multiply_as<T: Copy, U: Copy>(
    multiplier: &mut dyn Multiply<U>,
    (a, b): (Operand<T>, Factor<Operand<T>>),
    convert: impl Fn(Operand<T>, &mut dyn FnMut(Operand<U>) -> Result<()>) -> Result<()>,
) -> Result<()> {
    convert(a, &mut |a| match b {
        Factor::Fresh(b) => convert(b, &mut |b| multiplier.multiply(a, Factor::Fresh(b))),
        Factor::Same => multiplier.multiply(a, Factor::Same),
        Factor::Kept { slot, upcoming } => multiplier.multiply(a, Factor::Kept { slot, upcoming }),
    })
}

/// Each call goes to the multiplier of every prime in use, and to that of the estimate.
impl<T: Integer, F: Reconstruct<T>> Multiply<T> for MultiPrime<T, F> {
    fn prepare(&mut self, shape: &Shape, slots: usize, threads: usize) -> Result<()> {
        with_crt!(self.active_mut(), crt => {
            let mut shape = *shape;
            if let Some(estimate) = crt.estimate() {
                estimate.prepare(&shape, slots, threads)?;
                shape = crt.geometry().at_least(shape.len).expect("the primes reach as far as the domain does");
            }
            crt.channels().try_for_each(|(_, each, _)| each.prepare(&shape, slots, threads))
        })
    }

    fn multiply(&mut self, a: Operand<T>, b: Factor<Operand<T>>) -> Result<()> {
        let encoding = self.encoding();
        with_crt!(self.active_mut(), crt => {
            if let Some(estimate) = crt.estimate() {
                multiply_as(estimate, (a, b), |values, work| encoding.with_floats(values, work))?;
            }
            crt.channels().try_for_each(|(prime, each, digit)| {
                multiply_as(each, (a, b), |values, work| encoding.with_words(values, prime, digit, work))
            })
        })
    }

    fn evaluate(&mut self, a: Operand<T>, slot: usize) {
        let encoding = self.encoding();
        with_crt!(self.active_mut(), crt => {
            crt.estimate().into_iter().for_each(|estimate| encoding.with_floats(a, |a| estimate.evaluate(a, slot)));
            for (prime, each, digit) in crt.channels() {
                encoding.with_words(a, prime, digit, |a| each.evaluate(a, slot));
            }
        });
    }

    fn sum_products(&mut self, sum: usize, base: Option<usize>, count: usize, pair: &dyn Fn(usize) -> (usize, usize)) {
        with_crt!(self.active_mut(), crt => crt.channels().for_each(|(_, each, _)| each.sum_products(sum, base, count, pair)));
    }

    fn interpolate(&mut self, slot: usize) {
        with_crt!(self.active_mut(), crt => crt.channels().for_each(|(_, each, _)| each.interpolate(slot)));
    }
}
