//! Karatsuba's method for polynomials: `a₀b₁ + a₁b₀ = (a₀ + a₁)(b₀ + b₁) − a₀b₀ − a₁b₁`.
//!
//! A product has as many words as its inputs together. Integers, which carry, have their
//! [own](super::long_multiplication).

use super::direct::longer_first;

/// Polynomials as slices of words, which are added word by word. What the words mean shows only in the base case.
pub trait Karatsuba {
    type Word: Copy;
    /// Polynomials are whole blocks of so many words.
    const BLOCK: usize;
    /// Up to this many blocks in the shorter input, sums of products are faster.
    const MOST_SUMMED: usize;

    fn zero(&self) -> Self::Word;
    fn add(&self, a: Self::Word, b: Self::Word) -> Self::Word;
    fn sub(&self, a: Self::Word, b: Self::Word) -> Self::Word;
    /// The base case.
    fn by_sums(&self, inputs: [&[Self::Word]; 2], out: &mut [Self::Word]);
    /// Runs `work` with the vector instructions enabled.
    fn vectorize(&self, work: impl FnOnce());

    /// Writes the product. It needs [`scratch_len`] blocks of scratch.
    fn multiply(&self, [a, b]: [&[Self::Word]; 2], out: &mut [Self::Word], scratch: &mut [Self::Word]) {
        let [long, short] = longer_first(a, b);
        if short.len() <= Self::BLOCK * Self::MOST_SUMMED {
            return self.by_sums([long, short], out);
        }
        let half = long.len().div_ceil(2 * Self::BLOCK) * Self::BLOCK;
        self.vectorize(
            #[inline(always)]
            move || match short.len() > half {
                true => self.by_halves([long, short], half, out, scratch),
                false => self.by_pieces([long, short], out, scratch),
            },
        );
    }

    /// Three products in place of four. Both inputs are longer than `half`.
    #[inline(always)]
    fn by_halves(&self, [a, b]: [&[Self::Word]; 2], half: usize, out: &mut [Self::Word], scratch: &mut [Self::Word]) {
        let (sums, scratch) = scratch.split_at_mut(2 * half);
        let ((a_sum, b_sum), (middle, scratch)) = (sums.split_at_mut(half), scratch.split_at_mut(2 * half));
        self.add_halves(a, a_sum);
        self.add_halves(b, b_sum);
        self.multiply([a_sum, b_sum], middle, scratch);
        self.multiply([&a[..half], &b[..half]], &mut out[..2 * half], scratch);
        self.multiply([&a[half..], &b[half..]], &mut out[2 * half..], scratch);
        self.add_middle(out, middle);
    }

    /// Cuts the longer input into pieces as long as the shorter.
    #[inline(always)]
    fn by_pieces(&self, [long, short]: [&[Self::Word]; 2], out: &mut [Self::Word], scratch: &mut [Self::Word]) {
        let (product, scratch) = scratch.split_at_mut(2 * short.len());
        out.fill(self.zero());
        for (piece, start) in long.chunks(short.len()).zip((0..).step_by(short.len())) {
            let product = &mut product[..piece.len() + short.len()];
            self.multiply([piece, short], product, scratch);
            self.add_to(&mut out[start..], product);
        }
    }

    /// `a₀ + a₁`, where `a₁` may be the shorter.
    #[inline(always)]
    fn add_halves(&self, input: &[Self::Word], sum: &mut [Self::Word]) {
        let (low, high) = input.split_at(sum.len());
        sum.copy_from_slice(low);
        self.add_to(sum, high);
    }

    /// Makes the product out of `a₀b₀` followed by `a₁b₁`, and the product of the sums.
    #[inline(always)]
    fn add_middle(&self, outer: &mut [Self::Word], middle: &mut [Self::Word]) {
        for product in outer.chunks(middle.len()) {
            for (rest, &word) in middle.iter_mut().zip(product) {
                *rest = self.sub(*rest, word);
            }
        }
        self.add_to(&mut outer[middle.len() / 2..], middle);
    }

    #[inline(always)]
    fn add_to(&self, sums: &mut [Self::Word], words: &[Self::Word]) {
        for (sum, &word) in sums.iter_mut().zip(words) {
            *sum = self.add(*sum, word);
        }
    }
}

/// The blocks of scratch for a product whose shorter input has so many.
pub fn scratch_len(short: usize) -> usize {
    // Each depth takes twice its length, rounded up, and the longer input is cut to below twice the shorter.
    8 * short + 4 * short.ilog2() as usize
}
