use crate::Lanes;

/// Packs `N` interleaved channels into [`Lanes`]. After a [`Repeat`](crate::Repeat), it gives one signal to all lanes.
///
/// - **Rates:** `N` in, 1 out. Stateless.
/// - **Delay:** none.
/// - **Gain:** 1.
///
/// ```
/// use sdf_blocks::{Lanes, ToLanes};
///
/// assert_eq!(ToLanes::new().fire([1.0, 10.0]), Lanes([1.0, 10.0]));
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ToLanes<const N: usize>;

impl<const N: usize> ToLanes<N> {
    /// Makes the block.
    #[must_use]
    pub fn new() -> Self {
        Self
    }
}

#[sdf_core::block]
impl<const N: usize> ToLanes<N> {
    /// Packs one sample of each channel.
    #[weight(0.05 * N as f64)]
    pub fn fire(&self, x: [f32; N]) -> Lanes<N> {
        Lanes(x)
    }
}
