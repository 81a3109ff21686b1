use crate::{Noise, Sample};

/// A channel that adds white Gaussian noise. A seed gives the same noise on every machine.
///
/// - **Rates:** 1 in, 1 out. Stateful.
/// - **Delay:** none.
/// - **Gain:** 1.
///
/// ```
/// let mut channel: sdf_blocks::Awgn<f32> = sdf_blocks::Awgn::new(7, 0.01);
/// assert!((channel.fire(1.0) - 1.0).abs() < 0.1);
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Awgn<T> {
    /// The noise, whose RMS may be changed between the calls of a graph.
    pub noise: Noise<T>,
}

impl<T: Sample> Awgn<T> {
    /// Adds the noise that belongs to `seed`, with this RMS.
    #[must_use]
    pub fn new(seed: u64, rms: f32) -> Self {
        Self { noise: Noise::new(seed, rms) }
    }
}

#[sdf_core::block]
impl<T: Sample> Awgn<T> {
    /// Passes one sample.
    #[weight(1.5)]
    pub fn fire(&mut self, x: T) -> T {
        x + self.noise.fire()
    }

    /// Starts the noise again from its seed.
    #[reset]
    pub fn reset(&mut self) {
        self.noise.reset();
    }
}
