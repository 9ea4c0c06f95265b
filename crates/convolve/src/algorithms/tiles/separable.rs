//! A stencil in two passes, a few rows at a time, so that what lies between them stays in cache.

use transform_core::support::Buffer;

use crate::Result;
use crate::algorithms::algebra::Algebra;
use crate::algorithms::direct::stencil::{ROWS, Stencil};

/// The rows between the passes have about this many bytes.
const STRIP_BYTES: usize = 4 << 10;

pub struct Passes<T> {
    /// Those of the rows of the current kernel, and of its columns.
    factors: Buffer<T>,
    /// The [columns](Stencil::columns) of each pass. They are empty if the kernel has no factors.
    columns: [Vec<usize>; 2],
    between: Buffer<T>,
}

impl<T: Copy> Passes<T> {
    pub fn new() -> Self {
        Self { factors: Buffer::new(), columns: Default::default(), between: Buffer::new() }
    }

    pub fn bytes(&self) -> usize {
        self.factors.bytes() + self.between.bytes()
    }

    /// Says whether a kernel has [factors](crate::algorithms::direct::stencil::Separator::factor), and keeps them.
    pub fn factor<A: Algebra<In = T>>(&mut self, algebra: &A, taps: &[T], sides: [usize; 2]) -> Result<bool> {
        let Some(separator) = algebra.separator() else { return Ok(false) };
        self.factors.grow(taps.len() / sides[0] + sides[0], algebra.zero_in())?;
        Ok(separator.factor(taps, sides, &mut self.factors))
    }

    /// Takes up the kernel of a stencil with these `columns`, of which each plane has `width`.
    pub fn prepare<A: Algebra<In = T>>(
        &mut self,
        algebra: &A,
        taps: &[T],
        columns: &[usize],
        width: usize,
    ) -> Result<()> {
        self.columns.iter_mut().for_each(Vec::clear);
        if self.factor(algebra, taps, [width, taps.len() / columns.len()])? {
            // The last column of a plane reads furthest back.
            self.columns[0].extend(columns.chunks(width).map(|plane| plane[width - 1]));
            self.columns[1].extend(columns[..width].iter().map(|offset| offset - columns[width - 1]));
            self.between.grow(ROWS * self.pitch(), algebra.zero_in())?;
        }
        Ok(())
    }

    /// Room for a strip, what remains of a row after it, and its margin. It is no multiple of a page.
    fn pitch(&self) -> usize {
        (STRIP_BYTES + STRIP_BYTES / 2) / size_of::<T>().max(1) + self.columns[1][0].next_multiple_of(32) + 16
    }

    /// Runs a stencil on the kernel that was prepared, in one pass if that has no factors.
    pub fn run<A: Algebra<In = T>>(&mut self, algebra: &A, whole: &Stencil<T>, out: &mut [A::Out]) {
        let (Some(separator), Some(&margin)) = (algebra.separator(), self.columns[1].first()) else {
            return algebra.stencil(whole, out);
        };
        let (pitch, strip) = (self.pitch(), STRIP_BYTES / size_of::<T>().max(1));
        let (down, along) = self.factors.split_at(self.columns[0].len() * whole.height);
        for row in (0..whole.rows).step_by(ROWS).map(|row| row.min(whole.rows - ROWS)) {
            let mut start = 0;
            while let left @ 1.. = whole.len - start {
                let len = if left <= strip + strip / 2 { left } else { strip };
                let (signal, columns) = (&whole.signal[row * whole.pitch + start..], &self.columns[0][..]);
                let first =
                    Stencil { signal, taps: down, columns, rows: ROWS, len: len + margin, out_pitch: pitch, ..*whole };
                separator.first_pass(&first, &mut self.between);
                let (signal, columns) = (&self.between[..], &self.columns[1][..]);
                let second = Stencil { signal, pitch, taps: along, columns, height: 1, rows: ROWS, len, ..*whole };
                algebra.stencil(&second, &mut out[row * whole.out_pitch + start..]);
                start += len;
            }
        }
    }
}
