//! A signal in chunks gives the one-shot result.

use convolve::{Convolver, Error, Method, Mode, Stream};
use convolve_tests::inputs::{residues, rng};
use convolve_tests::textbook::{schoolbook, schoolbook_mod};
use proptest::prelude::*;
use rand::Rng;

use crate::floats::with_specials;
use crate::modes::small_integers;
use crate::support::*;

/// Feeds `signal` in chunks of random lengths, empty ones included.
pub fn in_chunks<T: Clone + Default>(stream: &mut Stream<T>, signal: &[T], longest: usize, seed: u64) -> Vec<T> {
    let (mut rng, mut out, mut done) = (rng(seed), vec![T::default(); signal.len()], 0);
    while done < signal.len() {
        let end = signal.len().min(done + rng.random_range(0..=longest));
        stream.process(&signal[done..end], &mut out[done..end]).unwrap();
        done = end;
    }
    out.resize(done + stream.tail_len(), T::default());
    stream.finish(&mut out[done..]).unwrap();
    out
}

proptest! {
    #![proptest_config(seeded(50))]

    #[test]
    fn exact_streams(n in length(4000), m in length(3000), hint in length(600), longest in length(900), seed: u64) {
        let (signal, taps) = (small_integers(n, 30, seed), small_integers(m, 20, !seed));
        let expected = schoolbook(&signal, &taps);
        for convolver in every_way(Convolver::new) {
            let mut stream = convolver.into_stream(&taps, hint).unwrap();
            assert_eq!(in_chunks(&mut stream, &signal, longest.max(8), seed), expected);
            assert_eq!(in_chunks(&mut stream, &signal[..1], 1, seed), schoolbook(&signal[..1], &taps), "after a restart");
        }
        let modulus = [P, 1_000_000_007, u64::MAX][seed as usize % 3];
        let (signal, taps) = (residues(&mut rng(seed), n, 1 << 64), residues(&mut rng(!seed), m, 1 << 64));
        let expected = schoolbook_mod(&signal, &taps, modulus.into());
        for convolver in every_level(|| Convolver::modulo(modulus).unwrap()) {
            assert_eq!(in_chunks(&mut convolver.into_stream(&taps, hint).unwrap(), &signal, longest.max(8), seed), expected);
        }
    }

    #[test]
    fn float_streams_with_special_values(
        n in length(9000), m in length(1500), hint in length(300), specials in 0..3_usize, special_tap: bool, seed: u64,
    ) {
        let (signal, taps) = (with_specials(n, specials, seed), with_specials(m, usize::from(special_tap && specials == 0), !seed));
        let expected = schoolbook(&signal, &taps);
        for convolver in every_way(Convolver::new) {
            let found = in_chunks(&mut convolver.into_stream(&taps, hint).unwrap(), &signal, 2 * hint, seed);
            assert_eq!(found.len(), expected.len());
            assert!(found.iter().zip(&expected).all(|(x, y)| x == y || (x.is_nan() && y.is_nan()) || (x - y).abs() < 1e-10));
        }
    }
}

#[test]
fn huge_samples_do_not_overflow_inside() {
    let mut stream = Convolver::new().with_method(Method::Transform).into_stream(&[1e-7; 600], 64).unwrap();
    let found: Vec<f64> = in_chunks(&mut stream, &[1e307; 1000], 100, 1);
    assert!((found[800] / 6e302 - 1.0).abs() < 1e-12);
}

#[test]
fn a_stream_goes_on_after_an_error() {
    let (mut stream, mut out) = (Convolver::<i8>::new().into_stream(&[1, 1], 3).unwrap(), [0; 3]);
    assert_eq!(stream.process(&[1, 2], &mut out), Err(Error::LengthMismatch { expected: 2, found: 3 }));
    assert_eq!(stream.process(&[100, 100, 1], &mut out), Err(Error::Overflow { index: 1, element: "i8" }));
    assert_eq!((out[0], out[2]), (100, 101));
    stream.process(&[1, 2, 3], &mut out).unwrap();
    assert_eq!(out, [2, 3, 5]);
}

/// Checks every output of an `i16` stream, and which chunks report an overflow.
fn check_chunks(stream: &mut Stream<i16>, signal: &[i16], taps: &[i16], chunk_len: usize) {
    let widened = |values: &[i16]| values.iter().map(|&value| i64::from(value)).collect::<Vec<_>>();
    let expected = schoolbook(&widened(signal), &widened(taps));
    let (head, tail) = expected.split_at(signal.len());
    for (chunk, expected) in signal.chunks(chunk_len).map(Some).zip(head.chunks(chunk_len)).chain([(None, tail)]) {
        let (mut out, fits) = (vec![0; expected.len()], |sum: i64| i16::try_from(sum).is_ok());
        let outcome = match chunk {
            Some(chunk) => stream.process(chunk, &mut out),
            None => stream.finish(&mut out),
        };
        let overflow = expected.iter().position(|&sum| !fits(sum));
        assert_eq!(outcome, overflow.map_or(Ok(()), |index| Err(Error::Overflow { index, element: "i16" })));
        assert!(out.iter().zip(expected).all(|(&found, &sum)| !fits(sum) || i64::from(found) == sum));
    }
}

