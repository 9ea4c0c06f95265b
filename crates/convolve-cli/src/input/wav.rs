//! Audio, as floats from −1 to 1, with a column for each channel.

use std::io::Cursor;

use waveadapter::header::read_wav_header;
use waveadapter::{FmtChunk, WavError, WavParams, WavReader, WavWriterBuilder};

use super::{Column, Parsed, Reading};
use crate::audio::Audio;
use crate::values::{Array, Values};

const PCM: u16 = 1;
const CUT_SHORT: &str = "the WAV file ends before its header says, or within a sample; it may be cut short";

pub fn is_wav(bytes: &[u8]) -> bool {
    [b"RIFF", b"RF64", b"BW64"].iter().any(|mark| bytes.starts_with(*mark)) && bytes.get(8..12) == Some(b"WAVE")
}

pub fn parse(bytes: &[u8], reading: &Reading) -> Result<Parsed, String> {
    if reading.modulus.is_some() {
        return Err("WAV samples are fractions of full scale, and --mod needs integers".into());
    }
    let header = read_wav_header(Cursor::new(bytes)).map_err(|error| format!("{error}; it may be cut short"))?;
    let (format, channels) = (&header.fmt, header.channels());
    if format.sample_rate == 0 {
        return Err("the WAV header gives a sample rate of 0".into());
    }
    let samples = match code_of(format) {
        PCM => integers(format, sample_width(format)?, data(bytes, &header)?)?,
        _ if format.sample_format().is_some() => {
            by_library(format, data(bytes, &header)?).map_err(|error| error.to_string())?
        }
        code => return Err(format!("this WAV file has the encoding {code:#06x}; save it as PCM or as floats")),
    };

    let (frames, column) = (samples.len() / channels, reading.column.as_ref().filter(|_| channels > 1));
    let array = match column {
        None if channels == 1 => Array::sequence(Values::Reals(samples)),
        None => Array { values: Values::Reals(samples), shape: vec![frames, channels], as_written: None },
        Some(&Column::Number(number)) if (1..=channels).contains(&number) => {
            Array::sequence(Values::Reals(samples.into_iter().skip(number - 1).step_by(channels).collect()))
        }
        Some(_) => return Err(format!("the channels have only the numbers 1 to {channels}")),
    };
    let form = format!("WAV of {} bits at {} Hz", format.bits_per_sample, format.sample_rate);
    let audio = Audio { rate: format.sample_rate, speakers: format.channel_mask().filter(|_| column.is_none()) };
    Ok(Parsed { used_column: column.is_some(), audio: Some(audio), ..Parsed::new(array, form) })
}

/// An extensible header has the code at the start of its subformat.
fn code_of(format: &FmtChunk) -> u16 {
    format.sub_format().map_or(format.format_code, |id| u16::from_le_bytes([id[0], id[1]]))
}

/// The bytes that hold an integer sample.
fn sample_width(format: &FmtChunk) -> Result<usize, String> {
    let FmtChunk { channels, block_align, bits_per_sample: bits, .. } = *format;
    let width = block_align / channels;
    match width * channels == block_align && (1..=8).contains(&width) {
        true if bits.div_ceil(8) == width || (bits, width) == (24, 4) => Ok(width.into()),
        _ => Err(format!("the WAV header puts {channels} channels of {bits} bits in frames of {block_align} bytes")),
    }
}

/// The whole frames.
fn data<'a>(bytes: &'a [u8], header: &WavParams) -> Result<&'a [u8], &'static str> {
    let (rest, frame) = (&bytes[header.data_offset as usize..], header.frame_bytes());
    // A writer that cannot go back, as to a pipe, leaves the length at 0, or about 2 or 4 GiB.
    let is_open = matches!(header.data_length, 0 | 0x7fff_0000..=0x8000_0000 | 0xffff_0000..=0xffff_ffff);
    let data = match is_open && header.chunks_after.is_empty() {
        true => rest,
        false => usize::try_from(header.data_length).ok().and_then(|len| rest.get(..len)).ok_or(CUT_SHORT)?,
    };
    // An odd length is padded: by SoX even in a pipe, and by ffmpeg within the length of RF64.
    let is_padding =
        |len: usize| frame > 1 || header.data_length == SOX || header.ds64_sample_count == Some(len as u64);
    match data {
        [odd @ .., 0] if odd.len() % 2 == 1 && odd.len() % frame == 0 && is_padding(odd.len()) => Ok(odd),
        _ if data.len() % frame == 0 => Ok(data),
        _ => Err(CUT_SHORT),
    }
}

/// The length that SoX leaves for frames of one byte.
const SOX: u64 = 0x7fff_f000;

/// PCM of any width. Its bits stand at the top of their bytes, and one byte alone is unsigned.
fn integers(format: &FmtChunk, width: usize, data: &[u8]) -> Result<Vec<f64>, &'static str> {
    let samples = || data.chunks_exact(width);
    let mut used = width;
    // `arecord` puts 24 bits at the bottom of four bytes, under a header that cannot say so.
    if (format.bits_per_sample, width) == (24, 4) && !format.is_extensible() {
        if samples().all(|bytes| bytes[3] == 0 || (bytes[3] == 0xff && bytes[2] >= 0x80)) {
            used = 3;
        } else if samples().any(|bytes| bytes[0] != 0) {
            return Err("the WAV header says 24 bits, but the samples have more; save it as PCM or as floats");
        }
    }
    let offset = if width == 1 { i64::MIN } else { 0 };
    let value = |bytes: &[u8]| bytes[..used].iter().fold(0, |word, &byte| word >> 8 | u64::from(byte) << 56) as i64;
    Ok(samples().map(|bytes| (value(bytes) ^ offset) as f64 / -(i64::MIN as f64)).collect())
}

/// Floats, A-law and µ-law, under a new header, since the old one may not have their length.
fn by_library(format: &FmtChunk, data: &[u8]) -> Result<Vec<f64>, WavError> {
    let mut file = WavWriterBuilder::new(format)?.open_streaming(Vec::new())?;
    file.write_raw_interleaved(data)?;
    let file = file.into_inner()?;
    let mut samples = WavReader::new(Cursor::new(file))?.read_all_to_float()?.take_data();
    // An odd length is padded.
    samples.truncate(data.len() / format.frame_bytes() * usize::from(format.channels));
    Ok(samples)
}
