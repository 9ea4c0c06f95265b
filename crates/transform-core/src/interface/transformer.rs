//! Whole transforms.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::any::Any;

use crate::support::signals::Signals;
use crate::{Result, SimdLevel};

/// Up to this length, contiguous signals are faster transposed into lanes than one at a time.
const SHORT: usize = 256;

/// Up to this length, narrower vectors that divide it are faster than wider ones that do not.
const RAGGED: usize = 4096;

/// Up to this length, the compiler unrolls a whole transform.
pub(crate) const LONGEST_UNROLLED: usize = 30;

/// The order of point values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Value `k` is at `ωᵏ`.
    Natural,
    /// As the butterflies leave them.
    BitReversed,
}

/// Which way a transform goes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// Coefficients to values in this order.
    Forward(Order),
    /// Values in this order to coefficients, the division by the length included.
    Inverse(Order),
}

/// The signals along one axis of an array.
#[derive(Clone, Copy)]
pub struct Lines {
    /// The length of each.
    pub len: usize,
    /// The distance between neighbours in a signal.
    pub stride: usize,
    /// How many there are.
    pub count: usize,
}

impl Lines {
    /// Whether vectors of this width should have a lane for each signal.
    pub(crate) fn suit_lanes(&self, width: usize) -> bool {
        // Contiguous signals of the last length fill whole squares alone, and together would evict each other.
        let is_short = self.len < SHORT || (self.len == SHORT && self.stride > 1);
        let is_transposed = self.len >= width || self.len.is_power_of_two() || self.stride > 1;
        self.count > 1 && (self.stride >= width.max(2) || (is_short && is_transposed && 2 * self.count >= width))
    }

    /// Whether a signal on its own is a whole number of such vectors, and a square of them at least.
    pub(crate) fn fill_squares(&self, width: usize) -> bool {
        self.len.is_multiple_of(width) && self.len >= width * width
    }

    /// Whether each signal is less than a square of such vectors, but 4 or 8 of half their width.
    #[inline]
    pub fn suit_half_vectors(&self, width: usize) -> bool {
        self.len.is_power_of_two() && (2 * width..width * width).contains(&self.len) && !self.suit_lanes(width)
    }

    /// Whether they are [short](crate::backend::short_transformer), and fill no vectors at any level up to `limit`.
    #[inline]
    pub fn suit_registers(&self, limit: SimdLevel, scalar_bytes: usize) -> bool {
        let width = self.best_level(limit, scalar_bytes).lanes(scalar_bytes);
        let has_vectors =
            self.suit_lanes(width) || (self.len.is_power_of_two() && width > 2 && self.fill_squares(width));
        (1..=LONGEST_UNROLLED).contains(&self.len) && (width == 1 || !has_vectors)
    }

    /// The best level up to `limit` for these signals, in numbers of `scalar_bytes` bytes.
    /// A signal on its own must be a matrix whose sides are a vector long, or failing that has short rows.
    pub fn best_level(&self, limit: SimdLevel, scalar_bytes: usize) -> SimdLevel {
        let fits = |width: usize| {
            self.suit_lanes(width) || (width..=self.len.isqrt()).any(|side| self.len.is_multiple_of(side))
        };
        let allowed =
            || SimdLevel::available().filter(|&level| level as u8 <= limit as u8 && fits(level.lanes(scalar_bytes)));
        let is_quick = |level: &SimdLevel| {
            let width = level.lanes(scalar_bytes);
            self.suit_lanes(width) || self.len > RAGGED || (width >= 4 && self.len.is_multiple_of(width))
        };
        let best = allowed().find(is_quick).or(allowed().next()).filter(|&level| level != SimdLevel::Portable);
        let pads =
            |level: &SimdLevel| *level as u8 <= limit as u8 && short_row(self.len, level.lanes(scalar_bytes)).is_some();
        best.or_else(|| SimdLevel::available().filter(pads).last()).unwrap_or(SimdLevel::Portable)
    }
}

/// The longest row that nearly fills a vector, in a matrix of `len` elements whose columns do fill one.
pub(crate) fn short_row(len: usize, width: usize) -> Option<usize> {
    // With fewer elements in each vector, or fewer vectors, scalars are as fast.
    (5..width).rev().find(|&row| len.is_multiple_of(row) && len / row >= width)
}

