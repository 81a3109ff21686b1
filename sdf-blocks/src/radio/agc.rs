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
    max_gain: f32,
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
        let floor = floor_of(target, max_gain);
        let power = (target * target).max(floor);
        let mut agc =
            Self { target, alpha, max_gain, power, floor, slow: None, sample: PhantomData };
        agc.set_alpha(alpha);
        agc
    }

    /// Aims at another RMS. The estimate of the power stays, so the gain follows at once.
    pub fn set_target(&mut self, target: f32) {
        self.target = target;
        self.set_max_gain(self.max_gain);
    }

    /// Changes `alpha`, and keeps the estimate of the power.
    pub fn set_alpha(&mut self, alpha: f32) {
        self.alpha = alpha;
        SlowPole::retune(&mut self.slow, SlowPole::smoothing::<f32>(alpha.into()), &mut self.power);
    }

    /// Changes the bound on the gain, which holds from the next sample on.
    pub fn set_max_gain(&mut self, max_gain: f32) {
        self.max_gain = max_gain;
        self.floor = floor_of(self.target, max_gain);
        self.power = self.power.max(self.floor);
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

    /// Forgets the power, so that the gain is 1 again.
    #[reset]
    pub fn reset(&mut self) {
        *self = Self::new(self.target, self.alpha, self.max_gain);
    }
}

fn floor_of(target: f32, max_gain: f32) -> f32 {
    ((target / max_gain) * (target / max_gain)).max(1e-30)
}
