//! The library through its public API, against the textbook references.

mod arrays;
mod axes;
mod batches;
mod big_numbers;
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
mod polynomials;
mod primes;
mod reuse;
mod rings;
mod series;
mod short_dfts;
mod streams;
mod support;
mod threads;
mod transforms;
mod wide_moduli;
