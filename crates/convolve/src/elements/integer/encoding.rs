//! Turns integers into words that are congruent to them modulo a prime, or into floats.

use ntt_mod::crt::Digit;
use transform_core::product::{Operand, STAGED, STRIP_BYTES};
use transform_core::support::prefetch;

use super::Integer;
use super::inputs::{Extent, Inputs};
use crate::algorithms::direct::vectorized;
use crate::{SimdLevel, Word};

#[derive(Clone, Copy)]
pub struct Encoding {
    pub inputs: Inputs,
    /// Values above the first of these are first reduced modulo the second.
    pub reduce: Option<(u64, u64)>,
    /// If the values are residues, and those above half this modulus count as negative: a balanced representation.
    pub centre: Option<u64>,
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
            && self.centre.is_none()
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
                fetch_ahead::<T, W>(values, start + offset, piece.len());
                self.encode(piece, lift, digit, &mut words[offset..offset + piece.len()]);
            });
        };
        work(Operand::Computed { len: values.count(), fill: &fill })
    }

    /// Calls `work` with `values` as floats, which are converted as they are read.
    pub fn with_floats<T: Integer, R>(&self, values: Operand<T>, work: impl FnOnce(Operand<f64>) -> R) -> R {
        let fill = |start: usize, floats: &mut [f64]| {
            values.for_each_piece(start..start + floats.len(), T::default(), |offset, piece| {
                fetch_ahead::<T, f64>(values, start + offset, piece.len());
                self.write_floats(piece, &mut floats[offset..]);
            });
        };
        work(Operand::Computed { len: values.count(), fill: &fill })
    }

    /// Rounds values of up to 80 bits to nearest.
    pub fn write_floats<T: Integer>(&self, values: &[T], floats: &mut [f64]) {
        let level = self.inputs.level;
        match self.centre {
            Some(modulus) if modulus >> 32 == 0 => {
                map(level, values, floats, move |x| f64::from(centred(x, modulus) as i32))
            }
            Some(modulus) => map(level, values, floats, move |x| rounded(centred(x, modulus))),
            _ if const { size_of::<T>() <= 4 } || self.inputs.fit(51) => {
                map(level, values, floats, |x| exact(x.to_bits() as i64))
            }
            _ => map(level, values, floats, rounded),
        }
    }

    /// There are at most [`STAGED`] values.
    fn encode<T: Integer, W: Word>(&self, values: &[T], lift: u64, digit: Option<&dyn Digit<W>>, words: &mut [W]) {
        if let Some(modulus) = self.centre {
            let (half, shift) = (T::from_bits((modulus / 2).into()), lift.wrapping_sub(modulus));
            map(self.inputs.level, values, words, move |x| {
                W::truncate((x.to_bits() as u64).wrapping_add(if x > half { shift } else { 0 }))
            });
        } else if let Some((limit, modulus)) = self.reduce {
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
            map(self.inputs.level, values, words, move |x| {
                W::truncate((x.to_bits() as u64).wrapping_add(if x.is_below_zero() { lift } else { 0 }))
            });
        }
    }
}

/// A product reads several strips of `U`s in turn, each from front to back.
#[inline]
fn fetch_ahead<T, U>(values: Operand<T>, start: usize, len: usize) {
    if let Operand::Slice(all) = values
        && let Some(ahead) = all.get(start + STRIP_BYTES / size_of::<U>()..)
    {
        prefetch(ahead.as_ptr().addr(), size_of::<T>() * len.min(ahead.len()));
    }
}

#[inline(always)]
fn map<T: Copy, U>(level: SimdLevel, values: &[T], out: &mut [U], convert: impl Fn(T) -> U) {
    vectorized(
        level,
        #[inline(always)]
        move |_| {
            for (place, &value) in out.iter_mut().zip(values) {
                *place = convert(value);
            }
        },
    );
}

#[inline(always)]
fn centred<T: Integer>(residue: T, modulus: u64) -> i64 {
    (residue.to_bits() as u64).wrapping_sub(if residue > T::from_bits((modulus / 2).into()) { modulus } else { 0 })
        as i64
}

/// For a magnitude below 2⁵¹. Only AVX-512 has a vector instruction for this.
#[inline(always)]
fn exact(x: i64) -> f64 {
    const OFFSET: f64 = (3_u64 << 51) as f64;
    f64::from_bits(OFFSET.to_bits().wrapping_add_signed(x)) - OFFSET
}

#[inline(always)]
fn rounded<T: Integer>(x: T) -> f64 {
    exact((x.to_bits() as i128 >> 32) as i64) * (1_u64 << 32) as f64 + exact((x.to_bits() as u32).into())
}
