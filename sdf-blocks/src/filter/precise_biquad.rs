use core::marker::PhantomData;

use crate::Sample;
use crate::channels::Channels;
use crate::design::PreciseSection;

/// A [`Biquad`](crate::Biquad) whose coefficients and state are `f64`, for a corner very near to 0
/// or 0.5. The functions in [`design`](crate::design) that start with `precise_` make its sections.
///
/// Once its state has faded below 2^-95 it is exactly zero.
///
/// - **Rates:** 1 in, 1 out. Stateful.
/// - **Delay:** depends on the frequency.
/// - **Gain:** `(b0 + b1 + b2) / (1 + a1 + a2)` at 0 Hz.
///
/// ```
/// use sdf_blocks::{PreciseBiquad, design};
///
/// // 100 Hz at 2.4 MS/s.
/// let sections = design::precise_butterworth_lowpass(2, 100.0 / 2.4e6)?;
/// let mut lowpass: PreciseBiquad<f32> = PreciseBiquad::new(sections[0]);
/// let settled = (0..100_000).fold(0.0, |_, _| lowpass.fire(1.0));
/// assert!((settled - 1.0).abs() < 1e-5);
/// # Ok::<(), design::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct PreciseBiquad<T> {
    /// The coefficients, which may be changed between the calls of a graph.
    pub section: PreciseSection,
    /// The two delays, for each part of a sample.
    state: [[f64; 2]; 2],
    sample: PhantomData<T>,
}

impl<T: Sample> PreciseBiquad<T> {
    /// Makes the filter, at rest.
    #[must_use]
    pub fn new(section: PreciseSection) -> Self {
        Self { section, state: [[0.0; 2]; 2], sample: PhantomData }
    }
}

#[sdf_core::block]
impl<T: Sample> PreciseBiquad<T> {
    /// Filters one sample.
    #[weight(3)]
    pub fn fire(&mut self, x: T) -> T {
        step(&self.section, x, &mut self.state)
    }

    /// Puts the filter at rest.
    #[reset]
    pub fn reset(&mut self) {
        *self = Self::new(self.section);
    }
}

/// The recursion, for any token.
#[inline(always)]
pub(crate) fn step<T: Channels>(section: &PreciseSection, x: T, state: &mut [T::Precise; 2]) -> T {
    let PreciseSection { b: [b0, b1, b2], a: [a1, a2] } = *section;
    let [near, far] = state;
    let near = near.as_mut();
    let far = far.as_mut();
    let y = x.map_precisely(|part, x| {
        let y = b0 * x + near[part];
        near[part] = b1 * x + far[part] - a1 * y;
        far[part] = b2 * x - a2 * y;
        y
    });
    if y.has_faint_channel() {
        core::hint::cold_path();
        let rounded_near = y.map_precisely(|part, _| near[part]);
        let rounded_far = y.map_precisely(|part, _| far[part]);
        for part in 0..y.parts().len() {
            if y.is_faint_at(part) & rounded_near.is_faint_at(part) & rounded_far.is_faint_at(part)
            {
                near[part] = 0.0;
                far[part] = 0.0;
            }
        }
    }
    y
}
