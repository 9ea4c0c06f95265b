//! The low-degree extension of a trace, value for value as Plonky3 has it, over BabyBear and Goldilocks.

use convolve::{Batch, Extension, Plan, Prime, Result};
use p3_baby_bear::BabyBear;
use p3_dft::{Radix2Dit, TwoAdicSubgroupDft};
use p3_field::{PrimeField64, TwoAdicField};
use p3_goldilocks::Goldilocks;
use p3_matrix::dense::RowMajorMatrix;

fn words<F: PrimeField64>(matrix: &RowMajorMatrix<F>) -> Vec<u64> {
    matrix.values.iter().map(F::as_canonical_u64).collect()
}

fn compare<F: TwoAdicField + PrimeField64>(height: usize, width: usize) -> Result<()> {
    // Transforms agree if they take the same root.
    let root = F::two_adic_generator(F::TWO_ADICITY).as_canonical_u64();
    let prime = Prime::<u64>::with_root(F::ORDER_U64, root, 1 << F::TWO_ADICITY)?;
    let columns = Batch::new(&[height, width], &[0])?;
    let trace = RowMajorMatrix::new(F::GENERATOR.powers().take(height * width).collect(), width);

    let mut transformed = words(&trace);
    Plan::batched(prime, &columns)?.forward(&mut transformed)?;
    assert_eq!(transformed, words(&Radix2Dit::default().dft_batch(trace.clone())));

    let mut extended = vec![0; 4 * height * width];
    Extension::new(prime, &columns, 4, F::GENERATOR.as_canonical_u64())?.extend(&words(&trace), &mut extended)?;
    assert_eq!(extended, words(&Radix2Dit::default().coset_lde_batch(trace, 2, F::GENERATOR)));
    println!("{height} × {width} modulo {}: the same", F::ORDER_U64);
    Ok(())
}

fn main() -> Result<()> {
    for (height, width) in [(1024, 1), (256, 20), (4, 3)] {
        compare::<BabyBear>(height, width)?;
        compare::<Goldilocks>(height, width)?;
    }
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
