//! Element, mode, boundary, axes, correlation, aliasing, reuse and odd values, all drawn at once, against plain sums.

use std::num::Wrapping;

use convolve::{Boundary, Complex, Convolver, Field, Method, ModInt, Mode, SimdLevel};
use convolve_tests::inputs::rng;
use convolve_tests::textbook::Number;
use ndarray::{ArrayD, array};
use num_bigint::BigInt;
use proptest::prelude::*;
use rand::Rng;
use rand::rngs::StdRng;

use crate::cases::*;
use crate::support::*;

#[derive(Clone, Copy, Debug)]
struct Use {
    /// One array is both inputs.
    is_aliased: bool,
    is_kept: bool,
    /// One value in so many is odd.
    rarity: u32,
    level: usize,
    method: Method,
}

/// Runs three signals in turn, the second with odd values, and gives `check` each result with its inputs.
fn run<T: Clone>(
    case: &Case,
    using: Use,
    convolver: Convolver<T>,
    draw: impl Fn(&mut StdRng, bool) -> T,
    check: impl Fn(&ArrayD<T>, &ArrayD<T>, &ArrayD<T>),
) {
    let levels = Vec::from_iter(SimdLevel::available());
    let mut convolver =
        case.configured(convolver).with_method(using.method).with_simd(levels[using.level % levels.len()]);
    let rounds = [0, 1, 2].map(|round| {
        case.inputs(|len, seed| {
            let mut rng = rng(seed ^ round);
            let one = |_| {
                let is_odd = round == 1 && rng.random_ratio(1, using.rarity);
                draw(&mut rng, is_odd)
            };
            (0..len).map(one).collect()
        })
    });
    if using.is_kept {
        let taps = &rounds[case.seed as usize % 2][1];
        let mut kernel = convolver.into_kernel_nd(taps).unwrap();
        rounds.iter().for_each(|[signal, _]| check(&kernel.convolve_nd(signal).unwrap(), signal, taps));
        convolver = kernel.into_convolver();
    }
    for [a, b] in &rounds {
        let b = if using.is_aliased { a } else { b };
        check(&convolver.convolve_nd(a, b).unwrap(), a, b);
        if let (1, Some(x), Some(y)) = (a.ndim(), a.as_slice(), b.as_slice()) {
            check(&ndarray::Array::from(convolver.convolve(x, y).unwrap()).into_dyn(), a, b);
        }
    }
}

fn exact<T: Number + PartialEq + std::fmt::Debug>(
    case: &Case,
    using: Use,
    convolver: Convolver<T>,
    draw: impl Fn(&mut StdRng, bool) -> T,
) {
    run(case, using, convolver, draw, |found, a, b| assert_eq!(*found, case.plain_sums(a, b)));
}

/// Each output has the class of the plain sum, and is within `tolerance` of it beside the magnitudes of its terms.
fn rounded<T: convolve::Element + Copy, W: Number + Copy + Into<Complex<f64>>>(
    case: &Case,
    using: Use,
    tolerance: f64,
    narrow: fn(f64, f64) -> T,
    widen: fn(T) -> W,
) {
    let draw = |rng: &mut StdRng, is_odd: bool| {
        let odd = [0.0, 0.0, 1e15, -1e15, 1e-15, f64::NAN, f64::INFINITY, f64::NEG_INFINITY];
        let first =
            if is_odd { odd[rng.random_range(0..5 + case.seed as usize % 2 * 3)] } else { rng.random_range(-1.0..1.0) };
        narrow(first, rng.random_range(-1.0..1.0) * first.abs().min(1.0))
    };
    let using = Use { method: if using.method == Method::Transform { Method::Auto } else { using.method }, ..using };
    let unsigned = Case {
        mode: if let Mode::Negacyclic(period) = case.mode { Mode::Cyclic(period) } else { case.mode },
        ..case.clone()
    };
    run(case, using, Convolver::new(), draw, |found, a, b| {
        let conjugate = |z: Complex<f64>| widen(narrow(z.re, if case.correlate { -z.im } else { z.im }));
        let truth = case.plain_sums(&a.mapv(widen), &b.mapv(|y| conjugate(widen(y).into())));
        let sizes = unsigned.plain_sums(&a.mapv(|x| widen(x).into().norm()), &b.mapv(|y| widen(y).into().norm()));
        assert_eq!(found.shape(), truth.shape());
        for ((&found, &truth), size) in found.iter().zip(&truth).zip(sizes) {
            let (x, y): (Complex<f64>, Complex<f64>) = (widen(found).into(), truth.into());
            let agree = |x: f64, y: f64| {
                x == y || x.is_nan() && y.is_nan() || y.is_finite() && (x - y).abs() <= tolerance * size + 1e-42
            };
            assert!(agree(x.re, y.re) && agree(x.im, y.im), "{x} for {y}, of {size:e}");
        }
    });
}

