//! WAV files, in and out.

use hound::{SampleFormat, WavReader, WavSpec, WavWriter};

use crate::support::*;

fn pcm(channels: u16, sample_rate: u32, samples: &[i16]) -> Vec<u8> {
    let spec = WavSpec { channels, sample_rate, bits_per_sample: 16, sample_format: SampleFormat::Int };
    let mut file = std::io::Cursor::new(Vec::new());
    let mut writer = WavWriter::new(&mut file, spec).unwrap();
    samples.iter().for_each(|&sample| writer.write_sample(sample).unwrap());
    writer.finalize().unwrap();
    file.into_inner()
}

/// A file at 8000 Hz whose header has these fields, and claims `len` bytes of data.
fn wav([code, channels, bits, width]: [u16; 4], extension: &[u8], len: usize, data: &[u8]) -> Vec<u8> {
    let frame = channels * width;
    let fields = [code, channels, 8000, 0, 8000_u16.wrapping_mul(frame), 0, frame, bits].map(u16::to_le_bytes);
    let format = [fields.as_flattened(), extension].concat();
    let size = |len: usize| (len as u32).to_le_bytes();
    let head = [b"WAVEfmt ", &size(format.len())[..], &format, b"odd \x01\0\0\0x\0data", &size(len)].concat();
    [b"RIFF", &size(head.len().saturating_add(len).min(u32::MAX as usize))[..], &head, data].concat()
}

const EXTENSIBLE: u16 = 0xfffe;

fn extension(code: u8, valid_bits: u8, speakers: u8) -> Vec<u8> {
    [&[22, 0, valid_bits, 0, speakers, 0, 0, 0, code][..], b"\0\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71"].concat()
}

/// 0.5, −0.25 and 0.125, in the top `used` bytes of a word, each before `spare` bytes of its sign.
fn integers(used: usize, spare: usize) -> Vec<u8> {
    [4_i128, -2, 1].map(|eighths| (eighths << 60).to_le_bytes()[8 - used..8 + spare].to_vec()).concat()
}

#[test]
fn every_ordinary_encoding_is_read_with_any_claim_of_its_length() {
    let floats = [0.5, -0.25, 0.125];
    let cases = [
        ([1, 1, 8, 1], vec![], vec![192, 96, 144]),
        ([1, 1, 16, 2], vec![0, 0], integers(2, 0)),
        ([1, 1, 12, 2], vec![], integers(2, 0)),
        ([1, 1, 20, 3], vec![], integers(3, 0)),
        ([1, 1, 24, 4], vec![], integers(3, 1)),
        ([1, 1, 32, 4], vec![], integers(4, 0)),
        ([1, 1, 64, 8], vec![], integers(8, 0)),
        ([EXTENSIBLE, 1, 32, 4], extension(1, 24, 4), integers(4, 0)),
        ([EXTENSIBLE, 1, 24, 3], extension(1, 20, 4), integers(3, 0)),
        ([3, 1, 32, 4], vec![0, 0], floats.map(|x| (x as f32).to_le_bytes()).concat()),
        ([EXTENSIBLE, 1, 64, 8], extension(3, 64, 4), floats.map(f64::to_le_bytes).concat()),
    ];
    for (fields, extension, data) in cases {
        for len in [data.len(), 0, u32::MAX as usize] {
            println!("{fields:?} {len}");
            run_on(wav(fields, &extension, len, &data), "1", "").gives("0.5|-0.25|0.125");
        }
        let padded = [&data[..], &[0][..data.len() % 2]].concat();
        run_on(wav(fields, &extension, 0x7fff_f000, &padded), "1", "").gives("0.5|-0.25|0.125");
        run_on(wav(fields, &extension, 2 * data.len(), &data), "1", "").fails(1, &["cut short"]);
    }
    run_on(wav([7, 1, 8, 1], &[], 1, &[0x80]), "32768", "").gives("32124");
}

