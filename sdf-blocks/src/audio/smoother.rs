use crate::Real;
use crate::channels::Float;
use crate::real::vectors;

/// A knob: an endless source that glides in a straight line to each new value, so that turning it
/// makes no click. Feed it to a [`Multiply`](crate::Multiply), or to the cutoff of an [`Svf`](crate::Svf).
///
/// It arrives exactly, after a fixed number of samples. To smooth a control signal that comes on an
/// edge, use a [`OnePole`](crate::OnePole).
///
/// - **Rates:** 1 out. Stateful.
///
/// ```
/// let mut volume: sdf_blocks::Smoother = sdf_blocks::Smoother::new(1.0, 4);
/// assert_eq!(volume.fire(), 1.0);
/// volume.set_target(0.0);
/// assert_eq!([(); 5].map(|()| volume.fire()), [0.75, 0.5, 0.25, 0.0, 0.0]);
/// ```
#[derive(Clone, Debug)]
pub struct Smoother<T: Real = f32> {
    target: T,
    /// Where this glide began, less the target.
    distance: T,
    /// The share of that distance which one sample covers.
    step: f64,
    /// The samples of this glide that are still to come.
    remaining: usize,
    duration: usize,
}

impl<T: Real> Smoother<T> {
    /// Makes the knob, at rest at `value`. Each glide takes `duration` samples, and 0 counts as 1.
    #[must_use]
    pub fn new(value: T, duration: usize) -> Self {
        Self { target: value, distance: T::default(), step: 0.0, remaining: 0, duration }
    }

    /// The value that it is at, or on its way to.
    #[must_use]
    pub fn target(&self) -> T {
        self.target
    }

    /// Glides to `target` from where it is. The present target again changes nothing, so this may be
    /// called in every callback. A target that is not finite is ignored, and over a distance that is
    /// not finite the knob jumps.
    pub fn set_target(&mut self, target: T) {
        let is_finite = |token: T| token.parts().iter().all(|&part| f64::is_finite(part.into()));
        if is_finite(target) && target != self.target {
            self.distance = self.value() - target;
            self.target = target;
            self.remaining = if is_finite(self.distance) { self.duration.max(1) } else { 1 };
            self.step = 1.0 / self.remaining as f64;
        }
    }

    /// Changes how many samples the later glides take.
    pub fn set_duration(&mut self, duration: usize) {
        self.duration = duration;
    }

    /// Counted back from the target, so that no rounding adds up.
    #[inline(always)]
    fn value(&self) -> T {
        if self.remaining == 0 {
            return self.target;
        }
        self.target + self.distance * T::Scalar::nearest(self.remaining as f64 * self.step)
    }
}

#[sdf_core::block]
impl<T: Real> Smoother<T> {
    /// Gives the next value.
    #[weight(0.7 * vectors::<T>())]
    pub fn fire(&mut self) -> T {
        self.remaining = self.remaining.saturating_sub(1);
        self.value()
    }

    /// Jumps to the target.
    #[reset]
    pub fn reset(&mut self) {
        self.remaining = 0;
    }
}
