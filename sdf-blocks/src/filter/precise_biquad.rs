use core::marker::PhantomData;

use crate::Sample;
use crate::design::PreciseSection;
use crate::sample::{Parts, map_parts};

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
        let PreciseSection { b: [b0, b1, b2], a: [a1, a2] } = self.section;
        let y = map_parts(x, &mut self.state, |x, [near, far]| {
            let y = b0 * x + *near;
            *near = b1 * x + *far - a1 * y;
            *far = b2 * x - a2 * y;
            y
        });
        if y.is_faint() {
            core::hint::cold_path();
            if self.state.as_flattened().iter().all(|&delay| (delay as f32).is_faint()) {
                self.state = [[0.0; 2]; 2];
            }
        }
        y
    }
}
