//! The entry points of the library, against the schoolbook product.
#![no_main]

use convolve::{Convolver, Element, Method, Mode, SimdLevel, multiply_decimal, multiply_limbs, primes};
use convolve_tests::textbook::{in_mode, schoolbook, schoolbook_mod};
use libfuzzer_sys::arbitrary::{self, Arbitrary};
use num_bigint::BigInt;

#[derive(Arbitrary, Debug)]
struct Case {
    kind: u8,
    level: u8,
    method: u8,
    mode: u8,
    period: u16,
    /// Whether to stream in chunks of this length, prepare the kernel, keep spectra, or none of those.
    way: u8,
    modulus: u64,
    lens: [u16; 2],
    shifts: [u8; 2],
    /// Repeated to fill the inputs.
    words: Vec<u64>,
}

impl Case {
    fn inputs<T>(&self, longest: usize, convert: impl Fn(u64, u32) -> T) -> [Vec<T>; 2] {
        [0, 1].map(|side| {
            let words = self.words.iter().cycle().skip(side).take(1 + usize::from(self.lens[side]) % longest);
            words.map(|&word| convert(word, u32::from(self.shifts[side] % 64))).collect()
        })
    }

    fn mode(&self) -> Mode {
        let period = 1 + usize::from(self.period % 1024);
        [Mode::Full, Mode::Same, Mode::Valid, Mode::Cyclic(period), Mode::Negacyclic(period)]
            [usize::from(self.mode % 5)]
    }

    fn set_up<T: Clone>(&self, convolver: Convolver<T>) -> Convolver<T> {
        let level = [SimdLevel::Avx512, SimdLevel::Avx2, SimdLevel::Portable][usize::from(self.level % 3)];
        let method = [Method::Auto, Method::Direct, Method::Transform, Method::Exact][usize::from(self.method % 4)];
        convolver.with_simd(level).with_method(method).with_mode(self.mode())
    }

    fn run<T: Clone + Send + Sync + 'static>(
        &self,
        convolver: Convolver<T>,
        [a, b]: &[Vec<T>; 2],
        may_stream: bool,
    ) -> convolve::Result<Vec<T>> {
        let (mut convolver, chunk_len) = (self.set_up(convolver), usize::from(self.way));
        match self.way % 4 {
            1 => convolver.into_kernel(b)?.convolve(a),
            2 if may_stream && self.mode() == Mode::Full => {
                let (mut stream, mut out) = (convolver.into_stream(b, chunk_len)?, [&a[..], &b[1..]].concat());
                a.chunks(chunk_len)
                    .zip(out[..a.len()].chunks_mut(chunk_len))
                    .try_for_each(|(chunk, out)| stream.process(chunk, out))?;
                stream.finish(&mut out[a.len()..]).map(|()| out)
            }
            3 => {
                let mut spectra = convolver.into_spectra([a.len(), b.len()], 1 + chunk_len / 4)?;
                let (a, b) = (spectra.transform(a)?, spectra.transform(b)?);
                spectra.sum_products([(&a, &b)])
            }
            _ => convolver.convolve(a, b),
        }
    }

    fn modular(&self, modulus: u64) {
        let inputs = self.inputs(700, |word, shift| word >> shift);
        let expected = |[a, b]: &[Vec<u64>; 2]| {
            let full: Vec<_> = schoolbook_mod(a, b, modulus.into()).into_iter().map(i128::from).collect();
            in_mode(&full, a.len(), b.len(), self.mode())
                .into_iter()
                .map(|x| x.rem_euclid(modulus.into()) as u64)
                .collect::<Vec<_>>()
        };
        assert_eq!(self.run(Convolver::modulo(modulus).unwrap(), &inputs, true).unwrap(), expected(&inputs));
        if let Ok(modulus) = u32::try_from(modulus) {
            let narrow = self.inputs(700, |word, shift| (word >> shift) as u32);
            let found = self.run(Convolver::modulo(modulus).unwrap(), &narrow, true).unwrap();
            assert!(
                found
                    .into_iter()
                    .map(u64::from)
                    .eq(expected(&narrow.map(|side| side.into_iter().map(u64::from).collect())))
            );
        }
    }

    fn integers<T: Element + Into<BigInt> + TryFrom<BigInt> + PartialEq>(
        &self,
        may_stream: bool,
        convert: impl Fn(u64, u32) -> T,
    ) {
        let inputs = self.inputs(90, convert);
        let [a, b] = inputs.clone().map(|side| side.into_iter().map(Into::into).collect::<Vec<BigInt>>());
        let expected = in_mode(&schoolbook(&a, &b), a.len(), b.len(), self.mode());
        assert!(
            self.run(Convolver::new(), &inputs, may_stream).ok()
                == expected.into_iter().map(|x| x.try_into().ok()).collect()
        );
    }

    /// Any bits at all, but so that no product overflows, as the schoolbook's would.
    fn floats(&self) {
        let inputs = self.inputs(300, |word, _| f64::from(f32::from_bits(word as u32)));
        let [a, b] = &inputs;
        let expected = in_mode(&schoolbook(a, b), a.len(), b.len(), self.mode());
        let slack = Convolver::new().with_mode(self.mode()).with_method(Method::Direct).error_bound(a, b).unwrap();
        let bound = self.set_up(Convolver::new()).error_bound(a, b).unwrap();
        let found = self.set_up(Convolver::new()).convolve(a, b).unwrap();
        assert!(
            found
                .iter()
                .zip(&expected)
                .all(|(x, y)| x == y || (x.is_nan() && y.is_nan()) || (x - y).abs() <= bound + slack)
        );
    }

    fn big_numbers(&self) {
        let [a, b] = self.inputs(200, |word, shift| word >> shift);
        let number = |limbs: &[u64]| limbs.iter().rev().fold(BigInt::ZERO, |number, &limb| (number << 64) + limb);
        let (x, y) = (number(&a), number(&b));
        assert_eq!(number(&multiply_limbs(&a, &b).unwrap()), &x * &y);
        assert_eq!(multiply_decimal(&x.to_string(), &format!("-{y}")).unwrap(), (-x * y).to_string());
    }
}

libfuzzer_sys::fuzz_target!(|case: Case| {
    match case.kind % 8 {
        _ if case.words.is_empty() => {}
        0 => case.modular((case.modulus >> (case.period % 64)).max(1)),
        1 => case
            .modular(primes::search(12 + (case.modulus % 53) as u32, 5 + u32::from(case.period % 4)).next().unwrap()),
        2 => case.integers(true, |word, shift| word as i64 >> shift),
        3 => case.integers(true, |word, shift| (word >> shift) as u32),
        4 => case.integers(true, |word, shift| (i128::from(word as i64) << 64 | i128::from(word)) >> (2 * shift)),
        5 => case.integers(false, |word, shift| BigInt::from(word as i64) << (5 * shift)),
        6 => case.floats(),
        _ => case.big_numbers(),
    }
});
