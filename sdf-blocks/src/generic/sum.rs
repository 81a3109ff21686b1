use core::marker::PhantomData;

use crate::Real;
use crate::arithmetic::fold;
use crate::real::words;

/// [`Sum`](crate::Sum) for any [`Real`] token: adds `N` inputs, in the order of their indices.
///
/// - **Rates:** 1 on each input, 1 out. Stateless.
/// - **Delay:** none.
/// - **Gain:** 1 from each input.
///
/// ```
/// let mut y = [0.0; 2];
/// sdf_blocks::generic::Sum::<f64, 3>::new().fire([&[1.0, 2.0], &[3.0, 4.0], &[5.0, 6.0]], &mut y);
/// assert_eq!(y, [9.0, 12.0]);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Sum<T, const N: usize>(PhantomData<T>);

impl<T: Real, const N: usize> Sum<T, N> {
    /// Makes the block.
    #[must_use]
    pub fn new() -> Self {
        Self(PhantomData)
    }
}

#[sdf_core::block]
impl<T: Real, const N: usize> Sum<T, N> {
    /// Adds the slices of `x` into `y`.
    #[weight(0.05 * N as f64 * words::<T>())]
    pub fn fire(
        &self,
        #[ports(N)]
        #[rate(1)]
        x: [&[T]; N],
        #[rate(1)] y: &mut [T],
    ) {
        fold(x, y, |a, b| a + b);
    }
}
