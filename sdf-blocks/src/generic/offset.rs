use crate::Real;
use crate::real::words;

/// [`Offset`](crate::Offset) for any [`Real`] token: adds a constant to each channel.
///
/// - **Rates:** 1 in, 1 out. Stateless.
/// - **Delay:** none.
/// - **Gain:** 1.
///
/// ```
/// use sdf_blocks::{Lanes, generic::Offset};
///
/// assert_eq!(Offset::new(Lanes([0.5, -1.0])).fire(Lanes([3.0; 2])), Lanes([3.5, 2.0]));
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Offset<T: Real> {
    /// The constant, which may be changed between the calls of a graph.
    pub term: T,
}

impl<T: Real> Offset<T> {
    /// Makes the block that adds `term`.
    #[must_use]
    pub fn new(term: T) -> Self {
        Self { term }
    }
}

#[sdf_core::block]
impl<T: Real> Offset<T> {
    /// Shifts one token.
    #[weight(0.05 * words::<T>())]
    pub fn fire(&self, x: T) -> T {
        x + self.term
    }
}
