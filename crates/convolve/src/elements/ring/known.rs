//! Rings whose [`Numbers`] the library knows. They take the routes of those numbers.

use bytemuck::{Pod, try_cast_slice, try_cast_slice_mut};

use crate::elements::converted::{Conversion, Converted};
use crate::elements::strategy::{Filter, Strategy, Summation};
use crate::elements::{Builtin, BuiltinResidue};
use crate::job::{Job, SumOfProducts};
use crate::{Backend, Complex, Explanation, Float, Method, Numbers, Result, RootOfUnity, SimdLevel, Word};

/// For a ring that has been checked, and whose numbers are not [`Numbers::Other`].
pub fn strategy<R: RootOfUnity>(ring: R, level: SimdLevel) -> Box<dyn Strategy<R::Element>> {
    let modulus = if let Numbers::Residues { modulus, .. } = R::NUMBERS { modulus(&ring) } else { 0 };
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
    Box::new(AsRing(inner))
}

/// The elements as numbers, if the ring lends them and they have the size and the alignment of those.
#[inline(always)]
fn view<'a, R: RootOfUnity, U: Pod>(
    [a, b]: [&'a [R::Element]; 2],
    out: &'a mut [R::Element],
) -> Option<([&'a [U]; 2], &'a mut [U])> {
    let numbers = |elements: &'a [R::Element]| {
        try_cast_slice(R::as_bytes(elements)?).ok().filter(|cast| cast.len() == elements.len())
    };
    let len = out.len();
    Some(([numbers(a)?, numbers(b)?], try_cast_slice_mut(R::as_bytes_mut(out)?).ok().filter(|cast| cast.len() == len)?))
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
    fn view<'a>(inputs: [&'a [R::Element]; 2], out: &'a mut [R::Element]) -> Option<([&'a [W]; 2], &'a mut [W])> {
        view::<R, W>(inputs, out)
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
    fn view<'a>(
        inputs: [&'a [R::Element]; 2],
        out: &'a mut [R::Element],
    ) -> Option<([&'a [Complex<F>]; 2], &'a mut [Complex<F>])> {
        view::<R, _>(inputs, out)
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
    fn summation(&self, sum: &SumOfProducts) -> Result<Option<Box<dyn Summation<T>>>> {
        self.0.summation(sum)
    }
    fn forget_kernel(&mut self) {
        self.0.forget_kernel();
    }
    fn bytes(&self) -> usize {
        self.0.bytes()
    }
}
