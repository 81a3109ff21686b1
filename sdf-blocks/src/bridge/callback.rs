use alloc::{vec, vec::Vec};
use core::fmt;

use super::iterations::{Iterations, first};

/// The frames that are copied aside at a time, when a callback works in place.
const PIECE: usize = 128;

/// Serves an audio callback, which wants as many samples back as it brings, from a graph that takes
/// only whole iterations. It is no block, and it neither allocates nor locks after `new`.
///
/// The output is that of the graph, later by exactly [`latency`](Self::latency) frames, whatever
/// the sizes of the callbacks. A *frame* is one sample of each channel.
///
/// | the host's channels are | make it with | two sets of buffers | the same for input and output |
/// | --- | --- | --- | --- |
/// | interleaved | [`new`](Self::new) | [`process`](Self::process) | [`process_in_place`](Self::process_in_place) |
/// | in a buffer each | [`planar`](Self::planar) | [`process_planar`](Self::process_planar) | [`process_planar_in_place`](Self::process_planar_in_place) |
///
/// ```
/// sdf_core::sdf_graph! {
///     /// Holds every other frame of a stereo signal.
///     graph Hold {
///         input x: i32;
///         output y: i32;
///         fn hold(x: [i32; 4]) -> [i32; 4] { [x[0], x[1], x[0], x[1]] }
///         x -> hold -> y;
///     }
/// }
///
/// let mut graph = Hold::new();
/// let mut adapter = sdf_blocks::CallbackAdapter::new(Hold::PLAN.repetitions("x"), 2);
/// let mut y = [0; 8];
/// adapter.process(&[1, -1], &mut y[..2], |x, y| graph.process(x, y))?;
/// adapter.process(&[2, -2, 3, -3, 4, -4], &mut y[2..], |x, y| graph.process(x, y))?;
/// assert_eq!((adapter.latency(), y), (1, [0, 0, 1, -1, 1, -1, 3, -3]));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct CallbackAdapter<In, Out = In> {
    iterations: Iterations<In, Out>,
    /// A piece of each input buffer, while that buffer takes the output.
    copies: Vec<In>,
    /// How many buffers go in, and how many come out.
    buffers: [usize; 2],
}

/// Why a [`CallbackAdapter`] could not serve a callback.
///
/// ```
/// use sdf_blocks::{CallbackAdapter, CallbackError};
///
/// let served = CallbackAdapter::<f32>::new(1, 1).process(&[0.0], &mut [0.0], |_, _| Err("broken"));
/// assert_eq!(served, Err(CallbackError::Graph("broken")));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CallbackError<E> {
    /// The buffers differ in length, or are not whole frames. Nothing was done.
    Lengths {
        /// The length of the input, or of the first of several buffers.
        input: usize,
        /// The length of the output, or of the first buffer that differs.
        output: usize,
    },
    /// The graph failed.
    Graph(E),
    /// The callback or the graph has more or fewer buffers than the adapter was made for. Nothing was done.
    Buffers {
        /// How many it has, in and out.
        found: [usize; 2],
        /// How many the adapter was made for.
        expected: [usize; 2],
    },
}

impl<E: fmt::Display> fmt::Display for CallbackError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Lengths { input, output } => {
                write!(
                    f,
                    "a callback needs whole frames, and as many out as in, but has {input} samples in and {output} out"
                )
            }
            Self::Graph(error) => error.fmt(f),
            Self::Buffers { found: [inputs, outputs], expected: [takes, gives] } => {
                write!(
                    f,
                    "the callback or its graph has buffers for {inputs} in and {outputs} out, but the adapter was made for {takes} in and {gives} out"
                )
            }
        }
    }
}

impl<E: core::error::Error> core::error::Error for CallbackError<E> {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        if let Self::Graph(error) = self { error.source() } else { None }
    }
}

impl<In: Copy + Default, Out: Copy + Default> CallbackAdapter<In, Out> {
    /// Makes the adapter for a graph that takes and gives `iteration` tokens in an iteration, which
    /// is the repetitions of its input. The callback interleaves so many `channels`; that is 1 if a
    /// token holds a whole frame. A 0 counts as 1.
    #[must_use]
    pub fn new(iteration: u64, channels: usize) -> Self {
        Self::with_buffers(iteration, channels.max(1), [1, 1])
    }

    /// Makes the adapter for a callback that has a buffer for each channel, and a graph with so many
    /// `inputs` and `outputs`. Each of them moves `iteration` tokens in an iteration; a 0 counts as 1.
    #[must_use]
    pub fn planar(iteration: u64, inputs: usize, outputs: usize) -> Self {
        Self::with_buffers(iteration, 1, [inputs, outputs])
    }

    fn with_buffers(iteration: u64, channels: usize, buffers: [usize; 2]) -> Self {
        let iteration = iteration.max(1) as usize;
        // The fewest iterations that are whole frames.
        let mut len = iteration;
        while !len.is_multiple_of(channels) {
            len += iteration;
        }
        Self {
            iterations: Iterations::new(len, channels, buffers),
            copies: vec![In::default(); buffers[0] * PIECE * channels],
            buffers,
        }
    }

    /// The frames of delay that the adapter adds: one fewer than it must collect for the graph.
    #[must_use]
    pub fn latency(&self) -> usize {
        self.iterations.len / self.iterations.frame - 1
    }

