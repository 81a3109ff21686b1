//! Resampling by a small ratio with a short filter, vectorised across firings.
//!
//! A firing multiplies a window of the input by a matrix with one row per output. The input is
//! first dealt out to `DOWN` rows, so that the same sample of consecutive firings lies side by side.
//! Each load then feeds `UP` sums, and no lanes have to be added up, which is what makes short dot
//! products slow.

use alloc::vec::Vec;

use fearless_simd::{dispatch, prelude::*};

use crate::Sample;

/// The largest `UP` and `DOWN`. Beyond it the sums leave the registers and the shuffles go scalar.
const MAX_FACTOR: usize = 8;
/// Floats of a row that start a window in one pass: a whole number of every tile.
const PASS: usize = 192;
/// Floats of a row that the windows may reach beyond those.
const REACH: usize = 64;

/// One column of the matrix: the place of an input sample, and its weight in each output.
#[derive(Clone, Debug)]
struct Column<const UP: usize> {
    offset: u32,
    taps: [f32; UP],
}

#[derive(Clone, Debug)]
pub(crate) struct Matrix<const UP: usize, const DOWN: usize> {
    columns: Vec<Column<UP>>,
    history: usize,
}

impl<const UP: usize, const DOWN: usize> Matrix<UP, DOWN> {
    pub(crate) const SUITS_RATIO: bool = UP >= 2 && UP <= MAX_FACTOR && DOWN <= MAX_FACTOR;

    /// Gives `None` where dot products serve better.
    pub(crate) fn new<T: Sample>(taps: &[f32]) -> Option<Self> {
        let history = taps.len().saturating_sub(1) / UP;
        if !Self::SUITS_RATIO || history.div_ceil(DOWN) * T::PARTS > REACH {
            return None;
        }
        let newest = history + (UP - 1) * DOWN / UP;
        let columns = (0..=newest).map(|sample| Column {
            offset: (sample % DOWN * (PASS + REACH) + sample / DOWN * T::PARTS) as u32,
            taps: [0.0; UP],
        });
        let mut matrix = Self { columns: columns.collect(), history };
        matrix.set_taps(taps);
        Some(matrix)
    }

    /// Takes as many taps as `new` did.
    pub(crate) fn set_taps(&mut self, taps: &[f32]) {
        for (sample, column) in self.columns.iter_mut().enumerate() {
            column.taps = core::array::from_fn(|output| {
                let age = (self.history * UP + output * DOWN).checked_sub(sample * UP);
                age.and_then(|age| taps.get(age)).copied().unwrap_or(0.0)
            });
        }
    }

    pub(crate) fn history(&self) -> usize {
        self.history
    }

    #[inline(never)]
    pub(crate) fn resample<T: Sample>(&self, x: &[T], y: &mut [T]) {
        dispatch!(super::level(), simd => self.run(simd, x, y));
    }

    #[inline(always)]
    fn run<S: Simd, T: Sample>(&self, simd: S, x: &[T], y: &mut [T]) {
        let mut inputs = Rows([[0.0; PASS + REACH]; DOWN]);
        let mut outputs = Rows([[0.0; PASS]; UP]);
        let per_pass = PASS / T::PARTS;
        for (pass, y) in y.as_chunks_mut::<UP>().0.chunks_mut(per_pass).enumerate() {
            deal(&x[pass * per_pass * DOWN..][..y.len() * DOWN + self.history], &mut inputs.0);
            let (inputs, outputs) = (inputs.0.as_flattened(), &mut outputs.0);
            let (width, len) = (S::f32s::LEN, y.len() * T::PARTS);
            // As many sums as the registers hold: 32 of 512 bits, or else 16.
            let room = if width == 16 { 24 } else { 12 } / UP;
            let mut done = 0;
            while done < len {
                let vectors = (len - done).div_ceil(width);
                done += match room {
                    12.. if vectors >= 12 => self.tile::<S, 12>(simd, inputs, outputs, done),
                    6.. if vectors >= 6 => self.tile::<S, 6>(simd, inputs, outputs, done),
                    4.. if vectors >= 4 => self.tile::<S, 4>(simd, inputs, outputs, done),
                    3 if vectors >= 3 => self.tile::<S, 3>(simd, inputs, outputs, done),
                    2.. if vectors >= 2 => self.tile::<S, 2>(simd, inputs, outputs, done),
                    _ => self.tile::<S, 1>(simd, inputs, outputs, done),
                };
            }
            gather(outputs, y);
        }
    }

    /// Computes `N` vectors of each output row from `start` on, and returns their length. Lanes
    /// past the last firing work on stale input, and nothing reads them.
    #[inline(always)]
    fn tile<S: Simd, const N: usize>(
        &self,
        simd: S,
        inputs: &[f32],
        outputs: &mut [[f32; PASS]; UP],
        start: usize,
    ) -> usize {
        let width = S::f32s::LEN;
        let mut sums = [[S::f32s::splat(simd, 0.0); N]; UP];
        for column in &self.columns {
            let at = start + column.offset as usize;
            let x = &inputs[at..at + N * width];
            // Whichever are fewer, samples or taps, stay in registers while the others pass by.
            for passing in 0..UP.max(N) {
                for staying in 0..UP.min(N) {
                    let (row, n) = if UP < N { (staying, passing) } else { (passing, staying) };
                    let samples = S::f32s::from_slice(simd, &x[n * width..][..width]);
                    sums[row][n] = samples.mul_add(column.taps[row], sums[row][n]);
                }
            }
        }
        for (sums, row) in sums.iter().zip(outputs) {
            let row = &mut row[start..start + N * width];
            for (n, sum) in sums.iter().enumerate() {
                sum.store_slice(&mut row[n * width..][..width]);
            }
        }
        N * width
    }
}

#[repr(align(64))]
struct Rows<const LEN: usize, const COUNT: usize>([[f32; LEN]; COUNT]);

/// Puts sample `n` of `x` into row `n % DOWN`.
#[inline(always)]
fn deal<T: Sample, const DOWN: usize>(x: &[T], rows: &mut [[f32; PASS + REACH]; DOWN]) {
    let (whole, rest) = x.as_chunks::<DOWN>();
    let whole = &whole[..whole.len().min((PASS + REACH) / T::PARTS)];
    for (n, samples) in whole.iter().enumerate() {
        for (row, sample) in rows.iter_mut().zip(T::floats(samples).chunks_exact(T::PARTS)) {
            row[n * T::PARTS..][..T::PARTS].copy_from_slice(sample);
        }
    }
    for (row, sample) in rows.iter_mut().zip(T::floats(rest).chunks_exact(T::PARTS)) {
        row[whole.len() * T::PARTS..][..T::PARTS].copy_from_slice(sample);
    }
}

/// Makes each firing of `y` from one sample of every row.
#[inline(always)]
fn gather<T: Sample, const UP: usize>(rows: &[[f32; PASS]; UP], y: &mut [[T; UP]]) {
    let len = y.len().min(PASS / T::PARTS);
    for (n, firing) in y[..len].iter_mut().enumerate() {
        for (sample, row) in T::floats_mut(firing).chunks_exact_mut(T::PARTS).zip(rows) {
            sample.copy_from_slice(&row[n * T::PARTS..][..T::PARTS]);
        }
    }
}
