//! A field from another library, plugged in as a ring: the scalars of the curve BN254, from arkworks.

use std::marker::PhantomData;

use ark_bn254::Fr;
use ark_ff::FftField;
use convolve::{Convolver, Node, Plan, Result, RootOfUnity};

/// Any of arkworks' fields that has roots of unity.
#[derive(Clone, Default)]
struct Ark<F>(PhantomData<F>);

impl<F: FftField> RootOfUnity for Ark<F> {
    type Element = F;

    fn zero(&self) -> F {
        F::ZERO
    }
    fn one(&self) -> F {
        F::ONE
    }
    fn half(&self) -> F {
        F::ONE / F::from(2)
    }
    fn add(&self, a: F, b: F) -> F {
        a + b
    }
    fn sub(&self, a: F, b: F) -> F {
        a - b
    }
    fn mul(&self, a: F, b: F) -> F {
        a * b
    }
    fn two_adicity(&self) -> u32 {
        F::TWO_ADICITY
    }
    fn root(&self) -> F {
        F::TWO_ADIC_ROOT_OF_UNITY
    }
    fn reciprocal(&self, a: F) -> Option<F> {
        a.inverse()
    }
}

fn main() -> Result<()> {
    let minus_ones = vec![-Fr::from(1); 1000];
    let square = Convolver::with_ring(Ark::default()).convolve(&minus_ones, &minus_ones)?;
    println!("1000 · (−1)² = {}", square[999]);
    assert_eq!(square[999], Fr::from(1000));

    let mut data = [1, 1].map(Fr::from);
    Plan::at(Ark::default(), Node::coset(Fr::from(5)), 2)?.forward(&mut data)?;
    println!("1 + x at 5 = {}, and at −5 = −{}", data[0], -data[1]);
    assert_eq!(data, [6, -4].map(Fr::from));
    Ok(())
}

#[cfg(test)]
mod tests {
    use ark_poly::univariate::DensePolynomial;
    use ark_poly::{EvaluationDomain, Radix2EvaluationDomain};

    use super::*;

    /// Squaring again and again soon fills all 254 bits.
    fn elements(seed: u64, len: usize) -> Vec<Fr> {
        std::iter::successors(Some(Fr::from(seed)), |&x| Some(x * x + Fr::GENERATOR)).skip(9).take(len).collect()
    }

    #[test]
    fn runs_and_obeys_the_laws() {
        main().unwrap();
        convolve::check_laws(&Ark::default(), &elements(1, 5)).unwrap();
    }

    #[test]
    fn products_agree_with_ark_poly() {
        for (n, m) in [(1, 1), (40, 7), (1000, 1025), (5000, 300)] {
            let [a, b] = [(1, n), (2, m)].map(|(seed, len)| DensePolynomial { coeffs: elements(seed, len) });
            assert_eq!(Convolver::with_ring(Ark::default()).convolve(&a, &b).unwrap(), (&a * &b).coeffs);
        }
    }

    #[test]
    fn transforms_agree_with_ark_poly() {
        for len in [1, 2, 8, 64, 2048] {
            let (coefficients, subgroup) = (elements(3, len), Radix2EvaluationDomain::new(len).unwrap());
            let on_coset = Plan::at(Ark::default(), Node::coset(Fr::GENERATOR), len).unwrap();
            let on_subgroup = Plan::new(Ark::default(), len).unwrap();
            for (mut plan, domain) in [(on_subgroup, subgroup), (on_coset, subgroup.get_coset(Fr::GENERATOR).unwrap())]
            {
                let [mut values, mut back] = [(); 2].map(|()| coefficients.clone());
                plan.forward(&mut values).unwrap();
                plan.inverse(&mut back).unwrap();
                assert_eq!((values, back), (domain.fft(&coefficients), domain.ifft(&coefficients)));
            }
        }
    }
}
