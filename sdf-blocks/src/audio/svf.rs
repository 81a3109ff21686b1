use core::f64::consts::FRAC_PI_2;

use crate::Real;
use crate::channels::Float;
use crate::real::words;

/// At 0.5 the filter would ring for ever.
const HIGHEST_CUTOFF: f64 = 0.499;
/// Far too small to matter beside a state that has not faded, and far above the subnormal numbers.
const NEGLIGIBLE: f64 = 1e-100;

/// Which response an [`Svf`] gives.
///
/// ```
/// use sdf_blocks::{Svf, SvfMode};
///
/// let mut filter: Svf = Svf::new(SvfMode::Lowpass, 2.0);
/// filter.set_mode(SvfMode::Notch);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SvfMode {
    /// A gain of 1 at 0 Hz, and of `q` at the cutoff.
    Lowpass,
    /// A gain of 1 at 0.5 cycles per sample, and of `q` at the cutoff.
    Highpass,
    /// A gain of 1 at the cutoff.
    Bandpass,
    /// A gain of 0 at the cutoff, and of 1 far from it.
    Notch,
    /// A gain of 1 everywhere, and half a turn of phase at the cutoff.
    Allpass,
}

/// A state-variable filter of second order for `x`, whose input `cutoff` may change with every sample.
///
/// It is made of two trapezoidal integrators, whose energy no change of the cutoff or of `q` can
/// raise. So it stays stable under any modulation, where a [`Biquad`](crate::Biquad) may not. At a
/// steady cutoff it has the response of the bilinear transform.
///
/// The cutoff is in cycles per sample, and each lane has its own. One below 0, or NaN, counts as 0,
/// and one above 0.499 as that. The state is `f64`, so very low cutoffs are right too. Once it has
/// faded below 2^-95 it is exactly zero.
///
/// - **Rates:** 1 on each input, 1 out. Stateful.
/// - **Delay:** depends on the frequency.
/// - **Gain:** see [`SvfMode`].
///
/// ```
/// use sdf_blocks::{Svf, SvfMode};
///
/// let mut lowpass: Svf = Svf::new(SvfMode::Lowpass, 0.707);
/// // The cutoff sweeps upwards.
/// let settled = (0..200u8).fold(0.0, |_, n| lowpass.fire(1.0, f32::from(n) / 1000.0));
/// assert!((settled - 1.0).abs() < 1e-5);
/// ```
#[derive(Clone, Debug)]
pub struct Svf<T: Real = f32> {
    mode: SvfMode,
    /// `1 / q`.
    damping: f64,
    /// The states of the integrators that give the band-pass and the low-pass output.
    band: T::Precise,
    low: T::Precise,
}

impl<T: Real> Svf<T> {
    /// Makes the filter, at rest. A `q` of 0.707 gives no peak. It is kept from 0.01 to 1000, and
    /// NaN counts as the least.
    #[must_use]
    pub fn new(mode: SvfMode, q: f64) -> Self {
        Self { mode, damping: damping_of(q), band: T::PRECISE_ZERO, low: T::PRECISE_ZERO }
    }

    /// Changes the response, and keeps the state.
    pub fn set_mode(&mut self, mode: SvfMode) {
        self.mode = mode;
    }

    /// Changes the resonance, and keeps the state.
    pub fn set_q(&mut self, q: f64) {
        self.damping = damping_of(q);
    }
}

#[sdf_core::block]
impl<T: Real> Svf<T> {
    /// Filters one token.
    #[weight(10.0 + 2.0 * words::<T>())]
    pub fn fire(&mut self, x: T, cutoff: T) -> T {
        let damping = self.damping;
        let [of_input, of_band, of_low] = match self.mode {
            SvfMode::Lowpass => [0.0, 0.0, 1.0],
            SvfMode::Highpass => [1.0, -damping, -1.0],
            SvfMode::Bandpass => [0.0, damping, 0.0],
            SvfMode::Notch => [1.0, -damping, 0.0],
            SvfMode::Allpass => [1.0, -2.0 * damping, 0.0],
        };
        let bands = self.band.as_mut();
        let lows = self.low.as_mut();
        let mut any_faded = false;
        let y = x.map_precisely(
            #[inline(always)]
            |channel, x| {
                // Each integrator has the gain `rise / run`. Both outputs are solved for at once.
                let (rise, run) = tangent(cutoff.parts()[channel].into());
                let scale = 1.0 / (run * run + rise * (rise + damping * run));
                let across = rise * run * scale;
                let drive = x - lows[channel];
                let band = run * run * scale * bands[channel] + across * drive;
                let low = lows[channel] + across * bands[channel] + rise * rise * scale * drive;

                bands[channel] = 2.0 * band - bands[channel];
                lows[channel] = 2.0 * low - lows[channel];
                any_faded |= bands[channel].has_faded();
                of_input * x + of_band * band + of_low * low
            },
        );
        // A branch, unlike a select, adds nothing to the chain from one sample to the next.
        if any_faded {
            core::hint::cold_path();
            for channel in 0..x.parts().len() {
                if bands[channel].has_faded() && lows[channel].has_faded() {
                    bands[channel] = 0.0;
                    lows[channel] = 0.0;
                } else if bands[channel].abs() < NEGLIGIBLE {
                    // Under a steady input, only this half of the state fades.
                    bands[channel] = 0.0;
                }
            }
        }
        y
    }

    /// Puts the filter at rest.
    #[reset]
    pub fn reset(&mut self) {
        self.band = T::PRECISE_ZERO;
        self.low = T::PRECISE_ZERO;
    }
}

fn damping_of(q: f64) -> f64 {
    1.0 / if q > 0.01 { q.min(1000.0) } else { 0.01 }
}

/// `tan(π cutoff)` as a numerator and a denominator, without a call, so that lanes are vectorised.
///
/// The tangent of half the angle is Lambert's continued fraction, cut off where it is right to 1e-15.
#[inline(always)]
fn tangent(cutoff: f64) -> (f64, f64) {
    let half = FRAC_PI_2 * if cutoff > 0.0 { cutoff.min(HIGHEST_CUTOFF) } else { 0.0 };
    let square = half * half;
    let rise = half * (2_027_025.0 + square * (-270_270.0 + square * (6930.0 - square * 36.0)));
    let run = 2_027_025.0 + square * (-945_945.0 + square * (51_975.0 + square * (square - 630.0)));
    (2.0 * rise * run, (run - rise) * (run + rise))
}
