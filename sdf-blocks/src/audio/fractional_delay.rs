use core::marker::PhantomData;

use crate::Real;
use crate::real::words;

/// Delays `x` by as many samples as its input `delay` says, which need not be whole and may change
/// with every sample: the heart of a chorus, a flanger or a tuned string.
///
/// It reads a cubic through the four nearest samples (Lagrange interpolation). A delay below 0, or
/// NaN, counts as 0, and one above the longest as the longest. Each lane has its own delay.
///
/// - **Rates:** 1 on each input, 1 out. Stateless.
/// - **Delay:** that of the input `delay`, which is an effect and not reported as a group delay.
/// - **Gain:** 1 at 0 Hz, and at most 0.08 dB less up to 0.125 cycles per sample. From a delay of 1 on it
///   is nowhere above 1, so a feedback loop with a steady delay stays stable.
///
/// ```
/// use sdf_blocks::FractionalDelay;
///
/// let line: FractionalDelay = FractionalDelay::new(4);
/// // A ramp, which has reached 0 where the history ends.
/// let x: Vec<f32> = (-(line.history() as i16)..3).map(f32::from).collect();
/// let mut y = [0.0; 3];
/// line.fire(&x, &[0.0, 2.5, 1.25], &mut y);
/// assert_eq!(y, [0.0, -1.5, 0.75]);
/// ```
#[derive(Clone, Debug)]
pub struct FractionalDelay<T: Real = f32> {
    longest: usize,
    token: PhantomData<T>,
}

impl<T: Real> FractionalDelay<T> {
    /// Makes the line for delays of up to `longest` samples.
    #[must_use]
    pub fn new(longest: usize) -> Self {
        Self { longest, token: PhantomData }
    }

    /// How many earlier samples the input `x` of `fire` starts with.
    #[must_use]
    pub fn history(&self) -> usize {
        self.longest.max(1).saturating_add(2)
    }
}

#[sdf_core::block]
impl<T: Real> FractionalDelay<T> {
    /// Delays `x`, which starts with the history, into `y`.
    #[weight(7.0 * words::<T>())]
    pub fn fire(
        &self,
        #[rate(1)]
        #[history(self.history())]
        x: &[T],
        #[rate(1)] delay: &[T],
        #[rate(1)] y: &mut [T],
    ) {
        for (n, (y, delay)) in y.iter_mut().zip(delay).enumerate() {
            *y = delay.map_precisely(|channel, delay| {
                let delay = if delay > 0.0 { delay.min(self.longest as f64) } else { 0.0 };
                // The four samples are from `whole + 2` down to `whole - 1` old, so never in the future.
                let whole = (delay as usize).max(1);
                let four = &x[n + self.history() - whole - 2..][..4];
                let at = |index: usize| four[index].parts()[channel].into();
                cubic([at(3), at(2), at(1), at(0)], delay - whole as f64)
            });
        }
    }
}

/// The value at `t` of the cubic that has these values at -1, 0, 1 and 2.
#[inline(always)]
fn cubic([before, start, end, after]: [f64; 4], t: f64) -> f64 {
    let outer = t * (t - 1.0) * (1.0 / 6.0);
    let inner = (t + 1.0) * (t - 2.0) * 0.5;
    outer * ((t + 1.0) * after - (t - 2.0) * before) + inner * ((t - 1.0) * start - t * end)
}
