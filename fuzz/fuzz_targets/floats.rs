//! Floats of any size through sequences, kernels, streams and arrays, against the exact method.
//! Each output must keep to the bound and, by default, be accurate beside the magnitudes of its own terms.
#![no_main]

use convolve::{Boundary, Convolver, Element, Method, Mode, SimdLevel};
use libfuzzer_sys::arbitrary::{self, Arbitrary};
use ndarray::{Array2, s};

trait Real: Element + Copy + Default + Into<f64> {
    /// `τ`, the spacing at 1, the least positive value and the greatest.
    const LIMITS: [f64; 4];
    fn nearest(x: f64) -> Self;
}

impl Real for f64 {
    const LIMITS: [f64; 4] = [1.0 / (1 << 26) as f64, f64::EPSILON, 5e-324, f64::MAX];
    fn nearest(x: f64) -> Self {
        x
    }
}

impl Real for f32 {
    const LIMITS: [f64; 4] = [1.0 / 64.0, f32::EPSILON as f64, 1.5e-45, f32::MAX as f64];
    fn nearest(x: f64) -> Self {
        x as f32
    }
}

/// One input: digits under an envelope, a stretch of one value, and a few values of any bits at all.
#[derive(Arbitrary, Debug)]
struct Input {
    lens: [u8; 2],
    exponent: i16,
    /// How the exponent falls along the input: in a line, and in a parabola.
    fall: [i8; 2],
    digits: [i8; 7],
    stretch: Option<(u8, u8, Option<f64>)>,
    odd_ones: Vec<(u16, f64)>,
}

#[derive(Arbitrary, Debug)]
struct Case {
    is_single: bool,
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
    /// It has one row if `longest` is `None`.
    fn array<T: Real>(&self, longest: Option<u8>) -> Array2<T> {
        let [rows, columns] = match longest {
            Some(longest) => self.lens.map(|len| 1 + usize::from(len % longest)),
            None => [1, 1 + usize::from(u16::from_le_bytes(self.lens) % 1200)],
        };
        let (len, range) = (rows * columns, T::LIMITS[3].log2());
        let [line, parabola] = self.fall.map(|fall| (f64::from(fall) / 128.0).powi(3) * range);
        let value = |index: usize| {
            let (x, top) = (index as f64 / len as f64 - 0.5, f64::from(self.exponent) / 31_000.0 * range);
            let exponent = (top - line * x - 4.0 * parabola.abs() * x * x).min(range - 1e-6);
            f64::from(self.digits[index % 7]) / 128.0 * exponent.exp2()
        };
        let mut values: Vec<_> = (0..len).map(value).collect();
        if let Some((start, end, fill)) = self.stretch {
            values[len * usize::from(start.min(end)) / 255..len * usize::from(end) / 255].fill(fill.unwrap_or(0.0));
        }
        self.odd_ones.iter().take(4).for_each(|&(index, value)| values[usize::from(index) % len] = value);
        Array2::from_shape_vec((rows, columns), values).unwrap().mapv(T::nearest)
    }
}

const STREAM: u8 = 2;
const ARRAYS: u8 = 3;

impl Case {
    fn method(&self) -> Method {
        [Method::Auto, Method::Auto, Method::Direct, Method::Transform][usize::from(self.method % 4)]
    }

    /// `sign` makes the mode that wraps with a change of sign.
    fn convolver<T: Element>(&self, sign: fn(usize) -> Mode) -> Convolver<T> {
        use Boundary::{Mirror, Nearest, Reflect, Wrap, Zero};
        let boundary = [Zero, Reflect, Mirror, Nearest, Wrap][usize::from(self.boundary % 5)];
        let (convolver, period) = (Convolver::new(), 1 + usize::from(self.len));
        match self.mode % 5 {
            _ if self.way % 4 == STREAM => convolver,
            mode @ 0..2 if self.way % 4 == ARRAYS => {
                convolver.with_mode([Mode::Cyclic, sign][usize::from(mode)](1 + period % 40))
            }
            mode @ 0..2 => convolver.with_mode([Mode::Cyclic, sign][usize::from(mode)](2 * period)),
            mode => convolver
                .with_mode([Mode::Full, Mode::Same, Mode::Valid][usize::from(mode - 2)])
                .with_boundary(boundary),
        }
    }