/// How a transformer takes signals that have a lane each.
#[derive(Clone, Copy)]
pub struct Group {
    /// The fewest columns.
    pub columns: usize,
    /// The multiple in which it takes [contiguous](Signals::is_contiguous) signals, if it does.
    /// They must be packed if this is the greater.
    pub contiguous: Option<usize>,
}

/// The memory in which one thread transforms.
pub struct Workspace<'a, E> {
    /// At least [`Needs::scratch_len`] elements, from the start of a cache line.
    pub buffer: &'a mut [E],
    /// Anything else that a transformer keeps between calls.
    pub state: &'a mut State,
}

/// Of whatever type a transformer likes.
pub type State = Option<Box<dyn Any + Send + Sync>>;

/// What a caller must know of a transformer.
#[derive(Clone, Copy)]
pub struct Needs {
    /// How it takes signals, if each has a lane. Otherwise it takes any contiguous ones.
    pub group: Option<Group>,
    /// The elements in its workspace.
    pub scratch_len: usize,
    /// The expected time for each signal, which decides the number of threads.
    pub nanos: f32,
}

/// A product of values, into a third slice `out`.
#[derive(Clone, Copy)]
pub enum Pointwise<'a, E> {
    /// `out[k] ← out[k]·b[k]`
    Times(&'a [E]),
    /// `out[k] ← out[k] + a[k]·b[k]`
    Plus([&'a [E]; 2]),
}

/// Transforms of one length.
pub trait Transformer<E>: Send + Sync {
    /// Its signals, its memory and its time.
    fn needs(&self) -> Needs;
    /// Transforms each signal in place. A transformer implements this or [`transform_one`](Self::transform_one).
    fn transform(&self, mut signals: Signals<E>, direction: Direction, workspace: Workspace<E>) -> Result<()> {
        (0..signals.blocks()).try_for_each(|block| {
            let [signal] = signals.runs(block, 1);
            self.transform_one(signal, direction, Workspace { buffer: workspace.buffer, state: workspace.state })
        })
    }
    /// Transforms one signal in place, if it takes any contiguous ones.
    fn transform_one(&self, signal: &mut [E], direction: Direction, workspace: Workspace<E>) -> Result<()> {
        let len = signal.len();
        self.transform(Signals::new(signal, len, len, 1), direction, workspace)
    }
    /// Transforms one signal into its values in natural order, if it takes any contiguous ones.
    fn forward_from(&self, source: &[E], values: &mut [E], workspace: Workspace<E>) -> Result<()>
    where
        E: Copy,
    {
        values.copy_from_slice(source);
        self.transform_one(values, Direction::Forward(Order::Natural), workspace)
    }
    /// For slices of any one length; or leaf by leaf, for whole signals.
    fn multiply(&self, out: &mut [E], product: Pointwise<E>);
}

/// The longest leaf at which a transform can stop.
pub const LONGEST_PLANNED_LEAF: usize = 4;

/// Transforms that start at any node of the tree, and may stop at leaves.
pub struct Subtree<E> {
    /// Their signals, whose length is `leaf` times a power of two.
    pub lines: Lines,
    /// The length of the residues where they stop. If it is not 1, signals are contiguous and have two at least.
    pub leaf: usize,
    /// The block where they start.
    pub start: usize,
    /// On a coset, a factor for the twiddles of each layer, and their inverses: conjugated, if division conjugates. Otherwise none.
    pub shifts: [Vec<E>; 2],
}

impl<E> Subtree<E> {
    /// Whether vectors of this width can have a lane for each signal, or for each of some residues of one.
    pub(crate) fn fits(&self, width: usize) -> bool {
        let Lines { len, stride, .. } = self.lines;
        stride >= width || (len.is_multiple_of(width * width) && len / self.leaf >= 2 * width)
    }

    /// The best level up to `limit`, in numbers of `scalar_bytes` bytes.
    pub fn best_level(&self, limit: SimdLevel, scalar_bytes: usize) -> SimdLevel {
        let suits = |level: &SimdLevel| *level as u8 <= limit as u8 && self.fits(level.lanes(scalar_bytes));
        SimdLevel::available().find(suits).unwrap_or(SimdLevel::Portable)
    }
}
