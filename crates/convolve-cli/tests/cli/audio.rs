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
