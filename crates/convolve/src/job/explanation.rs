//! What a convolution will do.

use std::fmt;

use crate::SimdLevel;

/// How a [`Convolver`](crate::Convolver) will compute one convolution.
///
/// The choice follows measured costs, and may differ between CPUs and releases. For floats by
/// [`Method::Auto`](crate::Method::Auto) it is the first attempt: outputs that its transforms leave in doubt are
/// then computed again, by means that depend on the values.
///
/// ```
/// use convolve::{Algorithm, Convolver};
///
/// let ones = vec![1_u32; 5000];
/// let explanation = Convolver::modulo(998_244_353)?.explain(&ones, &ones)?;
/// assert_eq!(explanation.algorithm, Algorithm::Transform);
/// assert_eq!(explanation.primes, [998_244_353]);
/// println!("{explanation}");
/// # Ok::<(), convolve::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// The arithmetic.
    pub backend: Backend,
    /// The algorithm.
    pub algorithm: Algorithm,
    /// The length of each transform, if there are any.
    pub transform_len: Option<usize>,
    /// The primes of the number-theoretic transforms, if there are any.
    pub primes: Vec<u64>,
    /// Whether an exact product takes its leading bits from a floating-point one, and so needs fewer primes or none.
    /// That is done only where the proved bound on its error, for these inputs, leaves no doubt.
    pub has_estimate: bool,
    /// The instruction set.
    pub simd: SimdLevel,
}

/// The arithmetic of a convolution. See [`Explanation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Floating point, with complex FFTs.
    Fft,
    /// Exact integers, with number-theoretic transforms and perhaps an [estimate](Explanation::has_estimate).
    Ntt,
    /// The ring that was given to [`with_ring`](crate::Convolver::with_ring).
    Ring,
}

/// The algorithm of a convolution. See [`Explanation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Sums of products.
    Direct,
    /// One transform of each input, and one back.
    Transform,
    /// The shorter input is transformed once, and the longer in overlapping blocks or tiles.
    Blocks,
    /// Three products of half the length in the place of four, over and over, with no transform.
    Karatsuba,
    /// Sums of products in two passes, for a kernel that is a row times a column.
    Separable,
}

impl Explanation {
    pub(crate) fn without_transforms(backend: Backend, algorithm: Algorithm, simd: SimdLevel) -> Self {
        Self { backend, algorithm, transform_len: None, primes: Vec::new(), has_estimate: false, simd }
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let backend = ["fft (floating point)", "ntt (exact integers)", "custom ring"][self.backend as usize];
        let algorithm = ["direct", "transform", "blocks", "karatsuba", "separable"][self.algorithm as usize];
        writeln!(f, "backend: {backend}\nalgorithm: {algorithm}")?;
        if let Some(len) = self.transform_len {
            writeln!(f, "transform length: {len}")?;
        }
        let primes: Vec<_> = self.primes.iter().map(u64::to_string).collect();
        writeln!(f, "primes: {}", if primes.is_empty() { "none".into() } else { primes.join(", ") })?;
        if self.has_estimate {
            writeln!(f, "estimate: f64, within a proved bound")?;
        }
        write!(f, "simd: {}", self.simd)
    }
}
