//! The library through its public API, against the textbook references.

mod accuracy;
mod arrays;
mod axes;
mod backends;
mod batches;
mod big_numbers;
mod cases;
mod channels;
mod estimates;
mod exact_floats;
mod extreme_floats;
mod few_outputs;
mod few_taps;
mod float_state;
mod floats;
mod integers;
mod known_faults;
mod modes;
mod modular;
mod nodes;
mod options_together;
mod periodic;
mod polynomials;
mod primes;
mod reuse;
mod rings;
mod separable;
mod series;
mod short_dfts;
mod spectra;
mod streams;
mod support;
#[cfg(not(target_family = "wasm"))]
mod threads;
mod transforms;
mod wide_moduli;
