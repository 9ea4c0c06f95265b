//! Every parser of the command. The first two bytes choose the parser and its options.
#![no_main]

use convolve_cli::commands::{judge, multiply};
use convolve_cli::input::{Column, OddRows, Reading, Separator, Source};
use convolve_cli::modulus::Modulus;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let &[parser, options, ref bytes @ ..] = data else { return };
    let source = |bytes: &[u8]| Source { name: String::new(), bytes: bytes.to_vec() };
    let modulus = (options & 1 == 1).then(|| "1e9+7".parse().unwrap());
    match parser % 8 {
        0 => drop(judge::parse(&source(bytes), modulus.as_ref(), options & 2 == 2, options & 4 == 4)),
        1 => drop(multiply::run(&source(bytes))),
        2 => drop(String::from_utf8_lossy(bytes).parse::<Modulus>()),
        3 => drop(source(&[b"\x93NUMPY\x01\x00", bytes].concat()).parse(&Reading { modulus, ..Reading::default() })),
        4 => drop(source(&[b"RIFF\xff\0\0\0WAVE", bytes].concat()).parse(&Reading::default())),
        _ => {
            let reading = Reading {
                column: [None, None, Some(Column::Number(2)), Some(Column::Name("v".into()))]
                    [usize::from(options >> 1 & 3)]
                .clone(),
                separator: Separator::ALL.get(usize::from(options >> 3 & 7)).copied(),
                decimal_comma: options & 64 != 0,
                flat: options & 128 != 0,
                odd_rows: [None, None, Some(OddRows::Keep), Some(OddRows::Skip)][usize::from(parser >> 3 & 3)],
                encoding: None,
                skip: usize::from(parser >> 6),
                modulus,
            };
            let read = |bytes: &[u8]| source(bytes).parse(&reading).ok().map(|parsed| parsed.array);
            let array = read(bytes);
            if let Some(array) = &array {
                assert_eq!(array.shape.iter().product::<usize>(), array.values.count());
            }
            // A byte-order mark changes nothing, but keeps the text off the fast path.
            if bytes.iter().all(|byte| (1..128).contains(byte)) {
                let shown = |array: Option<convolve_cli::values::Array>| {
                    array.map(|array| format!("{:?} {:?}", array.shape, array.values))
                };
                assert_eq!(shown(array), shown(read(&[b"\xef\xbb\xbf", bytes].concat())));
            }
        }
    }
});
