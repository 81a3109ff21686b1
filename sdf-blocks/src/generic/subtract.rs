use core::marker::PhantomData;

use crate::Real;
use crate::real::words;

/// [`Subtract`](crate::Subtract) for any [`Real`] token: takes the input `b` from the input `a`.
///
/// - **Rates:** 1 on each input, 1 out. Stateless.
/// - **Delay:** none.
/// - **Gain:** 1 from `a`, and -1 from `b`.
///
/// ```
/// use sdf_blocks::{Lanes, generic::Subtract};
///
/// assert_eq!(Subtract::new().fire(Lanes([3.0, 5.0]), Lanes([1.0, 2.0])), Lanes([2.0, 3.0]));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Subtract<T>(PhantomData<T>);

impl<T: Real> Subtract<T> {
    /// Makes the block.
    #[must_use]
    pub fn new() -> Self {
        Self(PhantomData)
    }
}

#[sdf_core::block]
impl<T: Real> Subtract<T> {
    /// Joins two tokens.
    #[weight(0.05 * words::<T>())]
    pub fn fire(&self, a: T, b: T) -> T {
        a - b
    }
}
