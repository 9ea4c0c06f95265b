//! NumPy's binary format.

use convolve::Complex;
use ndarray::{ArrayD, ShapeBuilder};
use npyz::{DType, Deserialize, NpyFile, NpyHeader, Order, TypeChar};
use num_bigint::BigInt;
use num_traits::FromPrimitive;

use crate::limits;
use crate::modulus::Modulus;
use crate::values::{Array, NOT_WHOLE, Number, Values};

const MAGIC: &[u8] = b"\x93NUMPY";
/// NumPy's own limit.
const HEADER_BYTES: usize = 10_000;
const CUT_HEADER: &str = "the .npy header is incomplete; the file may be cut short";
const NOT_NUMBERS: &str =
    "the .npy array is not of plain numbers; save one field of it, as integers, floats or complex";

pub fn is_npy(bytes: &[u8]) -> bool {
    bytes.starts_with(MAGIC)
}

pub fn parse(bytes: &[u8], modulus: Option<&Modulus>) -> Result<Array, String> {
    let (header, data) = bytes.split_at(screen_header(bytes)?);
    let header = NpyHeader::from_reader(&modernized(header)[..]).map_err(|error| {
        format!("the .npy header is malformed: {}", error.to_string().lines().next().unwrap_or_default().escape_debug())
    })?;
    let DType::Plain(kind) = header.dtype() else { return Err(NOT_NUMBERS.into()) };
    let shape: Vec<usize> = header.shape().iter().map(|&len| len as usize).collect();
    if shape.len() > limits::AXES {
        return Err(format!("the array has more axes than the limit of {}", limits::AXES));
    }

    let file = Data { header, data, shape: &shape, values: Values::new(modulus) };
    let real = |x: f64| match modulus.and_then(|_| BigInt::from_f64(x)).filter(|_| x.fract() == 0.0) {
        Some(whole) => Number::Big(whole),
        None => Number::Real(x),
    };
    macro_rules! integers {
        ($type:ty) => {
            file.read(|x: $type| Number::Integer(x.into()))
        };
    }
    let values = match (kind.type_char(), kind.size_field()) {
        (TypeChar::Bool, 1) => integers!(bool),
        (TypeChar::Int, 1) => integers!(i8),
        (TypeChar::Int, 2) => integers!(i16),
        (TypeChar::Int, 4) => integers!(i32),
        (TypeChar::Int, 8) => integers!(i64),
        (TypeChar::Uint, 1) => integers!(u8),
        (TypeChar::Uint, 2) => integers!(u16),
        (TypeChar::Uint, 4) => integers!(u32),
        (TypeChar::Uint, 8) => integers!(u64),
        (TypeChar::Float, 2) => file.read(|x: npyz::half::f16| real(x.into())),
        (TypeChar::Float, 4) => file.read(|x: f32| real(x.into())),
        (TypeChar::Float, 8) => file.read(real),
        (TypeChar::Complex, 8) => file.read(|z: Complex<f32>| Number::Complex(Complex::new(z.re.into(), z.im.into()))),
        (TypeChar::Complex, 16) => file.read(Number::Complex),
        _ => Err(format!("the .npy type `{kind}` is not supported; save it as int64, float64 or complex128")),
    }?;
    Ok(Array { values, shape, as_written: None })
}

/// The header without Python 2's `L` after a length, and with this machine's byte order in place of `=`.
fn modernized(header: &[u8]) -> Vec<u8> {
    let (mut header, native) = (header.to_vec(), if cfg!(target_endian = "little") { b'<' } else { b'>' });
    for at in MAGIC.len() + 6..header.len() {
        match [header[at - 1], header[at]] {
            [b'0'..=b'9', b'L'] => header[at] = b' ',
            [b'\'' | b'"', b'='] => header[at] = native,
            _ => {}
        }
    }
    header
}

/// Refuses what the header parser would allocate for, recurse on or overflow with. Returns where the data starts.
fn screen_header(bytes: &[u8]) -> Result<usize, String> {
    let (len, rest) = match bytes[MAGIC.len()..] {
        [1, _, a, b, ref rest @ ..] => (u32::from_le_bytes([a, b, 0, 0]), rest),
        [_, _, a, b, c, d, ref rest @ ..] => (u32::from_le_bytes([a, b, c, d]), rest),
        _ => return Err(CUT_HEADER.into()),
    };
    let header = rest.get(..len as usize).ok_or(CUT_HEADER)?;
    if header.len() > HEADER_BYTES || header.iter().filter(|byte| b"[({".contains(byte)).count() > 2 {
        return Err(NOT_NUMBERS.into());
    }
    let shape = header
        .split(|&byte| byte == b'(')
        .nth(1)
        .and_then(|rest| rest.split(|&byte| byte == b')').next())
        .unwrap_or_default();
    let (text, mut values) = (String::from_utf8_lossy(shape), 1_u64);
    for axis in text.split(',').map(|axis| axis.trim().trim_end_matches('L')).filter(|axis| !axis.is_empty()) {
        let len: u128 =
            axis.parse().map_err(|_| format!("the .npy shape {} is malformed", crate::failure::quoted(&text)))?;
        values = values.saturating_mul(len.clamp(1, u64::MAX.into()) as u64);
    }
    if values > limits::TERMS {
        return Err(format!(
            "the .npy header promises the shape {}, past the limit of {} values",
            crate::failure::quoted(&text),
            limits::TERMS
        ));
    }
    Ok(bytes.len() - rest.len() + header.len())
}

struct Data<'a> {
    header: NpyHeader,
    data: &'a [u8],
    shape: &'a [usize],
    values: Values,
}

impl Data<'_> {
    fn read<T: Deserialize + Copy>(mut self, number: impl Fn(T) -> Number) -> Result<Values, String> {
        let (promised, found) = (self.header.len() * size_of::<T>() as u64, self.data.len() as u64);
        if promised != found {
            let cause = if found < promised { "the file may be cut short" } else { "save one array to a file" };
            return Err(format!("the .npy header promises {promised} bytes of data, but {found} follow; {cause}"));
        }
        let shape = self.shape.set_f(self.header.order() == Order::Fortran);
        let items = NpyFile::with_header(self.header, self.data).into_vec::<T>().map_err(|error| error.to_string())?;
        let array = ArrayD::from_shape_vec(shape, items).map_err(|error| error.to_string())?;
        for (index, &item) in array.iter().enumerate() {
            self.values.push(number(item)).map_err(|_| format!("value {index} {NOT_WHOLE}"))?;
        }
        Ok(self.values)
    }
}
