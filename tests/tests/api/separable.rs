//! Kernels that are a row times a column.

use convolve::{Algorithm, Convolver, Mode, SimdLevel};
use convolve_tests::inputs::{normal, rng};
use ndarray::{Array2, ArrayD};
use proptest::prelude::*;

use crate::cases::*;
use crate::floats::with_specials;
use crate::support::*;

fn gaussian(side: usize) -> Array2<f32> {
    let distance = |k: usize| (k as f32 - (side / 2) as f32) * 6.0 / side as f32;
    Array2::from_shape_fn((side, side), |(row, column)| {
        (-(distance(row).powi(2) + distance(column).powi(2)) / 2.0).exp()
    })
}

#[test]
fn a_gaussian_takes_two_passes_unless_one_tap_is_off() {
    let (image, mut kernel) = (Array2::ones((200, 200)), gaussian(11));
    assert_eq!(Convolver::new().explain_nd(&image, &kernel).unwrap().algorithm, Algorithm::Separable);
    kernel[[0, 3]] *= 1.001;
    assert_ne!(Convolver::new().explain_nd(&image, &kernel).unwrap().algorithm, Algorithm::Separable);
}

#[test]
fn what_overflows_between_the_passes_is_mended() {
    let kernel = Array2::from_shape_fn((10, 10), |(_, column)| if column % 2 == 0 { 1.0_f32 } else { -1.0 });
    let found = Convolver::new().with_mode(Mode::Valid).convolve_nd(&Array2::from_elem((60, 60), 3e38), &kernel);
    assert!(found.unwrap().iter().all(|x| x.abs() < 1e34));
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn two_passes_match_plain_sums(
        sides in [10..70_usize, 10..200], taps in [3..14_usize, 3..14], layers in 0..4_usize,
        boundary in 0..5_usize, specials in 0..3_usize, correlate: bool, seed: u64,
    ) {
        let shapes = match layers {
            0 => [vec![sides[0], sides[1], 3], vec![taps[0], taps[1], 1]],
            1 => [vec![6, sides[0] / 2, sides[1] / 2], vec![3, taps[0], taps[1]]],
            _ => [sides.to_vec(), taps.to_vec()],
        };
        let axes = (0..if layers == 1 { 3 } else { 2 }).collect();
        let mode = if seed % 2 == 0 { Mode::Same } else { Mode::Full };
        let case = Case { shapes, axes, mode, boundary: BOUNDARIES[boundary], correlate, seed };
        let [a, b] = case.inputs(|len, seed| with_specials(len, specials, seed));
        // One factor in eight is zero.
        let factors = mapped(&normal(&mut rng(seed), 48), |x| if x.abs() < 0.15 { 0.0 } else { x });
        let b = ArrayD::from_shape_fn(b.shape(), |index| (0..b.ndim()).map(|axis| factors[16 * axis + index[axis]]).product::<f64>());
        let (expected, sizes) = (case.plain_sums(&a, &b), case.plain_sums(&a.abs(), &b.abs()));
        for level in SimdLevel::available() {
            let found = case.configured(Convolver::new().with_simd(level)).convolve_nd(&a, &b).unwrap();
            for ((x, y), size) in found.iter().zip(&expected).zip(&sizes) {
                assert!(x == y || (x.is_nan() && y.is_nan()) || (y.is_finite() && (x - y).abs() <= 1e-9 * size), "{x} {y}");
            }
        }
    }
}
