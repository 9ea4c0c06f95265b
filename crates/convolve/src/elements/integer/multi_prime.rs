//! The multi-modular method: the true integer product, from transforms modulo as few primes as the inputs need.

use ntt_mod::crt::{Crt, Family};
use transform_core::product::{Factor, Multiply, Operand, Shape};

use super::Integer;
use super::encoding::Encoding;
use super::inputs::{Extent, Inputs};
use crate::algorithms::algebra::{Algebra, Demand, Domain, Domains};
use crate::algorithms::costs::{BYTE_NANOS, CONVERTING_NANOS, CONVERTING_PASSES, DirectCost};
use crate::algorithms::direct::stencil::Stencil;
use crate::algorithms::direct::{FEW_TAPS, SHORT};
use crate::algorithms::pipeline::Pipeline;
use crate::job::{Input, Job};
use crate::{Backend, Method, Prime, Result, SimdLevel, Word};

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
    /// See [`Algebra::needs_no_plan`].
    fn needs_no_plan(&self, _level: SimdLevel, n: usize, m: usize) -> bool {
        n.max(m) <= SHORT
    }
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

/// With fewer roots than this asks for, hardly a transform is possible.
#[inline]
pub fn may_have_roots(modulus: u64) -> bool {
    modulus % 32 == 1
}

enum Primes {
    Narrow(Crt<u32>),
    Wide(Crt<u64>),
}

impl Primes {
    fn all<T, F: Reconstruct<T>>(finish: F, level: SimdLevel) -> [Option<Self>; 5] {
        let modulus = finish.modulus();
        let narrow = Self::Narrow(Crt::new(&Family::BITS_30, modulus, level));
        let wide = |family| Self::Wide(Crt::new(family, modulus, level));
        let of_48_bits = Family::prefers_48_bits(level).then(|| wide(&Family::BITS_48));
        let mut all = [Some(narrow), Some(wide(&Family::BITS_50)), of_48_bits, None, None];
        // The constants keep unused arithmetic out of the build.
        if const { F::HAS_MODULUS }
            && let Some(modulus) = modulus.filter(|&modulus| may_have_roots(modulus))
        {
            if let Ok(prime) = Prime::<u32>::new(modulus) {
                let own = |level| Self::Narrow(Crt::single(prime, level));
                (all[OWN], all[OWN + 1]) =
                    (Some(own(level)), (level == SimdLevel::Avx512).then(|| own(SimdLevel::Avx2)));
            } else if const { size_of::<T>() > 4 } {
                all[OWN] = Prime::new(modulus).ok().map(|prime| Self::Wide(Crt::single(prime, level)));
            }
        }
        all
    }
}

macro_rules! with_crt {
    ($primes:expr, $crt:ident => $body:expr) => {
        match $primes {
            Primes::Narrow($crt) => $body,
            Primes::Wide($crt) => $body,
        }
    };
}

/// The domains are primes of 30, 50 and 48 bits; the modulus itself, if it is a prime with
/// roots; and that again in narrower vectors, whose shortest transform is shorter.
const WIDE: usize = 1;
const OWN: usize = 3;

/// From this length on the narrower vectors would offer a closer fit, but on some CPUs at half the speed.
const SHORTEST_IN_AVX512: usize = 256;

/// From this many terms in the shorter input, a prime's own transform beats direct sums.
const LEAST_OWN_TERMS: usize = 56;

pub struct MultiPrime<T, F> {
    finish: F,
    inputs: Inputs,
    demand: Demand,
    /// Set up when first wanted.
    primes: Vec<Option<Primes>>,
    selected: usize,
    element: std::marker::PhantomData<T>,
}

impl<T: Integer, F: Reconstruct<T>> MultiPrime<T, F> {
    pub fn new(finish: F, level: SimdLevel) -> Self {
        Self {
            finish,
            inputs: Inputs::new(level, [Extent::default(); 2], 0.0, false),
            demand: Demand::default(),
            primes: Vec::new(),
            selected: WIDE,
            element: std::marker::PhantomData,
        }
    }

    /// Ready for any signal against `taps`.
    pub fn for_stream(finish: F, taps: &[T], level: SimdLevel) -> Self {
        let mut algebra = Self::new(finish, level);
        algebra.expect(Inputs::of_stream(taps, level));
        algebra
    }

    pub fn finish(&self) -> &F {
        &self.finish
    }

    /// Readies it for such inputs.
    #[inline]
    pub fn expect(&mut self, inputs: Inputs) {
        let modulus = self.finish.modulus();
        let reduced = inputs.reduced(modulus);
        let (bound, signed) = (reduced.bound(), reduced.signed);
        let narrow_suits = reduced.fit(32) && modulus.is_none_or(|modulus| modulus >> 32 == 0);
        let narrow = if narrow_suits { Family::BITS_30.primes_for(bound, signed) } else { None };
        let wide = Family::BITS_50.primes_for(bound, signed);
        let has_room = Family::prefers_48_bits(inputs.level) && Family::BITS_48.primes_for(bound, signed) == wide;
        let primes = if has_room { [narrow, None, wide] } else { [narrow, wide, None] };
        let primes = primes.map(|count| count.unwrap_or(0) as u8);
        (self.inputs, self.demand) = (inputs, Demand { primes, signed });
    }

    #[inline]
    fn set_up(&mut self) {
        if self.primes.is_empty() {
            self.primes = Primes::all(self.finish, self.inputs.level).into();
        }
    }

