use core::f64::consts::TAU;

use crate::Complex32;
use crate::elementary::argument;

/// An FM discriminator: the angle between each sample and the one before.
///
/// The angle is right to 4e-7 radians whatever the amplitude, and silence gives 0.
///
/// - **Rates:** 1 in, 1 out. Stateless, with a history of 1.
/// - **Delay:** half a sample.
/// - **Gain:** full deviation gives 1.
///
/// ```
/// use sdf_blocks::{Complex32, FmDemod};
///
/// // A quarter of a turn per sample, forwards and then back.
/// let x = [Complex32::ONE, Complex32::I, Complex32::ONE];
/// let mut y = [0.0; 2];
/// FmDemod::new(0.25).fire(&x, &mut y);
/// assert_eq!(y, [1.0, -1.0]);
/// ```
#[derive(Clone, Debug)]
pub struct FmDemod {
    gain: f32,
}

impl FmDemod {
    /// Makes the discriminator for a full deviation of `deviation` cycles per sample, which is the
    /// deviation in hertz over the sample rate.
    #[must_use]
    pub fn new(deviation: f64) -> Self {
        Self { gain: (1.0 / (TAU * deviation)) as f32 }
    }

    /// How many earlier samples the input of `fire` starts with.
    #[must_use]
    pub fn history(&self) -> usize {
        1
    }

    /// Changes the full deviation, in cycles per sample.
    pub fn set_deviation(&mut self, deviation: f64) {
        *self = Self::new(deviation);
    }
}

#[sdf_core::block]
impl FmDemod {
    /// Demodulates `x`, which starts with one earlier sample, into `y`.
    #[weight(0.75)]
    #[group_delay(0.5)]
    pub fn fire(
        &self,
        #[rate(1)]
        #[history(self.history())]
        x: &[Complex32],
        #[rate(1)] y: &mut [f32],
    ) {
        discriminate(self.gain, x, y);
    }
}

fn discriminate(gain: f32, x: &[Complex32], y: &mut [f32]) {
    let (earlier, later) = (&x[..y.len()], &x[1..=y.len()]);
    fearless_simd::dispatch!(crate::kernel::level(), _simd => {
        for ((y, earlier), later) in y.iter_mut().zip(earlier).zip(later) {
            *y = gain * argument(later * earlier.conj());
        }
    });
}
