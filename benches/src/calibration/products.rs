//! The costs of transforms, and of what surrounds a product by them.

use std::hint::black_box;
use std::num::Wrapping;

use convolve::{Batch, Complex, Convolver, Dft, Method, Mode, Prime, RootOfUnity, SimdLevel, primes};
use fft_complex::real_multiplier;
use transform_core::product::{Factor, Multiplier, Operand, Shape};

use super::routes::*;
use super::transforms::*;
use super::{Job, LEVELS, job, line, nanos, noise, product, row, tiles, values};
use crate::peers::modular::P;

/// A length whose products stay in cache.
const LEN: usize = 4096;

/// Prepares a product of this length, and returns its shape and the job of a `step` on half as many terms.
fn staged<E: Copy + Default + 'static>(
    mut multiplier: Box<dyn Multiplier<E>>,
    len: usize,
    step: impl Fn(&mut dyn Multiplier<E>, Operand<E>, &mut [E]) + 'static,
) -> (Shape, Job<'static>) {
    let shape = multiplier.geometry().pointwise().at_least(len).unwrap();
    let (terms, mut out) = (vec![E::default(); len / 2], vec![E::default(); len]);
    multiplier.prepare(&shape, 3, 1).unwrap();
    (0..2).for_each(|slot| multiplier.evaluate(Operand::Slice(&terms), slot));
    fresh(&mut *multiplier, Operand::Slice(&terms), &mut out);
    (shape, job(move || step(&mut *multiplier, Operand::Slice(black_box(&terms)), &mut out)))
}

fn fresh<E: Copy>(multiplier: &mut dyn Multiplier<E>, terms: Operand<E>, out: &mut [E]) {
    multiplier.multiply(terms, Factor::Fresh(terms)).unwrap();
    multiplier.read(0, out);
}

fn residues(level: SimdLevel) -> Box<dyn Multiplier<u32>> {
    Prime::<u32>::new(P.into()).unwrap().multiplier(level).unwrap()
}

/// A backend's `butterfly_nanos` is to be multiplied by what this measures.
fn tuning<E: Copy + Default + 'static>(name: &str, make: impl Fn(SimdLevel) -> Option<Box<dyn Multiplier<E>>>) {
    let shares = LEVELS.map(|level| {
        let (shape, product) = staged(make(level)?, LEN, fresh);
        Some(nanos([product])[0] / shape.nanos)
    });
    row(&format!("TUNING`, for `{name}"), &1.0, &Vec::from_iter(shares.into_iter().flatten()));
}

fn tunings() {
    tuning("f32", |level| Some(real_multiplier::<f32>(level)));
    tuning("f64", |level| Some(real_multiplier::<f64>(level)));
    for prime in [P.into(), primes::BABY_BEAR, 3 << 30 | 1] {
        tuning(&prime.to_string(), |level| Prime::<u32>::new(prime).unwrap().multiplier(level));
    }
    for prime in [63 << 44 | 1, 29 << 57 | 1, primes::GOLDILOCKS] {
        tuning(&prime.to_string(), |level| Prime::<u64>::new(prime).unwrap().multiplier(level));
    }
}

fn shapes() {
    let level = SimdLevel::Avx2;
    let [shortest, short, cached, long] =
        nanos([128, 256, LEN, 256 * LEN].map(|len| staged(residues(level), len, fresh).1));
    let overhead = line([128, 256], [shortest, short])[0];
    let convolver = transformed(Convolver::modulo(P).unwrap()).with_simd(level);
    let [least, alone] =
        nanos([product(convolver, [128; 2], |word| (word >> 35) as u32), staged(residues(level), 256, fresh).1]);
    entry!(LEAST_PRODUCT_NANOS, least);
    entry!(STEP_NANOS, least - alone);
    entry!(PRODUCT_NANOS, overhead + least - alone);
    let [at_no_layers, layer] = line([8, 12], [(short - overhead) / 256.0, (cached - overhead) / LEN as f32]);
    entry!(OVERHEAD_LAYERS, at_no_layers / layer);
    entry!(SLOWDOWN, (long / (256 * LEN) as f32 / (at_no_layers + 20.0 * layer) - 1.0) / 6.0);

    let step = |len, step: fn(&mut dyn Multiplier<u32>, Operand<u32>, &mut [u32])| staged(residues(level), len, step).1;
    let kept = |len| {
        step(len, |multiplier, terms, out| {
            multiplier.multiply(terms, Factor::kept(0)).unwrap();
            multiplier.read(0, out);
        })
    };
    let sum = |len| step(len, |multiplier, _, _| multiplier.sum_products(2, None, 1, &|_| (0, 1)));
    let in_stages = |len| {
        step(len, |multiplier, terms, out| {
            multiplier.evaluate(terms, 1);
            multiplier.sum_products(2, None, 1, &|_| (0, 1));
            multiplier.interpolate(2);
            multiplier.read(0, out);
        })
    };
    let read = step(LEN, |multiplier, _, out| multiplier.read(0, out));
    let [whole, with_kept, stages, near, far, read] =
        nanos([step(LEN, fresh), kept(LEN), in_stages(LEN), sum(LEN), sum(256 * LEN), read]);
    entry!(KEPT_SHARE, with_kept / whole);
    entry!(TWO_TRANSFORMS, (stages - near) / whole);
    entry!(FETCHING_NANOS, (far / 256.0 - near) / (4 * LEN) as f32);
    entry!(BYTE_NANOS, 2.0 * read / (4 * LEN) as f32);
    let [at_once, stages] = nanos([kept(128), in_stages(128)]);
    entry!(STAGES_NANOS, (stages - at_once) / level.lanes(1) as f32);
}

