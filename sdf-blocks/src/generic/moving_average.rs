use crate::Real;
use crate::channels::Float;
use crate::filter::moving_average::MovingSum;
use crate::real::vectors;

/// [`MovingAverage`](crate::MovingAverage) for any [`Real`] token: the mean of the last `len` samples.
///
/// - **Rates:** 1 in, 1 out. Stateful.
/// - **Delay:** `(len - 1) / 2` samples.
/// - **Gain:** 1 at 0 Hz.
///
/// ```
/// let mut mean = sdf_blocks::generic::MovingAverage::<f64>::new(2);
/// assert_eq!([2.0, 4.0, 8.0].map(|x| mean.fire(x)), [1.0, 3.0, 6.0]);
/// ```
#[derive(Clone, Debug)]
pub struct MovingAverage<T: Real> {
    sum: MovingSum<T>,
    scale: T::Scalar,
}

impl<T: Real> MovingAverage<T> {
    /// Makes the filter, with zeros for a past. A length of 0 counts as 1.
    #[must_use]
    pub fn new(len: usize) -> Self {
        let sum = MovingSum::new(len);
        let len: f64 = T::Scalar::nearest(sum.len() as f64).into();
        Self { sum, scale: Float::nearest(1.0 / len) }
    }
}

#[sdf_core::block]
impl<T: Real> MovingAverage<T> {
    /// Filters one token.
    #[weight(2.0 * vectors::<T>())]
    #[group_delay((self.sum.len() - 1) as f64 / 2.0)]
    pub fn fire(&mut self, x: T) -> T {
        self.sum.step(x) * self.scale
    }

    /// Goes back to zeros for a past.
    #[reset]
    pub fn reset(&mut self) {
        self.sum.reset();
    }
}
