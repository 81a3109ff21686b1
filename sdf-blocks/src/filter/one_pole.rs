use super::slow_pole::SlowPole;
use crate::Sample;

/// A first-order low-pass filter: `y[n] = alpha x[n] + (1 - alpha) y[n - 1]`.
///
/// Once its output has faded below 2^-95 it is exactly zero, so silence never costs the time that
/// subnormal numbers do. With a time constant above 4096 samples it works in `f64`, since in `f32`
/// it would stop short of its input.
///
/// - **Rates:** 1 in, 1 out. Stateful.
/// - **Delay:** `(1 - alpha) / alpha` samples, at 0 Hz.
/// - **Gain:** 1 at 0 Hz.
///
/// ```
/// use sdf_blocks::OnePole;
///
/// let mut smooth: OnePole<f32> = OnePole::new(0.5);
/// assert_eq!([8.0, 8.0, 8.0].map(|x| smooth.fire(x)), [4.0, 6.0, 7.0]);
/// ```
#[derive(Clone, Debug)]
pub struct OnePole<T> {
    alpha: f32,
    pole: f32,
    y: T,
    slow: Option<SlowPole>,
}

impl<T: Sample> OnePole<T> {
    /// Makes the filter that moves by the fraction `alpha`, from 0 to 1, towards each sample.
    #[must_use]
    pub fn new(alpha: f32) -> Self {
        // Taken back from the rounded pole, so that the gain stays 1.
        let pole = 1.0 - alpha;
        let slow = SlowPole::smoothing(alpha);
        Self { alpha: 1.0 - pole, pole, y: T::default(), slow }
    }

    /// Makes the filter whose memory fades by a factor of e in this many samples.
    #[must_use]
    pub fn with_time_constant(samples: f64) -> Self {
        Self::new(-libm::expm1(-1.0 / samples) as f32)
    }

    /// Puts a filter that is at rest where a long run of `x` would have left it.
    #[inline]
    pub(crate) fn start_at(&mut self, x: T) {
        if self.y.is_faint() {
            self.y = x;
            if let Some(slow) = &mut self.slow {
                slow.set(x);
            }
        }
    }
}

#[sdf_core::block]
impl<T: Sample> OnePole<T> {
    /// Filters one sample.
    #[weight(1.7)]
    pub fn fire(&mut self, x: T) -> T {
        if let Some(slow) = &mut self.slow {
            self.y = slow.step(x);
            return self.y;
        }
        // Not fused: that would shorten the path from one operand and lengthen that from the other.
        self.y = x * self.alpha + self.y * self.pole;
        // A branch, unlike a select, adds nothing to the chain from one sample to the next.
        if self.y.is_faint() {
            core::hint::cold_path();
            self.y = T::default();
        }
        self.y
    }
}
