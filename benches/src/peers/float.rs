//! Rust peers for floating-point products and transforms.

use std::time::Duration;

use convolve::Complex;
use convolve_tests::accuracy::complex;
use convolve_tests::inputs::unit_root;
use convolve_tests::textbook::fft_product;
use dyn_stack::{PodBuffer, PodStack};
use tfhe_fft::ordered::FftAlgo;
use tfhe_fft::unordered::{Method, Plan};

use super::{Aligned, smooth_len};
use crate::race::Contender;

type C64 = Complex<f64>;

/// The unordered plan, with the twist that packs `2n` real terms into `n` complex ones.
/// Its fastest plan is found by measuring, which a cold call would not wait for.
pub fn tfhe<'a>(a: &'a [f64], b: &'a [f64], measure: bool) -> Contender<'a, f64> {
    let len = (a.len() + b.len() - 1).next_power_of_two().max(2 * a.len().max(b.len()).next_power_of_two()) / 2;
    let fixed = Method::UserProvided { base_algo: FftAlgo::Dif4, base_n: len.min(512) };
    let plan = Plan::new(len, if measure { Method::Measure(Duration::from_millis(10)) } else { fixed });
    let twist: Vec<C64> = (0..len).map(|j| unit_root(j, 4 * len).conj()).collect();
    let mut scratch = PodBuffer::try_new(plan.fft_scratch()).unwrap();
    let (mut x, mut y, mut out) = (Aligned::<C64>::new(len), Aligned::new(len), vec![0.0; 2 * len]);
    Contender::new("tfhe-fft", move |show| {
        let stack = PodStack::new(&mut scratch);
        for (buffer, values) in [(&mut x, a), (&mut y, b)] {
            buffer.iter_mut().zip(values.iter().zip(&twist)).for_each(|(z, (&value, w))| *z = w * value);
            buffer[values.len()..].fill(C64::ZERO);
            plan.fwd(buffer, stack);
        }
        multiply(&mut x, &y, 1.0 / len as f64);
        plan.inv(&mut x, stack);
        let (low, high) = out.split_at_mut(len);
        for ((low, high), (z, w)) in low.iter_mut().zip(high).zip(x.iter().zip(&twist)) {
            Complex { re: *low, im: *high } = z * w.conj();
        }
        show(&out);
    })
}

pub fn multiply(x: &mut [C64], y: &[C64], scale: f64) {
    x.iter_mut().zip(y).for_each(|(x, y)| *x = *x * y * scale);
}

pub fn realfft<'a>(a: &'a [f64], b: &'a [f64]) -> Contender<'a, f64> {
    let (len, mut planner) = (smooth_len(a.len() + b.len() - 1), realfft::RealFftPlanner::new());
    let (forward, inverse) = (planner.plan_fft_forward(len), planner.plan_fft_inverse(len));
    let (mut real, mut x, mut y) = (Aligned::new(len), Aligned::new(len / 2 + 1), Aligned::new(len / 2 + 1));
    let mut scratch = Aligned::new(forward.get_scratch_len().max(inverse.get_scratch_len()));
    Contender::new("realfft", move |show| {
        for (spectrum, values) in [(&mut x, a), (&mut y, b)] {
            real.pad(values);
            forward.process_with_scratch(&mut real, spectrum, &mut scratch).unwrap();
        }
        multiply(&mut x, &y, 1.0 / len as f64);
        inverse.process_with_scratch(&mut x, &mut real, &mut scratch).unwrap();
        show(&real);
    })
}

pub fn textbook_product(a: &[C64], b: &[C64]) -> Vec<C64> {
    fft_product(a, b, |order| unit_root(1, order), |len| (1.0 / len as f64).into())
}

pub fn textbook<'a>(a: &'a [f64], b: &'a [f64]) -> Contender<'a, f64> {
    Contender::new("textbook", move |show| {
        show(&textbook_product(&complex(a), &complex(b)).iter().map(|z| z.re).collect::<Vec<_>>())
    })
}

/// A transform in place. Repeated, it would overflow, so every so often the data is put back.
pub fn in_place<'a>(
    name: &'static str,
    signal: &'a [C64],
    mut transform: impl FnMut(&mut [C64]) + 'a,
) -> Contender<'a, C64> {
    let (mut data, mut calls) = (Aligned::new(signal.len()), 0..);
    Contender::new(name, move |show| {
        if calls.next().is_some_and(|call: usize| call.is_multiple_of(REPEATS)) {
            data.copy_from_slice(signal);
        }
        transform(&mut data);
        show(&data);
    })
}

const REPEATS: usize = 64;

pub fn rustfft(signal: &[C64]) -> Contender<'_, C64> {
    let plan = rustfft::FftPlanner::new().plan_fft_forward(signal.len());
    let mut scratch = Aligned::new(plan.get_inplace_scratch_len());
    in_place("RustFFT", signal, move |data| plan.process_with_scratch(data, &mut scratch))
}

pub fn zaft(signal: &[C64]) -> Contender<'_, C64> {
    let plan = zaft::Zaft::make_forward_fft_f64(signal.len()).unwrap();
    let mut scratch = Aligned::new(plan.scratch_length());
    in_place("zaft", signal, move |data| plan.execute_with_scratch(data, &mut scratch).unwrap())
}

/// On separate real and imaginary parts, as it prefers. They are interleaved only to be compared.
pub fn phastft(signal: &[C64]) -> Contender<'_, C64> {
    let planner = phastft::planner::PlannerDit64::new(signal.len());
    let (mut re, mut im, mut calls) = (Aligned::new(signal.len()), Aligned::new(signal.len()), 0_usize);
    Contender::new("PhastFT", move |show| {
        if calls.is_multiple_of(REPEATS) {
            re.iter_mut().zip(im.iter_mut()).zip(signal).for_each(|((re, im), z)| (*re, *im) = (z.re, z.im));
        }
        phastft::fft_f64_dit_with_planner(&mut re, &mut im, phastft::planner::Direction::Forward, &planner);
        if calls == 0 {
            show(&re.iter().zip(im.iter()).map(|(&re, &im)| C64::new(re, im)).collect::<Vec<_>>());
        }
        calls += 1;
    })
}

/// It overwrites its input, so it needs a copy.
pub fn realfft_dft(signal: &[f32]) -> Contender<'_, Complex<f32>> {
    let plan = realfft::RealFftPlanner::new().plan_fft_forward(signal.len());
    let (mut input, mut spectrum, mut scratch) =
        (plan.make_input_vec(), plan.make_output_vec(), plan.make_scratch_vec());
    Contender::new("realfft", move |show| {
        input.copy_from_slice(signal);
        plan.process_with_scratch(&mut input, &mut spectrum, &mut scratch).unwrap();
        show(&spectrum);
    })
}