#[test]
fn broken_headers_are_refused() {
    let mut no_rate = wav([1, 1, 16, 2], &[], 2, &[0; 2]);
    no_rate[24..28].fill(0);
    run_on(no_rate, "1", "-o out.wav").fails(1, &["rate of 0"]);
    run_on(wav([1, 1, 16, 0], &[], 2, &[0; 2]), "1", "").fails(1, &["frames of 0 bytes"]);
    run_on(wav([2, 1, 4, 1], &[], 2, &[0; 2]), "1", "").fails(1, &["0x0002"]);
    run_on(wav([1, 1, 24, 4], &[], 4, &[1, 2, 3, 4]), "1", "").fails(1, &["24 bits"]);
}

#[test]
fn the_output_has_the_speakers_of_the_input() {
    let file = |channels: u16, speakers| {
        let data = vec![0; 2 * usize::from(channels)];
        wav([EXTENSIBLE, channels, 16, 2], &extension(1, 16, speakers), data.len(), &data)
    };
    let folder = Folder::with(&[("quad", &file(4, 0x33)), ("left", &file(1, 1)), ("mono", &pcm(1, 8000, &[1]))]);
    for (inputs, speakers) in
        [("quad mono", Some(0x33)), ("left quad", Some(0x33)), ("left mono", None), ("quad mono --column 2", None)]
    {
        folder.run(&format!("{inputs} -o out.wav"), b"").gives("");
        let bytes = std::fs::read(folder.path("out.wav")).unwrap();
        assert_eq!((bytes[20..22] == EXTENSIBLE.to_le_bytes()).then(|| bytes[40]), speakers, "{inputs}");
    }
}

#[test]
fn a_name_gets_its_format_or_a_refusal() {
    let folder = studio();
    folder.run("mono.wav gain -o out.flac", b"").fails(2, &["out.flac", ".wav"]);
    folder.run("gain gain -o out.wav", b"").fails(2, &["--rate"]);
    folder.run("multiply -o out.wav", b"2 3").fails(2, &["--format text"]);
    assert!(!folder.path("out.flac").exists() && !folder.path("out.wav").exists());
}

fn studio() -> Folder {
    Folder::with(&[
        ("stereo.wav", &pcm(2, 8000, &[16384, -16384, 8192, 0])),
        ("mono.wav", &pcm(1, 8000, &[16384, 16384])),
        ("fast.wav", &pcm(1, 44100, &[1])),
        ("gain", b"8"),
    ])
}

fn written(folder: &Folder) -> (u16, u32, Vec<f32>) {
    let mut reader = WavReader::open(folder.path("out.wav")).unwrap();
    (reader.spec().channels, reader.spec().sample_rate, reader.samples().map(Result::unwrap).collect())
}

#[test]
fn each_channel_is_convolved_on_its_own() {
    let folder = studio();
    folder.run("stereo.wav mono.wav -o out.wav", b"").gives("");
    assert_eq!(written(&folder), (2, 8000, vec![0.25, -0.25, 0.375, -0.25, 0.125, 0.0]));
    folder.run("stereo.wav stereo.wav", b"").gives("0.25 0.25|0.25 0|0.0625 0");
    folder.run("mono.wav stereo.wav --mode same", b"").gives("0.25 -0.25|0.375 -0.25");
    folder.run("stereo.wav - --column 2", b"1 1").gives("-0.5|-0.5|0");
    folder.run("gain - --format wav --rate 100 -o out.wav", b"0.125").gives("");
    assert_eq!(written(&folder), (1, 100, vec![1.0]));
}

#[test]
fn nothing_is_clipped_or_resampled_in_silence() {
    let folder = studio();
    folder.run("mono.wav gain -o out.wav", b"").gives_and_says("", &["out.wav", "4 times full scale"]);
    assert_eq!(written(&folder).2, [4.0, 4.0]);
    folder.run("mono.wav fast.wav", b"").fails(1, &["8000", "44100"]);
    folder.run("mono.wav - -o out.wav", b"1e300").fails(1, &["cannot hold"]);
    let whole = pcm(2, 8000, &[1; 8]);
    run_on(&whole[..whole.len() - 3], "1", "").fails(1, &["a: ", "cut short"]);
}
