//! Applies an impulse response to a WAV file, in blocks of 128 frames.
//!
//! `cargo run --release --example reverb -- dry.wav response.wav wet.wav`

use std::error::Error;
use std::fs::File;
use std::io::{BufReader, BufWriter, Read, Seek, Write};

use convolve::Convolver;
use hound::{SampleFormat, WavReader, WavSpec, WavWriter};

const BLOCK: usize = 128;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    let [dry, response, wet] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else {
        return Err("usage: reverb DRY.wav RESPONSE.wav WET.wav".into());
    };
    let open = |path: &String| File::open(path).map(BufReader::new).map_err(|error| format!("{path}: {error}"));
    let (dry, response) = (WavReader::new(open(dry)?)?, WavReader::new(open(response)?)?);
    reverberate(dry, response, BufWriter::new(File::create_new(wet).map_err(|error| format!("{wet}: {error}"))?))
}

/// The next `count` samples, or as many as are left, between −1 and 1.
fn read(reader: &mut WavReader<impl Read>, count: usize) -> hound::Result<Vec<f32>> {
    let full_scale = 2_f32.powi(i32::from(reader.spec().bits_per_sample) - 1);
    match reader.spec().sample_format {
        SampleFormat::Float => reader.samples().take(count).collect(),
        SampleFormat::Int => {
            reader.samples::<i32>().take(count).map(|sample| Ok(sample? as f32 / full_scale)).collect()
        }
    }
}

fn channel(samples: &[f32], index: usize, channels: usize) -> Vec<f32> {
    samples.iter().copied().skip(index % channels).step_by(channels).collect()
}

/// A mono response serves every channel. The output is in floats, so it cannot clip.
fn reverberate(
    mut dry: WavReader<impl Read>,
    mut response: WavReader<impl Read>,
    wet: impl Write + Seek,
) -> Result<()> {
    let (spec, response_spec) = (dry.spec(), response.spec());
    if spec.sample_rate != response_spec.sample_rate || ![1, spec.channels].contains(&response_spec.channels) {
        return Err("the response must have the signal's sample rate, and its channels or one".into());
    }
    let (channels, taps) = (usize::from(spec.channels), read(&mut response, usize::MAX)?);
    let responses = Vec::from_iter((0..channels).map(|index| channel(&taps, index, response_spec.channels.into())));
    let mut stream = Convolver::new().into_streams(&responses, BLOCK)?;
    let mut wet = WavWriter::new(wet, WavSpec { bits_per_sample: 32, sample_format: SampleFormat::Float, ..spec })?;

    loop {
        let samples = read(&mut dry, BLOCK * channels)?;
        let chunk = Vec::from_iter((0..channels).flat_map(|index| channel(&samples, index, channels)));
        let mut out = vec![0.0; if chunk.is_empty() { stream.tail_len() } else { chunk.len() }];
        if chunk.is_empty() { stream.finish(&mut out) } else { stream.process(&chunk, &mut out) }?;
        let frames = out.len() / channels;
        for frame in 0..frames {
            out[frame..].iter().step_by(frames).try_for_each(|&sample| wet.write_sample(sample))?;
        }
        if samples.is_empty() {
            return Ok(wet.finalize()?);
        }
    }
}

#[test]
fn a_click_in_each_channel_plays_the_response() {
    use std::io::Cursor;

    let wav = |channels, samples: &[i16]| {
        let spec = WavSpec { channels, sample_rate: 48_000, bits_per_sample: 16, sample_format: SampleFormat::Int };
        let mut file = Cursor::new(Vec::new());
        let mut writer = WavWriter::new(&mut file, spec).unwrap();
        samples.iter().for_each(|&sample| writer.write_sample(sample).unwrap());
        writer.finalize().unwrap();
        WavReader::new(Cursor::new(file.into_inner())).unwrap()
    };
    let (mut clicks, response) = ([0; 600], (0..3000).collect::<Vec<i16>>());
    (clicks[0], clicks[2 * 200 + 1]) = (1 << 14, i16::MIN);
    let mut wet = Cursor::new(Vec::new());
    reverberate(wav(2, &clicks), wav(1, &response), &mut wet).unwrap();

    let wet = read(&mut WavReader::new(Cursor::new(wet.into_inner())).unwrap(), usize::MAX).unwrap();
    assert_eq!(wet.len(), 2 * (300 + 3000 - 1));
    for (index, delay, gain) in [(0, 0, 0.5), (1, 200, -1.0)] {
        let played = &channel(&wet, index, 2)[delay..];
        assert!(played.iter().zip(&response).all(|(x, &tap)| (x - gain * f32::from(tap) / 32768.0).abs() < 1e-6));
    }
}
