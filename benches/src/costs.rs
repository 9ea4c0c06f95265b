//! What threads, options and streams cost.

use std::time::Instant;

use convolve::{Convolver, Method, Mod998244353};
use convolve_tests::inputs::{normal, rng};

use crate::peers::modular::P;
use crate::race::{Contender, Value, duration, header, in_turns, median, ours, ours_on, race, size};
use crate::table::{narrow_words, reals, words};

/// Separate products run several at a time, so that waking the second thread does not count.
const REPEATS: usize = 4;

/// The speed-up on two threads, and in brackets what the machine allows: that
/// of running two separate one-thread products at once.
fn speed_up<T: Value + Default + Send + Sync>(convolver: impl Fn() -> Convolver<T>, [a, b]: &[Vec<T>; 2]) -> String {
    let mut separate = [(); 2].map(|()| (convolver().with_threads(1), vec![T::default(); a.len() + b.len() - 1]));
    let both = Contender::new("two products", move |show| {
        let [(first, first_out), (second, second_out)] = &mut separate;
        rayon::in_place_scope(|scope| {
            scope.spawn(|_| (0..REPEATS).for_each(|_| first.convolve_into(a, b, first_out).unwrap()));
            (0..REPEATS).for_each(|_| second.convolve_into(a, b, second_out).unwrap());
        });
        show(second_out);
    });
    let times = race(vec![ours(convolver(), a, b), ours_on(2, convolver(), a, b), both]);
    format!("{:.2} ({:.2})", 1.0 / times.ratio(1), 2.0 * REPEATS as f64 / times.ratio(2))
}

/// Calls come from outside the pool, and its threads fall asleep between turns.
pub fn threads() {
    header(&["Times faster on two threads", "mod 998244353", "mod 2^64 − 59", "real f64"]);
    for (n, m) in [16, 17, 19, 21].map(|bits| (1 << bits, 1 << bits)).into_iter().chain([(1 << 20, 1000)]) {
        fn cut<T>([a, mut b]: [Vec<T>; 2], len: usize) -> [Vec<T>; 2] {
            b.truncate(len);
            [a, b]
        }
        let cells = [
            speed_up(|| Convolver::modulo(P).unwrap(), &cut(narrow_words(n, P), m)),
            speed_up(|| Convolver::modulo(u64::MAX - 58).unwrap(), &cut(words(n, 1 << 64), m)),
            speed_up(Convolver::new, &cut(reals(n), m)),
        ];
        println!("| {} by {} | {} |", size(n), size(m), cells.join(" | "));
    }
}

pub fn mod_int() {
    header(&["n", "Speed of `ModInt<998244353>` over that of `u32`"]);
    for n in [1 << 10, 1 << 13, 1 << 16, 1 << 19] {
        let [a, b] = &narrow_words(n, P);
        let [x, y] = &[a, b].map(|values| values.iter().map(|&x| Mod998244353::from(x)).collect::<Vec<_>>());
        let mut typed = ours(Convolver::new(), x, y);
        let typed = Contender::new("ModInt", move |_| (typed.run)(&mut |_| ()));
        println!("| {} | {:.2} |", size(n), in_turns(vec![typed, ours(Convolver::modulo(P).unwrap(), a, b)]).ratio(1));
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

/// A stream of `i64` in chunks of 1,000. Samples and taps have 16 bits, but for some samples that might overflow.
pub fn checked_stream() {
    const CHUNK: usize = 1000;
    const LEN: usize = 60 * CHUNK;
    let [quiet, taps] =
        words(LEN, 1 << 16).map(|words| words.iter().map(|&word| word as i64 - (1 << 15)).collect::<Vec<_>>());
    header(&["Taps", "Time a sample", "One loud sample in 30,000", "One in each chunk"]);
    for len in [8, 32, 100, 250, 1000] {
        let contenders = [0, LEN / 30_000, LEN / CHUNK].map(|loud_samples| {
            let (mut signal, mut out) = (quiet.clone(), [0; CHUNK]);
            (0..loud_samples).for_each(|index| signal[index * LEN / loud_samples] = 1 << 47);
            let mut stream = Convolver::new().into_stream(&taps[..len], CHUNK).unwrap();
            Contender::new("convolve", move |show| {
                signal.chunks(CHUNK).for_each(|chunk| stream.process(chunk, &mut out).unwrap());
                show(&out);
            })
        });
        let times = in_turns(contenders.into());
        println!("| {len} | {} |", [0, 1, 2].map(|index| duration(times.seconds(index) / LEN as f64)).join(" | "));
    }
}
