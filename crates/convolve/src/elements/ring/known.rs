//! The library's own rings, when they are given as rings. They take the routes of their elements.

use std::any::Any;

use crate::elements::converted::{Conversion, Converted};
use crate::elements::strategy::{Filter, Strategy};
use crate::elements::{Builtin, BuiltinResidue};
use crate::job::Job;
use crate::{Backend, Complex, Explanation, Method, Prime, Result, RootOfUnity, SimdLevel, UnitRoots};

/// The strategy for `ring`, if it is one of them.
pub fn strategy<R: RootOfUnity>(ring: &R, level: SimdLevel) -> Option<Box<dyn Strategy<R::Element>>> {
    if const { R::AS_WORDS.is_some() } {
        let words = u64::modular(R::AS_WORDS?.modulus, level);
        return Some(Box::new(AsRing(Converted::boxed(InWords(ring.clone()), words))));
    }
    // Comparing the sizes first keeps the others out of the build.
    macro_rules! try_ring {
        ($known:ty, |$name:pat_param| $strategy:expr) => {
            if const {
                size_of::<(R, [R::Element; 64])>()
                    == size_of::<($known, [<$known as RootOfUnity>::Element; 64])>()
            } && let Some($name) = (ring as &dyn Any).downcast_ref::<$known>()
            {
                let strategy: Box<dyn Any> = Box::new($strategy);
                return Some(Box::new(AsRing(*strategy.downcast().ok()?)));
            }
        };
    }
    try_ring!(Prime<u32>, |prime| u32::modular(prime.modulus(), level));
    try_ring!(Prime<u64>, |prime| u64::modular(prime.modulus(), level));
    try_ring!(UnitRoots<f32>, |_| Complex::<f32>::strategy(level));
    try_ring!(UnitRoots<f64>, |_| Complex::<f64>::strategy(level));
    None
}

#[derive(Clone)]
struct InWords<R>(R);

impl<R: RootOfUnity> Conversion<R::Element, u64> for InWords<R> {
    fn zero(&self) -> R::Element {
        self.0.zero()
    }
    fn encode(&self, &value: &R::Element) -> u64 {
        R::AS_WORDS.map_or(0, |words| (words.encode)(value))
    }
    fn decode(&self, &word: &u64, out: &mut R::Element) {
        *out = R::AS_WORDS.map_or(*out, |words| (words.decode)(word));
    }
}

/// A ring has no conjugates, and says that it is a ring.
struct AsRing<T>(Box<dyn Strategy<T>>);

impl<T: 'static> Strategy<T> for AsRing<T> {
    fn at_level(&self, level: SimdLevel) -> Box<dyn Strategy<T>> {
        Box::new(Self(self.0.at_level(level)))
    }
    fn zero(&self) -> T {
        self.0.zero()
    }
    fn unplanned(&self, a: &[T], b: &[T], out: &mut [T]) -> bool {
        self.0.unplanned(a, b, out)
    }
    fn convolve(&mut self, job: &Job<T>, out: &mut [T]) -> Result<()> {
        self.0.convolve(job, out)
    }
    fn explain(&mut self, job: &Job<T>) -> Result<Explanation> {
        Ok(Explanation { backend: Backend::Ring, ..self.0.explain(job)? })
    }
    fn error_bound(&mut self, job: &Job<T>) -> Result<f64> {
        self.0.error_bound(job)
    }
    fn stream(&self, taps: &[T], method: Method, chunk_len: usize) -> Result<Box<dyn Filter<T>>> {
        self.0.stream(taps, method, chunk_len)
    }
    fn forget_kernel(&mut self) {
        self.0.forget_kernel();
    }
    fn bytes(&self) -> usize {
        self.0.bytes()
    }
}
