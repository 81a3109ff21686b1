use crate::Real;
use crate::channels::Float;
use crate::filter::one_pole::{Smoothing, alpha_of};
use crate::real::vectors;

/// [`OnePole`](crate::OnePole) for any [`Real`] token: `y[n] = alpha x[n] + (1 - alpha) y[n - 1]`.
///
/// - **Rates:** 1 in, 1 out. Stateful.
/// - **Delay:** `(1 - alpha) / alpha` samples, at 0 Hz.
/// - **Gain:** 1 at 0 Hz.
///
/// ```
/// let mut smooth = sdf_blocks::generic::OnePole::<f64>::new(0.5);
/// assert_eq!([8.0, 8.0, 8.0].map(|x| smooth.fire(x)), [4.0, 6.0, 7.0]);
/// ```
#[derive(Clone, Debug)]
pub struct OnePole<T: Real>(Smoothing<T, T::Scalar, T::Precise>);

impl<T: Real> OnePole<T> {
    /// Makes the filter that moves by the fraction `alpha`, from 0 to 1, towards each sample.
    #[must_use]
    pub fn new(alpha: T::Scalar) -> Self {
        Self(Smoothing::new(alpha))
    }

    /// Makes the filter whose memory fades by a factor of e in this many samples.
    #[must_use]
    pub fn with_time_constant(samples: f64) -> Self {
        Self::new(Float::nearest(alpha_of(samples)))
    }

    /// Changes `alpha`. The output goes on from where it is.
    pub fn set_alpha(&mut self, alpha: T::Scalar) {
        self.0.set_alpha(alpha);
    }

    /// Changes the time constant. The output goes on from where it is.
    pub fn set_time_constant(&mut self, samples: f64) {
        self.set_alpha(Float::nearest(alpha_of(samples)));
    }
}

#[sdf_core::block]
impl<T: Real> OnePole<T> {
    /// Filters one token.
    #[weight(1.7 * vectors::<T>())]
    pub fn fire(&mut self, x: T) -> T {
        self.0.step(x)
    }

    /// Puts the filter at rest.
    #[reset]
    pub fn reset(&mut self) {
        self.0.set_output(T::default());
    }
}