    /// Forgets the samples that are on their way. Call it when the graph is reset.
    pub fn reset(&mut self) {
        self.iterations.reset();
    }

    /// Takes `x` and fills `y`, calling `graph` with whole iterations as they become complete.
    ///
    /// # Errors
    ///
    /// If `x` and `y` differ in length or are not whole frames, if the adapter is for several
    /// buffers, or if `graph` fails, which leaves the adapter as new.
    pub fn process<E>(
        &mut self,
        x: &[In],
        y: &mut [Out],
        mut graph: impl FnMut(&[In], &mut [Out]) -> Result<(), E>,
    ) -> Result<(), CallbackError<E>> {
        self.process_planar(&[x], &mut [y], |[x], [y]| graph(x, y))
    }

    /// As [`process`](Self::process), with a buffer for each channel in `x` and in `y`.
    ///
    /// ```
    /// let mut adapter = sdf_blocks::CallbackAdapter::planar(1, 2, 1);
    /// let mut mono = [[0; 2]];
    /// adapter.process_planar(&[[1, 2], [10, 20]], &mut mono, |[left, right], [sum]| {
    ///     (0..sum.len()).for_each(|n| sum[n] = left[n] + right[n]);
    ///     Ok::<(), sdf_core::Error>(())
    /// })?;
    /// assert_eq!(mono, [[11, 22]]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the buffers differ in length, if they or the ports of `graph` are not as many as the
    /// adapter was made for, or if `graph` fails, which leaves the adapter as new.
    pub fn process_planar<E, const INPUTS: usize, const OUTPUTS: usize>(
        &mut self,
        x: &[impl AsRef<[In]>],
        y: &mut [impl AsMut<[Out]>],
        graph: impl FnMut([&[In]; INPUTS], [&mut [Out]; OUTPUTS]) -> Result<(), E>,
    ) -> Result<(), CallbackError<E>> {
        self.require_buffers([x.len(), y.len()])?;
        self.require_buffers([INPUTS, OUTPUTS])?;
        let x: [&[In]; INPUTS] = first(x.iter().map(AsRef::as_ref));
        let y: [&mut [Out]; OUTPUTS] = first(y.iter_mut().map(AsMut::as_mut));
        let len = self.common_length(x.iter().map(|x| x.len()).chain(y.iter().map(|y| y.len())))?;
        self.iterations.serve(x, y, len, graph).map_err(|error| self.fail(error))
    }

    fn require_buffers<E>(&self, found: [usize; 2]) -> Result<(), CallbackError<E>> {
        let expected = self.buffers;
        if found == expected { Ok(()) } else { Err(CallbackError::Buffers { found, expected }) }
    }

    /// The length that all buffers have, if it is whole frames.
    fn common_length<E>(
        &self,
        mut lengths: impl Iterator<Item = usize>,
    ) -> Result<usize, CallbackError<E>> {
        let input = lengths.next().unwrap_or(0);
        let output = lengths.find(|&len| len != input).unwrap_or(input);
        if input == output && input.is_multiple_of(self.iterations.frame) {
            Ok(input)
        } else {
            Err(CallbackError::Lengths { input, output })
        }
    }

    fn fail<E>(&mut self, error: E) -> CallbackError<E> {
        self.reset();
        CallbackError::Graph(error)
    }
}

impl<T: Copy + Default> CallbackAdapter<T> {
    /// As [`process`](Self::process), where the output takes the place of the input in `buffer`.
    ///
    /// # Errors
    ///
    /// As for `process`.
    pub fn process_in_place<E>(
        &mut self,
        buffer: &mut [T],
        mut graph: impl FnMut(&[T], &mut [T]) -> Result<(), E>,
    ) -> Result<(), CallbackError<E>> {
        self.process_planar_in_place(&mut [buffer], |[x], [y]| graph(x, y))
    }

    /// As [`process_planar`](Self::process_planar), where the output of each channel takes the place
    /// of its input in `buffers`.
    ///
    /// # Errors
    ///
    /// As for `process_planar`.
    pub fn process_planar_in_place<E, const N: usize>(
        &mut self,
        buffers: &mut [impl AsMut<[T]>],
        mut graph: impl FnMut([&[T]; N], [&mut [T]; N]) -> Result<(), E>,
    ) -> Result<(), CallbackError<E>> {
        self.require_buffers([buffers.len(); 2])?;
        self.require_buffers([N; 2])?;
        let mut buffers: [&mut [T]; N] = first(buffers.iter_mut().map(AsMut::as_mut));
        let len = self.common_length(buffers.iter().map(|buffer| buffer.len()))?;

        let piece = PIECE * self.iterations.frame;
        for start in (0..len).step_by(piece) {
            let count = piece.min(len - start);
            let y = buffers.each_mut().map(|buffer| &mut buffer[start..][..count]);
            for (copy, y) in self.copies.chunks_mut(piece).zip(&y) {
                copy[..count].copy_from_slice(y);
            }
            let x = first(self.copies.chunks(piece).map(|copy| &copy[..count]));
            self.iterations.serve(x, y, count, &mut graph).map_err(|error| self.fail(error))?;
        }
        Ok(())
    }
}
