//! Transforms of 64-bit words modulo a prime of 32 bits, on narrow copies. Those fill twice the lanes, and multiply faster.

use transform_core::dft::{Direction, Needs, Pointwise, Transformer, Workspace};
use transform_core::product::STAGED;
use transform_core::simd::Simd;
use transform_core::{Result, SimdLevel, dispatch};

/// The words must be reduced.
pub(crate) struct Narrowed {
    inner: Box<dyn Transformer<u32>>,
    len: usize,
    level: SimdLevel,
}

impl Narrowed {
    /// For signals of this length, if `inner` takes them one by one and has no leaves.
    pub fn new(inner: Box<dyn Transformer<u32>>, len: usize, level: SimdLevel) -> Option<Self> {
        inner.needs().group.is_none().then_some(Self { inner, len, level })
    }

    /// The narrow words that a copy takes, with what keeps the rest on a cache line.
    fn room(&self) -> usize {
        self.len.next_multiple_of(16)
    }

    fn copy<T: Copy, U>(&self, from: &[T], to: &mut [U], convert: impl Fn(T) -> U) {
        dispatch!(self.level, simd => simd.vectorize(#[inline(always)] move || {
            for (place, &word) in to.iter_mut().zip(from) {
                *place = convert(word);
            }
        }))
    }
}

impl Transformer<u64> for Narrowed {
    fn needs(&self) -> Needs {
        let needs = self.inner.needs();
        Needs { scratch_len: (self.room() + needs.scratch_len).div_ceil(2), ..needs }
    }

    fn transform_one(&self, signal: &mut [u64], direction: Direction, workspace: Workspace<u64>) -> Result<()> {
        let (copy, buffer) = bytemuck::cast_slice_mut(workspace.buffer).split_at_mut(self.room());
        self.copy(signal, copy, |word| word as u32);
        self.inner.transform_one(&mut copy[..self.len], direction, Workspace { buffer, state: workspace.state })?;
        self.copy(copy, signal, u64::from);
        Ok(())
    }

    fn multiply(&self, out: &mut [u64], product: Pointwise<u64>) {
        let mut strips = [[0; STAGED]; 3];
        for (out, start) in out.chunks_mut(STAGED).zip((0..).step_by(STAGED)) {
            let [own, first, second] = strips.each_mut().map(|strip| &mut strip[..out.len()]);
            let narrow = |words: &[u64], strip: &mut [u32]| self.copy(words, strip, |word| word as u32);
            narrow(out, own);
            let product = match product {
                Pointwise::Times(b) => {
                    narrow(&b[start..], first);
                    Pointwise::Times(&*first)
                }
                Pointwise::Plus([a, b]) => {
                    narrow(&a[start..], first);
                    narrow(&b[start..], second);
                    Pointwise::Plus([&*first, second])
                }
            };
            self.inner.multiply(own, product);
            self.copy(own, out, u64::from);
        }
    }
}
