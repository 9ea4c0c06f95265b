//! Polynomials modulo 2 with a bit for each term, multiplied without carries.

use super::clmul::Clmul;
use bytemuck::{Zeroable, cast, cast_slice, cast_slice_mut};

use crate::Word;
use crate::algorithms::direct::{longer_first, terms};

/// The sums for the product of two of these fit in the registers.
pub type Block = [u64; WORDS];
const WORDS: usize = 4;
pub const BLOCK_TERMS: usize = 64 * WORDS;

/// Up to this many blocks in the shorter input, sums of products beat Karatsuba's method.
const MOST_SUMMED: usize = 4;

/// The scratch of [`multiply`], if the shorter input has so many blocks.
pub fn scratch_len(short: usize) -> usize {
    // Each depth takes twice its length, rounded up, and the longer input is cut to below twice the shorter.
    8 * short + 4 * short.ilog2() as usize
}

/// The time of [`multiply`], with [`pack`] and [`add_unpacked`], on so many terms.
pub fn nanos(n: usize, m: usize) -> f32 {
    let [long, short] = [n.max(m), n.min(m)].map(|terms| terms.div_ceil(BLOCK_TERMS) as f32);
    let products_per_block = short.min(MOST_SUMMED as f32) * (short / MOST_SUMMED as f32).max(1.0).powf(1.5_f32.log2());
    100.0 + 50.0 * (long + short) + 15.0 * long * products_per_block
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

/// `out` has as many blocks as `a` and `b` together.
pub fn multiply(simd: Clmul, [a, b]: [&[Block]; 2], out: &mut [Block], scratch: &mut [Block]) {
    let [long, short] = longer_first(a, b);
    let half = long.len().div_ceil(2);
    simd.vectorize(
        #[inline(always)]
        move || {
            if short.len() <= MOST_SUMMED {
                by_sums(simd, long, short, out);
            } else if short.len() <= half {
                let (product, scratch) = scratch.split_at_mut(2 * short.len());
                out.fill(Block::zeroed());
                for (piece, start) in long.chunks(short.len()).zip((0..).step_by(short.len())) {
                    let product = &mut product[..piece.len() + short.len()];
                    multiply(simd, [piece, short], product, scratch);
                    add_to(&mut out[start..], product);
                }
            } else {
                by_halves(simd, [long, short], half, out, scratch);
            }
        },
    );
}

/// Karatsuba's method: `a₀b₁ + a₁b₀ = (a₀ + a₁)(b₀ + b₁) + a₀b₀ + a₁b₁`. Both are longer than `half`.
#[inline(always)]
fn by_halves(simd: Clmul, inputs: [&[Block]; 2], half: usize, out: &mut [Block], scratch: &mut [Block]) {
    let (sums, scratch) = scratch.split_at_mut(2 * half);
    let (middle, scratch) = scratch.split_at_mut(2 * half);
    for (sum, input) in sums.chunks_mut(half).zip(inputs) {
        sum.copy_from_slice(&input[..half]);
        add_to(sum, &input[half..]);
    }
    multiply(simd, [&sums[..half], &sums[half..]], middle, scratch);
    let (low, high) = out.split_at_mut(2 * half);
    multiply(simd, inputs.map(|input| &input[..half]), low, scratch);
    multiply(simd, inputs.map(|input| &input[half..]), high, scratch);
    add_to(middle, low);
    add_to(middle, high);
    add_to(&mut out[half..], middle);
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

#[inline(always)]
fn add_to(sums: &mut [Block], terms: &[Block]) {
    for (sum, term) in sums.as_flattened_mut().iter_mut().zip(terms.as_flattened()) {
        *sum ^= term;
    }
}
