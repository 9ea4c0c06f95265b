//! Chooses how signals are transformed.

use alloc::boxed::Box;

use super::across::Across;
use super::four_step::FourStep;
use super::short::{SHORT_LEN, Short};
use super::single::Single;
use crate::Result;
use crate::interface::transformer::{Lines, Transformer};
use crate::ring::lanes::Lanes;

/// The transform of these signals. Unless they suit a lane each, their length must be
/// one that [`Lines::best_level`] finds to fit. It must be [smooth](crate::backend::is_smooth), or a power of two.
pub fn transformer<L: Lanes>(ring: L, lines: Lines) -> Result<Box<dyn Transformer<L::Element>>> {
    let len = lines.len;
    Ok(if lines.suit_lanes(L::WIDTH) || (L::WIDTH == 1 && !len.is_power_of_two()) {
        Box::new(Across::new(ring, lines)?)
    } else if const { L::WIDTH == 1 } && len <= SHORT_LEN {
        Box::new(Short::new(ring, len.ilog2()))
    } else if const { L::WIDTH > 1 } && !lines.fill_squares(L::WIDTH) {
        Box::new(FourStep::new(ring, len)?)
    } else {
        Box::new(Single::new(ring, len)?)
    })
}
