//! Formats that are known by their first bytes, and are not read.

/// The format's name, and what to do with it.
pub fn advice(bytes: &[u8]) -> Option<String> {
    let is_binary = bytes.iter().take(1000).any(|&byte| byte == 0);
    let audio = |name| format!("this is {name} audio; save it as plain WAV");
    Some(match bytes {
        [b'P', b'K', 3, 4, rest @ ..] if rest.windows(4).take(300).any(|name| name == b".npy") => {
            "this is a .npz archive; unzip it, and give one of its .npy arrays".into()
        }
        [b'P', b'K', 3, 4, ..] | [0x1f, 0x8b, ..] => {
            "this is an archive or a workbook; unpack it, or save it as CSV or .npy".into()
        }
        [0x89, b'P', b'N', b'G', ..] => "this is a PNG image; save its pixels as .npy".into(),
        [0xff, 0xd8, 0xff, ..] => "this is a JPEG image; save its pixels as .npy".into(),
        [0x89, b'H', b'D', b'F', ..] => "this is HDF5; save the array as .npy".into(),
        _ if bytes.starts_with(b"MATLAB ") && bytes.get(10..19) == Some(b" MAT-file") => {
            "this is a MATLAB .mat file; save the variable with save -ascii, or as .npy".into()
        }
        _ if !is_binary => return None,
        [0xff, 0xf0 | 0xf1 | 0xf8 | 0xf9, ..] => audio("AAC"),
        // 0xfe would make a byte-order mark.
        [0xff, 0xe2..=0xfd, ..] => audio("MP3"),
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => audio("M4A or MP4"),
        _ => audio(AUDIO.iter().find(|(mark, _)| bytes.starts_with(mark))?.1),
    })
}

const AUDIO: [(&[u8], &str); 9] = [
    (b"RIFX", "big-endian WAV (RIFX)"),
    (b"riff", "Wave64"),
    (b"fLaC", "FLAC"),
    (b"OggS", "Ogg"),
    (b"FORM", "AIFF"),
    (b"ID3", "MP3"),
    (b"caff", "CAF"),
    (b".snd", "AU"),
    (b"wvpk", "WavPack"),
];
