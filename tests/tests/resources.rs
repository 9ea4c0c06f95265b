//! Heap, stack and cold starts. These need an allocator and a process of their own.

use std::sync::Barrier;

use convolve::*;
use convolve_tests::heap::{Counting, measure, refusing_above};
use convolve_tests::inputs::trapezoid;
use convolve_tests::textbook::schoolbook;
use ndarray::{Array2, Array3, s};
use num_bigint::BigInt;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

const P: u32 = 998_244_353;

fn allocates_nothing_once_warm<T: Clone>(make: impl Fn() -> Convolver<T>, one: T) {
    for (mode, correlate) in [(Mode::Full, false), (Mode::Same, true), (Mode::Cyclic(777), false)] {
        let mut convolver = make().with_threads(1).with_mode(mode).with_correlation(correlate);
        let (values, mut out) = (vec![one.clone(); 20_000], vec![one.clone(); 40_000]);
        let mut round = || {
            for (n, m) in [(3, 3), (40, 40), (1025, 1025), (20_000, 300), (9000, 8000)] {
                let len = convolver.output_len(n, m).unwrap();
                convolver.convolve_into(&values[..n], &values[1..=m], &mut out[..len]).unwrap();
            }
        };
        assert!(measure(&mut round).allocations > 0);
        assert_eq!(measure(&mut round).allocations, 0);
    }
}

#[test]
fn warm_convolvers_do_not_allocate() {
    allocates_nothing_once_warm(Convolver::new, 1.0_f64);
    allocates_nothing_once_warm(Convolver::new, Complex::<f32>::ONE);
    allocates_nothing_once_warm(Convolver::new, -1_i64);
    allocates_nothing_once_warm(|| Convolver::modulo(P).unwrap(), 1);
    allocates_nothing_once_warm(|| Convolver::modulo(2_u32).unwrap(), 1);
    allocates_nothing_once_warm(|| Convolver::modulo(u64::MAX).unwrap(), u64::MAX - 1);
    allocates_nothing_once_warm(|| Convolver::modulo(u128::MAX).unwrap(), u128::MAX - 1);
}

#[test]
fn a_small_filter_needs_little_memory_beyond_its_output() {
    let (image, mean) = (Array2::<f32>::ones((2000, 3000)), Array2::from_elem((3, 3), 0.125));
    let mut out = Array2::zeros((2000, 3000));
    for (boundary, view) in [(Boundary::Zero, image.view()), (Boundary::Mirror, image.slice(s![1.., ..;-1]))] {
        let mut filter = Convolver::new().with_mode(Mode::Same).with_boundary(boundary).with_threads(1);
        let mut out = out.slice_mut(s![..view.nrows(), ..]);
        let mut apply = || filter.convolve_nd_into(&view, &mean, &mut out).unwrap();
        assert!(measure(&mut apply).peak < 500_000);
        assert_eq!(measure(&mut apply).allocations, 0);
        assert_eq!(out[[1000, 1000]], 1.125);
    }
}

#[test]
fn batches_and_tiles_do_not_allocate_once_warm() {
    let mut plan = Plan::batched(UnitRoots::new(), &Batch::new(&[64, 13, 8], &[0, 2]).unwrap()).unwrap();
    let mut data = vec![Complex::<f32>::ONE; plan.len()];
    assert_eq!(measure(|| plan.forward(&mut data).unwrap()).allocations, 0);

    let (image, mut out) = (Array2::<f64>::ones((300, 300)), Array2::zeros((300, 300)));
    let mut filter = Convolver::new().with_mode(Mode::Same).with_correlation(true).with_threads(1);
    let mut round =
        || [5, 40].map(|side| filter.convolve_nd_into(&image, &image.slice(s![..side, ..side]), &mut out).unwrap());
    // Plans are worked out in two places that take turns.
    assert!(measure(|| [round(), round()]).allocations > 0);
    assert_eq!(measure(|| [round(), round()]).allocations, 0);
}

fn streams_without_allocating<T: Clone>(convolver: Convolver<T>, one: T, odd_one: T) {
    let mut signal = vec![one; 9000];
    let (mut stream, mut out) = (convolver.into_stream(&signal[..5000], 128).unwrap(), signal.clone());
    signal[8500] = odd_one;
    let usage = measure(|| {
        for len in [128, 1, 0, 9000, 77] {
            stream.process(&signal[..len], &mut out[..len]).unwrap();
        }
        stream.finish(&mut out[..4999]).unwrap();
    });
    assert_eq!(usage.allocations, 0);
}

