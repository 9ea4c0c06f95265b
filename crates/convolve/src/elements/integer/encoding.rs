//! Turns integers into words that are congruent to them modulo a prime.

use ntt_mod::crt::Digit;
use transform_core::product::{Operand, STAGED, STRIP_BYTES};
use transform_core::support::prefetch;

use super::Integer;
use super::inputs::{Extent, Inputs};
use crate::Word;
use crate::algorithms::direct::vectorized;

#[derive(Clone, Copy)]
pub struct Encoding {
    pub inputs: Inputs,
    /// Values above the first of these are first reduced modulo the second.
    pub reduce: Option<(u64, u64)>,
}

impl Encoding {
    /// Calls `work` with `values` as words. They are converted as they are read, if at all.
    pub fn with_words<T: Integer, W: Word, R>(
        &self,
        values: Operand<T>,
        prime: u64,
        digit: Option<&dyn Digit<W>>,
        work: impl FnOnce(Operand<W>) -> R,
    ) -> R {
        if let Operand::Slice(values) = values
            && !self.inputs.has_negative()
        {
            if size_of::<T>() == size_of::<W>() && self.reduce.is_none() {
                return work(Operand::Slice(bytemuck::cast_slice(values)));
            }
            if const { size_of::<T>() == 8 && W::BITS == 32 } && self.reduce.is_none_or(|(_, modulus)| modulus == prime)
            {
                return work(Operand::Wide(bytemuck::cast_slice(values)));
            }
        }
        // Added to a negative number, this multiple of the prime brings it into a word's range.
        let lift = (1_u64 << (W::BITS - 1)).div_ceil(prime).wrapping_mul(prime);
        let fill = |start: usize, words: &mut [W]| {
            values.for_each_piece(start..start + words.len(), T::default(), |offset, piece| {
                // The product reads several strips of words in turn, each from front to back.
                if let Operand::Slice(all) = values
                    && let Some(ahead) = all.get(start + offset + STRIP_BYTES / size_of::<W>()..)
                {
                    prefetch(ahead.as_ptr().addr(), size_of_val(ahead).min(size_of_val(piece)));
                }
                self.encode(piece, lift, digit, &mut words[offset..offset + piece.len()]);
            });
        };
        work(Operand::Computed { len: values.count(), fill: &fill })
    }

    /// There are at most [`STAGED`] values.
    fn encode<T: Integer, W: Word>(&self, values: &[T], lift: u64, digit: Option<&dyn Digit<W>>, words: &mut [W]) {
        if let Some((limit, modulus)) = self.reduce {
            // Nearly always they are small enough, so they are copied as they are checked.
            let all_bits = vectorized(
                self.inputs.level,
                #[inline(always)]
                |_| {
                    let mut all_bits = 0;
                    for (word, value) in words.iter_mut().zip(values) {
                        (*word, all_bits) = (W::truncate(value.to_bits() as u64), all_bits | value.to_bits() as u64);
                    }
                    all_bits
                },
            );
            if all_bits > limit && Extent::of(values, self.inputs.level).magnitude > limit.into() {
                for (word, value) in words.iter_mut().zip(values) {
                    *word = W::truncate(value.to_bits() as u64 % modulus);
                }
            }
        } else if let Some(digit) = digit.filter(|_| size_of::<T>() > 8 && !self.inputs.fit(64)) {
            let [mut low, mut high] = [[W::default(); STAGED]; 2];
            let (halves, lift) = (
                bytemuck::cast_slice::<T, u64>(values).as_chunks::<2>().0,
                if T::LEAST.is_below_zero() { lift } else { 0 },
            );
            vectorized(
                self.inputs.level,
                #[inline(always)]
                |_| {
                    for ((low, high), &[first, second]) in low.iter_mut().zip(&mut high).zip(halves) {
                        let (bottom, top) =
                            if cfg!(target_endian = "little") { (first, second) } else { (second, first) };
                        (*low, *high) =
                            (W::truncate(bottom), W::truncate(top.wrapping_add(if top >> 63 == 1 { lift } else { 0 })));
                    }
                },
            );
            digit.fold(&mut low, &high, values.len());
            words.copy_from_slice(&low[..values.len()]);
        } else {
            vectorized(
                self.inputs.level,
                #[inline(always)]
                move |_| {
                    for (word, &value) in words.iter_mut().zip(values) {
                        *word = W::truncate((value.to_bits() as u64).wrapping_add(if value.is_below_zero() {
                            lift
                        } else {
                            0
                        }));
                    }
                },
            );
        }
    }
}
