//! Numbers of whichever kind a file turns out to hold.

use convolve::Complex;
use num_bigint::BigInt;
use num_traits::{FromPrimitive, ToPrimitive};

use crate::failure::quoted;
use crate::modulus::{Modulus, Narrow};

#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Integer(i128),
    Big(BigInt),
    Real(f64),
    Complex(Complex<f64>),
}

/// Each kind but the residues can hold the ones before it.
#[derive(Clone, Debug, PartialEq)]
pub enum Values {
    Residues(Vec<u64>, Narrow),
    /// The library reduces them.
    WideResidues(Vec<BigInt>, BigInt),
    Integers(Vec<i128>),
    Big(Vec<BigInt>),
    Reals(Vec<f64>),
    Complex(Vec<Complex<f64>>),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Integer,
    Big,
    Real,
    Complex,
}

/// Why a number cannot join the others.
pub type Refusal = &'static str;

/// 2⁵³: smaller integers are exact as floats.
pub const LEAST_ROUNDED: f64 = 9_007_199_254_740_992.0;

pub const NOT_WHOLE: Refusal = "is not an integer, which --mod needs";
const TOO_LARGE: Refusal = "mixes floating point with an integer beyond its range of 1.8e308";

/// Evaluates `$body` with `$vector` bound to the numbers, whatever their kind.
macro_rules! with_vector {
    ($values:expr, $vector:ident => $body:expr) => {
        match $values {
            Values::Residues($vector, _) => $body,
            Values::WideResidues($vector, _) => $body,
            Values::Integers($vector) => $body,
            Values::Big($vector) => $body,
            Values::Reals($vector) => $body,
            Values::Complex($vector) => $body,
        }
    };
}
pub(crate) use with_vector;

fn real(big: &BigInt) -> Result<f64, Refusal> {
    big.to_f64().filter(|x| x.is_finite()).ok_or(TOO_LARGE)
}

impl Values {
    pub fn new(modulus: Option<&Modulus>) -> Self {
        match modulus {
            Some(&Modulus::Narrow(modulus)) => Self::Residues(Vec::new(), modulus),
            Some(Modulus::Wide(modulus)) => Self::WideResidues(Vec::new(), modulus.clone()),
            None => Self::Integers(Vec::new()),
        }
    }

    pub fn count(&self) -> usize {
        with_vector!(self, vector => vector.len())
    }

    pub fn kind(&self) -> Kind {
        match self {
            Self::Residues(..) | Self::WideResidues(..) | Self::Integers(_) => Kind::Integer,
            Self::Big(_) => Kind::Big,
            Self::Reals(_) => Kind::Real,
            Self::Complex(_) => Kind::Complex,
        }
    }

    #[inline]
    pub fn push_integer(&mut self, value: i128) {
        match self {
            Self::Residues(values, modulus) => values.push(modulus.reduce(value)),
            Self::Integers(values) => values.push(value),
            Self::Big(values) | Self::WideResidues(values, _) => values.push(value.into()),
            Self::Reals(values) => values.push(value as f64),
            Self::Complex(values) => values.push((value as f64).into()),
        }
    }

    pub fn push(&mut self, number: Number) -> Result<(), Refusal> {
        match (&mut *self, number) {
            (_, Number::Integer(value)) => self.push_integer(value),
            (Self::Residues(values, modulus), Number::Big(value)) => values.push(modulus.reduce_big(&value)),
            (Self::Big(values) | Self::WideResidues(values, _), Number::Big(value)) => values.push(value),
            (Self::Residues(..) | Self::WideResidues(..), _) => return Err(NOT_WHOLE),
            (Self::Reals(values), Number::Real(value)) => values.push(value),
            (Self::Complex(values), Number::Real(value)) => values.push(value.into()),
            (Self::Complex(values), Number::Complex(value)) => values.push(value),
            (Self::Reals(_) | Self::Complex(_), Number::Big(value)) => return self.push(Number::Real(real(&value)?)),
            (_, number) => {
                self.widen(match number {
                    Number::Complex(_) => Kind::Complex,
                    Number::Real(_) => Kind::Real,
                    _ => Kind::Big,
                })?;
                return self.push(number);
            }
        }
        Ok(())
    }

    pub fn type_name(&self) -> &'static str {
        match self {
            Self::Residues(..) | Self::WideResidues(..) => "residues",
            Self::Integers(_) | Self::Big(_) => "integers",
            Self::Reals(_) => "floats",
            Self::Complex(_) => "complex floats",
        }
    }

    /// What to tell someone whose integers are about to become floats, if one will change.
    pub fn rounding(&self) -> Option<String> {
        let changes = |whole: &BigInt| whole.to_f64().and_then(BigInt::from_f64).as_ref() != Some(whole);
        let first = match self {
            Self::Integers(values) => {
                values.iter().filter(|x| x.unsigned_abs() > LEAST_ROUNDED as u128).map(|&x| x.into()).find(changes)
            }
            Self::Big(values) => values.iter().find(|whole| changes(whole)).cloned(),
            _ => None,
        };
        Some(format!("{} is rounded, because the result is in floats", quoted(&first?.to_string())))
    }

    /// Converts to `kind` if that is wider. Residues stay as they are.
    pub fn widen(&mut self, kind: Kind) -> Result<(), Refusal> {
        while self.kind() < kind {
            *self = match self {
                Self::Integers(values) if kind == Kind::Big => Self::Big(values.iter().map(|&x| x.into()).collect()),
                Self::Integers(values) => Self::Reals(values.iter().map(|&x| x as f64).collect()),
                Self::Big(values) => Self::Reals(values.iter().map(real).collect::<Result<_, _>>()?),
                Self::Reals(values) => Self::Complex(values.iter().map(|&x| x.into()).collect()),
                Self::Residues(..) | Self::WideResidues(..) | Self::Complex(_) => break,
            };
        }
        Ok(())
    }
}

/// Values in row-major order.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    pub values: Values,
    pub shape: Vec<usize>,
    /// The rows and columns of a sequence as it was written, for use against a matrix.
    pub as_written: Option<[usize; 2]>,
}

impl Array {
    pub fn sequence(values: Values) -> Self {
        Self { shape: vec![values.count()], values, as_written: None }
    }

    /// One row or one column is a sequence.
    pub fn from_rows(values: Values, rows: usize) -> Self {
        let written = [rows, values.count() / rows.max(1)];
        if written.iter().all(|&len| len > 1) {
            Self { values, shape: written.into(), as_written: None }
        } else {
            Self { as_written: Some(written), ..Self::sequence(values) }
        }
    }
}
