//! The method: compare the results, then time everyone in turns.

use std::hint::black_box;
use std::time::Instant;

use convolve::{Complex, Convolver};

/// One turn lasts at least this long, so that the clock does not count.
const TURN_SECONDS: f64 = 2e-3;
/// About how long all the rounds of a race take, within the limits on their number.
const RACE_SECONDS: f64 = 1.5;

/// Receives a result. It may be padded at the end.
pub type Show<'a, T> = &'a mut dyn FnMut(&[T]);

type Job<'a, T> = Box<dyn FnMut(Show<T>) + 'a>;

pub struct Contender<'a, T> {
    pub name: &'static str,
    pub run: Job<'a, T>,
}

impl<'a, T> Contender<'a, T> {
    pub fn new(name: &'static str, run: impl FnMut(Show<T>) + 'a) -> Self {
        Self { name, run: Box::new(run) }
    }

    /// The seconds that each of `calls` calls takes.
    pub fn time(&mut self, calls: usize) -> f64 {
        let start = Instant::now();
        for _ in 0..calls {
            (self.run)(&mut |result| {
                black_box(result);
            });
        }
        start.elapsed().as_secs_f64() / calls as f64
    }
}

/// This library on one thread, into an output that is reused.
pub fn ours<'a, T: Clone + Default + 'a>(convolver: Convolver<T>, a: &'a [T], b: &'a [T]) -> Contender<'a, T> {
    ours_on(1, convolver, a, b)
}

pub fn ours_on<'a, T: Clone + Default + 'a>(
    threads: usize,
    convolver: Convolver<T>,
    a: &'a [T],
    b: &'a [T],
) -> Contender<'a, T> {
    let mut out = vec![T::default(); convolver.output_len(a.len(), b.len()).unwrap()];
    let mut convolver = convolver.with_threads(threads);
    Contender::new("convolve", move |show| {
        convolver.convolve_into(black_box(a), black_box(b), &mut out).unwrap();
        show(&out);
    })
}

pub trait Value: Copy {
    fn agrees(self, other: Self) -> bool;
}

macro_rules! values {
    ($($type:ty: |$a:ident, $b:ident| $agrees:expr;)*) => {$(
        impl Value for $type {
            fn agrees(self, $b: Self) -> bool {
                let $a = self;
                $agrees
            }
        }
    )*};
}
values! {
    u32: |a, b| a == b;
    u64: |a, b| a == b;
    f32: |a, b| (a - b).abs() < 2e-3;
    f64: |a, b| (a - b).abs() < 1e-5;
    Complex<f32>: |a, b| (a - b).norm() < 2e-3;
    Complex<f64>: |a, b| (a - b).norm() < 1e-8;
}

/// Times of the same rounds, by contender. The first contender is ours.
pub struct Times {
    pub names: Vec<&'static str>,
    rounds: Vec<Vec<f64>>,
}

pub fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Panics unless all agree with the first, then times them.
pub fn race<T: Value>(mut contenders: Vec<Contender<T>>) -> Times {
    let mut expected = Vec::new();
    (contenders[0].run)(&mut |result| expected = result.to_vec());
    for Contender { name, run } in &mut contenders[1..] {
        let mut agreed = false;
        run(&mut |result| {
            agreed = result.len() >= expected.len() && result.iter().zip(&expected).all(|(x, &y)| x.agrees(y))
        });
        assert!(agreed, "{name} has another result");
    }
    in_turns(contenders)
}

/// Times jobs that need not have the same result.
pub fn in_turns<T>(contenders: Vec<Contender<T>>) -> Times {
    in_turns_of(TURN_SECONDS, contenders)
}

/// The same for a grid of many short jobs.
pub fn in_brief_turns<T>(contenders: Vec<Contender<T>>) -> Times {
    in_turns_of(TURN_SECONDS / 4.0, contenders)
}

fn in_turns_of<T>(turn_seconds: f64, mut contenders: Vec<Contender<T>>) -> Times {
    let once: Vec<f64> = contenders.iter_mut().map(|contender| contender.time(1).min(contender.time(2))).collect();
    let round_seconds: f64 = once.iter().map(|seconds| seconds.max(turn_seconds)).sum();
    let round = |_| {
        let turns = contenders.iter_mut().zip(&once);
        turns.map(|(contender, once)| contender.time((turn_seconds / once.max(1e-8)).ceil() as usize)).collect()
    };
    let rounds = (0..((RACE_SECONDS / round_seconds) as usize).clamp(5, 41)).map(round).collect();
    Times { names: contenders.iter().map(|contender| contender.name).collect(), rounds }
}

impl Times {
    pub fn seconds(&self, contender: usize) -> f64 {
        median(self.rounds.iter().map(|round| round[contender]))
    }

    /// The median over the rounds of a contender's time divided by the first one's.
    pub fn ratio(&self, contender: usize) -> f64 {
        median(self.rounds.iter().map(|round| round[contender] / round[0]))
    }

    pub fn header() {
        header(&["Job", "n", "Ours", "Fastest peer", "Times faster", "Other peers"]);
    }

    /// The peers with their ratios, fastest first.
    fn peers(&self) -> Vec<(f64, &str)> {
        let mut peers: Vec<_> = (1..self.names.len()).map(|peer| (self.ratio(peer), self.names[peer])).collect();
        peers.sort_by(|a, b| a.0.total_cmp(&b.0));
        peers
    }

    /// The ratio of the fastest peer, or NaN if none was built.
    pub fn least_ratio(&self) -> f64 {
        self.peers().first().map_or(f64::NAN, |peer| peer.0)
    }

    pub fn fastest_peer(&self) -> &str {
        self.peers().first().map_or("none built", |peer| peer.1)
    }

    /// The ratio of the fastest peer, with its name if it wins.
    pub fn against_fastest(&self) -> String {
        match self.peers().first() {
            Some((ratio @ ..1.0, name)) => format!("{ratio:.2} ({name})"),
            Some((ratio, _)) => format!("{ratio:.2}"),
            None => String::new(),
        }
    }

    pub fn row(&self, job: &str, size: &str) {
        let (peers, ours) = (self.peers(), duration(self.seconds(0)));
        let Some(((ratio, fastest), others)) = peers.split_first() else {
            return println!("| {job} | {size} | {ours} | none built | | |");
        };
        let others: Vec<_> = others.iter().map(|(ratio, name)| format!("{name} {ratio:.1}")).collect();
        println!("| {job} | {size} | {ours} | {fastest} | {ratio:.2} | {} |", others.join(", "));
    }
}

pub fn header(columns: &[&str]) {
    println!("| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

pub fn duration(seconds: f64) -> String {
    let (value, unit) = match seconds {
        ..1e-6 => (seconds * 1e9, "ns"),
        ..1e-3 => (seconds * 1e6, "µs"),
        _ => (seconds * 1e3, "ms"),
    };
    format!("{value:.*} {unit}", if value < 10.0 { 2 } else { usize::from(value < 100.0) })
}

/// `2^9`, `2^19 + 1` or plain digits.
pub fn size(n: usize) -> String {
    match n - (1 << n.ilog2()) {
        _ if n < 512 => n.to_string(),
        0 => format!("2^{}", n.ilog2()),
        1 => format!("2^{} + 1", n.ilog2()),
        _ => n.to_string(),
    }
}
