//! Polynomials modulo 2 with a bit for each term, multiplied without carries.

use bytemuck::{Zeroable, cast, cast_slice, cast_slice_mut};

use super::clmul::Clmul;
use crate::Word;
use crate::algorithms::costs::BITS_NANOS;
use crate::algorithms::direct::terms;
use crate::algorithms::karatsuba::Karatsuba;

/// The sums for the product of two of these fit in the registers.
pub type Block = [u64; WORDS];
const WORDS: usize = 4;
pub const BLOCK_TERMS: usize = 64 * WORDS;

/// The time of a product, with [`pack`] and [`add_unpacked`], on so many terms.
pub fn nanos(n: usize, m: usize) -> f32 {
    let [long, short] = [n.max(m), n.min(m)].map(|terms| terms.div_ceil(BLOCK_TERMS) as f32);
    let products_per_block =
        short.min(Clmul::MOST_SUMMED as f32) * (short / Clmul::MOST_SUMMED as f32).max(1.0).powf(1.5_f32.log2());
    let [call, block, product] = BITS_NANOS;
    call + block * (long + short) + product * long * products_per_block
}

/// Writes the lowest bit of each value to `blocks`, which hold zeros.
pub fn pack<T: Word>(simd: Clmul, values: &[T], blocks: &mut [Block]) {
    #[inline(always)]
    fn word<T: Word>(values: &[T]) -> u32 {
        let mut word = 0;
        for (place, &value) in values.iter().enumerate() {
            word |= (value.into() as u32 & 1) << place;
        }
        word
    }
    let (words, (runs, rest)) = (cast_slice_mut::<_, u32>(blocks), values.as_chunks::<32>());
    simd.vectorize(
        #[inline(always)]
        move || {
            for (bits, run) in words.iter_mut().zip(runs) {
                *bits = word(run);
            }
            if let Some(bits) = words.get_mut(runs.len()) {
                *bits = word(rest);
            }
        },
    );
}

/// Adds the terms from `start` on to `out`.
pub fn add_unpacked<T: Word>(simd: Clmul, blocks: &[Block], start: usize, out: &mut [T]) {
    #[inline(always)]
    fn add<T: Word>(word: u32, sums: &mut [T]) {
        for (place, sum) in sums.iter_mut().enumerate() {
            *sum = T::truncate((*sum).into() ^ u64::from(word >> place & 1));
        }
    }
    let words = &cast_slice::<_, u32>(blocks)[start / 32..];
    let (head, out) = out.split_at_mut(out.len().min(32 - start % 32));
    let (runs, rest) = out.as_chunks_mut::<32>();
    simd.vectorize(
        #[inline(always)]
        move || {
            add(words[0] >> (start % 32), head);
            for (run, &word) in runs.iter_mut().zip(&words[1..]) {
                add(word, run);
            }
            if let Some(&word) = words.get(1 + runs.len()) {
                add(word, rest);
            }
        },
    );
}

impl Karatsuba for Clmul {
    type Word = u64;
    const BLOCK: usize = WORDS;
    const MOST_SUMMED: usize = 4;

    fn zero(&self) -> u64 {
        0
    }
    #[inline(always)]
    fn add(&self, a: u64, b: u64) -> u64 {
        a ^ b
    }
    #[inline(always)]
    fn sub(&self, a: u64, b: u64) -> u64 {
        a ^ b
    }
    #[inline(always)]
    fn vectorize(&self, work: impl FnOnce()) {
        Clmul::vectorize(*self, work);
    }
    fn by_sums(&self, [a, b]: [&[u64]; 2], out: &mut [u64]) {
        self.vectorize(
            #[inline(always)]
            move || by_sums(*self, a.as_chunks().0, b.as_chunks().0, out.as_chunks_mut().0),
        );
    }
}

#[inline(always)]
fn by_sums(simd: Clmul, a: &[Block], b: &[Block], out: &mut [Block]) {
    let mut carried = Block::zeroed();
    for (k, output) in out.iter_mut().enumerate() {
        let mut sums = [Zeroable::zeroed(); 2 * WORDS];
        for (x, y) in terms(a, b, k) {
            for i in 0..WORDS {
                for j in 0..WORDS {
                    sums[i + j] = simd.add_product(sums[i + j], x[i], y[j]);
                }
            }
        }
        // Each sum is two words long, and overlaps the next.
        let sums: [[u64; 2]; 2 * WORDS] = cast(sums);
        for word in 0..WORDS {
            output[word] = carried[word] ^ sums[word][0] ^ if word > 0 { sums[word - 1][1] } else { 0 };
            carried[word] = sums[WORDS + word][0] ^ sums[WORDS + word - 1][1];
        }
    }
}
