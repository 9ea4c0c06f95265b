//! Which outputs to compute, and how.

use std::ops::Range;

use transform_core::product::Wrap;

use crate::job::Target;
use crate::{Error, Result};

/// Which outputs a convolution of `n` terms with `m` terms has.
///
/// The first three mean what they mean in `scipy.signal`.
///
/// ```
/// use convolve::{Convolver, Mode};
///
/// let product = |mode| Convolver::new().with_mode(mode).convolve(&[1, 2, 3], &[1, 1]);
/// assert_eq!(product(Mode::Full)?, [1, 3, 5, 3]);
/// assert_eq!(product(Mode::Same)?, [1, 3, 5]);
/// assert_eq!(product(Mode::Valid)?, [3, 5]);
/// assert_eq!(product(Mode::Cyclic(3))?, [4, 3, 5]);
/// assert_eq!(product(Mode::Negacyclic(3))?, [-2, 3, 5]);
/// assert_eq!(product(Mode::Window { start: 2, len: 2 })?, [5, 3]);
/// # Ok::<(), convolve::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Mode {
    /// All `n + m − 1`.
    #[default]
    Full,
    /// The middle `n`, from output `(m − 1) / 2` on.
    Same,
    /// The `|n − m| + 1` in which the shorter input lies wholly inside the longer.
    Valid,
    /// The product modulo `xᴺ − 1`. The inputs may have any length.
    Cyclic(usize),
    /// The product modulo `xᴺ + 1`. The inputs may have any length.
    Negacyclic(usize),
    /// Some of the outputs of [`Full`](Self::Full). One past its end is an [`Error::WindowPastEnd`].
    Window {
        /// The first, counted from 0.
        start: usize,
        /// How many.
        len: usize,
    },
}

impl Mode {
    /// The outputs for inputs of these lengths.
    #[inline]
    pub(crate) fn target(self, n: usize, m: usize) -> Result<Target> {
        let window = |range: Range<usize>| Ok(Target::Window(range));
        match self {
            Self::Cyclic(0) | Self::Negacyclic(0) => Err(Error::ZeroLength { what: "the cyclic product" }),
            _ if n == 0 || m == 0 => window(0..0),
            _ if n.checked_add(m).is_none() => Err(Error::TooLong { len: n as u128 + m as u128 - 1 }),
            Self::Full => window(0..n + m - 1),
            Self::Same => window((m - 1) / 2..(m - 1) / 2 + n),
            Self::Valid => window(n.min(m) - 1..n.max(m)),
            Self::Window { start, len } => match start.checked_add(len) {
                Some(end) if end < n + m => window(start..end),
                _ => Err(Error::WindowPastEnd { axis: None, end: start as u128 + len as u128, len: n + m - 1 }),
            },
            Self::Cyclic(period) => Ok(Target::Wrapped(period, Wrap::Cyclic)),
            Self::Negacyclic(period) => Ok(Target::Wrapped(period, Wrap::Negacyclic)),
        }
    }
}

/// How the first input goes on past its ends, however far, with the names of `scipy.ndimage`.
///
/// The [`Mode`] keeps the same positions as with zeros.
///
/// ```
/// use convolve::{Boundary, Convolver};
///
/// let delayed = |boundary| Convolver::new().with_boundary(boundary).convolve(&[1, 2, 3], &[0, 0, 1]);
/// assert_eq!(delayed(Boundary::Zero)?, [0, 0, 1, 2, 3]);
/// assert_eq!(delayed(Boundary::Reflect)?, [2, 1, 1, 2, 3]);
/// assert_eq!(delayed(Boundary::Mirror)?, [3, 2, 1, 2, 3]);
/// assert_eq!(delayed(Boundary::Nearest)?, [1, 1, 1, 2, 3]);
/// assert_eq!(delayed(Boundary::Wrap)?, [2, 3, 1, 2, 3]);
/// # Ok::<(), convolve::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Boundary {
    /// `0 0 | a b c | 0 0`. These zeros are no terms, so an infinite tap does not meet them.
    #[default]
    Zero,
    /// `b a | a b c | c b`
    Reflect,
    /// `c b | a b c | b a`
    Mirror,
    /// `a a | a b c | c c`
    Nearest,
    /// `b c | a b c | a b`
    Wrap,
}

impl Boundary {
    /// Which of `len` elements stands at `position`, unless a zero does.
    #[inline]
    pub(crate) fn index(self, position: isize, len: usize) -> Option<usize> {
        if (position as usize) < len {
            return Some(position as usize);
        }
        // A position within one period, without a division if it is near.
        let phase = |period: usize| match position.unsigned_abs() {
            distance if distance >= period => (position as i128).rem_euclid(period as i128) as usize,
            distance if position < 0 => period - distance,
            distance => distance,
        };
        Some(match self {
            Self::Zero => return None,
            Self::Reflect => phase(2 * len).min(2 * len - 1 - phase(2 * len)),
            Self::Mirror if len > 1 => phase(2 * len - 2).min(2 * len - 2 - phase(2 * len - 2)),
            Self::Mirror | Self::Nearest => position.clamp(0, len as isize - 1) as usize,
            Self::Wrap => phase(len),
        })
    }
}

/// How a convolution is computed. For exact types every method gives the same result.
///
/// ```
/// use convolve::{Convolver, Method};
///
/// let mut exact = Convolver::new().with_method(Method::Exact);
/// assert_eq!(exact.convolve(&[1e20, 1.0, -1e20], &[1.0; 3])?[2], 1.0);
/// # Ok::<(), convolve::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The faster of [`Direct`](Self::Direct) and [`Transform`](Self::Transform), and as local as the first.
    ///
    /// A floating-point output is a direct sum, or is within `τ·Σ|aᵢ·bₖ₋ᵢ|` of the truth apart from underflow,
    /// where `τ` is 2⁻²⁶ for `f64` and 2⁻⁶ for `f32`. Outputs that a transform leaves in doubt are computed again.
    #[default]
    Auto,
    /// Sums of products, in time `n·m`.
    Direct,
    /// One transform of each input, or blocks of the longer one.
    /// A floating-point output far smaller than the rest drowns in their rounding errors.
    Transform,
    /// Each floating-point output is the true sum, rounded once to nearest even:
    /// the same bits on every CPU. The cost grows with the inputs' range of exponents.
    Exact,
}
