use alloc::{vec, vec::Vec};
use core::fmt;

/// Serves an audio callback, which wants as many samples back as it brings, from a graph that takes
/// only whole iterations. It is no block, and it neither allocates nor locks after `new`.
///
/// The output is that of the graph, later by exactly [`latency`](Self::latency) samples, whatever
/// the sizes of the callbacks.
///
/// ```
/// sdf_core::sdf_graph! {
///     graph Swap {
///         input x: i32;
///         output y: i32;
///         fn swap(pair: [i32; 2]) -> [i32; 2] { [pair[1], pair[0]] }
///         x -> swap -> y;
///     }
/// }
///
/// let mut graph = Swap::new();
/// let mut adapter = sdf_blocks::CallbackAdapter::new(Swap::PLAN.repetitions("x") as usize);
/// let mut y = [0; 5];
/// adapter.process(&[1, 2, 3], &mut y[..3], |x, y| graph.process(x, y))?;
/// adapter.process(&[4, 5], &mut y[3..], |x, y| graph.process(x, y))?;
/// assert_eq!((adapter.latency(), y), (1, [0, 2, 1, 4, 3]));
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
}

/// Why a [`CallbackAdapter`] could not serve a callback.
///
/// ```
/// use sdf_blocks::{CallbackAdapter, CallbackError};
///
/// let served = CallbackAdapter::<f32>::new(1).process(&[0.0], &mut [0.0], |_, _| Err("broken"));
/// assert_eq!(served, Err(CallbackError::Graph("broken")));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CallbackError<E> {
    /// The two buffers differ in length. Nothing was done.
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
                write!(f, "a callback with {input} samples in needs as many out, not {output}")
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
    /// Makes the adapter for a graph that takes and gives `iteration` samples, at least one, in an
    /// iteration. Its plan tells that number, as the repetitions of its input.
    #[must_use]
    pub fn new(iteration: usize) -> Self {
        let len = iteration.max(1);
        let (inputs, outputs) = (vec![In::default(); len], vec![Out::default(); len]);
        Self { inputs, waiting: 0, outputs, delivered: 1 }
    }

    /// The delay that the adapter adds: one sample less than an iteration, the least possible.
    #[must_use]
    pub fn latency(&self) -> usize {
        self.inputs.len() - 1
    }

    /// Takes `x` and fills `y`, calling `graph` with whole iterations as they become complete.
    ///
    /// # Errors
    ///
    /// If `x` and `y` differ in length, or if `graph` fails, which leaves the adapter as new.
    pub fn process<E>(
        &mut self,
        x: &[In],
        y: &mut [Out],
        graph: impl FnMut(&[In], &mut [Out]) -> Result<(), E>,
    ) -> Result<(), CallbackError<E>> {
        if x.len() != y.len() {
            return Err(CallbackError::Lengths { input: x.len(), output: y.len() });
        }
        self.serve(x, y, graph).map_err(|error| {
            self.outputs.fill(Out::default());
            (self.waiting, self.delivered) = (0, 1);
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
