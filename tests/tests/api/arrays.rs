//! Two and more dimensions.

use convolve::{Complex, Convolver, Error, Method, Mode, SimdLevel};
use convolve_tests::textbook::Number;
use ndarray::{ArrayD, Axis, Dimension, IxDyn, Slice, array};
use proptest::prelude::*;

use crate::floats::with_specials;
use crate::modes::small_integers;
use crate::support::*;

fn direct_sum<T: Number>(a: &ArrayD<T>, b: &ArrayD<T>, mode: Mode) -> ArrayD<T> {
    let shape: Vec<_> = a.shape().iter().zip(b.shape()).map(|(n, m)| n + m - 1).collect();
    let mut full = ArrayD::from_elem(shape, T::zero());
    for (i, x) in a.indexed_iter() {
        for (j, y) in b.indexed_iter() {
            let sum = &mut full[i.clone() + j];
            *sum = sum.clone() + x.clone() * y.clone();
        }
    }
    let centre = full.slice_each_axis(|axis| {
        let (n, m) = (a.len_of(axis.axis), b.len_of(axis.axis));
        let len = match mode {
            Mode::Same => n,
            Mode::Valid => n.abs_diff(m) + 1,
            _ => axis.len,
        };
        Slice::from((axis.len - len) / 2..(axis.len - len) / 2 + len)
    });
    centre.to_owned()
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_axes_strides_and_mode(
        lens in prop::collection::vec((1..9_usize, 1..7_usize), 0..4), correlate: bool, seed: u64,
        mode in prop_oneof![Just(Mode::Full), Just(Mode::Same), Just(Mode::Valid)],
    ) {
        let (a_shape, b_shape): (Vec<_>, Vec<_>) = lens.iter().copied().unzip();
        let [a_shape, b_shape] = [a_shape, b_shape].map(|shape| IxDyn(&shape));
        let mut a = ArrayD::from_shape_vec(a_shape.clone(), small_integers(a_shape.size(), 20, seed)).unwrap();
        let b = ArrayD::from_shape_vec(b_shape.clone(), small_integers(b_shape.size(), 20, !seed)).unwrap();
        (0..a.ndim()).step_by(2).for_each(|axis| a.invert_axis(Axis(axis)));
        let (a, b) = (a.reversed_axes(), b.reversed_axes());
        if mode == Mode::Valid && lens.iter().any(|(n, m)| n < m) && lens.iter().any(|(n, m)| n > m) {
            let result = Convolver::new().with_mode(mode).convolve_nd(&a, &b);
            assert!(matches!(result, Err(Error::NoValidOverlap { .. })));
            return Ok(());
        }
        let flipped = b.slice_each_axis(|_| Slice::new(0, None, if correlate { -1 } else { 1 })).to_owned();
        let expected = direct_sum(&a, &flipped, mode);
        for convolver in every_way(Convolver::new) {
            assert_eq!(convolver.with_mode(mode).with_correlation(correlate).convolve_nd(&a, &b).unwrap(), expected);
        }

        let a = ArrayD::from_shape_vec(a_shape.clone(), with_specials(a_shape.size(), 1, seed)).unwrap();
        let b = ArrayD::from_shape_vec(b_shape.clone(), with_specials(b_shape.size(), usize::from(correlate), !seed)).unwrap();
        let expected = direct_sum(&a, &b, mode);
        for convolver in every_way(Convolver::new).into_iter().chain([Convolver::new().with_method(Method::Exact)]) {
            let found = convolver.with_mode(mode).convolve_nd(&a, &b).unwrap();
            assert!(found.iter().zip(&expected).all(|(x, y)| x == y || (x.is_nan() && y.is_nan()) || (x - y).abs() < 1e-12));
        }
    }
}

#[test]
fn only_outputs_that_are_kept_can_overflow() {
    let mut valid = Convolver::<i8>::new().with_mode(Mode::Valid);
    assert_eq!(valid.convolve_nd(&array![[0, 100], [100, 0]], &array![[1, 1]]), Ok(array![[100], [100]]));
    let overflow = valid.convolve_nd(&array![[0, 0], [100, 100]], &array![[1, 1]]);
    assert_eq!(overflow, Err(Error::Overflow { index: 1, element: "i8" }));
}

#[test]
fn empty_and_mismatched_arrays() {
    let array = |shape: &[usize]| ArrayD::from_elem(shape, 1.0);
    assert_eq!(Convolver::new().convolve_nd(&array(&[0, 3]), &array(&[2, 2])).unwrap().shape(), [0, 4]);
    assert_eq!(
        Convolver::new().convolve_nd(&array(&[3]), &array(&[2, 2])),
        Err(Error::AxesMismatch { first: 1, second: 2 })
    );
    let cyclic = Convolver::new().with_mode(Mode::Cyclic(2)).convolve_nd(&array(&[2, 2]), &array(&[2, 2]));
    assert_eq!(cyclic, Ok(array(&[2, 2]) * 4.0));
}

/// Small whole numbers have exact sums, in any order.
#[test]
fn complex_images_by_small_kernels_of_every_height() {
    let image = |shape: [usize; 2], seed| {
        let parts = small_integers(2 * shape[0] * shape[1], 3, seed);
        let samples = mapped(parts.as_chunks().0, |[re, im]| Complex::new(re as f64, im as f64));
        ArrayD::from_shape_vec(IxDyn(&shape), samples).unwrap()
    };
    let singles = |array: &ArrayD<Complex<f64>>| array.mapv(|z| Complex::new(z.re as f32, z.im as f32));
    for (shape, height) in [[9, 11], [20, 37], [14, 150]].into_iter().flat_map(|shape| (1..=8).map(move |h| (shape, h)))
    {
        let (a, b) = (image(shape, 1), image([height, 1 + height % 4], 2));
        let expected = direct_sum(&a, &b, Mode::Full);
        for level in SimdLevel::available() {
            let doubles = Convolver::new().with_simd(level).with_method(Method::Direct).convolve_nd(&a, &b);
            assert_eq!(doubles.unwrap(), expected, "{shape:?} {height} {level}");
            let mut convolver = Convolver::new().with_simd(level).with_method(Method::Direct);
            assert_eq!(convolver.convolve_nd(&singles(&a), &singles(&b)).unwrap(), singles(&expected));
        }
    }
}
