//! Whole transforms.

/// The order of point values.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// Value `k` is at `ωᵏ`.
    Natural,
    /// As the butterflies leave them.
    BitReversed,
}

/// Transforms of one length. Slices must have that length.
pub trait Transformer<E>: Send + Sync {
    /// Coefficients to values.
    fn forward(&mut self, data: &mut [E], order: Order);
    /// Values to coefficients.
    fn inverse(&mut self, data: &mut [E], order: Order);
    /// `a[k] ← a[k]·b[k]`
    fn multiply_pointwise(&self, a: &mut [E], b: &[E]);
}
