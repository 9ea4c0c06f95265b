//! What it costs to keep every output accurate beside its own terms.

use convolve::{Convolver, Element, Method};
use convolve_tests::inputs::{normal, rng};
use ndarray::Array2;

use crate::race::{Contender, header, in_turns};

/// Values from their row, their column and normal noise.
fn grid(shape: [usize; 2], value: impl Fn(f64, f64, f64) -> f64) -> Array2<f64> {
    let noise = normal(&mut rng(shape[1] as u64), shape[0] * shape[1]);
    Array2::from_shape_fn(shape, |(row, column)| value(row as f64, column as f64, noise[row * shape[1] + column]))
}

fn sequence(len: usize, value: impl Fn(f64, f64) -> f64) -> Array2<f64> {
    grid([1, len], |_, index, noise| value(index, noise))
}

fn ratio<T: Element + Default>(inputs: [&Array2<f64>; 2], round: fn(f64) -> T) -> f64 {
    let [a, b] = &inputs.map(|values| values.mapv(round));
    let contender = |method| {
        let mut convolver = Convolver::new().with_method(method).with_threads(1);
        let mut out = convolver.convolve_nd(a, b).unwrap();
        Contender::<T>::new("convolve", move |_| convolver.convolve_nd_into(a, b, &mut out).unwrap())
    };
    in_turns(vec![contender(Method::Transform), contender(Method::Auto)]).ratio(1)
}

pub fn table() {
    header(&["Times the plain transform", "f64", "f32"]);
    let row = |name: &str, a: &Array2<f64>, b: &Array2<f64>| {
        println!("| {name} | {:.2} | {:.2} |", ratio([a, b], |x| x), ratio([a, b], |x| x as f32));
    };
    let square = |name: &str, a: Array2<f64>| row(name, &a, &a.clone());
    let (noise, image) =
        (|len| sequence(len, |_, noise| noise), |value: fn(f64, f64, f64) -> f64| grid([1000; 2], value));
    let (taps, bell) = (noise(1000), grid([31; 2], |y, x, _| (-(y - 15.0).hypot(x - 15.0).powi(2) / 32.0).exp()));

    row("Noise, 10^5 by 1,000", &noise(100_000), &taps);
    row("Noise, 2^16 by 2^16", &noise(1 << 16), &noise((1 << 16) - 1));
    row("An image of noise, by a Gaussian of 31²", &image(|_, _, noise| 10.0 + noise), &bell);
    row("Fill values in 0.1% of 10^5, by 1,000", &sequence(100_000, |_, x| if x > 3.1 { 1e36 } else { x }), &taps);
    row("Half silence, by 1,000", &sequence(100_000, |t, x| if (t / 2500.0).sin() > 0.0 { x } else { 0.0 }), &taps);
    row("A mask, by that Gaussian", &image(|y, x, _| f64::from((x / 40.0).sin() + (y / 35.0).cos() < 0.8)), &bell);
    row(
        "Stars on black, by that Gaussian",
        &image(|_, _, x| if x > 3.1 { (10.0 * x - 31.0).exp() } else { 0.0 }),
        &bell,
    );
    square("A binomial of 10,000, by itself", sequence(10_000, |t, _| (-(t - 3000.0).powi(2) / 4200.0).exp()));
    square("A power law of 10,000, by itself", sequence(10_000, |t, _| (1.0 + t).powi(-4)));
    square("A decay of 10,000, by itself", sequence(10_000, |t, _| (-0.03 * t).exp()));
    square("A comb of 10,000, by itself", sequence(10_000, |t, x| if t % 10.0 == 0.0 { x } else { 0.0 }));
}