/// What `make` takes more than `plain` for a product, and for each output.
fn excess(
    lens: [usize; 2],
    make: impl Fn([usize; 2]) -> Job<'static>,
    plain: impl Fn([usize; 2]) -> Job<'static>,
) -> [f32; 2] {
    let excess = |len| {
        let [with, without] = nanos([make([len; 2]), plain([len; 2])]);
        with - without
    };
    line(lens.map(|len| 2 * len), lens.map(excess))
}

fn transformed<T: Clone>(convolver: Convolver<T>) -> Convolver<T> {
    convolver.with_method(Method::Transform)
}

fn checks<T: convolve::Element + Default>(value: fn(u64) -> T) -> [f32; 2] {
    excess(
        [256, 1024],
        |lens| product(Convolver::new(), lens, value),
        |lens| product(transformed(Convolver::new()), lens, value),
    )
}

fn routes() {
    let own = |lens| product(transformed(Convolver::modulo(P).unwrap()), lens, |word| (word >> 35) as u32);
    let floats = |lens| product(transformed(Convolver::new()), lens, noise);

    // So few taps get no estimate, and such small values need one prime.
    let lopsided = |[n, _]: [usize; 2]| [2 * n - 127, 128];
    let converted = |lens| product(transformed(Convolver::new()), lopsided(lens), |word| Wrapping((word >> 56) as u32));
    let [set_up, per_output] = excess([128, 256], converted, |lens| own(lopsided(lens)));
    entry!(CONVERTING_NANOS, set_up);
    entry!(CONVERTING_PASSES, 1.0 + per_output / (4.0 * BYTE_NANOS));
    let estimated = |lens| product(transformed(Convolver::new()), lens, |word| word as i64 >> 50);
    entry!(ESTIMATE_NANOS, excess([512, LEN], estimated, floats)[1]);

    let [single, double] = [checks(|word| noise(word) as f32), checks(noise)];
    entry!(CHECK_NANOS, [single[0], double[0]]);
    entry!(CHECK_OUTPUT_NANOS, [single[1], double[1]]);

    let cyclic = tiles::image(Convolver::new().with_mode(Mode::Cyclic(128)), [[128; 2]; 2], noise);
    let [axes, sequence] = nanos([cyclic, staged(real_multiplier::<f64>(SimdLevel::detect()), 128 * 128, fresh).1]);
    entry!(AXES_SLOWDOWN, axes / sequence);
}

/// The lengths are such that there is one way to each. A vector has four numbers.
fn dfts() {
    let dft = |len: usize| {
        let mut dft =
            Dft::batched(&Batch::new(&[len], &[0]).unwrap().with_simd(SimdLevel::Avx2).with_threads(1)).unwrap();
        let mut values = values(len, |_| Complex::<f64>::default());
        job(move || dft.forward(black_box(&mut values)).unwrap())
    };
    let per_vector = |lens: [usize; 2], work: [usize; 2]| line(work, nanos(lens.map(dft)));
    // The work is the vectors times the pairs, and then the vectors times the layers.
    entry!(PAIR_NANOS, per_vector([31, 43], [8 * 15, 11 * 21])[1]);
    let [set_up, layer] = per_vector([175, 2401], [175 * 74 / 40, 2401 * 112 / 40]);
    entry!(STEPS_NANOS, set_up);
    entry!(LAYER_NANOS, layer);
    entry!(BLUESTEIN_NANOS, (nanos([dft(509)])[0] - set_up) / (509.0 / 4.0));
    entry!(CHIRP_NANOS, nanos([dft(65_521)])[0] / (65_521.0 * 16.0));
}

pub fn entries() {
    tunings();
    shapes();
    routes();
    dfts();
}