#[test]
fn streams_do_not_allocate_after_set_up() {
    streams_without_allocating(Convolver::new(), 1.0_f32, f32::NAN);
    streams_without_allocating(Convolver::new(), 1_i64, -1 << 60);
    streams_without_allocating(Convolver::modulo(1_000_000_007).unwrap(), 1_u32, u32::MAX);
}

#[test]
fn a_change_of_taps_neither_allocates_nor_frees() {
    let stereo = |len: usize| Convolver::new().into_streams(&[vec![1.0_f32; len], vec![2.0; len]], 64).unwrap();
    let (mut stream, mut prepared, mut retired) =
        (stereo(20_000), vec![stereo(20_000), stereo(300), stereo(20_000)], Vec::with_capacity(3));
    let usage = measure(|| {
        while let Some(next) = prepared.pop() {
            (0..9).for_each(|_| stream.process(&[1.0; 128], &mut [0.0; 128]).unwrap());
            retired.push(stream.switch_to(next, 400).unwrap());
        }
    });
    assert_eq!((usage.allocations, usage.held), (0, 0));
}

#[test]
fn memory_goes_back_after_a_call() {
    let usage = measure(|| {
        for len in [10_000_000, 500_000, 400_000] {
            assert_eq!(convolve_mod(&vec![1; len], &vec![1; len], P).unwrap()[len - 1], len as u32);
            assert!((convolve(&vec![1.0; len], &vec![1.0; len]).unwrap()[len - 1] - len as f64).abs() < 1e-3);
        }
    });
    assert!(usage.held > 1 << 20 && usage.held <= CACHE_LIMIT_BYTES as isize, "{usage:?}");
    assert!(usage.held + measure(clear_cache).held < 1 << 17);
}

#[test]
fn refused_memory_is_an_error_wherever_it_happens() {
    let (floats, words) = (vec![1.5; 100_000], vec![u64::MAX; 100_000]);
    let (nans, digits) = (vec![f64::NAN; 100_000], "7".repeat(1_000_000));
    let edged = [&nans[..1], &floats].concat();
    let calls: [&dyn Fn() -> Result<()>; 9] = [
        &|| Convolver::new().with_boundary(Boundary::Nearest).convolve(&edged, &floats).map(drop),
        &|| convolve(&floats, &nans).map(drop),
        &|| Convolver::new().with_method(Method::Exact).with_correlation(true).convolve(&floats, &floats).map(drop),
        &|| convolve_mod(&words, &words, 10).map(drop),
        &|| multiply_limbs(&words, &words).map(drop),
        &|| multiply_decimal(&digits, &digits).map(drop),
        &|| Convolver::new().into_stream(&floats, 64).map(drop),
        &|| RealDft::<f64>::new(100_003).map(drop),
        &|| poly::evaluate_mod(&words, &words[..99], P.into()).map(drop),
    ];
    for call in calls {
        let results = [17, 18, 19, 20, 21, 22, 30].map(|bits| {
            clear_cache();
            refusing_above(1 << bits, call)
        });
        assert!(results[0].is_err() && results[6].is_ok());
        assert!(results.iter().all(|result| matches!(result, Ok(()) | Err(Error::OutOfMemory { .. }))));
    }
}

#[test]
fn eight_threads_start_cold_on_mixed_sizes() {
    let barrier = Barrier::new(8);
    std::thread::scope(|scope| {
        for thread in 0..8 {
            let barrier = &barrier;
            scope.spawn(move || {
                barrier.wait();
                for n in (0..8).map(|round| 37 << ((thread + round) % 8)) {
                    assert!(
                        convolve_mod(&vec![1; n], &vec![1; n + 5], P)
                            .unwrap()
                            .into_iter()
                            .map(u64::from)
                            .eq(trapezoid(n, n + 5))
                    );
                    let floats = convolve(&vec![1.0_f64; n], &vec![1.0; n]).unwrap();
                    assert!(floats.into_iter().map(|x| x.round() as u64).eq(trapezoid(n, n)));
                }
            });
        }
    });
}

