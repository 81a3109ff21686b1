use core::marker::PhantomData;

use crate::Real;
use crate::channels::Float;
use crate::real::words;

/// [`Magnitude`](crate::Magnitude) for any [`Real`] token: takes the sign off each channel.
///
/// It does not go by way of the square, so it is exact at any level.
///
/// - **Rates:** 1 in, 1 out. Stateless.
/// - **Delay:** none.
/// - **Gain:** 1.
///
/// ```
/// use sdf_blocks::{Lanes, generic::Magnitude};
///
/// assert_eq!(Magnitude::new().fire(Lanes([3.0, -4.0])), Lanes([3.0, 4.0]));
/// ```
#[derive(Clone, Debug, Default)]
pub struct Magnitude<T>(PhantomData<T>);

impl<T: Real> Magnitude<T> {
    /// Makes the block.
    #[must_use]
    pub fn new() -> Self {
        Self(PhantomData)
    }
}

#[sdf_core::block]
impl<T: Real> Magnitude<T> {
    /// Measures one token.
    #[weight(0.05 * words::<T>())]
    pub fn fire(&self, x: T) -> T {
        x.map_parts(Float::magnitude)
    }
}
