//! Arrays that wrap, with a period and a boundary for each axis.

use convolve::{Boundary, Convolver, Error, ModInt, Mode};
use convolve_tests::inputs::{residues, rng};
use convolve_tests::textbook::Number;
use ndarray::{Array2, ArrayD, array};
use proptest::prelude::*;

use crate::cases::*;
use crate::modes::small_integers;
use crate::support::*;

/// The product of two outer products is the outer product of those along each axis, and this adds up two such.
fn rank_two<T: Number + Copy>(vectors: &[[Vec<T>; 2]]) -> ArrayD<T> {
    let shape = mapped(vectors, |[first, _]| first.len());
    let term = |index: &ndarray::IxDyn, rank: usize| {
        vectors.iter().enumerate().fold(T::one(), |product, (axis, vectors)| product * vectors[rank][index[axis]])
    };
    ArrayD::from_shape_fn(shape, |index| term(&index, 0) + term(&index, 1))
}

/// Each axis is a case of its own, on a sequence.
fn check<T: Number + Copy>(
    axes: &[Case],
    make: impl Fn() -> Convolver<T>,
    of: fn(i64) -> T,
    agree: fn(&T, &T) -> bool,
) {
    let (mut signals, mut kernels, mut products) = (Vec::new(), Vec::new(), Vec::new());
    for case in axes {
        let draw = |side: usize, seed| mapped(&small_integers(case.shapes[side][0], 2, case.seed ^ seed), of);
        let (a, b) = ([draw(0, 1), draw(0, 2)], draw(1, 3));
        let [first, second, taps] = [&a[0], &a[1], &b].map(|x| ndarray::Array::from(x.clone()).into_dyn());
        products.push([first, second].map(|a| case.plain_sums(&a, &taps).into_raw_vec_and_offset().0));
        kernels.push([b.clone(), mapped(&b, |_| T::zero())]);
        signals.push(a);
    }
    let (a, b, expected) = (with_strides(&rank_two(&signals), axes[0].seed), rank_two(&kernels), rank_two(&products));
    let (modes, boundaries) = (mapped(axes, |case| case.mode), mapped(axes, |case| case.boundary));
    for convolver in every_level(&make).chain([make()]) {
        let mut convolver =
            convolver.with_modes(&modes).with_boundaries(&boundaries).with_correlation(axes[0].correlate);
        let once = convolver.convolve_nd(&a, &b).unwrap();
        let mut kernel = convolver.into_kernel_nd(&b).unwrap();
        for found in [once, kernel.convolve_nd(&a).unwrap(), kernel.convolve_nd(&a).unwrap()] {
            assert_eq!(found.shape(), expected.shape());
            assert!(found.iter().zip(&expected).all(|(x, y)| agree(x, y)));
        }
    }
}

fn axes() -> impl Strategy<Value = Vec<Case>> {
    let period = prop::sample::select(vec![2, 2, 4, 8, 16, 16, 32, 64, 3, 12, 22, 17_usize]);
    let axes = prop::collection::vec((period, 0..8_u8, any::<u64>()), 2..6);
    (axes, any::<bool>()).prop_map(|(mut axes, correlate)| {
        while axes.iter().map(|axis| axis.0).product::<usize>() > 20_000 {
            axes.pop();
        }
        mapped(&axes, |(period, kind, seed)| {
            let shorter =
                |bits: u32| if seed >> bits & 3 == 0 { 1 + (seed >> (bits + 2)) as usize % period } else { period };
            let (mode, boundary) = match kind {
                0..3 => (Mode::Cyclic(period), Boundary::Zero),
                3..5 if !correlate => (Mode::Negacyclic(period), Boundary::Zero),
                3..7 => (Mode::Same, Boundary::Wrap),
                _ => (Mode::Same, BOUNDARIES[seed as usize % 5]),
            };
            Case { shapes: [vec![shorter(8)], vec![shorter(24)]], axes: vec![0], mode, boundary, correlate, seed }
        })
    })
}

proptest! {
    #![proptest_config(seeded(80))]

    #[test]
    fn each_axis_has_its_own_mode_and_boundary(axes in axes()) {
        check(&axes, Convolver::new, |x| x, PartialEq::eq);
        check(&axes, Convolver::new, ModInt::<P>::from, PartialEq::eq);
        check(&axes, Convolver::new, ModInt::<1_000_000_007>::from, PartialEq::eq);
        check(&axes, Convolver::new, |x| x as f64, |x, y| (x - y).abs() < 1e-5);
    }

    #[test]
    fn other_axes_are_broadcast(lens in [1..4_usize, 1..4], place in 0..3_usize, negacyclic: bool, seed: u64) {
        let mut shapes = [vec![16, 16], vec![16, 9]];
        shapes[0].insert(place, lens[0]);
        shapes[1].insert(place, if lens[0] == 1 || lens[1] == 1 { lens[1] } else { lens[0] });
        let (axes, mode) = ((0..3).filter(|&axis| axis != place).collect(), if negacyclic { Mode::Negacyclic(16) } else { Mode::Cyclic(16) });
        let case = Case { shapes, axes, mode, boundary: Boundary::Zero, correlate: false, seed };
        case.is_exact(Convolver::new, |len, seed| small_integers(len, 20, seed));
    }
}

#[test]
fn sixteen_axes_of_two_are_an_xor_convolution() {
    let [a, b] = [1, 2].map(|seed| residues(&mut rng(seed), 1 << 16, P.into()));
    let [x, y] = [&a, &b].map(|values| ArrayD::from_shape_vec(vec![2; 16], values.clone()).unwrap());
    let found = Convolver::modulo(P).unwrap().with_mode(Mode::Cyclic(2)).convolve_nd(&x, &y).unwrap();
    for (k, &found) in found.iter().enumerate().step_by(1237) {
        assert_eq!(found, (0..a.len()).map(|i| a[i] * b[i ^ k] % P).sum::<u64>() % P);
    }
}

#[test]
fn a_nan_on_a_torus_reaches_only_its_own_outputs() {
    let mut image = Array2::<f64>::ones((64, 64));
    image[[0, 63]] = f64::NAN;
    let found = Convolver::new().with_mode(Mode::Cyclic(64)).convolve_nd(&image, &Array2::ones((40, 40))).unwrap();
    assert_eq!(found.iter().filter(|x| x.is_nan()).count(), 1600);
    assert!(found.iter().all(|x| x.is_nan() || (x - 1600.0).abs() < 1e-9));
}

#[test]
fn options_must_be_one_for_each_axis() {
    let error = Convolver::new().with_modes(&[Mode::Same]).convolve_nd(&array![[1]], &array![[1]]);
    assert_eq!(error, Err(Error::NotOnePerAxis { what: "mode", found: 1, axes: 2 }));
    let error = Convolver::new().with_boundaries(&[Boundary::Wrap; 2]).convolve(&[1], &[1]);
    assert_eq!(error, Err(Error::NotOnePerAxis { what: "boundary", found: 2, axes: 1 }));
}
