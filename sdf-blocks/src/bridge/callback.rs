use alloc::{vec, vec::Vec};
use core::fmt;

/// Serves an audio callback, which wants as many samples back as it brings, from a graph that takes
/// only whole iterations. It is no block, and it neither allocates nor locks after `new`.
///
/// The output is that of the graph, later by exactly [`latency`](Self::latency) frames, whatever
/// the sizes of the callbacks. A *frame* is one sample of each interleaved channel.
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
    /// The first `waiting` are the start of the next iteration.
    inputs: Vec<In>,
    waiting: usize,
    /// The last iteration, of which the first `delivered` have left.
    outputs: Vec<Out>,
    delivered: usize,
    channels: usize,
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
    /// The two buffers differ in length, or are not whole frames. Nothing was done.
    Lengths {
        /// The length of the input.
        input: usize,
        /// The length of the output.
        output: usize,
    },
    /// The graph failed.
    Graph(E),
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
        let (iteration, channels) = (iteration.max(1) as usize, channels.max(1));
        // The fewest iterations that are whole frames.
        let mut len = iteration;
        while !len.is_multiple_of(channels) {
            len += iteration;
        }
        let (inputs, outputs) = (vec![In::default(); len], vec![Out::default(); len]);
        Self { inputs, waiting: 0, outputs, delivered: channels, channels }
    }

    /// The frames of delay that the adapter adds: one fewer than it must collect for the graph.
    #[must_use]
    pub fn latency(&self) -> usize {
        self.inputs.len() / self.channels - 1
    }

    /// Takes `x` and fills `y`, calling `graph` with whole iterations as they become complete.
    ///
    /// # Errors
    ///
    /// If `x` and `y` differ in length or are not whole frames, or if `graph` fails, which leaves the adapter as new.
    pub fn process<E>(
        &mut self,
        x: &[In],
        y: &mut [Out],
        graph: impl FnMut(&[In], &mut [Out]) -> Result<(), E>,
    ) -> Result<(), CallbackError<E>> {
        if x.len() != y.len() || !x.len().is_multiple_of(self.channels) {
            return Err(CallbackError::Lengths { input: x.len(), output: y.len() });
        }
        self.serve(x, y, graph).map_err(|error| {
            self.outputs.fill(Out::default());
            (self.waiting, self.delivered) = (0, self.channels);
            CallbackError::Graph(error)
        })
    }

    fn serve<E>(
        &mut self,
        mut x: &[In],
        mut y: &mut [Out],
        mut graph: impl FnMut(&[In], &mut [Out]) -> Result<(), E>,
    ) -> Result<(), E> {
        let iteration = self.inputs.len();
        loop {
            let count = y.len().min(iteration - self.delivered);
            y[..count].copy_from_slice(&self.outputs[self.delivered..][..count]);
            (y, self.delivered) = (&mut y[count..], self.delivered + count);
            if x.is_empty() {
                return Ok(());
            }

            // Room is left in `y` only once `outputs` is spent, so nothing is overtaken or lost.
            let whole = y.len() - y.len() % iteration;
            if self.waiting == 0 && whole > 0 {
                graph(&x[..whole], &mut y[..whole])?;
                (x, y) = (&x[whole..], &mut y[whole..]);
            }
            let count = x.len().min(iteration - self.waiting);
            self.inputs[self.waiting..][..count].copy_from_slice(&x[..count]);
            (x, self.waiting) = (&x[count..], self.waiting + count);
            if self.waiting == iteration {
                graph(&self.inputs, &mut self.outputs)?;
                (self.waiting, self.delivered) = (0, 0);
            }
        }
    }
}
