//! Gathers buffers of any length into the whole iterations of a graph.

use alloc::{vec, vec::Vec};
use core::array;

/// The iteration that is being collected, and the one that is being handed out.
#[derive(Clone, Debug)]
pub(super) struct Iterations<In, Out> {
    /// The tokens of one buffer in an iteration.
    pub(super) len: usize,
    /// The tokens of one buffer in a frame. All calls bring whole frames.
    pub(super) frame: usize,
    /// `len` tokens for each buffer, of which the first `waiting` are the start of the next iteration.
    inputs: Vec<In>,
    waiting: usize,
    /// The last iteration of each buffer, of which the first `delivered` have left.
    outputs: Vec<Out>,
    delivered: usize,
}

impl<In: Copy + Default, Out: Copy + Default> Iterations<In, Out> {
    pub(super) fn new(len: usize, frame: usize, [inputs, outputs]: [usize; 2]) -> Self {
        let inputs = vec![In::default(); inputs * len];
        let outputs = vec![Out::default(); outputs * len];
        Self { len, frame, inputs, waiting: 0, outputs, delivered: frame }
    }

    pub(super) fn reset(&mut self) {
        self.outputs.fill(Out::default());
        self.waiting = 0;
        self.delivered = self.frame;
    }

    /// Every buffer has `len` tokens.
    pub(super) fn serve<E, const INPUTS: usize, const OUTPUTS: usize>(
        &mut self,
        x: [&[In]; INPUTS],
        mut y: [&mut [Out]; OUTPUTS],
        len: usize,
        mut graph: impl FnMut([&[In]; INPUTS], [&mut [Out]; OUTPUTS]) -> Result<(), E>,
    ) -> Result<(), E> {
        let iteration = self.len;
        let mut read = 0;
        let mut written = 0;
        loop {
            let count = (len - written).min(iteration - self.delivered);
            for (buffer, y) in y.iter_mut().enumerate() {
                let ready = &self.outputs[buffer * iteration + self.delivered..][..count];
                y[written..][..count].copy_from_slice(ready);
            }
            written += count;
            self.delivered += count;
            if read == len {
                return Ok(());
            }

            // Room is left in `y` only once `outputs` is spent, so nothing is overtaken or lost.
            let whole = (len - written) / iteration * iteration;
            if self.waiting == 0 && whole > 0 {
                graph(
                    x.map(|x| &x[read..][..whole]),
                    y.each_mut().map(|y| &mut y[written..][..whole]),
                )?;
                read += whole;
                written += whole;
            }
            let count = (len - read).min(iteration - self.waiting);
            for (buffer, x) in x.iter().enumerate() {
                let room = &mut self.inputs[buffer * iteration + self.waiting..][..count];
                room.copy_from_slice(&x[read..][..count]);
            }
            read += count;
            self.waiting += count;
            if self.waiting == iteration {
                graph(
                    first(self.inputs.chunks(iteration)),
                    first(self.outputs.chunks_mut(iteration)),
                )?;
                self.waiting = 0;
                self.delivered = 0;
            }
        }
    }
}

/// The first `N` slices, which must be there.
pub(super) fn first<Slice: Default, const N: usize>(
    mut slices: impl Iterator<Item = Slice>,
) -> [Slice; N] {
    array::from_fn(|_| slices.next().unwrap_or_default())
}
