//! Spectra of integers: one modulo each prime.

use ntt_mod::crt::Crt;
use transform_core::product::Operand;
use transform_core::support::Buffer;

use super::Integer;
use super::encoding::Encoding;
use super::inputs::{Extent, Inputs};
use super::multi_prime::{MultiPrime, Reconstruct};
use super::prime_sets::Channels;
use crate::algorithms::spectra::Spectral;
use crate::job::SumOfProducts;
use crate::{Result, Word};

/// Those of one size of word are in use.
#[derive(Default)]
pub struct Rows(Vec<Buffer<u32>>, Vec<Buffer<u64>>);

impl<T: Integer, F: Reconstruct<T>> MultiPrime<T, F> {
    /// Ready for such sums of any operands.
    pub fn for_sums(finish: F, sum: &SumOfProducts) -> Self {
        let mut algebra = Self::new(finish, sum.level);
        algebra.expect(Inputs::new(sum.level, [Extent::of_type::<T>(); 2], sum.terms(), sum.target.is_negacyclic()));
        algebra
    }
}

fn evaluate<T: Integer, W: Word>(
    crt: &mut Crt<W>,
    encoding: Encoding,
    terms: &[T],
    rows: &mut Vec<Buffer<W>>,
) -> Result<()> {
    rows.resize_with(crt.primes().len(), Buffer::new);
    crt.channels().zip(rows).try_for_each(|((prime, multiplier, digit), row)| {
        encoding.with_words(Operand::Slice(terms), prime, digit, |words| multiplier.evaluate_into(words, row))
    })
}

fn sum<'a, W: Word>(crt: &mut Crt<W>, count: usize, pair: impl Fn(usize) -> [&'a Vec<Buffer<W>>; 2]) {
    for (channel, (_, multiplier, _)) in crt.channels().enumerate() {
        multiplier.sum_spectra(count, &|index| pair(index).map(|rows| &rows[channel][..]));
    }
}

impl<T: Integer, F: Reconstruct<T>> Spectral for MultiPrime<T, F> {
    type Spectrum = Rows;

    fn evaluate_into(&mut self, terms: &[T], rows: &mut Rows) -> Result<()> {
        match (self.encoding(), self.active_mut()) {
            (encoding, Channels::Words32(crt)) => evaluate(crt, encoding, terms, &mut rows.0),
            (encoding, Channels::Words64(crt)) => evaluate(crt, encoding, terms, &mut rows.1),
        }
    }

    fn sum_spectra<'a>(&mut self, count: usize, pair: &dyn Fn(usize) -> [&'a Rows; 2]) {
        match self.active_mut() {
            Channels::Words32(crt) => sum(crt, count, |index| pair(index).map(|rows| &rows.0)),
            Channels::Words64(crt) => sum(crt, count, |index| pair(index).map(|rows| &rows.1)),
        }
    }
}
