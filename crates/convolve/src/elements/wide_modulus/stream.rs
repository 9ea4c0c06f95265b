//! A stream modulo a wide number, as one modulo each prime.

use transform_core::product::STAGED;

use crate::Result;
use crate::elements::strategy::Filter;
use crate::memory::filled;
use ntt_mod::crt::{Basis, Wide};

pub struct Channels<const LIMBS: usize> {
    basis: Basis<LIMBS>,
    filters: Vec<Box<dyn Filter<u64>>>,
    /// A strip of outputs for each prime.
    rows: Vec<u64>,
}

impl<const LIMBS: usize> Channels<LIMBS> {
    /// `filter` makes the stream modulo one prime, from the taps as words.
    pub fn new(
        basis: Basis<LIMBS>,
        taps: &[Wide<LIMBS>],
        filter: impl Fn(u64, &[u64]) -> Result<Box<dyn Filter<u64>>>,
    ) -> Result<Self> {
        let mut words = filled(taps.len(), 0)?;
        let filters = basis.primes().enumerate().map(|(channel, prime)| {
            basis.split(channel, taps, &mut words);
            filter(prime, &words)
        });
        let filters: Vec<_> = filters.collect::<Result<_>>()?;
        Ok(Self { rows: filled(filters.len() * STAGED, 0)?, filters, basis })
    }
}

impl<const LIMBS: usize> Filter<Wide<LIMBS>> for Channels<LIMBS> {
    fn advance(&mut self, input: Option<&[Wide<LIMBS>]>, out: &mut [Wide<LIMBS>]) -> Result<()> {
        let mut words = [0; STAGED];
        for (out, start) in out.chunks_mut(STAGED).zip((0..).step_by(STAGED)) {
            let words = &mut words[..out.len()];
            for (channel, (filter, row)) in self.filters.iter_mut().zip(self.rows.chunks_mut(STAGED)).enumerate() {
                input.into_iter().for_each(|input| self.basis.split(channel, &input[start..], words));
                filter.advance(input.and(Some(&*words)), &mut row[..out.len()])?;
            }
            self.basis.combine(&self.rows, STAGED, out);
        }
        Ok(())
    }

    fn reset(&mut self) {
        self.filters.iter_mut().for_each(|filter| filter.reset());
    }
}
