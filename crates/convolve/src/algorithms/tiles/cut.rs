//! How one axis is cut into tiles.

use std::ops::Range;

use crate::Boundary;
use crate::job::Span;

/// One axis of a job, as the tiles see it.
#[derive(Clone, Debug)]
pub struct Cut {
    /// The length of the signal.
    pub len: usize,
    pub boundary: Boundary,
    pub convolved: bool,
    /// The outputs of the linear product that are wanted.
    pub window: Range<usize>,
    /// The taps that reach them: `0..1` on an axis that is not convolved.
    pub taps: Range<usize>,
    /// Whether outputs sum several taps along this axis, or are computed as if they did.
    pub sums: bool,
    /// Whether each output has a kernel of its own.
    pub kernel_varies: bool,

    /// Outputs in a tile.
    pub step: usize,
    /// Taps in a piece of the kernel.
    pub piece: usize,
    /// The room that the axis has in a tile.
    pub extent: usize,
    /// Whether one tile holds all of the axis, with no zeros before it.
    pub tight: bool,
    /// The distances between neighbours.
    pub pitch: Offsets,

    /// The current tile's outputs, counted from the start of the window.
    pub outputs: Range<usize>,
    /// The taps of the current piece.
    pub current_taps: Range<usize>,
}

/// A position in each of the things that have these axes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Offsets {
    /// In a tile of the signal, or of its results.
    pub tile: usize,
    /// In the copy of the kernel.
    pub taps: usize,
    /// In the output.
    pub out: usize,
    /// Among the kernels.
    pub kernel: usize,
}

impl Cut {
    /// One tile and one piece. With `swapped`, the second input is the signal.
    pub fn whole(span: &Span, swapped: bool) -> Self {
        let (len, kernel_len, window) =
            (span.lens[usize::from(swapped)], span.lens[usize::from(!swapped)], span.window());
        let taps = match (span.convolved, span.boundary) {
            (false, _) => 0..1,
            (true, Boundary::Zero) => (window.start + 1).saturating_sub(len)..kernel_len.min(window.end),
            (true, _) => 0..kernel_len,
        };
        Self {
            len,
            // Broadcasting one element is going on with the nearest.
            boundary: if span.convolved { span.boundary } else { Boundary::Nearest },
            convolved: span.convolved,
            kernel_varies: !span.convolved && kernel_len > 1,
            sums: taps.len() > 1,
            step: window.len(),
            piece: taps.len(),
            extent: window.len() + taps.len() - 1,
            tight: false,
            pitch: Offsets::default(),
            outputs: 0..window.len(),
            current_taps: taps.clone(),
            window,
            taps,
        }
    }

    /// Sets the sizes for a cyclic product.
    pub fn set_sizes(&mut self, step: usize, piece: usize) {
        (self.step, self.piece) = (step, piece);
        self.tight = self.boundary == Boundary::Zero && (step, piece) == (self.window.len(), self.taps.len());
        self.extent = if self.tight { self.tight_extent() } else { step + piece - 1 };
    }

    #[inline]
    pub fn tiles(&self) -> usize {
        self.window.len().div_ceil(self.step)
    }

    #[inline]
    pub fn pieces(&self) -> usize {
        self.taps.len().div_ceil(self.piece)
    }

    /// About how many products the axis has whose factors are both real.
    pub fn terms(&self) -> f32 {
        let (outputs, taps) = (self.window.len() as f32, self.taps.len() as f32);
        if self.boundary == Boundary::Zero {
            (outputs * taps).min(self.len as f32 * taps.min(outputs))
        } else {
            outputs * taps
        }
    }

    /// The room that a cyclic product needs if it has all of the axis. Its ends may
    /// overlap, as long as what wraps round lands on outputs that are not wanted.
    fn tight_extent(&self) -> usize {
        let first = self.window.start - self.taps.start;
        let inputs = first.saturating_sub(self.taps.len() - 1)..self.len.min(first + self.window.len());
        let dropped = first - inputs.start;
        (dropped + self.window.len()).max(inputs.len() + self.taps.len() - 1 - dropped).max(self.taps.len())
    }

