//! What the tests and the benchmarks share: the textbook algorithms, seeded
//! inputs, and a count of heap memory.

pub mod accuracy;
pub mod heap;
pub mod inputs;
pub mod textbook;
