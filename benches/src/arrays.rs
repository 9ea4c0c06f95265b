//! Images and batches of transforms.

use convolve::{Batch, Boundary, Convolver, Method, Mode, Plan, Prime, Word, primes};
use convolve_tests::inputs::{normal, residues, rng};
use ndarray::{ArrayD, ArrayViewD};

use crate::peers::{ipp, plonky3};
use crate::race::{Contender, Times, Value, duration, header, in_turns, race, size};

fn singles(shape: &[usize], seed: u64) -> ArrayD<f32> {
    let values = normal(&mut rng(seed), shape.iter().product());
    ArrayD::from_shape_vec(shape, values.into_iter().map(|x| x as f32).collect()).unwrap()
}

/// This library on one thread, into an output that is reused.
fn filter<'a>(convolver: Convolver<f32>, a: ArrayViewD<'a, f32>, b: ArrayViewD<'a, f32>) -> Contender<'a, f32> {
    let mut out = ArrayD::zeros(convolver.output_shape(a.shape(), b.shape()).unwrap());
    let mut convolver = convolver.with_threads(1);
    Contender::new("convolve", move |show| {
        convolver.convolve_nd_into(&a, &b, &mut out).unwrap();
        show(out.as_slice().unwrap());
    })
}

pub fn images() {
    println!("IPP: {}.\n", ipp::start().unwrap_or("not found".into()));
    let sides = [3, 5, 7, 15, 31, 63, 201];
    let columns: Vec<_> =
        ["Times faster than IPP".into()].into_iter().chain(sides.map(|side| format!("by {side}²"))).collect();
    header(&columns.iter().map(String::as_str).collect::<Vec<_>>());
    for (shape, mode) in
        [[64, 64], [256, 256], [1080, 1920]].into_iter().flat_map(|shape| [(shape, Mode::Full), (shape, Mode::Valid)])
    {
        let cell = |side: usize| {
            if mode == Mode::Valid && side > shape[0] / 2 {
                return String::new();
            }
            let (a, b) = (singles(&shape, 1), singles(&[side, side], 2));
            let mut peers =
                ipp::images(a.as_slice().unwrap(), shape, b.as_slice().unwrap(), [side, side], mode == Mode::Valid);
            // Its direct sums would take seconds.
            peers.retain(|peer| side < 31 || peer.name != "IPP direct");
            let times =
                race([filter(Convolver::new().with_mode(mode), a.view(), b.view())].into_iter().chain(peers).collect());
            format!("{:.2} ({})", times.least_ratio(), duration(times.seconds(0)))
        };
        println!("| {}×{}, {mode:?} | {} |", shape[0], shape[1], sides.map(cell).join(" | "));
    }
}

