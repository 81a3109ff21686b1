use crate::Lanes;

/// Unpacks [`Lanes`] into `N` interleaved channels.
///
/// - **Rates:** 1 in, `N` out. Stateless.
/// - **Delay:** none.
/// - **Gain:** 1.
///
/// ```
/// use sdf_blocks::{FromLanes, Lanes};
///
/// assert_eq!(FromLanes::new().fire(Lanes([1.0, 10.0])), [1.0, 10.0]);
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FromLanes<const N: usize>;

impl<const N: usize> FromLanes<N> {
    /// Makes the block.
    #[must_use]
    pub fn new() -> Self {
        Self
    }
}

#[sdf_core::block]
impl<const N: usize> FromLanes<N> {
    /// Unpacks one token.
    #[weight(0.05 * N as f64)]
    pub fn fire(&self, x: Lanes<N>) -> [f32; N] {
        x.0
    }
}
