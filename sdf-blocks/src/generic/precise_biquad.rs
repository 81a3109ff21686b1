use crate::Real;
use crate::design::PreciseSection;
use crate::filter::precise_biquad::step;
use crate::real::vectors;

/// [`PreciseBiquad`](crate::PreciseBiquad) for any [`Real`] token: a biquad whose coefficients and
/// state are `f64`, for a corner very near to 0 or 0.5.
///
/// - **Rates:** 1 in, 1 out. Stateful.
/// - **Delay:** depends on the frequency.
/// - **Gain:** `(b0 + b1 + b2) / (1 + a1 + a2)` at 0 Hz.
///
/// ```
/// use sdf_blocks::{Lanes, design, generic::PreciseBiquad};
///
/// let sections = design::precise_butterworth_lowpass(2, 10.0 / 192e3)?;
/// let mut lowpass: PreciseBiquad<Lanes<2>> = PreciseBiquad::new(sections[0]);
/// let settled = (0..100_000).fold(Lanes::default(), |_, _| lowpass.fire(Lanes([1.0, -2.0])));
/// assert!((settled.0[1] + 2.0).abs() < 1e-5);
/// # Ok::<(), design::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PreciseBiquad<T: Real> {
    /// The coefficients, which may be changed between the calls of a graph.
    pub section: PreciseSection,
    state: [T::Precise; 2],
}

impl<T: Real> PreciseBiquad<T> {
    /// Makes the filter, at rest.
    #[must_use]
    pub fn new(section: PreciseSection) -> Self {
        Self { section, state: [T::PRECISE_ZERO; 2] }
    }
}

#[sdf_core::block]
impl<T: Real> PreciseBiquad<T> {
    /// Filters one token.
    #[weight(3.0 * vectors::<T>())]
    pub fn fire(&mut self, x: T) -> T {
        step(&self.section, x, &mut self.state)
    }

    /// Puts the filter at rest.
    #[reset]
    pub fn reset(&mut self) {
        *self = Self::new(self.section);
    }
}
