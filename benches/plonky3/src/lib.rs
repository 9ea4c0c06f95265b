//! Plonky3's batch transforms behind a C interface, for `benches/src/peers/plonky3.rs`.

use p3_baby_bear::BabyBear;
use p3_dft::{Radix2Bowers, Radix2DFTSmallBatch, Radix2Dit, Radix2DitParallel, TwoAdicSubgroupDft};
use p3_field::{PrimeField64, TwoAdicField};
use p3_goldilocks::Goldilocks;
use p3_matrix::Matrix;
use p3_matrix::bitrev::BitReversibleMatrix;
use p3_matrix::dense::RowMajorMatrix;
use p3_monty_31::dft::RecursiveDft;

/// A matrix whose columns are transformed in place. It copies them out if it is given room.
pub struct Job(Box<Transform>);

type Transform = dyn FnMut(Option<&mut [u64]>);

fn job<F: TwoAdicField + PrimeField64>(
    dft: impl TwoAdicSubgroupDft<F> + 'static,
    values: &[u64],
    width: usize,
    sorted: bool,
) -> Job {
    let mut values: Vec<F> = values.iter().map(|&x| F::from_u64(x)).collect();
    Job(Box::new(move |result| {
        let transformed = dft.dft_batch(RowMajorMatrix::new(std::mem::take(&mut values), width));
        values = match sorted {
            true => transformed.to_row_major_matrix().values,
            false => transformed.bit_reverse_rows().to_row_major_matrix().values,
        };
        result.into_iter().flatten().zip(&values).for_each(|(word, x)| *word = x.as_canonical_u64());
    }))
}

fn generic_job<F: TwoAdicField + PrimeField64 + Ord>(
    algorithm: usize,
    values: &[u64],
    width: usize,
    sorted: bool,
) -> Option<Job> {
    Some(match algorithm {
        0 => job::<F>(Radix2Dit::default(), values, width, sorted),
        1 => job::<F>(Radix2Bowers, values, width, sorted),
        2 => job::<F>(Radix2DitParallel::default(), values, width, sorted),
        3 => job::<F>(Radix2DFTSmallBatch::new(values.len() / width), values, width, sorted),
        _ => return None,
    })
}

/// The job for one of the field's algorithms, counted from 0, or null past the last.
///
/// # Safety
///
/// `values` points to `len` words.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn plonky3_new(
    prime: u64,
    algorithm: usize,
    values: *const u64,
    len: usize,
    width: usize,
    sorted: bool,
) -> Option<Box<Job>> {
    // SAFETY: the caller's promise.
    let values = unsafe { std::slice::from_raw_parts(values, len) };
    let job = match prime {
        BabyBear::ORDER_U64 if algorithm == 4 => {
            Some(job::<BabyBear>(RecursiveDft::new(len / width), values, width, sorted))
        }
        BabyBear::ORDER_U64 => generic_job::<BabyBear>(algorithm, values, width, sorted),
        Goldilocks::ORDER_U64 => generic_job::<Goldilocks>(algorithm, values, width, sorted),
        _ => None,
    };
    job.map(Box::new)
}

/// Transforms once more, and writes the first `len` results.
///
/// # Safety
///
/// `result` points to `len` words.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn plonky3_run(job: &mut Job, result: *mut u64, len: usize) {
    // SAFETY: the caller's promise.
    job.0((len > 0).then(|| unsafe { std::slice::from_raw_parts_mut(result, len) }));
}

/// Frees a job.
#[unsafe(no_mangle)]
pub extern "C" fn plonky3_free(_job: Box<Job>) {}
