use core::marker::PhantomData;

use crate::Real;
use crate::channels::Float;
use crate::real::words;

/// [`Decibels`](crate::Decibels) for any [`Real`] token: `10 log10` of the power in each channel.
///
/// Zero and less give the level of the least normal number: -379.3 dB, or -3076.5 dB in `f64`.
///
/// - **Rates:** 1 in, 1 out. Stateless.
/// - **Delay:** none.
/// - **Gain:** a power of 1 gives 0.
///
/// ```
/// let level = sdf_blocks::generic::Decibels::<f64>::new().fire(1000.0);
/// assert!((level - 30.0).abs() < 1e-12);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Decibels<T>(PhantomData<T>);

impl<T: Real> Decibels<T> {
    /// Makes the block.
    #[must_use]
    pub fn new() -> Self {
        Self(PhantomData)
    }
}

#[sdf_core::block]
impl<T: Real> Decibels<T> {
    /// Converts one token.
    #[weight(0.3 * words::<T>())]
    pub fn fire(&self, x: T) -> T {
        x.map_parts(Float::decibels)
    }
}
