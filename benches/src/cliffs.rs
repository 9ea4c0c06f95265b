//! What awkward inputs cost beside their ordinary neighbours.

use convolve::{Convolver, Mode, Prime};
use ndarray::Array2;
use num_bigint::BigInt;

use crate::race::{Contender, header, in_turns, ours};
use crate::table::{reals, words};

fn row<'a, T>(input: &str, beside: &str, awkward: Contender<'a, T>, ordinary: Contender<'a, T>) {
    println!("| {input} | {beside} | {:.2} |", in_turns(vec![ordinary, awkward]).ratio(1));
}

pub fn table() {
    header(&["Input", "Beside", "Times the cost"]);
    streams();
    special_values();
    long_kernel();
    exact();
}

fn streams() {
    let stream = |taps_scale: f32, signal_scale: f32, odd_sample: f32| {
        let [signal, taps] = reals(96_000);
        let scaled = |values: Vec<f64>, scale| values.into_iter().map(|x| x as f32 * scale).collect::<Vec<_>>();
        let (mut signal, mut out) = (scaled(signal, signal_scale), [0.0; 128]);
        signal[1000] = odd_sample;
        let mut stream = Convolver::new().into_stream(&scaled(taps, taps_scale), out.len()).unwrap();
        Contender::<f32>::new("stream", move |_| {
            signal.chunks(out.len()).for_each(|chunk| stream.process(chunk, &mut out).unwrap())
        })
    };
    for (input, awkward) in [
        ("one NaN", stream(1.0, 1.0, f32::NAN)),
        ("one infinity", stream(1.0, 1.0, f32::INFINITY)),
        ("taps near 1e-11", stream(1e-11, 1.0, 0.0)),
        ("a signal near 1e10", stream(1.0, 1e10, 0.0)),
        ("a subnormal signal", stream(1.0, 1e-41, 0.0)),
    ] {
        row(&format!("f32 stream of 96,000 taps: {input}"), "the plain stream", awkward, stream(1.0, 1.0, 0.0));
    }
}

fn special_values() {
    let [signal, taps] = &reals(1 << 20);
    let mut with_nan = signal.clone();
    with_nan[500_000] = f64::NAN;
    for len in [15, 1000] {
        let [awkward, ordinary] = [&with_nan, signal].map(|signal| ours(Convolver::new(), signal, &taps[..len]));
        row(&format!("2^20 samples with one NaN, by {len}"), "without it", awkward, ordinary);
    }
    for (name, odd_pixels) in [("one NaN", &[f64::NAN][..]), ("two of `f64::MIN`", &[f64::MIN; 2])] {
        for side in [3, 31] {
            let filter = |odd_pixels: &[f64]| {
                let mut image = Array2::from_shape_vec((1024, 1024), signal.clone()).unwrap();
                odd_pixels.iter().zip([300, 700]).for_each(|(&pixel, at)| image[[at, at]] = pixel);
                let (kernel, mut out) = (Array2::from_elem((side, side), 0.1), image.clone());
                let mut filter = Convolver::new().with_threads(1).with_mode(Mode::Same);
                Contender::<f64>::new("image", move |_| filter.convolve_nd_into(&image, &kernel, &mut out).unwrap())
            };
            row(&format!("1024² pixels with {name}, by {side}²"), "without", filter(odd_pixels), filter(&[]));
        }
    }
}

fn long_kernel() {
    let [signal, taps] = &reals(1_000_000);
    let (signal, same) = (&signal[..5000], || Convolver::new().with_threads(1).with_mode(Mode::Same));
    let (mut kernel, mut out) = (same().into_kernel(taps).unwrap(), signal.to_vec());
    let prepared = Contender::new("kernel", move |_| kernel.convolve_into(signal, &mut out).unwrap());
    row("A `Kernel` of 10^6 taps on 5,000 samples", "a `Convolver`", prepared, ours(same(), signal, taps));
}

fn exact() {
    const MODULUS: u64 = 1_000_000_007;
    let [a, b] = &words(16_000, MODULUS.into());
    let as_ring = ours(Convolver::with_ring(Prime::<u64>::new(MODULUS).unwrap()), a, b);
    row(
        "`Prime` 1e9+7 as a ring, 16,000 terms",
        "as a modulus",
        as_ring,
        ours(Convolver::modulo(MODULUS).unwrap(), a, b),
    );

    let [mut long, short] =
        [&a[..2000], &b[..2]].map(|words| words.iter().map(|&word| word.into()).collect::<Vec<BigInt>>());
    long[1000] <<= 100_000;
    let double_loop = Contender::new("double loop", |show| {
        let mut sums = vec![BigInt::ZERO; long.len() + 1];
        (0..long.len()).for_each(|i| (0..2).for_each(|j| sums[i + j] += &long[i] * &short[j]));
        show(&sums);
    });
    row(
        "2,000 `BigInt`s, one of 100,000 bits, by two",
        "a double loop",
        ours(Convolver::new(), &long, &short),
        double_loop,
    );
}
