use alloc::{vec, vec::Vec};

use super::taps::{TapCountError, require_count};
use crate::Sample;

/// Partial sums kept side by side, so that a dot product vectorises in one fixed order.
const LANES: usize = 16;
/// If a tap moves by less than this share of its error, rounding could stop it 0.1 % short.
const SLOW: f32 = 1.0 / 16_384.0;

/// An adaptive FIR filter, which learns by least mean squares to turn `x` into `desired`.
///
/// Output `estimate` is `x` filtered, and `error` is `desired - estimate`. After each sample, tap
/// `k` grows by `step × error × conj(x[n - k])`. A sample that is not finite teaches it nothing.
///
/// - **Rates:** 1 on each input and output. Stateful.
/// - **Delay:** that of the taps it has learnt.
/// - **Gain:** likewise.
///
/// ```
/// let mut lms = sdf_blocks::Lms::new(1, 0.5);
/// let (mut estimate, mut error) = ([0.0; 3], [0.0; 3]);
/// lms.fire(&[1.0; 3], &[8.0; 3], &mut estimate, &mut error);
/// assert_eq!(error, [8.0, 4.0, 2.0]);
/// assert!(lms.taps().eq([7.0]));
/// ```
#[derive(Clone, Debug)]
pub struct Lms<T> {
    /// The step, which may be changed between the calls of a graph. At 0 the taps stay as they are.
    pub step: f32,
    /// Oldest first.
    taps: Vec<T>,
    /// What is added to the energy, if the step is divided by that.
    floor: Option<f32>,
    /// The recent power of `x`, which with the step sets how fast the taps move.
    power: f32,
    /// While they move slowly, what rounding has kept from each tap (Kahan's summation).
    residues: Vec<T>,
}

impl<T: Sample> Lms<T> {
    /// Makes a filter of `len` taps, at least one, that start at zero. It is stable while `step` is
    /// well below 2 over the energy of `len` samples.
    #[must_use]
    pub fn new(len: usize, step: f32) -> Self {
        let taps = vec![T::default(); len.max(1)];
        Self { residues: taps.clone(), taps, step, floor: None, power: 0.0 }
    }

    /// As [`new`](Self::new), but the step, from 0 to 2, is divided by the energy of the last `len`
    /// samples of `x`.
    ///
    /// `quiet` is the RMS of `x` below which learning fades out: `len × quiet²` is added to that
    /// energy. Make it several times the noise in `desired`, or a pause in `x` teaches that noise.
    #[must_use]
    pub fn normalized(len: usize, step: f32, quiet: f32) -> Self {
        let mut filter = Self::new(len, step);
        filter.set_quiet(quiet);
        filter
    }

    /// Changes `quiet`, and keeps the taps. A plain filter becomes a [normalised](Self::normalized) one.
    pub fn set_quiet(&mut self, quiet: f32) {
        self.floor = Some((self.taps.len() as f32 * quiet * quiet).max(1e-12));
    }

    /// Takes new taps, without allocating. Learning goes on from them, until `reset`.
    ///
    /// # Errors
    ///
    /// If they are not as many as the filter was made with.
    pub fn set_taps(&mut self, taps: &[T]) -> Result<(), TapCountError> {
        require_count(taps.len(), self.taps.len())?;
        self.taps.copy_from_slice(taps);
        self.taps.reverse();
        self.residues.fill(T::default());
        Ok(())
    }

    /// The impulse response learnt so far.
    pub fn taps(&self) -> impl ExactSizeIterator<Item = T> {
        self.taps.iter().rev().copied()
    }

    /// How many earlier samples the input `x` of `fire` starts with.
    #[must_use]
    pub fn history(&self) -> usize {
        self.taps.len() - 1
    }

    /// Adapts in steps that may be below the last bit of a tap.
    #[cold]
    fn creep(&mut self, push: T, window: &[T]) {
        for ((tap, residue), &x) in self.taps.iter_mut().zip(&mut self.residues).zip(window) {
            let change = push * x.conjugate() + *residue;
            let moved = *tap + change;
            *residue = change - (moved - *tap);
            *tap = moved;
        }
    }
}

#[sdf_core::block]
impl<T: Sample> Lms<T> {
    /// Filters `x`, which starts with the history, and adapts after each sample.
    pub fn fire(
        &mut self,
        #[rate(1)]
        #[history(self.history())]
        x: &[T],
        #[rate(1)] desired: &[T],
        #[rate(1)] estimate: &mut [T],
        #[rate(1)] error: &mut [T],
    ) {
        for (n, window) in x.windows(self.taps.len()).enumerate() {
            estimate[n] = sum_of(&self.taps, window, |tap, x| tap * x);
            error[n] = desired[n] - estimate[n];
            let mut step = self.step;
            if let Some(floor) = self.floor {
                step /= floor + sum_of(window, window, |x, _| x.power());
            }
            if error[n].power().is_finite() {
                let push = error[n] * step;
                // The limits keep it finite, and above the subnormal numbers.
                let newest = window[window.len() - 1].power().clamp(1e-20, 1e20);
                self.power = 0.99 * self.power + 0.01 * newest;
                if step > 0.0 && step * self.power < SLOW {
                    self.creep(push, window);
                    continue;
                }
                for (tap, &x) in self.taps.iter_mut().zip(window) {
                    *tap = *tap + push * x.conjugate();
                }
            }
        }
    }

    /// Forgets what it has learnt: the taps are zero again.
    #[reset]
    pub fn reset(&mut self) {
        self.taps.fill(T::default());
        self.residues.fill(T::default());
        self.power = 0.0;
    }
}

#[inline(always)]
fn sum_of<T: Copy, S: Sample>(a: &[T], b: &[T], term: impl Fn(T, T) -> S) -> S {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let mut sums = [S::default(); LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            sums[lane] = sums[lane] + term(a[lane], b[lane]);
        }
    }
    for half in [8, 4, 2, 1] {
        for lane in 0..half {
            sums[lane] = sums[lane] + sums[lane + half];
        }
    }
    a_rest.iter().zip(b_rest).fold(sums[0], |sum, (&a, &b)| sum + term(a, b))
}
