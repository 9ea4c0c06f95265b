//! Memory, threads and the floating-point state. It knows nothing of rings.
//!
//! ```
//! use transform_core::support::{Buffer, allocate};
//!
//! assert!(allocate::<u64>(usize::MAX).is_err());
//! assert_eq!(Buffer::filled(100, 0_u8)?.as_ptr().addr() % 64, 0);
//! # Ok::<(), transform_core::Error>(())
//! ```

pub(crate) mod buffer;
pub(crate) mod float_state;
pub(crate) mod matrix;
pub(crate) mod prefetch;
pub(crate) mod signals;
pub(crate) mod threads;
pub(crate) mod unrolled;

pub use self::buffer::{Buffer, advise_huge_pages, allocate};
pub use self::float_state::{FloatState, Restore};
pub use self::prefetch::prefetch;
pub use self::threads::{for_each_part, join, usable_threads};
pub use self::unrolled::framed;
pub use crate::error::check_len;
