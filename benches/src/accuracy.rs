//! Error against length. `benches/plot.py` draws this table.

use convolve::{Complex, Convolver, Dft, Method};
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

/// The same ratio for real `f32` products, and for DFTs of `f32` against ours in `f64`.
pub fn single_precision() {
    header(&["Our f32 error over RustFFT's, at n =", "1000", "1009", "1024", "5000", "65536", "90001"]);
    let widen = |values: &[Complex<f32>]| {
        values.iter().map(|z| Complex::new(z.re.into(), z.im.into())).collect::<Vec<Complex<f64>>>()
    };
    let single = |seed, n| {
        normal_complex(&mut rng(seed), n).iter().map(|z| Complex::new(z.re as f32, z.im as f32)).collect::<Vec<_>>()
    };
    let row = |job: &str, ratio: &dyn Fn(usize) -> f64| {
        println!(
            "| {job} | {} |",
            [1000, 1009, 1024, 5000, 65_536, 90_001].map(|n| format!("{:.2}", ratio(n))).join(" | ")
        );
    };
    let real = |n, keep: fn(Complex<f32>) -> Complex<f32>| {
        let [a, b] = [1, 2].map(|seed| single(seed, n).iter().map(|z| z.re).collect::<Vec<_>>());
        let truth =
            Convolver::new().with_method(Method::Exact).convolve(&widen(&complex(&a)), &widen(&complex(&b))).unwrap();
        let theirs: Vec<_> = rustfft_product(&complex(&a), &complex(&b)).into_iter().map(keep).collect();
        relative_error(&complex(&convolve::convolve(&a, &b).unwrap()), &truth) / relative_error(&theirs, &truth)
    };
    row("Real product, against its whole result", &|n| real(n, |z| z));
    row("Real product, against its real parts alone", &|n| real(n, |z| z.re.into()));
    row("Complex DFT", &|n| {
        let (mut ours, mut theirs, mut truth) = (single(1, n), single(1, n), widen(&single(1, n)));
        Dft::new(n).unwrap().forward(&mut ours).unwrap();
        Dft::new(n).unwrap().forward(&mut truth).unwrap();
        rustfft::FftPlanner::new().plan_fft_forward(n).process(&mut theirs);
        relative_error(&ours, &truth) / relative_error(&theirs, &truth)
    });
}
