use core::marker::PhantomData;

use crate::Sample;
use crate::elementary::sqrt;
use crate::filter::slow_pole::SlowPole;

/// Automatic gain control: scales a signal so that its RMS approaches a target.
///
/// It follows the power with a one-pole filter, so it settles equally fast at any level. The gain
/// starts at 1 and is bounded, so silence stays silence; samples that are not finite leave it alone.
///
/// - **Rates:** 1 in, 1 out. Stateful.
/// - **Delay:** none.
/// - **Gain:** the target over the recent RMS, and at most `max_gain`.
///
/// ```
/// let mut agc = sdf_blocks::Agc::new(1.0, 0.1, 1e4);
/// let settled: f32 = [0.01; 300].map(|x| agc.fire(x))[299];
/// assert!((settled - 1.0).abs() < 1e-4);
/// ```
#[derive(Clone, Debug)]
pub struct Agc<T> {
    target: f32,
    alpha: f32,
    power: f32,
    /// The power at which the gain is greatest.
    floor: f32,
    slow: Option<SlowPole>,
    sample: PhantomData<T>,
}

impl<T: Sample> Agc<T> {
    /// Makes the control for an RMS of `target`. Its estimate of the power moves by the fraction
    /// `alpha`, from 0 to 1, towards that of each sample.
    #[must_use]
    pub fn new(target: f32, alpha: f32, max_gain: f32) -> Self {
        let floor = ((target / max_gain) * (target / max_gain)).max(1e-30);
        let power = (target * target).max(floor);
        let mut slow = SlowPole::smoothing(alpha);
        if let Some(slow) = &mut slow {
            slow.set(power);
        }
        Self { target, alpha, power, floor, slow, sample: PhantomData }
    }

    /// The gain that the last sample got.
    #[inline]
    #[must_use]
    pub fn gain(&self) -> f32 {
        self.target / sqrt(self.power)
    }
}

#[sdf_core::block]
impl<T: Sample> Agc<T> {
    /// Scales one sample.
    #[weight(3)]
    pub fn fire(&mut self, x: T) -> T {
        if x.power().is_finite() {
            if let Some(slow) = &mut self.slow {
                self.power = slow.step_above(x.power(), self.floor);
            } else {
                let power = self.alpha * x.power() + (1.0 - self.alpha) * self.power;
                self.power = if power > self.floor { power } else { self.floor };
            }
        }
        x * self.gain()
    }
}
