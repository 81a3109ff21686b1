//! The recursion behind one-pole filters that are too slow for `f32`.

use crate::channels::Channels;

/// In `f32`, a state that moves by the fraction `alpha` stops up to `2^-23 / alpha` short of its
/// aim. From this fraction on, that is below 0.05 %.
const SLOWEST_IN_F32: f64 = 1.0 / 4096.0;

/// `y[n] = gain x[n] + pole y[n - 1]`, in `f64`.
#[derive(Clone, Debug)]
pub(crate) struct SlowPole<Precise = [f64; 2]> {
    gain: f64,
    pole: f64,
    /// For each part of a token.
    y: Precise,
}

impl<Precise: Copy + AsMut<[f64]>> SlowPole<Precise> {
    /// Makes the recursion at rest.
    pub(crate) fn new<T: Channels<Precise = Precise>>(gain: f64, pole: f64) -> Self {
        Self { gain, pole, y: T::PRECISE_ZERO }
    }

    /// Makes a filter that moves by the fraction `alpha`, unless `f32` is precise enough for it.
    pub(crate) fn smoothing<T: Channels<Precise = Precise>>(alpha: f64) -> Option<Self> {
        (alpha < SLOWEST_IN_F32).then(|| Self::new::<T>(alpha, 1.0 - alpha))
    }

    /// Puts `next` in the place of `slow`, and carries the state over. While there is no slow
    /// recursion, the state is `y`.
    pub(crate) fn retune<T: Channels>(slow: &mut Option<Self>, mut next: Option<Self>, y: &mut T) {
        match (slow.as_mut(), next.as_mut()) {
            (Some(old), Some(new)) => new.y = old.y,
            (Some(old), None) => *y = y.map_precisely(|part, _| old.y.as_mut()[part]),
            (None, Some(new)) => new.set(*y),
            (None, None) => {}
        }
        *slow = next;
    }

    #[inline(always)]
    pub(crate) fn set<T: Channels>(&mut self, y: T) {
        y.map_precisely(|part, y| core::mem::replace(&mut self.y.as_mut()[part], y));
    }

    #[inline(always)]
    pub(crate) fn step<T: Channels>(&mut self, x: T) -> T {
        let state = self.y.as_mut();
        let mut y = x.map_precisely(|part, x| {
            state[part] = x * self.gain + state[part] * self.pole;
            state[part]
        });
        clear_faint(&mut y, state);
        y
    }
}

impl SlowPole {
    /// A step of a real signal, whose output stays at or above a positive `floor`.
    #[inline(always)]
    pub(crate) fn step_above(&mut self, x: f32, floor: f32) -> f32 {
        let y = f64::from(x) * self.gain + self.y[0] * self.pole;
        self.y[0] = if y > f64::from(floor) { y } else { floor.into() };
        self.y[0] as f32
    }
}

/// Makes each faint channel of `y` zero, and also the `state` that it was rounded from.
#[inline(always)]
pub(crate) fn clear_faint<T: Channels>(y: &mut T, state: &mut [f64]) {
    if y.has_faint_channel() {
        core::hint::cold_path();
        for (part, state) in state.iter_mut().enumerate() {
            *state = if y.is_faint_at(part) { 0.0 } else { *state };
        }
        y.clear_faint();
    }
}
