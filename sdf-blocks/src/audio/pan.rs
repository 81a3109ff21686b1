use core::f64::consts::FRAC_PI_4;

use crate::Real;
use crate::channels::Float;
use crate::real::words;

/// Places a signal between the outputs `left` and `right`, at constant power.
///
/// - **Rates:** 1 in, 1 on each output. Stateless.
/// - **Delay:** none.
/// - **Gain:** 1 and 0 at either side, and 1/√2 to both in the middle.
///
/// ```
/// let pan: sdf_blocks::Pan = sdf_blocks::Pan::new(-1.0);
/// let [mut left, mut right] = [0.0; 2];
/// pan.fire(0.5, &mut left, &mut right);
/// assert_eq!([left, right], [0.5, 0.0]);
/// ```
#[derive(Clone, Debug)]
pub struct Pan<T: Real = f32> {
    left: T::Scalar,
    right: T::Scalar,
}

impl<T: Real> Pan<T> {
    /// Makes the block for a `position` from -1, which is left, to 1. What lies beyond counts as
    /// that side, and NaN as the middle.
    #[must_use]
    pub fn new(position: f64) -> Self {
        let position = if position.is_nan() { 0.0 } else { position.clamp(-1.0, 1.0) };
        let gain = |nearness: f64| Float::nearest(libm::sin(FRAC_PI_4 * nearness));
        Self { left: gain(1.0 - position), right: gain(1.0 + position) }
    }

    /// Moves the signal to `position`.
    pub fn set_position(&mut self, position: f64) {
        *self = Self::new(position);
    }
}

#[sdf_core::block]
impl<T: Real> Pan<T> {
    /// Places one token.
    #[weight(0.1 * words::<T>())]
    pub fn fire(&self, x: T, left: &mut T, right: &mut T) {
        *left = x * self.left;
        *right = x * self.right;
    }
}
