//! Measures each entry of the planners' tables of costs, and prints it beside the entry.
//!
//! The tables are read from their source. An entry that is not measured here is unused, and so fails the lints.
//! Many are differences of times, so on a shared machine compare several runs.

#[path = "../../../crates/convolve/src/algorithms/costs/table.rs"]
mod routes;
#[path = "../../../crates/transform-core/src/interface/costs.rs"]
mod transforms;

/// Prints a row for an entry of a table, and its measured value.
macro_rules! entry {
    ($entry:expr, $measured:expr) => {
        super::row(stringify!($entry), &$entry, &$measured)
    };
}

mod numbers;
mod products;
mod sums;
mod tiles;

use std::fmt::Debug;
use std::hint::black_box;

use convolve::{Convolver, Error, SimdLevel};

use crate::race::{Contender, header, in_brief_turns};

/// Those that the tables tell apart. One that the CPU lacks is measured as the next that it has.
const LEVELS: [SimdLevel; 3] = [SimdLevel::Avx512, SimdLevel::Avx2, SimdLevel::Portable];

type Job<'a> = Contender<'a, ()>;

fn row(name: &str, entry: &dyn Debug, measured: &dyn Debug) {
    println!("| `{name}` | {entry:.3?} | {measured:.3?} |");
}

fn job<'a>(mut work: impl FnMut() + 'a) -> Job<'a> {
    Contender::new("", move |_| work())
}

/// The time of each job, taken in turns.
fn nanos<const N: usize>(jobs: [Job; N]) -> [f32; N] {
    let times = in_brief_turns(jobs.into());
    std::array::from_fn(|index| (times.seconds(index) * 1e9) as f32)
}

/// The value at 0 and the slope of the line through two points.
fn line([x0, x1]: [usize; 2], [y0, y1]: [f32; 2]) -> [f32; 2] {
    let slope = (y1 - y0) / (x1 as f32 - x0 as f32);
    [y0 - slope * x0 as f32, slope]
}

/// So many values, made of random words.
fn values<T>(len: usize, value: fn(u64) -> T) -> Vec<T> {
    let mut rng = convolve_tests::inputs::rng(len as u64);
    (0..len).map(|_| value(rand::Rng::random(&mut rng))).collect()
}

/// Uniform in ±1.
fn noise(word: u64) -> f64 {
    word as i64 as f64 / i64::MAX as f64
}

/// The convolution of inputs of these lengths, on one thread.
fn product<T: Clone + Default + 'static>(
    convolver: Convolver<T>,
    lens: [usize; 2],
    value: fn(u64) -> T,
) -> Job<'static> {
    let (mut convolver, mut a) = (convolver.with_threads(1), values(lens[0] + lens[1], value));
    let b = a.split_off(lens[0]);
    let mut out = vec![T::default(); convolver.output_len(a.len(), b.len()).unwrap()];
    job(move || finish(convolver.convolve_into(black_box(&a), &b, &mut out)))
}

/// Integers that are large enough to need sums of several limbs overflow, which is found when all the work is done.
fn finish(result: convolve::Result<()>) {
    assert!(matches!(result, Ok(()) | Err(Error::Overflow { .. })), "{result:?}");
}

pub fn tables() {
    header(&["Entry", "In the table", "Measured"]);
    sums::entries();
    products::entries();
    tiles::entries();
    numbers::entries();
}
