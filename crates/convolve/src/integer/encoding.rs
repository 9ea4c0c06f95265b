//! Turns integers into words that are congruent to them modulo a prime.

use ntt_mod::crt::Digit;
use transform_core::backend::{Operand, STAGED};

use super::Integer;
use super::lifted::Inputs;
use crate::Word;
use crate::pipeline::direct::vectorized;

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
            && size_of::<T>() == size_of::<W>()
            && self.reduce.is_none()
            && !self.inputs.has_negative()
        {
            return work(Operand::Slice(bytemuck::cast_slice(values)));
        }
        // Added to a negative number, this multiple of the prime brings it into a word's range.
        let lift = (1_u64 << (W::BITS - 1)).div_ceil(prime).wrapping_mul(prime);
        let fill = |start: usize, words: &mut [W]| {
            values.for_each_piece(start..start + words.len(), T::default(), |offset, values| {
                self.encode(values, lift, digit, &mut words[offset..offset + values.len()]);
            });
        };
        work(Operand::Computed { len: values.count(), fill: &fill })
    }

    /// There are at most [`STAGED`] values.
    fn encode<T: Integer, W: Word>(&self, values: &[T], lift: u64, digit: Option<&dyn Digit<W>>, words: &mut [W]) {
        if let Some((limit, modulus)) = self.reduce
            && values.iter().any(|value| value.to_bits() as u64 > limit)
        {
            for (word, value) in words.iter_mut().zip(values) {
                *word = W::truncate(value.to_bits() as u64 % modulus);
            }
        } else if let Some(digit) = digit.filter(|_| size_of::<T>() > 8 && !self.inputs.fit(64)) {
            let [mut low, mut high] = [[W::default(); STAGED]; 2];
            self.lift(values, 0, 0, &mut low);
            self.lift(values, 64, lift, &mut high);
            digit.fold(&mut low, &high, values.len());
            words.copy_from_slice(&low[..values.len()]);
        } else {
            self.lift(values, 0, lift, words);
        }
    }

    /// The bits of each value from `shift` on, plus `lift` if the value is negative.
    #[inline(always)]
    fn lift<T: Integer, W: Word>(&self, values: &[T], shift: u32, lift: u64, words: &mut [W]) {
        vectorized(
            self.inputs.level,
            #[inline(always)]
            move |_| {
                for (word, &value) in words.iter_mut().zip(values) {
                    let bits = if shift == 0 { value.to_bits() as u64 } else { (value.to_bits() >> 64) as u64 };
                    *word = W::truncate(bits.wrapping_add(if value.is_below_zero() { lift } else { 0 }));
                }
            },
        );
    }
}
