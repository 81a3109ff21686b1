use core::marker::PhantomData;

use crate::Real;
use crate::real::words;

/// [`Power`](crate::Power) for any [`Real`] token: squares each channel.
///
/// - **Rates:** 1 in, 1 out. Stateless.
/// - **Delay:** none.
/// - **Gain:** an amplitude of 1 gives 1.
///
/// ```
/// use sdf_blocks::{Lanes, generic::Power};
///
/// assert_eq!(Power::new().fire(Lanes([3.0, -4.0])), Lanes([9.0, 16.0]));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Power<T>(PhantomData<T>);

impl<T: Real> Power<T> {
    /// Makes the block.
    #[must_use]
    pub fn new() -> Self {
        Self(PhantomData)
    }
}

#[sdf_core::block]
impl<T: Real> Power<T> {
    /// Measures one token.
    #[weight(0.1 * words::<T>())]
    pub fn fire(&self, x: T) -> T {
        x * x
    }
}
