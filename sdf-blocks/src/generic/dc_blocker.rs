use crate::Real;
use crate::filter::dc_blocker::Blocking;
use crate::real::vectors;

/// [`DcBlocker`](crate::DcBlocker) for any [`Real`] token: `y[n] = x[n] - x[n - 1] + pole y[n - 1]`.
///
/// - **Rates:** 1 in, 1 out. Stateful.
/// - **Delay:** next to none, well above the corner at `(1 - pole) / 2π` cycles per sample.
/// - **Gain:** 0 at 0 Hz, and close to `2 / (1 + pole)` well above the corner.
///
/// ```
/// let mut blocker = sdf_blocks::generic::DcBlocker::<f64>::new(0.5);
/// assert_eq!([8.0, 8.0, 8.0].map(|x| blocker.fire(x)), [8.0, 4.0, 2.0]);
/// ```
#[derive(Clone, Debug)]
pub struct DcBlocker<T: Real>(Blocking<T, T::Scalar, T::Precise>);

impl<T: Real> DcBlocker<T> {
    /// Makes the filter with its pole a little below 1, such as 0.995.
    #[must_use]
    pub fn new(pole: T::Scalar) -> Self {
        Self(Blocking::new(pole))
    }

    /// Moves the pole. The output goes on from where it is.
    pub fn set_pole(&mut self, pole: T::Scalar) {
        self.0.set_pole(pole);
    }
}

#[sdf_core::block]
impl<T: Real> DcBlocker<T> {
    /// Filters one token.
    #[weight(1.2 * vectors::<T>())]
    pub fn fire(&mut self, x: T) -> T {
        self.0.step(x)
    }

    /// Puts the filter at rest.
    #[reset]
    pub fn reset(&mut self) {
        self.0.reset();
    }
}
