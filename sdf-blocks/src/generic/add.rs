use core::marker::PhantomData;

use crate::Real;
use crate::real::words;

/// [`Add`](crate::Add) for any [`Real`] token: adds the inputs `a` and `b`.
///
/// - **Rates:** 1 on each input, 1 out. Stateless.
/// - **Delay:** none.
/// - **Gain:** 1 from each input.
///
/// ```
/// use sdf_blocks::{Lanes, generic::Add};
///
/// assert_eq!(Add::new().fire(Lanes([3.0, 5.0]), Lanes([1.0, 2.0])), Lanes([4.0, 7.0]));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Add<T>(PhantomData<T>);

impl<T: Real> Add<T> {
    /// Makes the block.
    #[must_use]
    pub fn new() -> Self {
        Self(PhantomData)
    }
}

#[sdf_core::block]
impl<T: Real> Add<T> {
    /// Joins two tokens.
    #[weight(0.05 * words::<T>())]
    pub fn fire(&self, a: T, b: T) -> T {
        a + b
    }
}