/// Quiet stretches are summed without checks, so the loud sample goes to every place in a chunk, and before it.
#[test]
fn a_loud_sample_overflows_wherever_it_falls() {
    let mut taps = vec![1_i16; 12];
    taps[11] = 3;
    for convolver in every_way(Convolver::<i16>::new) {
        let mut stream = convolver.into_stream(&taps, 40).unwrap();
        for loud in 0..80 {
            let mut signal: Vec<i16> = (0..120).map(|index| index % 7 - 3).collect();
            signal[loud] = -20_000;
            check_chunks(&mut stream, &signal, &taps, 40);
        }
    }
}

/// Sums and transforms take turns. The gaps are long enough for either to come back, and end all over a chunk.
#[test]
fn loud_and_quiet_stretches_alternate() {
    for (seed, (taps, chunk_len)) in
        (0..).zip([(1, 50), (5, 1), (40, 700), (100, 64), (300, 33), (512, 7), (2100, 500)])
    {
        let mut rng = rng(seed);
        let mut small = |len: usize| (0..len).map(|_| rng.random_range(-3..=3)).collect::<Vec<i16>>();
        let (mut signal, taps) = (small(20_000), small(taps));
        for loud in [2047, 4000, 4095, 9001, 14_335, 19_990] {
            signal[loud] = 15_000;
        }
        for convolver in every_way(Convolver::<i16>::new) {
            check_chunks(&mut convolver.into_stream(&taps, chunk_len).unwrap(), &signal, &taps, chunk_len);
        }
    }
}

#[test]
fn what_cannot_stream_is_an_error() {
    let unsupported =
        |convolver: Convolver<f64>| matches!(convolver.into_stream(&[1.0], 1), Err(Error::Unsupported { .. }));
    assert!(unsupported(Convolver::new().with_mode(Mode::Same)));
    assert!(unsupported(Convolver::new().with_method(Method::Exact)));
    assert!(matches!(Convolver::<f64>::new().into_stream(&[], 1), Err(Error::ZeroLength { .. })));
}

/// Each term is fed back as soon as it is known: `f = 1/(1 − x·taps)`.
#[test]
fn a_recurrence_runs_one_term_at_a_time() {
    for (modulus, m) in [(P, 20_000), (1_000_000_007, 9000), (u64::MAX, 3001)] {
        let taps = residues(&mut rng(modulus), m, modulus.into());
        let divisor = Vec::from_iter([1].into_iter().chain(taps.iter().map(|tap| modulus - tap)));
        let expected = convolve::poly::inverse_mod(&divisor, 2 * m, modulus).unwrap();
        for level in convolve::SimdLevel::available() {
            let mut stream = Convolver::modulo(modulus).unwrap().with_simd(level).into_stream(&taps, 1).unwrap();
            for pair in expected.windows(2) {
                let mut next = [0];
                stream.process(&pair[..1], &mut next).unwrap();
                assert_eq!(next[0], pair[1]);
            }
        }
    }
}

/// A kernel this long has several stages, each of which must let go of what has left it.
#[test]
fn a_long_kernel_forgets_a_huge_sample_and_a_nan() {
    let (m, mut signal) = (30_000, vec![1e-3_f32; 100_000]);
    (signal[777], signal[35_000]) = (1e30, f32::NAN);
    signal[69_000..].fill(0.0);
    for (chunk_len, convolver) in
        [16, 100, 1000].into_iter().cycle().zip(every_way(Convolver::new).into_iter().step_by(3))
    {
        let found = in_chunks(&mut convolver.into_stream(&vec![0.5; m], chunk_len).unwrap(), &signal, 2 * chunk_len, 1);
        assert!(found[777..777 + m].iter().all(|x| (x / 5e29 - 1.0).abs() < 1e-3));
        assert!(found[777 + m..35_000].iter().chain(&found[35_000 + m..69_000]).all(|x| (x - 15.0).abs() < 1e-2));
        assert!(found[35_000..35_000 + m].iter().all(|x| x.is_nan()));
        assert!(found[68_999 + m..].iter().all(|&x| x == 0.0));
    }
}

#[test]
fn stages_that_overflow_apart_are_summed_again() {
    let taps = Vec::from_iter((0..6000).map(|k| if k < 3000 { 1.0 } else { -1.0 }));
    let found: Vec<f64> = in_chunks(&mut Convolver::new().into_stream(&taps, 16).unwrap(), &[1e307; 7000], 32, 1);
    assert!(found[6000..7000].iter().all(|x| x.abs() < 1e299));
}
