//! Streams of several channels, their clones, and changes of taps.

use convolve::{Convolver, Error, SimdLevel, Stream};
use convolve_tests::inputs::{normal, rng};
use convolve_tests::textbook::schoolbook;
use proptest::prelude::*;

use crate::floats::with_specials;
use crate::modes::small_integers;
use crate::streams::in_chunks;
use crate::support::*;

fn feed<T: Clone + Default>(stream: &mut Stream<T>, signal: &[T], chunk_len: usize) -> Vec<T> {
    let mut out = vec![T::default(); signal.len()];
    signal
        .chunks(chunk_len)
        .zip(out.chunks_mut(chunk_len))
        .for_each(|(chunk, out)| stream.process(chunk, out).unwrap());
    out
}

fn agree(found: &[f64], expected: &[f64]) -> bool {
    let is_close = |(x, y): (&f64, &f64)| x == y || (x.is_nan() && y.is_nan()) || (x - y).abs() < 1e-9;
    found.len() == expected.len() && found.iter().zip(expected).all(is_close)
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn each_channel_is_a_stream_of_its_own(channels in 1..5_usize, n in length(900), m in length(700), chunk_len in length(200), seed: u64) {
        let draw = |len, seed: u64| Vec::from_iter((0..channels as u64).map(|channel| small_integers(len, 20, seed ^ channel)));
        let (signals, kernels) = (draw(n, seed), draw(m, !seed));
        let (mut stream, mut found) = (Convolver::new().into_streams(&kernels, chunk_len).unwrap(), vec![Vec::new(); channels]);
        let mut keep = |out: &[i64]| found.iter_mut().zip(out.chunks((out.len() / channels).max(1))).for_each(|(all, new)| all.extend_from_slice(new));
        for start in (0..n).step_by(chunk_len) {
            let chunk = Vec::from_iter(signals.iter().flat_map(|signal| &signal[start..n.min(start + chunk_len)]).copied());
            keep(&feed(&mut stream, &chunk, chunk.len()));
            if start / chunk_len == 2 {
                stream = stream.clone();
            }
        }
        let mut tail = vec![0; stream.tail_len()];
        stream.finish(&mut tail).unwrap();
        keep(&tail);
        assert_eq!(found, Vec::from_iter(signals.iter().zip(&kernels).map(|(signal, taps)| schoolbook(signal, taps))));
    }

    #[test]
    fn a_clone_has_the_same_bits(n in length(20_000), m in length(9000), chunk_len in length(300), seed: u64) {
        let [past, future, taps] = [(n, 1), (m, 2), (m, 3)].map(|(len, salt)| normal(&mut rng(seed ^ salt), len));
        for level in SimdLevel::available() {
            let mut stream = Convolver::new().with_simd(level).into_stream(&taps, chunk_len).unwrap();
            feed(&mut stream, &past, chunk_len);
            assert!(in_chunks(&mut stream.clone(), &future, 99, seed) == in_chunks(&mut stream, &future, 99, seed));
        }
    }

    /// The second change may come while the first is fading, and a clone is taken between them.
    #[test]
    fn new_taps_see_the_same_past(
        times in [length(6000), length(900), length(2000)], m in length(4000), fades in [0..1500_usize, 0..300],
        chunk_len in length(200), shorter: bool, specials in 0..2_usize, seed: u64,
    ) {
        let signal = with_specials(times.iter().sum(), specials, seed);
        let kernels = [(m, 1), (if shorter { m.div_ceil(3) } else { m }, 2), (m, 3)].map(|(len, salt)| normal(&mut rng(seed ^ salt), len));
        let mut expected = schoolbook(&signal, &kernels[0]);
        for (taps, (start, fade)) in kernels[1..].iter().zip([(times[0], fades[0]), (times[0] + times[1], fades[1])]) {
            let new = schoolbook(&signal, taps);
            for (step, output) in expected[start..].iter_mut().enumerate() {
                let (weight, new) = ((step + 1) as f64 / (fade + 1) as f64, new.get(start + step).copied().unwrap_or(0.0));
                *output = if step < fade { (1.0 - weight) * *output + weight * new } else { new };
            }
        }
        let make = |taps: &[f64]| Convolver::new().into_stream(taps, chunk_len).unwrap();
        let mut stream = make(&kernels[0]);
        let mut found = feed(&mut stream, &signal[..times[0]], chunk_len);
        stream.switch_to(make(&kernels[1]), fades[0]).unwrap();
        found.extend(feed(&mut stream, &signal[times[0]..][..times[1]], chunk_len));
        stream = stream.clone();
        stream.switch_to(make(&kernels[2]), fades[1]).unwrap();
        found.extend(in_chunks(&mut stream, &signal[times[0] + times[1]..], 2 * chunk_len, seed));
        assert!(agree(&found, &expected));
    }
}

#[test]
fn exact_taps_change_at_once_and_within_the_past() {
    let make = |taps: &[i32]| Convolver::new().into_stream(taps, 4).unwrap();
    let mut stream = make(&[1, 0]);
    assert_eq!(feed(&mut stream, &[7], 1), [7]);
    stream.switch_to(make(&[0, 1, 10]), 0).unwrap();
    assert_eq!(feed(&mut stream, &[1, 2], 2), [7, 71]);
    assert!(matches!(stream.switch_to(make(&[1]), 5), Err(Error::Unsupported { .. })));
    assert!(matches!(stream.switch_to(make(&[1; 4]), 0), Err(Error::MoreThanPlanned { found: 4, most: 3, .. })));
    assert_eq!(feed(&mut stream, &[0], 1), [12]);
}

#[test]
fn channels_must_match() {
    let make = |kernels: &[&[i8]]| Convolver::new().into_streams(kernels, 4);
    assert!(matches!(make(&[]), Err(Error::ZeroLength { .. })));
    assert!(matches!(make(&[&[1], &[1, 1]]), Err(Error::LengthMismatch { expected: 1, found: 2 })));
    let mut stream = make(&[&[1], &[2]]).unwrap();
    assert_eq!(stream.process(&[1; 3], &mut [0; 3]), Err(Error::LengthMismatch { expected: 4, found: 3 }));
    assert_eq!(stream.process(&[1, 100, 1, 100], &mut [0; 4]), Err(Error::Overflow { index: 3, element: "i8" }));
    assert!(matches!(stream.switch_to(make(&[&[1]]).unwrap(), 0), Err(Error::LengthMismatch { .. })));
}
