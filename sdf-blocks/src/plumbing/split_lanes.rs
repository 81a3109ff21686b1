use crate::Lanes;

/// Splits [`Lanes`] into `N` outputs: lane `k` becomes output `k`.
///
/// - **Rates:** 1 in, 1 on each output. Stateless.
/// - **Delay:** none.
/// - **Gain:** 1.
///
/// ```
/// use sdf_blocks::{Lanes, SplitLanes};
///
/// let mut left = [0.0; 2];
/// let mut right = [0.0; 2];
/// SplitLanes::new().fire(&[Lanes([1.0, 10.0]), Lanes([2.0, 20.0])], [&mut left, &mut right]);
/// assert_eq!((left, right), ([1.0, 2.0], [10.0, 20.0]));
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SplitLanes<const N: usize>;

impl<const N: usize> SplitLanes<N> {
    /// Makes the block.
    #[must_use]
    pub fn new() -> Self {
        Self
    }
}

#[sdf_core::block]
impl<const N: usize> SplitLanes<N> {
    /// Deals `x` out to the slices of `y`.
    #[weight(0.3 * N as f64)]
    pub fn fire(
        &self,
        #[rate(1)] x: &[Lanes<N>],
        #[ports(N)]
        #[rate(1)]
        y: [&mut [f32]; N],
    ) {
        let mut y = y.map(|y| &mut y[..x.len()]);
        for (n, x) in x.iter().enumerate() {
            for (y, &x) in y.iter_mut().zip(&x.0) {
                y[n] = x;
            }
        }
    }
}
