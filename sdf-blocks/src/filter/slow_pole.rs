//! The recursion behind one-pole filters that are too slow for `f32`.

use crate::Sample;
use crate::sample::map_parts;

/// In `f32`, a state that moves by the fraction `alpha` stops up to `2^-23 / alpha` short of its
/// aim. From this fraction on, that is below 0.05 %.
const SLOWEST_IN_F32: f32 = 1.0 / 4096.0;

/// `y[n] = gain x[n] + pole y[n - 1]`, in `f64`.
#[derive(Clone, Debug)]
pub(crate) struct SlowPole {
    gain: f64,
    pole: f64,
    /// For each part of a sample.
    y: [f64; 2],
}

impl SlowPole {
    /// Makes the recursion at rest.
    pub(crate) fn new(gain: f64, pole: f64) -> Self {
        Self { gain, pole, y: [0.0; 2] }
    }

    /// Makes a filter that moves by the fraction `alpha`, unless `f32` is precise enough for it.
    pub(crate) fn smoothing(alpha: f32) -> Option<Self> {
        (alpha < SLOWEST_IN_F32).then(|| Self::new(alpha.into(), 1.0 - f64::from(alpha)))
    }

    #[inline(always)]
    pub(crate) fn set<T: Sample>(&mut self, y: T) {
        map_parts(y, &mut self.y, |y, state| core::mem::replace(state, y));
    }

    #[inline(always)]
    pub(crate) fn step<T: Sample>(&mut self, x: T) -> T {
        let y = map_parts(x, &mut self.y, |x, y| {
            *y = x * self.gain + *y * self.pole;
            *y
        });
        if y.is_faint() {
            core::hint::cold_path();
            self.y = [0.0; 2];
            return T::default();
        }
        y
    }

    /// A step of a real signal, whose output stays at or above a positive `floor`.
    #[inline(always)]
    pub(crate) fn step_above(&mut self, x: f32, floor: f32) -> f32 {
        let y = f64::from(x) * self.gain + self.y[0] * self.pole;
        self.y[0] = if y > f64::from(floor) { y } else { floor.into() };
        self.y[0] as f32
    }
}
