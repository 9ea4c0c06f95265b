//! Races the library against its peers, and prints Markdown tables.
//!
//! Arguments name the sections to run; with none, all run. See `docs/performance.md`.

mod accuracy;
mod arrays;
mod calibration;
mod cliffs;
mod corners;
mod costs;
mod fresh;
mod moduli;
mod peers;
mod planner;
mod polynomials;
mod race;
mod repairs;
mod rings;
mod scaling;
mod spectra;
mod table;

use std::process::ExitCode;

const SECTIONS: [(&str, fn()); 35] = [
    ("modular", table::modular),
    ("wide", table::wide),
    ("taps", table::taps),
    ("limbs", table::limbs),
    ("real", table::real),
    ("filters", table::filters),
    ("scipy", table::scipy),
    ("images", arrays::images),
    ("shapes", arrays::shapes),
    ("batches", arrays::batches),
    ("dft", table::dft),
    ("negacyclic", table::negacyclic),
    ("spectra", spectra::table),
    ("corners", corners::table),
    ("moduli", moduli::table),
    ("polynomials", polynomials::table),
    ("rings", rings::table),
    ("nodes", rings::nodes),
    ("small", table::small),
    ("scaling", scaling::powers_of_two),
    ("steps", scaling::between_powers),
    ("threads", costs::threads),
    ("planner", planner::grid),
    ("costs", calibration::tables),
    ("modint", costs::mod_int),
    ("options", costs::options),
    ("repairs", repairs::table),
    ("cliffs", cliffs::table),
    ("stream", costs::stream),
    ("checked", costs::checked_stream),
    ("cold", fresh::cold),
    ("memory", fresh::memory),
    ("judge", fresh::judge),
    ("accuracy", accuracy::table),
    ("single", accuracy::single_precision),
];

fn main() -> ExitCode {
    let mut names: Vec<String> = std::env::args().skip(1).collect();
    if names.first().is_some_and(|name| name == fresh::CHILD) {
        fresh::child(&names[1..]);
        return ExitCode::SUCCESS;
    }
    // `cargo bench` adds this flag; `cargo test --all-targets` does not, and should not wait for a race.
    if names.pop_if(|last| last == "--bench").is_none() {
        return ExitCode::SUCCESS;
    }
    if let Some(unknown) = names.iter().find(|name| SECTIONS.iter().all(|(known, _)| known != name)) {
        eprintln!("unknown section {unknown}: expected any of {}", SECTIONS.map(|(name, _)| name).join(", "));
        return ExitCode::from(2);
    }
    println!("CPU: {}. SIMD level: {}.", cpu(), convolve::SimdLevel::detect());
    for (name, section) in SECTIONS {
        if names.is_empty() || names.iter().any(|wanted| wanted == name) {
            println!("\n## {name}\n");
            section();
        }
    }
    ExitCode::SUCCESS
}

fn cpu() -> String {
    let info = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let field =
        |name| info.lines().find_map(|line| Some(line.strip_prefix(name)?.trim_start().strip_prefix(':')?.trim()));
    let [name, family, model] = ["model name", "cpu family", "model"].map(|name| field(name).unwrap_or("unknown"));
    format!("{name} (family {family}, model {model})")
}
