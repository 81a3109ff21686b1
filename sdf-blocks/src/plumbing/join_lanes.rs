use crate::Lanes;

/// Joins `N` inputs into [`Lanes`]: input `k` becomes lane `k`.
///
/// - **Rates:** 1 on each input, 1 out. Stateless.
/// - **Delay:** none.
/// - **Gain:** 1.
///
/// ```
/// use sdf_blocks::{JoinLanes, Lanes};
///
/// let mut y = [Lanes::default(); 2];
/// JoinLanes::new().fire([&[1.0, 2.0], &[10.0, 20.0]], &mut y);
/// assert_eq!(y, [Lanes([1.0, 10.0]), Lanes([2.0, 20.0])]);
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct JoinLanes<const N: usize>;

impl<const N: usize> JoinLanes<N> {
    /// Makes the block.
    #[must_use]
    pub fn new() -> Self {
        Self
    }
}

#[sdf_core::block]
impl<const N: usize> JoinLanes<N> {
    /// Joins the slices of `x` into `y`.
    #[weight(0.3 * N as f64)]
    pub fn fire(
        &self,
        #[ports(N)]
        #[rate(1)]
        x: [&[f32]; N],
        #[rate(1)] y: &mut [Lanes<N>],
    ) {
        let x = x.map(|x| &x[..y.len()]);
        for (n, y) in y.iter_mut().enumerate() {
            for (y, x) in y.0.iter_mut().zip(&x) {
                *y = x[n];
            }
        }
    }
}