    fn active(&self) -> &Primes {
        self.primes[self.selected].as_ref().expect("only a domain that was offered is selected")
    }

    fn active_mut(&mut self) -> &mut Primes {
        self.primes[self.selected].as_mut().expect("only a domain that was offered is selected")
    }

    fn encoding(&self) -> Encoding {
        let modulus = self.finish.modulus();
        // Its own prime reduces any word; other primes must see residues, or the bound would not hold.
        let limit = |modulus: u64| match (self.selected, self.active()) {
            (OWN.., Primes::Narrow(_)) => u64::from(u32::MAX),
            (OWN.., Primes::Wide(_)) => u64::MAX,
            _ => modulus - 1,
        };
        let reduce = modulus.map(|modulus| (limit(modulus), modulus));
        Encoding {
            inputs: self.inputs,
            reduce: reduce.filter(|&(limit, _)| self.inputs.magnitude() > u128::from(limit)),
        }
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
            && {
                self.algebra.set_up();
                let own = self.algebra.primes[OWN].as_ref();
                own.is_some_and(|own| with_crt!(own, crt => crt.geometry().reaches(job.a.len() + job.b.len())))
            };
        // So do sums modulo a wide number, which are the fastest way to a few outputs.
        let is_summed = job.sequences().is_some()
            && job.outputs() < FEW_TAPS
            && job.method != Method::Transform
            && self.algebra.finish.modulus().is_some_and(|modulus| modulus >> 32 > 0);
        self.algebra.expect(match is_own || is_summed {
            true => Inputs::new(level, [Extent::of_type::<T>(); 2], job.terms(), job.is_negacyclic()),
            false => Inputs::of(job, level),
        });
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
    fn needs_no_plan(&self, n: usize, m: usize) -> bool {
        self.finish.needs_no_plan(self.inputs.level, n, m)
    }
    fn direct_cost(&self) -> DirectCost {
        self.finish.direct_cost(&self.inputs)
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
        (self.inputs, self.demand) = (leader.inputs, leader.demand);
        if !leader.primes.is_empty() {
            self.set_up();
        }
    }

    fn demand(&self) -> Demand {
        self.demand
    }

    fn domains(&mut self) -> Domains {
        self.set_up();
        std::array::from_fn(|index| {
            let copies = self.demand.primes.get(index).map_or(1, |&count| count.into());
            let geometry = with_crt!(self.primes[index].as_ref().filter(|_| copies > 0)?, crt => crt.geometry());
            let geometry = if index > OWN { geometry.padding_below(SHORTEST_IN_AVX512) } else { geometry };
            // Other primes need the inputs converted, and their results combined.
            let (passes, set_up) = if index >= OWN { (1.0, 0.0) } else { (CONVERTING_PASSES, CONVERTING_NANOS) };
            // Those passes are over words, however wide the integers are.
            let per_output = BYTE_NANOS * size_of::<T>().min(8) as f32 * passes;
            Some(Domain { geometry, copies, per_output, set_up, signed: index >= OWN || self.demand.signed })
        })
    }

    #[inline]
    fn select(&mut self, domain: usize) -> &[u64] {
        self.selected = domain;
        let count = self.demand.primes.get(domain).map_or(1, |&count| count.into());
        with_crt!(self.active_mut(), crt => crt.use_primes(count))
    }

    fn multiplier(&mut self) -> &mut dyn Multiply<T> {
        self
    }
    fn read(&self, start: usize, out: &mut [F::Out]) {
        with_crt!(self.active(), crt => self.finish.read(&self.inputs, crt, start, out));
    }
    fn bytes(&self) -> usize {
        self.primes.iter().flatten().map(|primes| with_crt!(primes, crt => crt.bytes())).sum()
    }
}

/// Each call goes to the multiplier of every prime in use.
impl<T: Integer, F: Reconstruct<T>> Multiply<T> for MultiPrime<T, F> {
    fn prepare(&mut self, shape: &Shape, slots: usize, threads: usize) -> Result<()> {
        with_crt!(self.active_mut(), crt => crt.channels().try_for_each(|(_, each, _)| each.prepare(shape, slots, threads)))
    }

    fn multiply(&mut self, a: Operand<T>, b: Factor<Operand<T>>) -> Result<()> {
        let encoding = self.encoding();
        with_crt!(self.active_mut(), crt => crt.channels().try_for_each(|(prime, each, digit)| {
            encoding.with_words(a, prime, digit, |a| match b {
                Factor::Fresh(b) => encoding.with_words(b, prime, digit, |b| each.multiply(a, Factor::Fresh(b))),
                Factor::Same => each.multiply(a, Factor::Same),
                Factor::Kept { slot, upcoming } => each.multiply(a, Factor::Kept { slot, upcoming }),
            })
        }))
    }

    fn evaluate(&mut self, a: Operand<T>, slot: usize) {
        let encoding = self.encoding();
        with_crt!(self.active_mut(), crt => for (prime, each, digit) in crt.channels() {
            encoding.with_words(a, prime, digit, |a| each.evaluate(a, slot));
        });
    }

    fn sum_products(&mut self, sum: usize, base: Option<usize>, count: usize, pair: &dyn Fn(usize) -> (usize, usize)) {
        with_crt!(self.active_mut(), crt => crt.channels().for_each(|(_, each, _)| each.sum_products(sum, base, count, pair)));
    }

    fn interpolate(&mut self, slot: usize) {
        with_crt!(self.active_mut(), crt => crt.channels().for_each(|(_, each, _)| each.interpolate(slot)));
    }
}
