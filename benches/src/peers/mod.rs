//! The peers, each with its plan made and its buffers allocated before it is timed.

#[cfg(feature = "c-peers")]
pub mod c;
#[cfg(feature = "c-peers")]
pub mod flint;
pub mod float;
pub mod ipp;
pub mod modular;
pub mod plonky3;
pub mod scipy;

use std::ops::{Deref, DerefMut};

/// A buffer that starts on a cache line, as vector code likes.
pub struct Aligned<T> {
    storage: Vec<T>,
    start: usize,
    len: usize,
}

impl<T: Copy + Default> Aligned<T> {
    pub fn new(len: usize) -> Self {
        let storage = vec![T::default(); len + 64];
        Self { start: storage.as_ptr().align_offset(64).min(64), storage, len }
    }

    /// Fills the buffer with `values` and then zeros.
    pub fn pad(&mut self, values: &[T]) {
        self[..values.len()].copy_from_slice(values);
        self[values.len()..].fill(T::default());
    }
}

impl<T: Copy + Default> From<&[T]> for Aligned<T> {
    fn from(values: &[T]) -> Self {
        let mut aligned = Self::new(values.len());
        aligned.pad(values);
        aligned
    }
}

impl<T> Deref for Aligned<T> {
    type Target = [T];
    fn deref(&self) -> &[T] {
        &self.storage[self.start..][..self.len]
    }
}

impl<T> DerefMut for Aligned<T> {
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..][..self.len]
    }
}

/// The least length of at least `len` that is 1, 3, 5 or 9 times a power of two, and even.
pub fn smooth_len(len: usize) -> usize {
    [2, 6, 10, 18].map(|odd: usize| odd * len.div_ceil(odd).next_power_of_two()).into_iter().min().unwrap()
}

/// The plain double loop, into an output that is reused.
pub fn double_loop<'a, T: Copy + Default + 'a>(
    a: &'a [T],
    b: &'a [T],
    add_product: impl Fn(T, T, T) -> T + 'a,
) -> crate::race::Contender<'a, T> {
    let mut out = vec![T::default(); a.len() + b.len() - 1];
    crate::race::Contender::new("double loop", move |show| {
        let (a, b) = std::hint::black_box((a, b));
        out.fill(T::default());
        for (i, &x) in a.iter().enumerate() {
            for (sum, &y) in out[i..].iter_mut().zip(b) {
                *sum = add_product(*sum, x, y);
            }
        }
        show(&out);
    })
}

/// An operation on polynomials.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Task {
    Inverse,
    Log,
    Exp,
    Sqrt,
    Power,
    Divide,
    Product,
    Evaluate,
    Interpolate,
}

impl Task {
    pub const EXPONENT: u64 = 1_000_003;
}
