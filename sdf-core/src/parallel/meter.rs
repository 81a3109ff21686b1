//! Turns the times of a few frames into weights.

use std::time::Duration;

use crate::analysis::{Node, PICOS_PER_NANO};

/// A frame shorter than this says more about the clock than about its blocks.
const SHORT: Duration = Duration::from_micros(100);
/// The median of this many frames outvotes a cold cache or a preemption.
const FRAMES: usize = 7;
/// Slow graphs stop after this long, since they are timed on one core.
const ENOUGH: Duration = Duration::from_millis(50);

pub(crate) struct Meter {
    /// The iterations for the next frame. Unless the graph names its batch, it grows from one, as
    /// nothing is known of their cost.
    pub iterations: u64,
    /// For each node, picoseconds per firing in each frame.
    samples: Vec<Vec<u64>>,
    total: Duration,
}

impl Meter {
    pub fn new(nodes: usize, batch: Option<usize>) -> Self {
        Self {
            iterations: batch.unwrap_or(1) as u64,
            samples: vec![Vec::new(); nodes],
            total: Duration::ZERO,
        }
    }

    /// Takes the nanoseconds `spent` in a frame of `iterations`. Returns the weights once known.
    pub fn record(
        &mut self,
        nodes: &[Node],
        spent: &[u64],
        iterations: u64,
        batch: u64,
    ) -> Option<Vec<u64>> {
        let time = Duration::from_nanos(spent.iter().sum());
        if time < SHORT && iterations == self.iterations && iterations < batch {
            self.iterations = batch.min(4 * iterations);
            return None;
        }
        for ((samples, node), nanos) in self.samples.iter_mut().zip(nodes).zip(spent) {
            samples.push(nanos.saturating_mul(PICOS_PER_NANO) / (iterations * node.repetitions));
        }
        self.total += time;
        let count = self.samples[0].len();
        (count == FRAMES || self.total >= ENOUGH).then(|| {
            self.samples
                .iter_mut()
                .map(|samples| *samples.select_nth_unstable((count - 1) / 2).1)
                .collect()
        })
    }
}