/// Other shapes and options, beside the plain job that is nearest.
pub fn shapes() {
    header(&["Job, f32", "Time", "Beside", "Times its time"]);
    let row = |job: &str, ours: Contender<f32>, beside: &str, plain: Contender<f32>| {
        let times = in_turns(vec![plain, ours]);
        println!("| {job} | {} | {beside} | {:.2} |", duration(times.seconds(1)), times.ratio(1));
    };
    let plain = |a, b| filter(Convolver::new(), a, b);
    let along = |axes: &[usize], a, b| filter(Convolver::new().with_axes(axes), a, b);

    let [signal, taps, column, column_taps] =
        [&[1_000_000][..], &[101], &[1_000_000, 1], &[101, 1]].map(|shape| singles(shape, 1));
    let sequence = || plain(signal.view(), taps.view());
    row("(10^6, 1) by (101, 1)", plain(column.view(), column_taps.view()), "10^6 by 101", sequence());
    let [stereo, rows, row_taps] = [[500_000, 2], [1000, 1000], [1, 101]].map(|shape| singles(&shape, 1));
    row("(500000, 2) by (101, 1), axis 0", along(&[0], stereo.view(), column_taps.view()), "the same", sequence());
    row("(1000, 1000) by (1, 101), axis 1", along(&[1], rows.view(), row_taps.view()), "the same", sequence());
    row("(1000, 1000) by (101, 1), axis 0", along(&[0], rows.view(), column_taps.view()), "the same", sequence());
    let [few, few_in_column] = [&[7][..], &[7, 1]].map(|shape| singles(shape, 1));
    let short = || plain(signal.view(), few.view());
    row("(500000, 2) by (7, 1), axis 0", along(&[0], stereo.view(), few_in_column.view()), "10^6 by 7", short());
    row("(1000, 1000) by (7, 1), axis 0", along(&[0], rows.view(), few_in_column.view()), "the same", short());

    let [small, photo, photo_taps] = [&[3, 3][..], &[1000, 333, 3], &[3, 3, 1]].map(|shape| singles(shape, 1));
    let image = || plain(rows.view(), small.view());
    let mirrored = filter(Convolver::new().with_boundary(Boundary::Mirror), rows.view(), small.view());
    row("1000² by 3², mirrored", mirrored, "with zeros", image());
    row("1000² by 3², in column-major order", plain(rows.t(), small.view()), "in row-major order", image());
    row("(1000, 333, 3) by (3, 3, 1)", along(&[0, 1], photo.view(), photo_taps.view()), "1000² by 3²", image());

    let other = singles(&[1_000_000], 2);
    let correlation =
        |mode| filter(Convolver::new().with_correlation(true).with_mode(mode), signal.view(), other.view());
    for len in [10, 100, 1000] {
        let window = Mode::Window { start: 1_000_000 - len / 2, len };
        row(&format!("{len} lags of 10^6 by 10^6"), correlation(window), "all lags", correlation(Mode::Full));
    }
    for side in [7, 9, 11, 13] {
        let kernel = singles(&[side, side], 1);
        let forced = |method| filter(Convolver::new().with_method(method), rows.view(), kernel.view());
        let chosen = Convolver::new().explain_nd(&rows, &kernel).unwrap().algorithm;
        row(
            &format!("1000² by {side}², direct (`Auto` takes {chosen:?})"),
            forced(Method::Direct),
            "transforms",
            forced(Method::Transform),
        );
    }
}

fn batch_race<T: Word + Value + TryFrom<u64>>(prime: u64, len: usize, count: usize, sorted: bool) -> Times {
    let values = residues(&mut rng(1), len * count, prime.into());
    let batch = Batch::new(&[len, count], &[0]).unwrap().with_threads(1);
    let mut plan = Plan::batched(Prime::<T>::new(prime).unwrap(), &batch).unwrap();
    let mut data: Vec<T> = values.iter().filter_map(|&x| x.try_into().ok()).collect();
    let ours = Contender::new("convolve", move |show| {
        if sorted { plan.forward(&mut data) } else { plan.forward_unsorted(&mut data) }.unwrap();
        show(&data);
    });
    race([ours].into_iter().chain(plonky3::columns(prime, &values, count, sorted)).collect())
}

pub fn batches() {
    header(&["Columns of a matrix", "Order", "Ours", "Fastest peer", "Times faster"]);
    for (len, count) in [(1 << 14, 64), (64, 4096), (8, 32_768)] {
        for (order, sorted) in [("natural", true), ("bit-reversed", false)] {
            let baby_bear = batch_race::<u32>(primes::BABY_BEAR, len, count, sorted);
            for (name, times) in
                [("BabyBear", baby_bear), ("Goldilocks", batch_race::<u64>(primes::GOLDILOCKS, len, count, sorted))]
            {
                let (ours, peer) = (duration(times.seconds(0)), times.fastest_peer());
                println!(
                    "| {count} {name} transforms of {} | {order} | {ours} | {peer} | {:.2} |",
                    size(len),
                    times.least_ratio()
                );
            }
        }
    }
}
