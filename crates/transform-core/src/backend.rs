//! The contract for a backend: a ring in vectors, on which the butterfly runs at full speed.
//!
//! 1. Implement [`PackedRing`], once for all instruction sets, on the operations of [`simd`](crate::simd).
//! 2. Hand it out from [`RootOfUnity`](crate::RootOfUnity), through [`multiplier`], [`transformer`] and
//!    [`subtree_transformer`]. What a ring leaves out runs on its scalar arithmetic.
//! 3. Call [`check_laws`](crate::check_laws) in a test, which holds the packed products to the scalar ones.
//!
//! A backend supplies arithmetic, and has no loop over layers. `fft-complex` and `ntt-mod` are written against this
//! page. So is the example, which is all of a backend for BabyBear:
//!
//! ```
#![doc = include_str!("../examples/baby_bear.rs")]
//! ```

pub use crate::butterfly::{Any, One, Twiddle, butterfly};
pub use crate::dft::planner::{
    FirstRadixChoice, half_vector_transformer, short_transformer, subtree_transformer, transformer,
};
pub use crate::interface::multiplier::Multiplier;
pub use crate::interface::shape::Tuning;
pub use crate::interface::transformer::{Lines, Subtree, Transformer};
pub use crate::product::multiplier::{multiplier, packed_multiplier, word_multiplier};
pub use crate::radix2::Radix2;
pub use crate::radix4::Radix4;
pub use crate::ring::packed::{MAX_WIDTH, PackedComplex, PackedRing, PackedWords, Radix, Root};
pub use crate::ring::packing::Packing;
