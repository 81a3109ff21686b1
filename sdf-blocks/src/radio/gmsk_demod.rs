use alloc::vec::Vec;

use super::gmsk_mod::SPAN;
use crate::Complex32;

/// The width, in bits, of the Gaussian that stands in for the main pulse of Laurent's expansion.
const WIDTH: f64 = 0.6;

/// A coherent demodulator for [`GmskMod`](crate::GmskMod), for a bandwidth-time product of about 0.3
/// or more. It recovers neither carrier nor timing: its input must be aligned as the modulator's output is.
///
/// Each bit lies on the real or the imaginary axis in turn. A matched filter picks it up, and gives
/// a soft bit that is positive for 0 and negative for 1.
///
/// - **Rates:** `SPS` in, 1 out. Stateful.
/// - **Delay:** [`GmskDemod::DELAY`] bits, together with the modulator.
/// - **Gain:** an amplitude of 1 gives soft bits of about ±1.
///
/// ```
/// use sdf_blocks::{GmskDemod, GmskMod};
///
/// sdf_core::sdf_graph! {
///     graph Modem {
///         input bits: u8;
///         output soft: f32;
///         let modulate: GmskMod<4> = GmskMod::new(0.3);
///         let demodulate: GmskDemod<4> = GmskDemod::new();
///         bits -> modulate -> demodulate -> soft;
///     }
/// }
///
/// let mut soft = [0.0; 7];
/// Modem::new().process(&[0, 1, 1, 0, 0, 0, 0], &mut soft)?;
/// assert_eq!(soft.map(f32::round)[3..], [1.0, -1.0, -1.0, 1.0]);
/// # Ok::<(), sdf_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct GmskDemod<const SPS: usize> {
    taps: Vec<f32>,
    /// What turns the axis of the next bit onto the real one.
    rotation: Complex32,
}

impl<const SPS: usize> GmskDemod<SPS> {
    /// The bits from the modulator's input to this output.
    pub const DELAY: usize = SPAN - 1;

    /// Makes the demodulator.
    #[must_use]
    pub fn new() -> Self {
        let pulse = |tap: usize| {
            libm::exp(-0.5 * libm::pow(((tap as f64 + 0.5) / SPS as f64 - 1.5) / WIDTH, 2.0))
        };
        let energy: f64 = (0..Self::DELAY * SPS).map(|tap| pulse(tap) * pulse(tap)).sum();
        Self {
            taps: (0..Self::DELAY * SPS).map(|tap| (pulse(tap) / energy) as f32).collect(),
            rotation: Complex32::ONE,
        }
    }

    /// How many earlier samples the input of `fire` starts with.
    #[must_use]
    pub fn history(&self) -> usize {
        2 * SPS
    }
}

impl<const SPS: usize> Default for GmskDemod<SPS> {
    fn default() -> Self {
        Self::new()
    }
}

#[sdf_core::block]
impl<const SPS: usize> GmskDemod<SPS> {
    /// Demodulates whole bits.
    #[weight(2 * SPS)]
    #[group_delay(SPS as f64 + 0.5)]
    pub fn fire(
        &mut self,
        #[rate(SPS)]
        #[history(self.history())]
        x: &[Complex32],
        #[rate(1)] soft: &mut [f32],
    ) {
        let taps = &self.taps[..Self::DELAY * SPS];
        for (soft, window) in soft.iter_mut().zip(x.windows(taps.len()).step_by(SPS)) {
            let filtered: Complex32 = window.iter().zip(taps).map(|(x, tap)| x * tap).sum();
            *soft = (filtered * self.rotation).re;
            self.rotation = Complex32::new(self.rotation.im, -self.rotation.re);
        }
    }

    /// Expects the first bit of a stream again.
    #[reset]
    pub fn reset(&mut self) {
        self.rotation = Complex32::ONE;
    }
}
