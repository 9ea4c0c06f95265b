//! Audio, as floats from −1 to 1, with a column for each channel.

use hound::{SampleFormat, WavReader};

use super::{Column, Parsed, Reading};
use crate::values::{Array, Values};

pub fn is_wav(bytes: &[u8]) -> bool {
    bytes.starts_with(b"RIFF") && bytes.get(8..12) == Some(b"WAVE")
}

pub fn parse(bytes: &[u8], reading: &Reading) -> Result<Parsed, String> {
    if reading.modulus.is_some() {
        return Err("WAV samples are fractions of full scale, and --mod needs integers".into());
    }
    let explain = |error| match error {
        hound::Error::IoError(_) => "the WAV file ends before its header says; it may be cut short".into(),
        other => format!("{other}; save it as PCM or as 32-bit floats"),
    };
    let mut reader = WavReader::new(bytes).map_err(explain)?;
    let (spec, mut samples) = (reader.spec(), Vec::new());
    let (channels, unit) = (usize::from(spec.channels), 0.5_f64.powi(i32::from(spec.bits_per_sample) - 1));
    match spec.sample_format {
        SampleFormat::Float => reader.samples::<f32>().try_for_each(|sample| sample.map(|x| samples.push(x.into()))),
        SampleFormat::Int => {
            reader.samples::<i32>().try_for_each(|sample| sample.map(|x| samples.push(f64::from(x) * unit)))
        }
    }
    .map_err(explain)?;

    let (frames, column) = (samples.len() / channels, reading.column.as_ref().filter(|_| channels > 1));
    let array = match column {
        None if channels == 1 => Array::sequence(Values::Reals(samples)),
        None => Array { values: Values::Reals(samples), shape: vec![frames, channels], as_written: None },
        Some(&Column::Number(number)) if (1..=channels).contains(&number) => {
            Array::sequence(Values::Reals(samples.into_iter().skip(number - 1).step_by(channels).collect()))
        }
        Some(_) => return Err(format!("the channels have only the numbers 1 to {channels}")),
    };
    let form = format!("WAV of {} bits at {} Hz", spec.bits_per_sample, spec.sample_rate);
    Ok(Parsed { used_column: column.is_some(), rate: Some(spec.sample_rate), ..Parsed::new(array, form) })
}
