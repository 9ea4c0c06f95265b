//! Complex DFTs whose first split is uneven, and their neighbours that take other ways.

use convolve::{Batch, Complex, Dft, RealDft, SimdLevel};
use convolve_tests::accuracy::relative_error;
use convolve_tests::inputs::{normal_complex, rng, unit_root};
use convolve_tests::textbook::naive_dft;

use crate::support::mapped;

fn lengths() -> impl Iterator<Item = usize> {
    (1..=140).chain([143, 175, 189, 243, 286, 343, 441, 496, 686, 704, 992, 1331, 2310, 3328, 127 * 16])
}

fn singles(x: &[Complex<f64>]) -> Vec<Complex<f32>> {
    mapped(x, |z| Complex::new(z.re as f32, z.im as f32))
}

fn definition(x: &[Complex<f64>]) -> Vec<Complex<f64>> {
    let roots: Vec<_> = (0..x.len()).map(|k| unit_root(k, x.len())).collect();
    naive_dft(x, |k| roots[k % x.len()])
}

#[test]
fn every_short_length_matches_the_definition_in_both_precisions() {
    for len in lengths() {
        let x = normal_complex(&mut rng(len as u64), len);
        let expected = definition(&x);
        for level in SimdLevel::available() {
            let batch = Batch::single(len).with_simd(level);
            let (mut dft, mut data) = (Dft::batched(&batch).unwrap(), x.clone());
            dft.forward(&mut data).unwrap();
            assert!(relative_error(&data, &expected) < 3e-15, "{len} {level}");
            dft.inverse(&mut data).unwrap();
            assert!(relative_error(&data, &x) < 2e-15, "{len} {level}");

            let (mut dft, mut data) = (Dft::batched(&batch).unwrap(), singles(&x));
            dft.forward(&mut data).unwrap();
            assert!(relative_error(&data, &expected) < 4e-7, "{len} {level}");
            dft.inverse(&mut data).unwrap();
            assert!(relative_error(&data, &x) < 6e-7, "{len} {level}");
        }
    }
}

#[test]
fn every_short_real_length_matches_the_definition_in_f32() {
    for len in lengths() {
        let x = mapped(&normal_complex(&mut rng(len as u64), len), |z| z.re as f32);
        let expected = definition(&mapped(&x, |x| f64::from(x).into()));
        for level in SimdLevel::available() {
            let mut dft = RealDft::batched(&Batch::single(len).with_simd(level)).unwrap();
            let (mut spectrum, mut back) = (vec![Complex::ZERO; len / 2 + 1], vec![0.0; len]);
            dft.forward(&x, &mut spectrum).unwrap();
            assert!(relative_error(&spectrum, &expected[..=len / 2]) < 4e-7, "{len} {level}");
            dft.inverse(&spectrum, &mut back).unwrap();
            assert!(back.iter().zip(&x).all(|(back, x)| (back - x).abs() < 4e-6), "{len} {level}");
        }
    }
}

/// Too few to have a lane each.
#[test]
fn a_few_rows_or_columns_have_the_bits_of_single_transforms() {
    for len in [9, 11, 30, 32, 44, 63, 352] {
        let x = singles(&normal_complex(&mut rng(len as u64), 3 * len));
        let interleaved = |rows: &[Complex<f32>]| (0..3 * len).map(|i| rows[i % 3 * len + i / 3]).collect::<Vec<_>>();
        for level in SimdLevel::available().filter(|&level| level as u8 >= SimdLevel::Avx2 as u8) {
            let run = |shape: &[usize], axis, mut data: Vec<_>| {
                let batch = Batch::new(shape, &[axis]).unwrap().with_simd(level);
                Dft::batched(&batch).unwrap().forward(&mut data).unwrap();
                data
            };
            let expected: Vec<_> = x.chunks(len).flat_map(|row| run(&[len], 0, row.to_vec())).collect();
            assert_eq!(run(&[3, len], 1, x.clone()), expected, "{len} {level}");
            assert_eq!(run(&[len, 3], 0, interleaved(&x)), interleaved(&expected), "{len} {level}");
        }
    }
}

#[test]
fn a_huge_impulse_goes_there_and_back() {
    let height = 0.6 * f32::MAX;
    for len in (3..=13).chain([16, 22, 24, 30, 32, 35, 44, 63, 67]) {
        let mut dft = Dft::new(len).unwrap();
        for place in 0..len {
            let mut data = vec![Complex::ZERO; len];
            data[place].re = height;
            dft.forward(&mut data).unwrap();
            assert!(data.iter().all(|z: &Complex<f32>| (z.unscale(height).norm() - 1.0).abs() < 1e-5), "{len} {place}");
            dft.inverse(&mut data).unwrap();
            data[place].re -= height;
            assert!(data.iter().all(|z| z.unscale(height).norm() < 1e-5), "{len} {place}");
        }
    }
}
