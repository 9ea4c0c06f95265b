//! The one error type of the workspace.

use alloc::boxed::Box;
use core::fmt;

/// The result of a call that can fail.
pub type Result<T, E = Error> = core::result::Result<T, E>;

/// Why a call was refused. Every crate of the workspace returns this type.
///
/// ```
/// use transform_core::{Error, bit_reverse};
///
/// let error = bit_reverse(&mut [1, 2, 3]).unwrap_err();
/// assert_eq!(error, Error::NotPowerOfTwo { len: 3 });
/// assert_eq!(error.to_string(), "length 3 is not a power of two");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// A length must be a power of two.
    NotPowerOfTwo {
        /// The length that was given.
        len: usize,
    },
    /// A length must be at least one.
    ZeroLength {
        /// What has length zero.
        what: &'static str,
    },
    /// A slice does not have the length that the call needs.
    LengthMismatch {
        /// The length that is needed.
        expected: usize,
        /// The length that was given.
        found: usize,
    },
    /// Two arrays differ in their number of axes.
    AxesMismatch {
        /// The number of axes of the first array.
        first: usize,
        /// The number of axes of the second array.
        second: usize,
    },
    /// An array does not have an axis that was named.
    NoSuchAxis {
        /// The axis, counted from 0.
        axis: usize,
        /// How many axes the array has.
        axes: usize,
    },
    /// An axis was named twice.
    RepeatedAxis {
        /// The axis, counted from 0.
        axis: usize,
    },
    /// An option was given for each axis, but not for as many as are convolved.
    NotOnePerAxis {
        /// The option.
        what: &'static str,
        /// How many were given.
        found: usize,
        /// The number of those axes.
        axes: usize,
    },
    /// On an axis that is not convolved, two arrays differ and neither has length 1.
    NoBroadcast {
        /// The axis, counted from 0.
        axis: usize,
        /// The length of the first array.
        first: usize,
        /// The length of the second array.
        second: usize,
    },
    /// An array does not have the shape that the call needs.
    ShapeMismatch {
        /// The shape that is needed.
        expected: Box<[usize]>,
        /// The shape that was given.
        found: Box<[usize]>,
    },
    /// A window reaches past the end of the full result.
    WindowPastEnd {
        /// The axis, if the inputs have several.
        axis: Option<usize>,
        /// The window's start plus its length.
        end: u128,
        /// The length of the full result.
        len: usize,
    },
    /// In `valid` mode, neither array is at least as large as the other on every axis.
    NoValidOverlap {
        /// An axis on which the first array is shorter.
        shorter_axis: usize,
        /// An axis on which the first array is longer.
        longer_axis: usize,
    },
    /// A size does not fit in the address space, or is past every transform.
    TooLong {
        /// The number of terms that would be needed.
        len: u128,
    },
    /// The allocator refused a request.
    OutOfMemory {
        /// The size of the request.
        bytes: usize,
    },
    /// The ring has no root of unity of the order that a transform needs.
    NoRoot {
        /// The order that is needed.
        order: u64,
    },
    /// A supplied root of unity does not have the stated order.
    WrongRoot {
        /// The value that was given.
        root: u64,
        /// The order that it was said to have.
        order: u64,
        /// The modulus.
        modulus: u64,
    },
    /// A modulus must be at least one.
    ZeroModulus,
    /// A modulus must be prime.
    NotPrime {
        /// The modulus that was given.
        modulus: u64,
    },
    /// A modulus does not fit in the word that is to hold its residues.
    ModulusTooWide {
        /// The modulus that was given.
        modulus: u64,
        /// The width of the word.
        bits: u32,
    },
    /// A coefficient of the exact result does not fit in the element type.
    Overflow {
        /// The position of the first such coefficient in the output.
        index: usize,
        /// The name of the element type.
        element: &'static str,
    },
    /// Two points of an interpolation are equal modulo the prime.
    RepeatedPoint {
        /// The position of one.
        first: usize,
        /// The position of the other.
        second: usize,
        /// Their common residue.
        point: u64,
    },
    /// A text is not a signed decimal integer.
    NotDecimal {
        /// Which factor it is: 0 or 1.
        operand: usize,
        /// The byte offset at which a digit was expected.
        position: usize,
        /// What stands there, or `None` at the end of the text.
        found: Option<char>,
    },
    /// A [`RootOfUnity`](crate::RootOfUnity) implementation breaks a law.
    BrokenLaw {
        /// The law.
        law: &'static str,
    },
    /// A name is none of those that a setting takes.
    UnknownName {
        /// The name that was given.
        name: alloc::string::String,
        /// The names that are known.
        expected: &'static str,
    },
    /// The options ask for something that the call does not offer.
    Unsupported {
        /// What was asked for.
        what: &'static str,
    },
    /// A modulus must not be negative.
    NegativeModulus,
    /// A division, logarithm, exponential or root has no result for these inputs.
    Undefined {
        /// Why not.
        why: &'static str,
    },
    /// The terms of a series would be divided by the prime.
    PrimeTooSmall {
        /// The prime.
        prime: u64,
        /// The number of terms that was asked for.
        len: usize,
    },
    /// There is more of something than was said beforehand.
    MoreThanPlanned {
        /// What was counted.
        what: &'static str,
        /// How many there are, at least.
        found: usize,
        /// How many there may be.
        most: usize,
    },
    /// A spectrum was made for other sums than those that it is given to.
    ForeignSpectrum,
}

