//! Rings whose [`Numbers`] the library knows. Copies of their elements take the routes of those numbers.

use transform_core::check_numbers;

use crate::elements::converted::{Conversion, Converted};
use crate::elements::strategy::{Filter, Strategy};
use crate::elements::{Builtin, BuiltinResidue};
use crate::job::Job;
use crate::{Backend, Complex, Explanation, Float, Method, Numbers, Result, RootOfUnity, SimdLevel, Word};

/// For a ring whose numbers are not [`Numbers::Other`].
pub fn strategy<R: RootOfUnity>(ring: R, level: SimdLevel) -> Box<dyn Strategy<R::Element>> {
    let laws = ring.check_root().and_then(|()| check_numbers(&ring, &[]));
    let modulus = match R::NUMBERS {
        Numbers::Residues { modulus, .. } if laws.is_ok() => modulus(&ring),
        _ => 1,
    };
    // These are constants, so only one of the four is compiled.
    let inner = if const { matches!(R::NUMBERS, Numbers::Residues { .. }) } {
        if const { size_of::<R::Element>() <= 4 } {
            Converted::boxed(AsWords(ring), u32::modular(modulus, level))
        } else {
            Converted::boxed(AsWords(ring), u64::modular(modulus, level))
        }
    } else if const { size_of::<R::Element>() <= 8 } {
        Converted::boxed(AsComplex(ring), Complex::<f32>::strategy(level))
    } else {
        Converted::boxed(AsComplex(ring), Complex::<f64>::strategy(level))
    };
    Box::new(AsRing { inner, laws })
}

#[derive(Clone)]
struct AsWords<R>(R);

impl<R: RootOfUnity, W: Word> Conversion<R::Element, W> for AsWords<R> {
    fn zero(&self) -> R::Element {
        self.0.zero()
    }
    #[inline(always)]
    fn encode(&self, &value: &R::Element) -> W {
        let Numbers::Residues { to_word, .. } = R::NUMBERS else { unreachable!("they are residues") };
        W::truncate(to_word(&self.0, value))
    }
    #[inline(always)]
    fn decode(&self, &word: &W, out: &mut R::Element) {
        let Numbers::Residues { from_word, .. } = R::NUMBERS else { unreachable!("they are residues") };
        *out = from_word(&self.0, word.into());
    }
}

#[derive(Clone)]
struct AsComplex<R>(R);

impl<R: RootOfUnity, F: Float + Into<f64>> Conversion<R::Element, Complex<F>> for AsComplex<R> {
    fn zero(&self) -> R::Element {
        self.0.zero()
    }
    #[inline(always)]
    fn encode(&self, &value: &R::Element) -> Complex<F> {
        let Numbers::Complex { to_parts, .. } = R::NUMBERS else { unreachable!("they are complex") };
        let [re, im] = to_parts(value);
        Complex::new(F::nearest(re), F::nearest(im))
    }
    #[inline(always)]
    fn decode(&self, z: &Complex<F>, out: &mut R::Element) {
        let Numbers::Complex { from_parts, .. } = R::NUMBERS else { unreachable!("they are complex") };
        *out = from_parts([z.re.into(), z.im.into()]);
    }
}

/// A ring has no conjugates, says that it is a ring, and is of no use if it breaks its laws.
struct AsRing<T> {
    inner: Box<dyn Strategy<T>>,
    laws: Result<()>,
}

impl<T: 'static> Strategy<T> for AsRing<T> {
    fn at_level(&self, level: SimdLevel) -> Box<dyn Strategy<T>> {
        Box::new(Self { inner: self.inner.at_level(level), laws: self.laws.clone() })
    }
    fn zero(&self) -> T {
        self.inner.zero()
    }
    fn convolve(&mut self, job: &Job<T>, out: &mut [T]) -> Result<()> {
        self.laws.clone()?;
        self.inner.convolve(job, out)
    }
    fn explain(&mut self, job: &Job<T>) -> Result<Explanation> {
        self.laws.clone()?;
        Ok(Explanation { backend: Backend::Ring, ..self.inner.explain(job)? })
    }
    fn error_bound(&mut self, job: &Job<T>) -> Result<f64> {
        self.laws.clone()?;
        self.inner.error_bound(job)
    }
    fn stream(&self, taps: &[T], method: Method, chunk_len: usize) -> Result<Box<dyn Filter<T>>> {
        self.laws.clone()?;
        self.inner.stream(taps, method, chunk_len)
    }
    fn forget_kernel(&mut self) {
        self.inner.forget_kernel();
    }
    fn bytes(&self) -> usize {
        self.inner.bytes()
    }
}
