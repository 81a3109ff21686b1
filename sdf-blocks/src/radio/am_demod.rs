use crate::elementary::sqrt;
use crate::{Complex32, OnePole};

/// An AM envelope detector: how far the magnitude is from its mean, as a share of that mean.
///
/// The output therefore depends neither on the strength of the carrier nor on its frequency.
/// Without a carrier it gives 0, as it does for a sample that is not finite.
///
/// - **Rates:** 1 in, 1 out. Stateful.
/// - **Delay:** none.
/// - **Gain:** a modulation of `depth` gives 1, well above `alpha / 2π` cycles per sample.
///
/// ```
/// use sdf_blocks::{AmDemod, AmMod};
///
/// let (modulator, mut detector) = (AmMod::new(0.5), AmDemod::new(0.5, 0.001));
/// let y = [0.0, 1.0, -1.0].map(|x| detector.fire(modulator.fire(x) * 0.01));
/// assert_eq!(y.map(f32::round), [0.0, 1.0, -1.0]);
/// ```
#[derive(Clone, Debug)]
pub struct AmDemod {
    gain: f32,
    mean: OnePole<f32>,
}

impl AmDemod {
    /// Makes the detector for a modulation of `depth`. The mean starts at the first magnitude that
    /// is not zero, and moves by the fraction `alpha` towards each later one.
    #[must_use]
    pub fn new(depth: f32, alpha: f32) -> Self {
        Self { gain: 1.0 / depth, mean: OnePole::new(alpha) }
    }

    /// Changes the modulation that gives 1, and keeps the mean.
    pub fn set_depth(&mut self, depth: f32) {
        self.gain = 1.0 / depth;
    }

    /// Changes how fast the mean moves, and keeps the mean.
    pub fn set_alpha(&mut self, alpha: f32) {
        self.mean.set_alpha(alpha);
    }
}

#[sdf_core::block]
impl AmDemod {
    /// Demodulates one sample.
    #[weight(6)]
    pub fn fire(&mut self, x: Complex32) -> f32 {
        let envelope = sqrt(x.norm_sqr());
        if !envelope.is_finite() {
            return 0.0;
        }
        self.mean.start_at(envelope);
        let mean = self.mean.fire(envelope);
        if mean > 0.0 { (envelope / mean - 1.0) * self.gain } else { 0.0 }
    }

    /// Forgets the mean.
    #[reset]
    pub fn reset(&mut self) {
        self.mean.reset();
    }
}
