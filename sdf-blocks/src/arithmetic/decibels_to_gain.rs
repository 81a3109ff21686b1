use core::marker::PhantomData;

use crate::Real;
use crate::channels::Float;
use crate::real::words;

/// Turns decibels into the factor for an amplitude: `10^(x / 20)`.
///
/// It undoes [`Power`](crate::Power) and [`Decibels`](crate::Decibels). A factor below 2^-95, which
/// is -572 dB, is exactly zero.
///
/// - **Rates:** 1 in, 1 out. Stateless.
/// - **Delay:** none.
/// - **Gain:** 0 dB gives exactly 1.
///
/// ```
/// let gain = sdf_blocks::DecibelsToGain::<f32>::new().fire(-20.0);
/// assert!((gain - 0.1).abs() < 1e-7);
/// ```
#[derive(Clone, Debug, Default)]
pub struct DecibelsToGain<T = f32>(PhantomData<T>);

impl<T: Real> DecibelsToGain<T> {
    /// Makes the block.
    #[must_use]
    pub fn new() -> Self {
        Self(PhantomData)
    }
}

#[sdf_core::block]
impl<T: Real> DecibelsToGain<T> {
    /// Converts one level.
    #[weight(0.5 * words::<T>())]
    pub fn fire(&self, x: T) -> T {
        x.map_parts(Float::amplitude)
    }
}