    fn reference<T: Element + Copy>(&self, sign: fn(usize) -> Mode, [a, b]: [&Array2<T>; 2]) -> Vec<T> {
        let mut exact = self.convolver(sign).with_method(Method::Exact);
        match self.way % 4 {
            ARRAYS => exact.convolve_nd(a, b).unwrap().into_iter().collect(),
            _ => exact.convolve(a.as_slice().unwrap(), b.as_slice().unwrap()).unwrap(),
        }
    }

    /// The outputs and the bound.
    fn run<T: Real>(&self, a: &Array2<T>, b: &Array2<T>) -> convolve::Result<(Vec<T>, f64)> {
        let level = [SimdLevel::Avx512, SimdLevel::Avx2, SimdLevel::Portable][usize::from(self.level % 3)];
        let mut convolver = self.convolver(Mode::Negacyclic).with_simd(level).with_method(self.method());
        if self.way % 4 == ARRAYS {
            return Ok((convolver.convolve_nd(a, b)?.into_iter().collect(), convolver.error_bound_nd(a, b)?));
        }
        let (a, b) = (a.as_slice().unwrap(), b.as_slice().unwrap());
        Ok(match self.way % 4 {
            0 => (convolver.convolve(a, b)?, convolver.error_bound(a, b)?),
            1 => {
                let mut kernel = convolver.into_kernel(b)?;
                (kernel.convolve(a)?, kernel.error_bound(a)?)
            }
            _ => {
                let chunk_len = 1 + usize::from(self.len);
                let mut stream = convolver.into_stream(b, chunk_len)?;
                let mut out = vec![T::default(); a.len() + b.len() - 1];
                let (body, tail) = out.split_at_mut(a.len());
                a.chunks(chunk_len).zip(body.chunks_mut(chunk_len)).try_for_each(|(x, y)| stream.process(x, y))?;
                stream.finish(tail)?;
                (out, stream.error_bound(a)?)
            }
        })
    }

    fn check<T: Real>(&self) {
        let has_arrays = self.way % 4 == ARRAYS;
        let [mut a, b] =
            [(0, 40), (1, 24)].map(|(side, longest)| self.inputs[side].array::<T>(has_arrays.then_some(longest)));
        if has_arrays {
            a.slice_collapse(s![..;[1, -1, 2][usize::from(self.way / 4 % 3)], ..]);
            a = if self.way < 128 { a } else { a.reversed_axes() };
        }
        let (found, bound) = match self.run(&a, &b) {
            // The valid mode of arrays of which neither holds the other.
            Err(_) if has_arrays && self.mode % 5 == 4 => return,
            result => result.unwrap(),
        };
        let truth = self.reference(Mode::Negacyclic, [&a, &b]);
        let [x, y] = [&a, &b].map(|values| values.mapv(|x| if x.into().is_finite() { x.into().abs() } else { 0.0 }));
        let sizes = self.reference(Mode::Cyclic, [&x, &y]);
        // In a stream, every tap counts as a term.
        let is_stream = self.way % 4 == STREAM;
        let terms = self
            .reference(Mode::Cyclic, [&x.mapv(|x| u32::from(x > 0.0)), &y.mapv(|y| u32::from(y > 0.0 || is_stream))]);

        let [tolerance, last_place, least, greatest] = T::LIMITS;
        assert_eq!(found.len(), truth.len());
        for index in 0..found.len() {
            let (x, y): (f64, f64) = (found[index].into(), truth[index].into());
            let allowed = match self.method() {
                Method::Auto if terms[index] == 0 => 0.0,
                Method::Auto if !is_stream => {
                    bound.min(tolerance * sizes[index] + 4.0 * f64::from(terms[index]) * least)
                }
                _ => bound,
            };
            let is_close = (x - y).abs() <= allowed + y.abs() * last_place;
            // Within its error of the end of the range, an output may fall on either side.
            let is_borderline = x.is_finite() != y.is_finite() && x.abs().min(y.abs()) + allowed >= greatest;
            assert!(
                x == y || x.is_nan() && y.is_nan() || is_close || is_borderline,
                "{index}: {x:e} for {y:e}, allowed {allowed:e}, bound {bound:e}"
            );
        }
    }
}

libfuzzer_sys::fuzz_target!(|case: Case| if case.is_single { case.check::<f32>() } else { case.check::<f64>() });
