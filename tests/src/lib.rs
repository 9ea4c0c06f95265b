//! What the tests and the benchmarks share: the textbook algorithms, seeded
//! inputs, and a count of heap memory.

pub mod accuracy;
pub mod heap;
pub mod inputs;
pub mod textbook;

/// The Rust examples in the manual run as doctests.
#[cfg(doctest)]
mod manual {
    macro_rules! pages {
        ($($name:ident $path:literal)*) => {$(
            #[doc = include_str!(concat!("../../", $path))]
            struct $name;
        )*};
    }
    pages! {
        Readme "README.md"
        Accuracy "docs/accuracy.md"
        Calls "docs/choosing-a-call.md"
        Rings "docs/custom-rings.md"
        Migration "docs/coming-from.md"
    }
}
