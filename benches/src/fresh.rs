//! Measurements that need a fresh process: first calls, peak memory, and the whole command.

use std::fs::File;
use std::process::Command;
use std::time::Instant;

use convolve::{Convolver, convolve, convolve_mod};

use crate::peers::modular::P;
use crate::peers::{float, modular};
use crate::race::{Contender, duration, header, in_turns, median, ours, size};
use crate::table::{narrow_words, words};

/// The first argument of a process that makes one measurement.
pub const CHILD: &str = "--child";

const C_PEERS: bool = cfg!(feature = "c-peers");

/// Prints the seconds of set-up and a first call, the seconds of a warm call,
/// and the growth of the resident peak, in outputs.
fn first_call<'a, T>(n: usize, set_up: impl FnOnce() -> Contender<'a, T>) {
    let kibibytes = |field: &str| {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        status
            .lines()
            .find_map(|line| line.strip_prefix(field)?.trim().strip_suffix(" kB")?.parse().ok())
            .unwrap_or(f64::NAN)
    };
    // Forget the peak from making the inputs. Where this fails, the figure is too high.
    let _ = std::fs::write("/proc/self/clear_refs", "5");
    let (before, start) = (kibibytes("VmRSS:"), Instant::now());
    let mut contender = set_up();
    contender.time(1);
    let (cold, growth) = (start.elapsed().as_secs_f64(), kibibytes("VmHWM:") - before);
    let warm = median((0..5).map(|_| contender.time(1)));
    println!("{cold} {warm} {}", growth * 1024.0 / (2 * n * size_of::<T>()) as f64);
}

pub fn child(arguments: &[String]) {
    let (job, library, n) = (&*arguments[0], &*arguments[1], arguments[2].parse().unwrap());
    // The inputs are made in place, so that they leave no freed memory for the call to find.
    if job == "real f64" {
        let [a, b] = &[1.0, 2.0].map(|step| (0..n).map(|j| (step * j as f64).sin()).collect::<Vec<_>>());
        return first_call(n, || match library {
            "tfhe-fft" => float::tfhe(a, b, false),
            "realfft" => float::realfft(a, b),
            _ => Contender::new("convolve", |show| show(&convolve(a, b).unwrap())),
        });
    }
    let modulus: u64 = job.trim_start_matches("mod ").parse().unwrap();
    let residue = |step: u64, j: usize| step.wrapping_mul(j as u64) % modulus;
    let steps = words(2, 1 << 64).map(|values| values[0]);
    if let Ok(modulus) = u32::try_from(modulus) {
        let [a, b] = &steps.map(|step| (0..n).map(|j| residue(step, j) as u32).collect::<Vec<_>>());
        return first_call(n, || match library {
            "tfhe-ntt" => modular::tfhe_linear(a, b).unwrap(),
            "ac-library-rs" => modular::atcoder(a, b),
            _ => Contender::new("convolve", move |show| show(&convolve_mod(a, b, modulus).unwrap())),
        });
    }
    let [a, b] = &steps.map(|step| (0..n).map(|j| residue(step, j)).collect::<Vec<_>>());
    first_call(n, || match library {
        #[cfg(feature = "c-peers")]
        "FLINT" => crate::peers::c::flint_mod(a, b, modulus),
        _ => Contender::new("convolve", move |show| show(&convolve_mod(a, b, modulus).unwrap())),
    });
}

fn spawn(job: &str, library: &str, n: usize) -> Vec<f64> {
    let mut command = Command::new(std::env::current_exe().unwrap());
    let output = command.args([CHILD, job, library, &n.to_string()]).env("RAYON_NUM_THREADS", "1").output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).split_whitespace().map(|figure| figure.parse().unwrap()).collect()
}

const RUST_PEERS: [(&str, &[&str]); 2] =
    [("mod 998244353", &["convolve", "tfhe-ntt", "ac-library-rs"]), ("real f64", &["convolve", "tfhe-fft", "realfft"])];

pub fn cold() {
    header(&["Job, n = 2^19", "Library", "Plan and first call", "Times its warm call", "Times our first call"]);
    for (job, libraries) in RUST_PEERS {
        let round = |_| libraries.iter().map(|library| spawn(job, library, 1 << 19)).collect();
        let rounds: Vec<Vec<Vec<f64>>> = (0..11).map(round).collect();
        for (index, library) in libraries.iter().enumerate() {
            let cold = duration(median(rounds.iter().map(|round| round[index][0])));
            let to_warm = median(rounds.iter().map(|round| round[index][0] / round[index][1]));
            let to_ours = median(rounds.iter().map(|round| round[index][0] / round[0][0]));
            println!("| {job} | {library} | {cold} | {to_warm:.2} | {to_ours:.2} |");
        }
    }
}

pub fn memory() {
    let sizes = [1 << 19, 600_000, 1 << 21];
    let [first, second, third] = &sizes.map(size);
    header(&["Peak beyond inputs and output, in outputs", "Library", first, second, third]);
    let wide: &[&str] = if C_PEERS { &["convolve", "FLINT"] } else { &["convolve"] };
    for (job, libraries) in
        RUST_PEERS.into_iter().chain([("mod 1000000007", &["convolve"][..]), ("mod 18446744073709551557", wide)])
    {
        for library in libraries {
            println!(
                "| {job} | {library} | {} |",
                sizes.map(|n| format!("{:.1}", spawn(job, library, n)[2] - 1.0)).join(" | ")
            );
        }
    }
}

pub fn judge() {
    let binary = std::env::current_exe().unwrap().parent().unwrap().with_file_name("convolve");
    if !binary.exists() {
        return println!("Run `cargo build --release` first.");
    }
    let [a, b] = &narrow_words(1 << 19, P);
    let line = |values: &[u32]| values.iter().map(u32::to_string).collect::<Vec<_>>().join(" ");
    let [input, output] = ["judge-input.txt", "judge-output.txt"].map(|name| binary.with_file_name(name));
    std::fs::write(&input, format!("{} {}\n{}\n{}\n", a.len(), b.len(), line(a), line(b))).unwrap();
    let process = Contender::new("process", |_| {
        let mut command = Command::new(&binary);
        command.args(["judge", "--mod", "998244353"]).env("RAYON_NUM_THREADS", "1");
        assert!(
            command
                .stdin(File::open(&input).unwrap())
                .stdout(File::create(&output).unwrap())
                .status()
                .unwrap()
                .success()
        );
    });
    let times = in_turns(vec![ours(Convolver::modulo(P).unwrap(), a, b), process]);
    assert_eq!(std::fs::read_to_string(&output).unwrap().trim_end(), line(&convolve_mod(a, b, P).unwrap()));
    header(&["Warm product, n = 2^19", "Whole process, one thread", "Ratio"]);
    println!("| {} | {} | {:.1} |", duration(times.seconds(0)), duration(times.seconds(1)), times.ratio(1));
}
