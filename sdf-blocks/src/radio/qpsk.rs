use core::f32::consts::{FRAC_1_SQRT_2, SQRT_2};

use crate::Complex32;

/// Maps two bits to a symbol of unit energy: the first to the real part, 0 being positive.
///
/// - **Rates:** 2 in, 1 out.
///
/// ```
/// let symbol = sdf_blocks::QpskMod::new().fire([0, 1]);
/// assert!(symbol.re > 0.7 && symbol.im < -0.7);
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct QpskMod;

impl QpskMod {
    /// Makes the mapper.
    #[must_use]
    pub fn new() -> Self {
        Self
    }
}

#[sdf_core::block]
impl QpskMod {
    /// Maps one pair.
    #[weight(0.2)]
    #[must_use]
    pub fn fire(&self, bits: [u8; 2]) -> Complex32 {
        let [re, im] = bits.map(|bit| FRAC_1_SQRT_2 - SQRT_2 * f32::from(bit & 1));
        Complex32::new(re, im)
    }
}

/// Turns a symbol of [`QpskMod`] into two soft bits: log-likelihood ratios, scaled and rounded.
///
/// - **Rates:** 1 in, 2 out.
///
/// ```
/// let demapper = sdf_blocks::QpskDemod::new(2.0, 4.0);
/// assert_eq!(demapper.fire(sdf_blocks::QpskMod::new().fire([0, 1])), [16, -16]);
/// ```
#[derive(Clone, Debug)]
pub struct QpskDemod {
    gain: f32,
}

impl QpskDemod {
    /// For symbols of unit energy with this Es/N0, as a ratio, and a soft bit of `scale` for a
    /// log-likelihood ratio of 1.
    #[must_use]
    pub fn new(signal_to_noise: f32, scale: f32) -> Self {
        Self { gain: 2.0 * SQRT_2 * signal_to_noise * scale }
    }

    /// Changes the two arguments of [`new`](Self::new).
    pub fn set_signal_to_noise(&mut self, signal_to_noise: f32, scale: f32) {
        *self = Self::new(signal_to_noise, scale);
    }
}

#[sdf_core::block]
impl QpskDemod {
    /// Demaps one symbol.
    #[weight(0.3)]
    #[must_use]
    pub fn fire(&self, symbol: Complex32) -> [i8; 2] {
        [soft_bit(symbol.re * self.gain), soft_bit(symbol.im * self.gain)]
    }
}

/// Rounds to a soft bit from -127 to 127, with 0 for NaN. Unlike a cast, this is vectorised.
///
/// ```
/// assert_eq!([2.6, -1e9, f32::NAN].map(sdf_blocks::soft_bit), [3, -127, 0]);
/// ```
#[inline(always)]
#[must_use]
pub fn soft_bit(value: f32) -> i8 {
    // Beside 1.5 × 2²³, a float's lowest bits are a whole number.
    let limited = if value.is_nan() { 0.0 } else { value.clamp(-127.0, 127.0) };
    (limited + 12_582_912.0).to_bits() as i8
}
