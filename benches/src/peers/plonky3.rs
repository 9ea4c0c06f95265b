//! Plonky3, from the shared library that `benches/run` builds for this CPU.
#![allow(unsafe_code)]

use std::ffi::c_void;
use std::sync::LazyLock;

use libloading::Library;

use crate::race::Contender;

const ALGORITHMS: [&str; 5] =
    ["Plonky3 Dit", "Plonky3 Bowers", "Plonky3 DitParallel", "Plonky3 SmallBatch", "Plonky3 Recursive"];

static LIBRARY: LazyLock<Option<Library>> =
    // SAFETY: the library is `benches/plonky3`, which does nothing when it is loaded.
    LazyLock::new(|| unsafe { Library::new("libplonky3_peer.so") }.ok());

type New = unsafe extern "C" fn(u64, usize, *const u64, usize, usize, bool) -> *mut c_void;
type Run = unsafe extern "C" fn(*mut c_void, *mut u64, usize);
type Free = unsafe extern "C" fn(*mut c_void);

struct Job(*mut c_void, Free);

impl Drop for Job {
    fn drop(&mut self) {
        // SAFETY: the job came from `plonky3_new`, and is freed once.
        unsafe { self.1(self.0) }
    }
}

/// Each of its algorithms on the columns of a matrix, in place. All calls show the first one's result.
pub fn columns<'a, T: TryFrom<u64> + 'a>(
    prime: u64,
    values: &[u64],
    width: usize,
    sorted: bool,
) -> Vec<Contender<'a, T>> {
    let contender = |(algorithm, name)| {
        let (library, mut result) = (LIBRARY.as_ref()?, vec![0; values.len()]);
        // SAFETY: these are the signatures in `benches/plonky3`, and each pointer comes with its length.
        let (job, run) = unsafe {
            let new: New = *library.get("plonky3_new").ok()?;
            let (run, free): (Run, Free) = (*library.get("plonky3_run").ok()?, *library.get("plonky3_free").ok()?);
            let job = std::ptr::NonNull::new(new(prime, algorithm, values.as_ptr(), values.len(), width, sorted))?;
            run(job.as_ptr(), result.as_mut_ptr(), result.len());
            (Job(job.as_ptr(), free), run)
        };
        let result: Vec<T> = result.into_iter().filter_map(|x| x.try_into().ok()).collect();
        Some(Contender::new(name, move |show| {
            let job = &job;
            // SAFETY: the job is alive, and no result is asked for.
            unsafe { run(job.0, std::ptr::null_mut(), 0) };
            show(&result);
        }))
    };
    ALGORITHMS.into_iter().enumerate().filter_map(contender).collect()
}
