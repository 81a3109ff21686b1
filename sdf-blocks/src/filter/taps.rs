//! What all FIR filters know of their taps, whichever kernel holds the values.

use core::fmt;

use crate::Complex32;

/// A filter was given more or fewer taps than it was made with. It has kept the old ones.
///
/// ```
/// let error = sdf_blocks::Fir::<f32>::new(&[1.0; 3]).set_taps(&[1.0; 2]).unwrap_err();
/// assert_eq!(error.to_string(), "the number of taps is 2, but must be 3, as when the filter was made");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TapCountError {
    given: usize,
    needed: usize,
}

impl fmt::Display for TapCountError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { given, needed } = self;
        write!(
            f,
            "the number of taps is {given}, but must be {needed}, as when the filter was made"
        )
    }
}

impl core::error::Error for TapCountError {}

pub(crate) fn require_count(given: usize, needed: usize) -> Result<(), TapCountError> {
    if given == needed { Ok(()) } else { Err(TapCountError { given, needed }) }
}

/// The number of taps of a filter, and the samples by which they delay.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Extent {
    pub(crate) len: usize,
    pub(crate) delay: f64,
}

impl Extent {
    /// Taps of linear phase delay by half of their length less one, and others by the place of the
    /// largest. The first of equals counts.
    pub(crate) fn of<T: Copy>(taps: &[T], value: impl Fn(T) -> Complex32) -> Self {
        /// The share of the largest tap by which rounding may spoil the symmetry.
        const TOLERANCE: f32 = 1e-5;

        let size = |tap: T| value(tap).norm_sqr();
        let peak = (0..taps.len())
            .reduce(|peak, k| if size(taps[k]) > size(taps[peak]) { k } else { peak });
        let Some(peak) = peak else { return Self { len: 0, delay: 0.0 } };

        // The phase is linear if each tap is the conjugate of its mirror image, times one factor
        // for all. For real taps that is 1 or -1.
        let last = taps.len() - 1;
        let factor = value(taps[last - peak]) / value(taps[peak]).conj();
        let limit = TOLERANCE * TOLERANCE * size(taps[peak]);
        let is_mirrored = |(&tap, &image): (&T, &T)| {
            (value(image) - value(tap).conj() * factor).norm_sqr() <= limit
        };
        let is_linear =
            size(taps[peak]) == 0.0 || taps.iter().zip(taps.iter().rev()).all(is_mirrored);
        Self { len: taps.len(), delay: if is_linear { last as f64 / 2.0 } else { peak as f64 } }
    }

    /// Takes note of new taps, if they are as many as the old.
    pub(crate) fn update<T: Copy>(
        &mut self,
        taps: &[T],
        value: impl Fn(T) -> Complex32,
    ) -> Result<(), TapCountError> {
        require_count(taps.len(), self.len)?;
        *self = Self::of(taps, value);
        Ok(())
    }
}