proptest! {
    #![proptest_config(seeded(700))]

    #[test]
    fn options_agree_with_plain_sums(
        mut case in case(200_000), element in 0..10_u8, is_aliased in prop::bool::weighted(0.3), is_kept: bool,
        rarity in prop::sample::select(&[2, 10, 300][..]), level: usize,
        method in prop::sample::select(&[Method::Auto, Method::Auto, Method::Direct, Method::Transform, Method::Exact][..]),
    ) {
        if is_aliased || element == 4 {
            let most = [40, 9, 4, 3][case.shapes[0].len() - 1] * if element == 4 { 1 } else { 2 };
            case.shapes.iter_mut().flatten().for_each(|len| *len = most.min(*len));
            case.mode = if let Mode::Window { .. } = case.mode { Mode::Same } else { case.mode };
        }
        if is_aliased {
            case.shapes[1] = case.shapes[0].clone();
        }
        let (case, using) = (&case, Use { is_aliased, is_kept, rarity, level, method });
        match element {
            0 => exact(case, using, Convolver::new(), |rng, is_odd| rng.random_range(-9..9_i64) << if is_odd { 19 } else { 0 }),
            1 => exact(case, using, Convolver::new(), |rng, is_odd| Wrapping(if is_odd { u64::MAX } else { rng.random() })),
            2 => exact(case, using, Convolver::new(), |rng, is_odd| ModInt::<1_000_000_007>::from(if is_odd { -1 } else { rng.random::<i64>() })),
            3 => exact(case, using, Convolver::with_ring(Field::<257>::new()), |rng, is_odd| ModInt::new(if is_odd { 0 } else { rng.random() })),
            4 => exact(case, using, Convolver::new(), |rng, is_odd| BigInt::from(rng.random_range(-1..2)) << if is_odd { 3000 } else { 0 }),
            5 | 6 => rounded(case, using, 2_f64.powi(-26), |x, _| x, |x| x),
            7 => rounded(case, using, 2_f64.powi(-10), |x, _| x as f32, f64::from),
            8 => rounded(case, using, 2_f64.powi(-26), Complex::new, |z| z),
            _ => rounded(case, using, 2_f64.powi(-10), |x, y| Complex::new(x as f32, y as f32), |z| Complex::new(f64::from(z.re), z.im.into())),
        }
    }
}

#[test]
fn one_slice_twice_is_as_a_copy() {
    let a = [0, 1, 0].map(BigInt::from);
    let valid = Convolver::new().with_mode(Mode::Valid).with_boundary(Boundary::Wrap).convolve(&a, &a);
    assert_eq!(valid.unwrap(), [BigInt::from(1)]);

    let mut a = vec![BigInt::from(1); 20];
    a[0] <<= 200;
    let mut reflected = Convolver::new().with_boundary(Boundary::Reflect);
    assert_eq!(reflected.convolve(&a, &a), reflected.convolve(&a, &a.clone()));

    // The same memory in two shapes.
    let wide = array![[1, 2, 3], [4, 5, 6]].mapv(BigInt::from);
    let tall = wide.view().into_shape_with_order((3, 2)).unwrap();
    assert_eq!(Convolver::new().convolve_nd(&wide, &tall), Convolver::new().convolve_nd(&wide, &tall.to_owned()));
}