/// Fails unless a slice has the length that it must have.
#[inline]
pub fn check_len(expected: usize, found: usize) -> Result<()> {
    if expected == found { Ok(()) } else { Err(Error::LengthMismatch { expected, found }) }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotPowerOfTwo { len } => write!(f, "length {len} is not a power of two"),
            Self::ZeroLength { what } => write!(f, "{what} has length 0, and must have at least 1"),
            Self::LengthMismatch { expected, found } => write!(f, "expected {expected} values, found {found}"),
            Self::AxesMismatch { first, second } => write!(f, "one array has {first} axes and the other {second}"),
            Self::NoSuchAxis { axis, axes } => {
                write!(f, "there is no axis {axis}: axes count from 0, and the input has {axes}")
            }
            Self::NotOnePerAxis { what, found, axes } => {
                write!(f, "there must be one {what} for each axis that is convolved: found {found} for {axes}")
            }
            Self::RepeatedAxis { axis } => write!(f, "axis {axis} is named twice"),
            Self::NoBroadcast { axis, first, second } => write!(
                f,
                "axis {axis} is not convolved, so its lengths must be equal or 1, but they are {first} and {second}"
            ),
            Self::ShapeMismatch { expected, found } => write!(f, "expected the shape {expected:?}, found {found:?}"),
            Self::WindowPastEnd { axis, end, len } => {
                write!(f, "the window ends at {end}, past the {len} outputs of the full result")?;
                axis.map_or(Ok(()), |axis| write!(f, " on axis {axis}"))
            }
            Self::NoValidOverlap { shorter_axis, longer_axis } => write!(
                f,
                "valid mode needs one array to cover the other, but the first is shorter on axis \
                 {shorter_axis} and longer on axis {longer_axis}"
            ),
            Self::TooLong { len } => write!(f, "{len} terms are more than can be addressed or transformed"),
            Self::OutOfMemory { bytes } => write!(f, "out of memory: could not allocate {bytes} bytes"),
            Self::NoRoot { order } => write!(f, "the ring has no root of unity of order {order}"),
            Self::WrongRoot { root, order, modulus } => {
                write!(f, "{root} is not a root of unity of order {order} modulo {modulus}")
            }
            Self::ZeroModulus => f.write_str("the modulus is 0, and must be at least 1"),
            Self::NotPrime { modulus } => write!(f, "the modulus {modulus} is not prime"),
            Self::ModulusTooWide { modulus, bits } => write!(f, "the modulus {modulus} does not fit in {bits} bits"),
            Self::Overflow { index, element } => {
                write!(f, "overflow: coefficient {index} of the result does not fit in {element}")
            }
            Self::RepeatedPoint { first, second, point } => {
                write!(f, "points {first} and {second} are both {point}, and must be distinct")
            }
            Self::NotDecimal { operand, position, found } => {
                let which = if *operand == 0 { "first" } else { "second" };
                write!(f, "the {which} factor is not a decimal integer: expected a digit at byte {position}, found ")?;
                match found {
                    Some(character) => write!(f, "{character:?}"),
                    None => f.write_str("the end"),
                }
            }
            Self::BrokenLaw { law } => write!(f, "the ring breaks a law: {law}"),
            Self::UnknownName { name, expected } => write!(f, "unknown name {name:?}: expected {expected}"),
            Self::Unsupported { what } => write!(f, "not supported: {what}"),
            Self::NegativeModulus => f.write_str("the modulus is negative, and must be at least 1"),
            Self::Undefined { why } => write!(f, "there is no result: {why}"),
            Self::MoreThanPlanned { what, found, most } => {
                write!(f, "found {found} {what}, where at most {most} were planned for")
            }
            Self::ForeignSpectrum => f.write_str("a spectrum was made by other Spectra, which are no clone of these"),
            Self::PrimeTooSmall { prime, len } => {
                write!(f, "the prime {prime} is too small for {len} terms: term {prime} would be divided by it")
            }
        }
    }
}

impl core::error::Error for Error {}
