use crate::Real;
use crate::filter::one_pole::alpha_of;
use crate::filter::slow_pole::clear_faint;
use crate::real::vectors;

/// An envelope follower: smooths the magnitude of its input, with one time constant while it rises
/// (the attack) and another while it falls (the release).
///
/// Its state is `f64`, so long times are right too. It does not learn from a sample that is not
/// finite, and once it has faded below 2^-95 it is exactly zero.
///
/// - **Rates:** 1 in, 1 out. Stateful.
/// - **Delay:** none. It marks a side chain, which `Graph::group_delay` leaves out if the signal has
///   another way.
/// - **Gain:** a steady magnitude gives that magnitude.
///
/// ```
/// use sdf_blocks::Envelope;
///
/// // Up at once, and down by half in each sample.
/// let mut envelope: Envelope = Envelope::new(0.0, 1.0 / 2f64.ln());
/// assert_eq!([-8.0, 0.0, 0.0, 3.0].map(|x| envelope.fire(x)), [8.0, 4.0, 2.0, 3.0]);
/// ```
#[derive(Clone, Debug)]
pub struct Envelope<T: Real = f32> {
    /// The fractions by which the level moves towards a higher and a lower magnitude.
    attack: f64,
    release: f64,
    level: T::Precise,
}

impl<T: Real> Envelope<T> {
    /// Makes the follower, at rest. In `attack` or `release` samples, its distance from a steady input
    /// shrinks by a factor of e. A time that is not positive counts as 0.
    #[must_use]
    pub fn new(attack: f64, release: f64) -> Self {
        Self { attack: fraction(attack), release: fraction(release), level: T::PRECISE_ZERO }
    }

    /// Changes the time constant of the attack, in samples, and keeps the level.
    pub fn set_attack(&mut self, samples: f64) {
        self.attack = fraction(samples);
    }

    /// Changes the time constant of the release, in samples, and keeps the level.
    pub fn set_release(&mut self, samples: f64) {
        self.release = fraction(samples);
    }
}

#[sdf_core::block]
impl<T: Real> Envelope<T> {
    /// Follows one token.
    #[group_delay(f64::INFINITY)]
    #[weight(3.0 * vectors::<T>())]
    pub fn fire(&mut self, x: T) -> T {
        let levels = self.level.as_mut();
        let mut y = x.map_precisely(|channel, x| {
            let level = levels[channel];
            // A sample that is not finite counts as silence with an endless release.
            let if_finite = |value: f64| if x.is_finite() { value } else { 0.0 };
            let magnitude = if_finite(x.abs());
            let release = if_finite(self.release);
            // Both ways are computed, so that neither waits for the comparison.
            let risen = self.attack * magnitude + (1.0 - self.attack) * level;
            let fallen = release * magnitude + (1.0 - release) * level;
            levels[channel] = if magnitude > level { risen } else { fallen };
            levels[channel]
        });
        clear_faint(&mut y, levels);
        y
    }

    /// Puts the level back to zero.
    #[reset]
    pub fn reset(&mut self) {
        self.level = T::PRECISE_ZERO;
    }
}

fn fraction(samples: f64) -> f64 {
    if samples > 0.0 { alpha_of(samples) } else { 1.0 }
}
