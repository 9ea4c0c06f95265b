//! What threads, options and streams cost.

use std::process::Command;
use std::time::Instant;

use convolve::{Convolver, Method};
use convolve_tests::inputs::{normal, rng};
use rayon::prelude::*;

use crate::peers::modular::P;
use crate::race::{Contender, Value, duration, header, in_turns, median, ours, ours_on, race_in_turns_of, size};
use crate::table::{narrow_words, reals, words};

/// Keeps the calling thread on one core. Some virtual machines would run both threads on the same one.
fn pin_to_core(core: usize) {
    let Ok(thread) = std::fs::read_link("/proc/thread-self") else { return };
    let _ = Command::new("taskset").args(["-pc", &core.to_string()]).args(thread.file_name()).output();
}

/// The speed-up on two threads, and in brackets what the machine allows: that
/// of running two separate one-thread products at once.
fn speed_up<T: Value + Default + Send + Sync>(
    turn_seconds: f64,
    convolver: impl Fn() -> Convolver<T>,
    [a, b]: &[Vec<T>; 2],
) -> String {
    let mut separate = [(); 2].map(|()| (convolver().with_threads(1), vec![T::default(); a.len() + b.len() - 1]));
    let both = Contender::new("two products", move |show| {
        separate.par_iter_mut().for_each(|(convolver, out)| convolver.convolve_into(a, b, out).unwrap());
        show(&separate[1].1);
    });
    let times = race_in_turns_of(turn_seconds, vec![ours(convolver(), a, b), ours_on(2, convolver(), a, b), both]);
    format!("{:.2} ({:.2})", 1.0 / times.ratio(1), 2.0 / times.ratio(2))
}

/// Turns are either brief, so that the second core must wake each time, or sustained.
pub fn threads() {
    header(&["Times faster on two threads", "Turn", "mod 998244353", "mod 2^64 − 59", "real f64"]);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).start_handler(pin_to_core).build().unwrap();
    for (bits, seconds) in [(10, 2e-3), (16, 2e-3), (19, 2e-3), (21, 2e-3), (21, 0.5), (22, 0.5)] {
        let n = 1 << bits;
        let cells = pool.install(|| {
            [
                speed_up(seconds, || Convolver::modulo(P).unwrap(), &narrow_words(n, P)),
                speed_up(seconds, || Convolver::modulo(u64::MAX - 58).unwrap(), &words(n, 1 << 64)),
                speed_up(seconds, Convolver::new, &reals(n)),
            ]
        });
        println!("| {} | {} | {} |", size(n), duration(seconds), cells.join(" | "));
    }
}

pub fn options() {
    header(&["Real f64, times the default", "Squaring", "Prepared kernel", "One NaN", "Exact", "Exact, 10^±20"]);
    for n in [1 << 10, 1 << 16, 1 << 19] {
        let [a, b] = &reals(n);
        let with_nan = &[&[f64::NAN], &a[1..]].concat();
        let spread =
            |values: &[f64]| values.iter().zip(0..).map(|(x, j)| x * 10_f64.powi(j % 41 - 20)).collect::<Vec<_>>();
        let (spread_a, spread_b) = (&spread(a), &spread(b));
        let (mut kernel, mut out) = (Convolver::new().with_threads(1).into_kernel(b).unwrap(), vec![0.0; 2 * n - 1]);
        let exact = || Convolver::new().with_method(Method::Exact);
        let times = in_turns(vec![
            ours(Convolver::new(), a, b),
            ours(Convolver::new(), a, a),
            Contender::new("kernel", move |_| kernel.convolve_into(a, &mut out).unwrap()),
            ours(Convolver::new(), with_nan, b),
            ours(exact(), a, b),
            ours(exact(), spread_a, spread_b),
        ]);
        println!("| {} | {} |", size(n), [1, 2, 3, 4, 5].map(|index| format!("{:.2}", times.ratio(index))).join(" | "));
    }
}

/// 128-sample blocks against three seconds at 48 kHz, in `f32`.
pub fn stream() {
    const BLOCK: usize = 128;
    let single = |seed, len| normal(&mut rng(seed), len).into_iter().map(|x| x as f32).collect::<Vec<_>>();
    let (taps, signal) = (single(1, 3 * 48_000), single(2, 2500 * BLOCK));
    let mut ours = Convolver::new().into_stream(&taps, BLOCK).unwrap();
    let (mut uniform, mut two_stage) =
        (fft_convolver::FFTConvolver::default(), fft_convolver::TwoStageFFTConvolver::default());
    uniform.init(BLOCK, &taps).unwrap();
    two_stage.init_default(BLOCK, &taps).unwrap();

    // Each block's time is its median over the passes, which leaves out interrupts but not slow blocks.
    let (mut passes, mut outputs) = ([(); 3].map(|()| Vec::new()), [(); 3].map(|()| vec![0.0; signal.len()]));
    for _ in 0..5 {
        ours.reset();
        uniform.reset();
        two_stage.reset();
        for (index, (passes, out)) in passes.iter_mut().zip(&mut outputs).enumerate() {
            let blocks = signal.chunks(BLOCK).zip(out.chunks_mut(BLOCK)).map(|(block, out)| {
                let start = Instant::now();
                match index {
                    0 => ours.process(block, out).unwrap(),
                    1 => uniform.process(block, out).unwrap(),
                    _ => two_stage.process(block, out).unwrap(),
                }
                start.elapsed().as_secs_f64()
            });
            passes.push(blocks.collect::<Vec<_>>());
        }
    }
    header(&["Library", "Worst block", "Mean block", "Worst single timing"]);
    for ((name, passes), out) in
        ["convolve", "fft-convolver", "fft-convolver, two-stage"].iter().zip(passes).zip(&outputs)
    {
        assert!(out.iter().zip(&outputs[0]).all(|(x, y)| (x - y).abs() < 0.01), "{name} has another result");
        let blocks: Vec<f64> =
            (0..passes[0].len()).map(|block| median(passes.iter().map(|pass| pass[block]))).collect();
        let full = &blocks[taps.len() / BLOCK..];
        let worst = |times: &[f64]| duration(times.iter().copied().fold(0.0, f64::max));
        let mean = duration(full.iter().sum::<f64>() / full.len() as f64);
        println!("| {name} | {} | {mean} | {} |", worst(&blocks), worst(&passes.concat()));
    }
}
