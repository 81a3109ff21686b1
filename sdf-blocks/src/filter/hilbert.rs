use crate::{Complex32, Fir, TapCountError};

/// Outputs computed at a time, on the stack.
const PASS: usize = 256;

/// Makes a real signal analytic, leaving only its positive frequencies.
///
/// The real part is the input, delayed to the middle tap. The imaginary part is the input filtered
/// by the taps, which [`design::hilbert`](crate::design::hilbert) makes.
///
/// - **Rates:** 1 in, 1 out. Stateless.
/// - **Delay:** `taps.len() / 2` samples.
/// - **Gain:** a cosine of amplitude 1 gives a magnitude of 1, away from 0 and 0.5 cycles per sample.
///
/// ```
/// use sdf_blocks::{Complex32, Hilbert, design};
///
/// let hilbert = Hilbert::new(&design::hilbert(63, design::Window::Blackman)?);
/// let x: Vec<f32> = (0..=hilbert.history()).map(|n| (n as f32).cos()).collect();
/// let mut y = [Complex32::ZERO];
/// hilbert.fire(&x, &mut y);
/// assert!((y[0] - Complex32::cis(31.0)).norm() < 1e-3);
/// # Ok::<(), design::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Hilbert {
    quadrature: Fir<f32>,
}

impl Hilbert {
    /// Makes the block from an odd number of taps.
    #[must_use]
    pub fn new(taps: &[f32]) -> Self {
        Self { quadrature: Fir::new(taps) }
    }

    /// Takes new taps, without allocating.
    ///
    /// # Errors
    ///
    /// If they are not as many as the filter was made with.
    pub fn set_taps(&mut self, taps: &[f32]) -> Result<(), TapCountError> {
        self.quadrature.set_taps(taps)
    }

    /// How many earlier samples the input of `fire` starts with.
    #[must_use]
    pub fn history(&self) -> usize {
        self.quadrature.history()
    }
}

#[sdf_core::block]
impl Hilbert {
    /// Transforms `x`, which starts with the history, into `y`.
    #[group_delay(self.history().div_ceil(2))]
    pub fn fire(
        &self,
        #[rate(1)]
        #[history(self.history())]
        x: &[f32],
        #[rate(1)] y: &mut [Complex32],
    ) {
        let mut im = [0.0; PASS];
        for (pass, y) in y.chunks_mut(PASS).enumerate() {
            let x = &x[pass * PASS..][..self.history() + y.len()];
            self.quadrature.fire(x, &mut im[..y.len()]);
            for ((y, &re), &im) in y.iter_mut().zip(&x[self.history() / 2..]).zip(&im) {
                *y = Complex32::new(re, im);
            }
        }
    }
}
