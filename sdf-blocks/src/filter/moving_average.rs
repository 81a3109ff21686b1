use alloc::{vec, vec::Vec};

use crate::Sample;
use crate::channels::Channels;

/// The most samples that are added one by one. Longer sums are sums of such chunks, which keeps
/// their rounding below 0.05 % for a length of 10^7.
const CHUNK: usize = 4096;

/// The mean of the last `len` samples, at a cost that does not grow with `len`.
///
/// It never subtracts, so it does not drift as a running sum does, and a huge sample or a NaN is
/// gone once it has left the window.
///
/// - **Rates:** 1 in, 1 out. Stateful.
/// - **Delay:** `(len - 1) / 2` samples.
/// - **Gain:** 1 at 0 Hz.
///
/// ```
/// let mut mean = sdf_blocks::MovingAverage::new(2);
/// assert_eq!([2.0, 4.0, 8.0].map(|x| mean.fire(x)), [1.0, 3.0, 6.0]);
/// ```
#[derive(Clone, Debug)]
pub struct MovingAverage<T> {
    sum: MovingSum<T>,
    scale: f32,
}

impl<T: Sample> MovingAverage<T> {
    /// Makes the filter, with zeros for a past. A length of 0 counts as 1.
    #[must_use]
    pub fn new(len: usize) -> Self {
        let sum = MovingSum::new(len);
        Self { scale: 1.0 / sum.len() as f32, sum }
    }
}

#[sdf_core::block]
impl<T: Sample> MovingAverage<T> {
    /// Filters one sample.
    #[weight(2)]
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

/// The sum of the last samples, for any token.
#[derive(Clone, Debug)]
pub(crate) struct MovingSum<T> {
    /// The stream is cut into runs of `len`. Before `next` are the samples of this run; each slot
    /// from `next` on holds the sum of the samples after that place in the run before.
    slots: Vec<T>,
    next: usize,
    /// Where this chunk ends. The slots up to there also hold `earlier`.
    end: usize,
    /// The sum of this chunk so far.
    head: T,
    /// The sum of the chunks before it in this run.
    earlier: T,
}

impl<T: Channels> MovingSum<T> {
    pub(crate) fn new(len: usize) -> Self {
        Self::starting(vec![T::default(); len.max(1)])
    }

    fn starting(slots: Vec<T>) -> Self {
        Self {
            next: 0,
            end: slots.len().min(CHUNK),
            head: T::default(),
            earlier: T::default(),
            slots,
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.slots.len()
    }

    pub(crate) fn reset(&mut self) {
        self.slots.fill(T::default());
        *self = Self::starting(core::mem::take(&mut self.slots));
    }

    #[inline(always)]
    pub(crate) fn step(&mut self, x: T) -> T {
        self.head = self.head + x;
        let sum = self.head + core::mem::replace(&mut self.slots[self.next], x);
        self.next += 1;
        if self.next == self.end {
            if self.slots.len() <= CHUNK {
                sum_backwards(&mut self.slots);
                self.next = 0;
            } else {
                core::hint::cold_path();
                self.next_chunk();
            }
            self.head = T::default();
        }
        sum
    }

    /// Moves on, in a run of more than one chunk.
    #[inline(always)]
    fn next_chunk(&mut self) {
        if self.next == self.slots.len() {
            let mut later = T::default();
            for chunk in self.slots.rchunks_mut(CHUNK) {
                let sum = sum_backwards(chunk);
                add_to_each(chunk, later);
                later = later + sum;
            }
            self.next = 0;
            self.end = CHUNK;
            self.earlier = T::default();
        } else {
            self.end = self.slots.len().min(self.next + CHUNK);
            self.earlier = self.earlier + self.head;
            add_to_each(&mut self.slots[self.next..self.end], self.earlier);
        }
    }
}

/// Replaces each sample with the sum of those after it, and returns the sum of all.
#[inline(always)]
fn sum_backwards<T: Channels>(slots: &mut [T]) -> T {
    slots.iter_mut().rev().fold(T::default(), |tail, slot| tail + core::mem::replace(slot, tail))
}

fn add_to_each<T: Channels>(slots: &mut [T], term: T) {
    slots.iter_mut().for_each(|slot| *slot = *slot + term);
}
