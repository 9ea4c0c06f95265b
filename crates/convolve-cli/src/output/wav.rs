//! Results as audio, in 32-bit floats, which clip nothing.

use std::io::Cursor;

use hound::{SampleFormat, WavSpec, WavWriter};

use crate::values::{Array, Kind, Values};

/// The file, and the greatest magnitude in it.
pub fn encode(array: &Array, rate: u32) -> Result<(Vec<u8>, f32), String> {
    let channels = match array.shape[..] {
        [] | [_] => 1,
        [_, channels] if (1..1 << 14).contains(&channels) => channels as u16,
        _ => {
            return Err(
                "WAV holds a sequence, or a column for each of fewer than 16384 channels; use --format npy".into()
            );
        }
    };
    if array.values.count() as u64 >= (1 << 30) - 32 || u64::from(rate) * u64::from(channels) >= 1 << 30 {
        return Err("WAV holds less than 4 GiB, in all and in a second; use --format npy".into());
    }
    let mut values = array.values.clone();
    values.widen(Kind::Real).map_err(|refusal| format!("the result {refusal}"))?;
    let Values::Reals(samples) = values else {
        return Err("WAV holds no complex numbers or residues; use --format npy".into());
    };
    if let Some(index) = samples.iter().position(|&sample| !(sample as f32).is_finite()) {
        return Err(format!("sample {index} is {:e}, which WAV cannot hold; use --format npy", samples[index]));
    }
    let (mut file, spec) = (
        Cursor::new(Vec::new()),
        WavSpec { channels, sample_rate: rate, bits_per_sample: 32, sample_format: SampleFormat::Float },
    );
    let written = WavWriter::new(&mut file, spec).and_then(|mut writer| {
        samples.iter().try_for_each(|&sample| writer.write_sample(sample as f32))?;
        writer.finalize()
    });
    written.map_err(|error| error.to_string())?;
    Ok((file.into_inner(), samples.iter().fold(0.0, |peak: f32, &sample| peak.max(sample.abs() as f32))))
}
