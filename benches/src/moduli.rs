//! Products modulo numbers of several words.

use ark_bn254::Fr;
use ark_ff::PrimeField;
use ark_poly::univariate::DensePolynomial;
use convolve::{Convolver, Modular};
use convolve_tests::inputs::{residues, rng};
use num_bigint::BigUint;

use crate::race::{Contender, Times, race, size};

fn limbs(values: impl Iterator<Item = BigUint>, width: usize) -> Vec<u64> {
    values.flat_map(|value| value.to_u64_digits().into_iter().chain(std::iter::repeat(0)).take(width)).collect()
}

/// Writing a result as limbs is not part of the job, so only the first is shown.
fn shown_once<'a, T: Clone + Into<BigUint> + 'a>(
    name: &'static str,
    width: usize,
    mut run: impl FnMut(&mut Vec<T>) + 'a,
) -> Contender<'a, u64> {
    let (mut out, mut first) = (Vec::new(), true);
    Contender::new(name, move |show| {
        run(&mut out);
        if std::mem::take(&mut first) {
            show(&limbs(out.iter().cloned().map(Into::into), width));
        }
    })
}

fn row<T>(name: &str, modulus: &BigUint, n: usize)
where
    T: Modular + Default + Into<BigUint> + TryFrom<BigUint, Error: std::fmt::Debug>,
{
    let width = modulus.iter_u64_digits().len();
    let inputs = [1, 2].map(|seed| {
        let words = residues(&mut rng(seed), n * width, 1 << 64);
        Vec::from_iter(
            words.chunks(width).map(|limbs| limbs.iter().fold(BigUint::ZERO, |x, &limb| (x << 64) + limb) % modulus),
        )
    });
    let [a, b] = inputs.clone().map(|values| Vec::from_iter(values.into_iter().map(|x| T::try_from(x).unwrap())));
    let mut convolver = Convolver::modulo(T::try_from(modulus.clone()).unwrap()).unwrap().with_threads(1);
    let mut contenders = vec![shown_once("convolve", width, move |out| {
        out.resize_with(2 * n - 1, T::default);
        convolver.convolve_into(&a, &b, out).unwrap();
    })];
    #[cfg(feature = "c-peers")]
    {
        let [a, b] = inputs.clone().map(|values| limbs(values.into_iter(), width));
        contenders.push(crate::peers::flint::wide_product(&a, &b, &modulus.to_u64_digits()));
    }
    if *modulus == Fr::MODULUS.into() {
        let [a, b] = inputs.map(|values| DensePolynomial { coeffs: values.into_iter().map(Fr::from).collect() });
        contenders.push(shown_once("ark-poly", width, move |out| *out = (&a * &b).coeffs));
    }
    race(contenders).row(name, &size(n));
}

pub fn table() {
    Times::header();
    let two_to = |bits: u32| BigUint::from(1_u8) << bits;
    for n in [1 << 10, 1 << 14, 1 << 18] {
        row::<u128>("mod 2^128 − 159, `u128`", &(two_to(128) - 159_u8), n);
    }
    for n in [1 << 10, 1 << 14, 1 << 18] {
        row::<BigUint>("mod BN254's 254 bits, `BigUint`", &Fr::MODULUS.into(), n);
    }
    for bits in [521, 1024, 4096] {
        row::<BigUint>(&format!("mod 2^{bits} − 1, `BigUint`"), &(two_to(bits) - 1_u8), 1 << 10);
    }
}
