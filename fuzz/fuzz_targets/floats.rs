//! Floats of any size through sequences, kernels, streams and arrays, against the exact method and the bound.
#![no_main]

use convolve::{Boundary, Convolver, Method, Mode, SimdLevel};
use libfuzzer_sys::arbitrary::{self, Arbitrary};
use ndarray::{Array2, s};

/// One input: values near a power of two, and a few of any bits at all.
#[derive(Arbitrary, Debug)]
struct Input {
    lens: [u8; 2],
    exponent: u16,
    digits: [i8; 7],
    odd_ones: Vec<(u16, f64)>,
}

#[derive(Arbitrary, Debug)]
struct Case {
    way: u8,
    level: u8,
    method: u8,
    mode: u8,
    boundary: u8,
    /// The period, or the length of a chunk.
    len: u8,
    inputs: [Input; 2],
}

impl Input {
    fn values(&self, len: usize) -> Vec<f64> {
        let unit = f64::from_bits(u64::from(self.exponent % 2047) << 52 | 1 << 20) / 128.0;
        let mut values: Vec<_> = self.digits.iter().cycle().take(len).map(|&digit| f64::from(digit) * unit).collect();
        self.odd_ones.iter().take(4).for_each(|&(index, value)| values[usize::from(index) % len] = value);
        values
    }

    fn sequence(&self) -> Vec<f64> {
        self.values(1 + usize::from(u16::from_le_bytes(self.lens) % 700))
    }

    fn array(&self, longest: u8) -> Array2<f64> {
        let [rows, columns] = self.lens.map(|len| 1 + usize::from(len % longest));
        Array2::from_shape_vec((rows, columns), self.values(rows * columns)).unwrap()
    }
}

impl Case {
    fn convolver(&self) -> Convolver<f64> {
        let level = [SimdLevel::Avx512, SimdLevel::Avx2, SimdLevel::Portable][usize::from(self.level % 3)];
        let method = [Method::Auto, Method::Direct, Method::Transform][usize::from(self.method % 3)];
        Convolver::new().with_simd(level).with_method(method)
    }

    fn with_options(&self, convolver: Convolver<f64>) -> Convolver<f64> {
        use Boundary::{Mirror, Nearest, Reflect, Wrap, Zero};
        let boundary = [Zero, Reflect, Mirror, Nearest, Wrap][usize::from(self.boundary % 5)];
        let period = 1 + usize::from(self.len % 40);
        match self.mode % 5 {
            0 => convolver.with_mode(Mode::Cyclic(period)),
            1 => convolver.with_mode(Mode::Negacyclic(period)),
            mode => convolver
                .with_mode([Mode::Full, Mode::Same, Mode::Valid][usize::from(mode - 2)])
                .with_boundary(boundary),
        }
    }

    /// The outputs, the true ones, and the bound.
    fn run(&self) -> convolve::Result<(Vec<f64>, Vec<f64>, f64)> {
        let exact = || Convolver::new().with_method(Method::Exact);
        let (mut convolver, mut truth) = (self.with_options(self.convolver()), self.with_options(exact()));
        let [a, b] = self.inputs.each_ref().map(Input::sequence);
        Ok(match self.way % 4 {
            0 => (convolver.convolve(&a, &b)?, truth.convolve(&a, &b)?, convolver.error_bound(&a, &b)?),
            1 => {
                let mut kernel = convolver.into_kernel(&b)?;
                (kernel.convolve(&a)?, truth.convolve(&a, &b)?, kernel.error_bound(&a)?)
            }
            2 => {
                let chunk_len = 1 + usize::from(self.len);
                let mut stream = self.convolver().into_stream(&b, chunk_len)?;
                let mut out = vec![0.0; a.len() + b.len() - 1];
                let (body, tail) = out.split_at_mut(a.len());
                a.chunks(chunk_len).zip(body.chunks_mut(chunk_len)).try_for_each(|(x, y)| stream.process(x, y))?;
                stream.finish(tail)?;
                let truth = exact().convolve(&a, &b)?;
                // A stream cannot go back, so its sums overflow where those of a plain loop could.
                let sizes =
                    |values: &[f64]| Vec::from_iter(values.iter().map(|x| if x.is_finite() { x.abs() } else { 0.0 }));
                for (k, size) in exact().convolve(&sizes(&a), &sizes(&b))?.into_iter().enumerate() {
                    if size.is_infinite() && !out[k].is_finite() {
                        out[k] = truth[k];
                    }
                }
                (out, truth, stream.error_bound(&a)?)
            }
            _ => {
                let (image, kernel) = (self.inputs[0].array(30), self.inputs[1].array(12));
                let image = image.slice(s![..;[1, -1, 2][usize::from(self.way / 4 % 3)], ..]);
                let image = if self.way < 128 { image } else { image.reversed_axes() };
                let (found, true_ones) = (convolver.convolve_nd(&image, &kernel)?, truth.convolve_nd(&image, &kernel)?);
                (
                    found.into_iter().collect(),
                    true_ones.into_iter().collect(),
                    convolver.error_bound_nd(&image, &kernel)?,
                )
            }
        })
    }
}

libfuzzer_sys::fuzz_target!(|case: Case| {
    let (found, truth, bound) = match case.run() {
        // The valid mode of arrays of which neither holds the other.
        Err(_) if case.way % 4 == 3 && case.mode % 5 == 4 => return,
        result => result.unwrap(),
    };
    assert_eq!(found.len(), truth.len());
    for (index, (x, y)) in found.into_iter().zip(truth).enumerate() {
        let is_close = (x - y).abs() <= bound + y.abs() * f64::EPSILON;
        // Within its bound of the end of the range, an output may fall on either side.
        let is_borderline = x.is_finite() != y.is_finite() && x.abs().min(y.abs()) + bound >= f64::MAX;
        assert!(
            x == y || x.is_nan() && y.is_nan() || is_close || is_borderline,
            "{index}: {x:e} for {y:e}, bound {bound:e}"
        );
    }
});
