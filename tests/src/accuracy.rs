//! Floating-point error: how it is measured, and what it is compared with.

use convolve::Complex;
use num_traits::Float;
use rustfft::{FftNum, FftPlanner};

/// `‖found − truth‖₂ / ‖truth‖₂`
pub fn relative_error<F: Copy + Into<f64>>(found: &[Complex<F>], truth: &[Complex<f64>]) -> f64 {
    assert_eq!(found.len(), truth.len());
    let errors = found.iter().zip(truth).map(|(x, y)| (Complex::new(x.re.into(), x.im.into()) - y).norm_sqr());
    (errors.sum::<f64>() / truth.iter().map(Complex::norm_sqr).sum::<f64>()).sqrt()
}

/// Real numbers as complex ones.
pub fn complex<F: Float>(values: &[F]) -> Vec<Complex<F>> {
    values.iter().map(|&x| x.into()).collect()
}

/// The linear product by RustFFT, at the next power of two.
pub fn rustfft_product<F: FftNum + Float>(a: &[Complex<F>], b: &[Complex<F>]) -> Vec<Complex<F>> {
    let len = a.len() + b.len() - 1;
    let (padded_len, mut planner) = (len.next_power_of_two(), FftPlanner::new());
    let [mut a, b] = [a, b].map(|x| {
        let mut padded = x.to_vec();
        padded.resize(padded_len, F::zero().into());
        planner.plan_fft_forward(padded_len).process(&mut padded);
        padded
    });
    let scale = F::from_usize(padded_len).expect("a length is a float").recip();
    a.iter_mut().zip(b).for_each(|(x, y)| *x = (*x * y).scale(scale));
    planner.plan_fft_inverse(padded_len).process(&mut a);
    a.truncate(len);
    a
}
