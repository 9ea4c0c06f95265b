//! The product of two matrices of polynomials modulo 1e9+7. With `n` rows it takes `3n²` transforms, and not `3n³`.

use convolve::{Convolver, ModInt, Result, poly};

type M = ModInt<1_000_000_007>;
type Matrix<T> = Vec<Vec<T>>;

/// For square matrices, whose entries have `len` terms at most.
fn multiply(a: &Matrix<Vec<M>>, b: &Matrix<Vec<M>>, len: usize) -> Result<Matrix<Vec<M>>> {
    let mut spectra = Convolver::new().into_spectra([len, len], a.len())?;
    let mut transform = |matrix: &Matrix<Vec<M>>| -> Result<Matrix<_>> {
        matrix.iter().map(|row| row.iter().map(|entry| spectra.transform(entry)).collect()).collect()
    };
    let (a, b) = (transform(a)?, transform(b)?);
    let mut entry = |i: usize, j: usize| spectra.sum_products(a[i].iter().zip(b.iter().map(|row| &row[j])));
    (0..a.len()).map(|i| (0..a.len()).map(|j| entry(i, j)).collect()).collect()
}

fn main() -> Result<()> {
    let (rows, len) = (16, 500);
    let matrix = |base: u64| -> Matrix<Vec<M>> {
        let entry = |i: u64, j: u64| (0..len as u64).map(|k| M::new(base + i * rows + j).pow(k)).collect();
        (0..rows).map(|i| (0..rows).map(|j| entry(i, j)).collect()).collect()
    };
    let (a, b) = (matrix(2), matrix(1000));
    let product = multiply(&a, &b, len)?;

    // At any point, the values multiply as matrices of numbers do.
    let value = |entry: &[M]| poly::horner(entry, M::new(12_345));
    for (row, product) in a.iter().zip(&product) {
        for (j, entry) in product.iter().enumerate() {
            assert_eq!(value(entry), row.iter().zip(&b).map(|(x, other)| value(x) * value(&other[j])).sum());
        }
    }
    println!("the first entry begins {:?}", &product[0][0][..4]);
    Ok(())
}

#[test]
fn runs() {
    main().unwrap();
}
