use core::marker::PhantomData;

use crate::Real;
use crate::real::words;

/// [`Multiply`](crate::Multiply) for any [`Real`] token: multiplies the inputs `a` and `b`.
///
/// - **Rates:** 1 on each input, 1 out. Stateless.
/// - **Delay:** none.
/// - **Gain:** the other input.
///
/// ```
/// use sdf_blocks::{Lanes, generic::Multiply};
///
/// assert_eq!(Multiply::new().fire(Lanes([3.0, 5.0]), Lanes([1.0, 2.0])), Lanes([3.0, 10.0]));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Multiply<T>(PhantomData<T>);

impl<T: Real> Multiply<T> {
    /// Makes the block.
    #[must_use]
    pub fn new() -> Self {
        Self(PhantomData)
    }
}

#[sdf_core::block]
impl<T: Real> Multiply<T> {
    /// Joins two tokens.
    #[weight(0.1 * words::<T>())]
    pub fn fire(&self, a: T, b: T) -> T {
        a * b
    }
}