/// `.ci/run` repeats this one without optimisation, where frames are largest.
#[test]
fn a_small_stack_is_enough() {
    fn middle<T: Clone>(convolver: Convolver<T>, level: SimdLevel, len: usize, one: T) -> T {
        let method = if len == 31 { Method::Direct } else { Method::Transform };
        let mut convolver = convolver.with_simd(level).with_threads(1).with_method(method);
        convolver.convolve(&vec![one.clone(); len], &vec![one; len]).unwrap().swap_remove(len - 1)
    }
    let work = || {
        for level in SimdLevel::available() {
            for len in [31, 32, 1700] {
                assert_eq!(middle(Convolver::new(), level, len, Complex::<f32>::ONE).re.round(), len as f32);
                assert_eq!(middle(Convolver::new(), level, len, 1.0_f64).round(), len as f64);
                assert_eq!(
                    middle(Convolver::new().with_mode(Mode::Cyclic(9999)), level, len, -1_i128 << 55),
                    (len as i128) << 110
                );
                for modulus in [P.into(), primes::BABY_BEAR, primes::GOLDILOCKS, u64::MAX] {
                    assert_eq!(middle(Convolver::modulo(modulus).unwrap(), level, len, modulus - 1), len as u64);
                }
            }
            for shape in [[64, 48], [105, 17], [1, 1680]] {
                let batch = Batch::new(&shape, &[0, 1]).unwrap().with_simd(level);
                let mut ones = vec![Complex::<f32>::ONE; shape[0] * shape[1]];
                Dft::batched(&batch).unwrap().inverse(&mut ones).unwrap();
                assert_eq!(ones[0].re.round(), 1.0);
            }
            for side in [5, 30] {
                let (image, kernel) = (Array2::<f32>::ones((60, 60)), Array2::ones((side, side)));
                let sums = Convolver::new().with_simd(level).convolve_nd(&image, &kernel).unwrap();
                assert_eq!(sums[[40, 40]].round(), (side * side) as f32);
            }
            let mut ones = vec![Complex::<f32>::ONE; 4096];
            Plan::with_simd(UnitRoots::new(), 4096, level).unwrap().inverse(&mut ones).unwrap();
            assert_eq!(ones[0], Complex::ONE);
        }
        let (level, len) = (SimdLevel::detect(), 1 << 20);
        assert_eq!(middle(Convolver::modulo(P).unwrap(), level, len, 1), len as u32);
        assert_eq!(middle(Convolver::new(), level, len, 1.0_f64).round(), len as f64);
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn a_few_giant_coefficients_cost_by_their_size() {
    let mut a: Vec<_> = (0..2000).map(|index| BigInt::from(index - 700)).collect();
    a[777] = (BigInt::from(-3) << 100_000) + 1;
    let (b, mut product) = ([BigInt::from(5), BigInt::from(-7)], Vec::new());
    for (a, b) in [(&a[..], &b[..]), (&b, &a), (&a, &a[..900])] {
        let usage = measure(|| product = Convolver::new().with_threads(1).convolve(a, b).unwrap());
        let output_bytes = product.iter().map(BigInt::bits).sum::<u64>() as isize / 8;
        assert!(usage.peak < 4 * output_bytes + (1 << 20), "{usage:?}");
        assert!(product == schoolbook(a, b));
    }
}

#[test]
fn one_giant_among_zeros_costs_by_its_size() {
    let (giant, mut taps) = ([BigInt::from(7) << 330_000], vec![BigInt::ZERO; 100_001]);
    taps[100_000] = 1.into();
    let usage =
        measure(|| assert_eq!(Convolver::new().with_threads(1).convolve(&giant, &taps).unwrap()[100_000], giant[0]));
    assert!(usage.peak < 8 << 20, "{usage:?}");
}

#[test]
fn loud_and_odd_arrays_need_a_few_tiles() {
    let (mut volume, mut out) = (Array3::<u8>::zeros((24, 600, 600)), Array3::zeros((26, 602, 602)));
    volume[[5, 5, 5]] = 255;
    let usage = measure(|| {
        Convolver::new().with_threads(1).convolve_nd_into(&volume, &Array3::ones((3, 3, 3)), &mut out).unwrap()
    });
    assert!(usage.peak < 8 << 20 && out.iter().filter(|&&sum| sum == 255).count() == 27, "{usage:?}");

    let (mut image, mut out) = (Array2::<f64>::ones((1500, 1500)), Array2::zeros((1531, 1531)));
    image.slice_mut(s![600..800, ..]).fill(f64::MIN);
    image[[100, 100]] = f64::NAN;
    let mean = Array2::from_elem((32, 32), 1.0 / 1024.0);
    let usage = measure(|| Convolver::new().with_threads(1).convolve_nd_into(&image, &mean, &mut out).unwrap());
    assert!(usage.peak < 16 << 20, "{usage:?}");
}

#[test]
fn the_cache_counts_a_reversed_kernel() {
    let ones = vec![1.0; 10_000_000];
    let correlator = || Ok(Convolver::new().with_mode(Mode::Same).with_correlation(true));
    let usage = measure(|| {
        assert_eq!(with_cached(|_| true, correlator, |it| it.convolve(&[1.0, 2.0, 3.0], &ones)), Ok(vec![6.0; 3]))
    });
    assert!(usage.held <= CACHE_LIMIT_BYTES as isize, "{usage:?}");
}
