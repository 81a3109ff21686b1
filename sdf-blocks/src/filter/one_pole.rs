use super::slow_pole::SlowPole;
use crate::Sample;
use crate::channels::{Channels, Float};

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
    recursion: Smoothing<T, f32, [f64; 2]>,
}

impl<T: Sample> OnePole<T> {
    /// Makes the filter that moves by the fraction `alpha`, from 0 to 1, towards each sample.
    #[must_use]
    pub fn new(alpha: f32) -> Self {
        Self { recursion: Smoothing::new(alpha) }
    }

    /// Makes the filter whose memory fades by a factor of e in this many samples.
    #[must_use]
    pub fn with_time_constant(samples: f64) -> Self {
        Self::new(alpha_of(samples) as f32)
    }

    /// Changes `alpha`. The output goes on from where it is.
    pub fn set_alpha(&mut self, alpha: f32) {
        self.recursion.set_alpha(alpha);
    }

    /// Changes the time constant. The output goes on from where it is.
    pub fn set_time_constant(&mut self, samples: f64) {
        self.set_alpha(alpha_of(samples) as f32);
    }

    /// Puts a filter that is at rest where a long run of `x` would have left it.
    #[inline]
    pub(crate) fn start_at(&mut self, x: T) {
        if self.recursion.y.is_faint() {
            self.recursion.set_output(x);
        }
    }
}

#[sdf_core::block]
impl<T: Sample> OnePole<T> {
    /// Filters one sample.
    #[weight(1.7)]
    pub fn fire(&mut self, x: T) -> T {
        self.recursion.step(x)
    }

    /// Puts the filter at rest.
    #[reset]
    pub fn reset(&mut self) {
        self.recursion.set_output(T::default());
    }
}

/// The fraction by which a filter with a time constant of so many samples moves.
pub(crate) fn alpha_of(samples: f64) -> f64 {
    -libm::expm1(-1.0 / samples)
}

/// The recursion, for any token.
#[derive(Clone, Debug)]
pub(crate) struct Smoothing<T, Part, Precise> {
    alpha: Part,
    pole: Part,
    y: T,
    slow: Option<SlowPole<Precise>>,
}

impl<T: Channels> Smoothing<T, T::Part, T::Precise> {
    pub(crate) fn new(alpha: T::Part) -> Self {
        let mut filter = Self { alpha, pole: alpha, y: T::default(), slow: None };
        filter.set_alpha(alpha);
        filter
    }

    pub(crate) fn set_alpha(&mut self, alpha: T::Part) {
        let one = T::Part::nearest(1.0);
        self.pole = one - alpha;
        // Taken back from the rounded pole, so that the gain stays 1.
        self.alpha = one - self.pole;
        SlowPole::retune(&mut self.slow, SlowPole::smoothing::<T>(alpha.into()), &mut self.y);
    }

    #[inline(always)]
    pub(crate) fn set_output(&mut self, y: T) {
        self.y = y;
        if let Some(slow) = &mut self.slow {
            slow.set(y);
        }
    }

    #[inline(always)]
    pub(crate) fn step(&mut self, x: T) -> T {
        // With one store for all paths, a fused loop keeps the state in a register.
        self.y = if let Some(slow) = &mut self.slow {
            slow.step(x)
        } else {
            // Not fused: that would shorten the path from one operand and lengthen that from the other.
            let mut y = x.times(self.alpha) + self.y.times(self.pole);
            // A branch, unlike a select, adds nothing to the chain from one sample to the next.
            if y.has_faint_channel() {
                core::hint::cold_path();
                y.clear_faint();
            }
            y
        };
        self.y
    }
}
