use crate::Complex32;

/// An AM modulator: a carrier at 0 Hz with the amplitude `1 + depth x`.
///
/// - **Rates:** 1 in, 1 out. Stateless.
/// - **Delay:** none.
/// - **Gain:** `depth`.
///
/// ```
/// use sdf_blocks::{AmMod, Complex32};
///
/// assert_eq!(AmMod::new(0.5).fire(-1.0), Complex32::new(0.5, 0.0));
/// ```
#[derive(Clone, Debug)]
pub struct AmMod {
    depth: f32,
}

impl AmMod {
    /// Makes the modulator whose amplitude an input of 1 raises by `depth`, from 0 to 1.
    #[must_use]
    pub fn new(depth: f32) -> Self {
        Self { depth }
    }

    /// Changes the depth of the modulation.
    pub fn set_depth(&mut self, depth: f32) {
        self.depth = depth;
    }
}

#[sdf_core::block]
impl AmMod {
    /// Modulates one sample.
    #[weight(0.1)]
    pub fn fire(&self, x: f32) -> Complex32 {
        Complex32::new(1.0 + self.depth * x, 0.0)
    }
}