    /// Moves on to a tile.
    #[inline]
    pub fn go_to_tile(&mut self, tile: usize) {
        self.outputs = tile * self.step..self.window.len().min((tile + 1) * self.step);
    }

    /// Moves on to a piece of the kernel.
    pub fn go_to_piece(&mut self, piece: usize) {
        let first = self.taps.start + piece * self.piece;
        self.current_taps = first..self.taps.end.min(first + self.piece);
    }

    /// The position in the signal that the first output has under the first tap.
    #[inline]
    fn first_position(&self) -> isize {
        (self.window.start + self.outputs.start) as isize - self.current_taps.start as isize
    }

    /// The positions of the signal that the current tile holds. They may be past its ends.
    #[inline]
    pub fn positions(&self) -> Range<isize> {
        let first = self.first_position();
        let reached = first + 1 - self.piece as isize..first + self.outputs.len() as isize;
        if self.tight { reached.start.max(0)..reached.end.min(self.len as isize) } else { reached }
    }

    /// The part of the current tile that is not padding.
    #[inline]
    pub fn filled(&self) -> Range<usize> {
        let Range { start, end } = self.positions();
        match self.boundary {
            Boundary::Zero => {
                (0.clamp(start, end) - start) as usize..((self.len as isize).clamp(start, end) - start) as usize
            }
            _ => 0..(end - start) as usize,
        }
    }

    /// Where the first output lies in the product of the tile and the piece.
    #[inline]
    pub fn dropped(&self) -> usize {
        (self.first_position() - self.positions().start) as usize
    }

    #[inline]
    fn moved(&self, at: Offsets, outputs: usize) -> Offsets {
        let kernels = if self.kernel_varies { outputs } else { 0 };
        Offsets {
            tile: at.tile + outputs * self.pitch.tile,
            taps: at.taps + kernels * self.pitch.taps,
            out: at.out + outputs * self.pitch.out,
            kernel: at.kernel + kernels * self.pitch.kernel,
        }
    }

    /// The indices of the kernel that the current tile needs.
    #[inline]
    pub fn kernel_indices(&self) -> Range<usize> {
        match self.kernel_varies {
            true => self.window.start + self.outputs.start..self.window.start + self.outputs.end,
            false => self.current_taps.clone(),
        }
    }
}

/// Calls `visit` with the offsets of each output of the current tile along `axes`.
pub fn for_each_output(cuts: &[Cut], axes: &[usize], at: Offsets, visit: &mut dyn FnMut(Offsets)) {
    let Some((&axis, others)) = axes.split_first() else { return visit(at) };
    for output in 0..cuts[axis].outputs.len() {
        for_each_output(cuts, others, cuts[axis].moved(at, output), visit);
    }
}

/// As [`for_each_output`], with the offsets of each term too: a tap along `axes` that meets the signal itself.
pub fn for_each_term(
    cuts: &[Cut],
    axes: &[usize],
    at: Offsets,
    term: Offsets,
    visit: &mut dyn FnMut(Offsets, Offsets),
) {
    let Some((&axis, others)) = axes.split_first() else { return visit(at, term) };
    let cut = &cuts[axis];
    let (filled, last) = (cut.filled(), cut.current_taps.len() - 1);
    for output in 0..cut.outputs.len() {
        let (at, term) = (cut.moved(at, output), cut.moved(term, output));
        for ahead in filled.start.saturating_sub(output)..filled.end.saturating_sub(output).min(last + 1) {
            let (tile, taps) = (term.tile + ahead * cut.pitch.tile, term.taps + (last - ahead) * cut.pitch.taps);
            for_each_term(cuts, others, at, Offsets { tile, taps, ..term }, visit);
        }
    }
}
