//! Error against length. `benches/plot.py` draws this table.

use convolve::{Complex, Convolver, Method};
use convolve_tests::accuracy::{complex, relative_error, rustfft_product};
use convolve_tests::inputs::{normal_complex, rng};

use crate::peers::float::textbook_product;
use crate::race::header;

/// Errors are root-mean-square and relative, against the correctly rounded result.
/// The bound and the worst error are divided by the same root-mean-square output.
pub fn table() {
    header(&["Data", "n", "Ours", "RustFFT", "Textbook", "Our worst", "Our bound"]);
    for n in (6..=20).flat_map(|bits| [1 << bits, 11 << (bits - 3)]).filter(|&n| n <= 1 << 20) {
        let [a, b] = [1, 2].map(|seed| normal_complex(&mut rng(seed), n));
        let mut convolver = Convolver::new().with_method(Method::Transform);
        row("complex", &a, &b, &convolver.convolve(&a, &b).unwrap(), convolver.error_bound(&a, &b).unwrap(), |z| z);

        let [a, b] = [a, b].map(|values| values.iter().map(|z| z.re).collect::<Vec<_>>());
        let mut convolver = Convolver::new().with_method(Method::Transform);
        let (ours, bound) = (complex(&convolver.convolve(&a, &b).unwrap()), convolver.error_bound(&a, &b).unwrap());
        row("real", &complex(&a), &complex(&b), &ours, bound, |z| z.re.into());
    }
}

/// `keep` drops what the caller of a complex FFT would drop.
fn row(
    data: &str,
    a: &[Complex<f64>],
    b: &[Complex<f64>],
    ours: &[Complex<f64>],
    bound: f64,
    keep: fn(Complex<f64>) -> Complex<f64>,
) {
    let truth = Convolver::new().with_method(Method::Exact).convolve(a, b).unwrap();
    let typical = (truth.iter().map(Complex::norm_sqr).sum::<f64>() / truth.len() as f64).sqrt();
    let worst = ours.iter().zip(&truth).map(|(x, y)| (x - y).norm()).fold(0.0, f64::max);
    let error = |product: Vec<_>| relative_error(&product.into_iter().map(keep).collect::<Vec<_>>(), &truth);
    let figures = [
        error(ours.to_vec()),
        error(rustfft_product(a, b)),
        error(textbook_product(a, b)),
        worst / typical,
        bound / typical,
    ];
    println!("| {data} | {} | {} |", a.len(), figures.map(|figure| format!("{figure:.2e}")).join(" | "));
}
