//! Sums of products modulo a wide number, as one modulo each prime.

use ntt_mod::crt::{Basis, Wide};

use super::resize;
use crate::Result;
use crate::elements::strategy::{Pair, Summation, Values, values_mut, values_of};
use crate::memory::collected;

pub struct ChannelSums<const LIMBS: usize> {
    pub basis: Basis<LIMBS>,
    pub channels: Vec<Box<dyn Summation<u64>>>,
    /// An operand modulo one prime, or a row of outputs for each.
    pub words: Vec<u64>,
}

/// One for each prime.
type Spectra = Vec<Box<Values>>;

impl<const LIMBS: usize> Summation<Wide<LIMBS>> for ChannelSums<LIMBS> {
    fn blank(&self) -> Box<Values> {
        Box::new(Spectra::from_iter(self.channels.iter().map(|channel| channel.blank())))
    }

    fn transform(&mut self, terms: &[Wide<LIMBS>], values: &mut Values) -> Result<()> {
        resize(&mut self.words, terms.len())?;
        for (index, (channel, values)) in self.channels.iter_mut().zip(values_mut::<Spectra>(values)).enumerate() {
            self.basis.split(index, terms, &mut self.words);
            channel.transform(&self.words, &mut **values)?;
        }
        Ok(())
    }

    fn sum(&mut self, pairs: &[Pair], out: &mut [Wide<LIMBS>]) -> Result<()> {
        resize(&mut self.words, out.len().saturating_mul(self.channels.len()))?;
        for (index, (channel, row)) in self.channels.iter_mut().zip(self.words.chunks_mut(out.len())).enumerate() {
            channel.sum(
                &collected(pairs.iter().map(|pair| pair.map(|values| &*values_of::<Spectra>(values)[index])))?,
                row,
            )?;
        }
        self.basis.combine(&self.words, out.len(), out);
        Ok(())
    }
}
