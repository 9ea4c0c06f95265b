//! Results as audio, in 32-bit floats, which clip nothing.

use std::io::Cursor;

use waveadapter::{SampleFormat, WavSpec, WavWriter};

use crate::audio::Audio;
use crate::values::{Array, Kind, Values};

const FRONT_LEFT: u32 = 1;

/// The file, and the greatest magnitude in it.
pub fn encode(array: &Array, Audio { rate, speakers }: Audio) -> Result<(Vec<u8>, f32), String> {
    let channels = match array.shape[..] {
        [] | [_] => 1,
        [_, channels] if (1..1 << 14).contains(&channels) => channels,
        _ => {
            return Err(
                "WAV holds a sequence, or a column for each of fewer than 16384 channels; use --format npy".into()
            );
        }
    };
    if array.values.count() as u64 >= (1 << 30) - 32 || u64::from(rate) * channels as u64 >= 1 << 30 {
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
    // Some writers give every mono file that speaker, and encoders refuse it.
    let channel_mask = speakers.filter(|&mask| mask.count_ones() as usize == channels && mask != FRONT_LEFT);
    let spec = WavSpec { channels, sample_rate: rate as usize, sample_format: SampleFormat::F32, channel_mask };
    let data: Vec<_> = samples.iter().map(|&sample| (sample as f32).to_le_bytes()).collect();
    let written = WavWriter::new(Cursor::new(Vec::new()), spec).and_then(|mut writer| {
        writer.write_raw_interleaved(data.as_flattened())?;
        writer.finalize()
    });
    let file = written.map_err(|error| error.to_string())?;
    Ok((file.into_inner(), samples.iter().fold(0.0, |peak: f32, &sample| peak.max(sample.abs() as f32))))
}
