use crate::Real;
use crate::real::words;

/// [`Gain`](crate::Gain) for any [`Real`] token: multiplies every channel by one factor.
///
/// - **Rates:** 1 in, 1 out. Stateless.
/// - **Delay:** none.
/// - **Gain:** `factor`.
///
/// ```
/// assert_eq!(sdf_blocks::generic::Gain::<f64>::new(0.1).fire(2.0), 0.2);
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Gain<T: Real> {
    /// The factor, which may be changed between the calls of a graph.
    pub factor: T::Scalar,
}

impl<T: Real> Gain<T> {
    /// Makes the block that multiplies by `factor`.
    #[must_use]
    pub fn new(factor: T::Scalar) -> Self {
        Self { factor }
    }
}

#[sdf_core::block]
impl<T: Real> Gain<T> {
    /// Scales one token.
    #[weight(0.05 * words::<T>())]
    pub fn fire(&self, x: T) -> T {
        x * self.factor
    }
}
