//! A stateless block, fired from outside a graph.

use alloc::format;
use core::{fmt, marker::PhantomData, ptr};

use crate::{
    block::{BlockFns, Filter, Need, Ports, Span, Token, Workspace},
    error::{Error, ErrorKind},
    handle::Stop,
};

/// Fires a stateless block or graph on slices, for a block that hands firings to workers of its own.
///
/// It holds the scratch space of one worker. Any number of replicas can share a block, and do its
/// firings in any order, since each call is given its history.
///
/// ```
/// use sdf_core::{Replica, Stop};
///
/// struct Slope;
///
/// #[sdf_core::block]
/// impl Slope {
///     fn fire(&self, #[rate(1)] #[history(1)] x: &[i32], #[rate(1)] y: &mut [i32]) {
///         y.iter_mut().zip(x.windows(2)).for_each(|(y, x)| *y = x[1] - x[0]);
///     }
/// }
///
/// let (mut replica, mut y) = (Replica::new(&Slope), [0; 2]);
/// assert_eq!(replica.history(), 1);
/// replica.fire(&Stop::default(), &[1, 4, 9], &mut y)?;
/// assert_eq!(y, [3, 5]);
/// # Ok::<(), sdf_core::Error>(())
/// ```
pub struct Replica<'a, In, Out, F> {
    block: &'a F,
    history: usize,
    workspace: Workspace,
    /// Whether a call failed or unwound, which may have left tokens inside a graph.
    spoilt: bool,
    invariant: Invariant<(In, Out, F)>,
}

/// The block was checked against exactly these types, so their lifetimes must not change.
type Invariant<T> = PhantomData<fn(T) -> T>;

impl<'a, In: Token, Out: Token, F: Filter<In, Out>> Replica<'a, In, Out, F> {
    /// The tokens that one firing takes.
    pub const TAKES: usize = F::INFO.inputs[0].rate;
    /// The tokens that one firing gives.
    pub const GIVES: usize = F::INFO.outputs[0].rate;

    /// Allocates the scratch space. With a stateful block, the program does not build:
    ///
    /// ```compile_fail,E0080
    /// sdf_core::sdf_graph! {
    ///     graph Late {
    ///         input x: i32;
    ///         output y: i32;
    ///         fn copy(x: i32) -> i32 { x }
    ///         x -> delay(1) -> copy -> y;
    ///     }
    /// }
    ///
    /// let _ = sdf_core::Replica::new(&Late::new());
    /// ```
    #[must_use]
    pub fn new(block: &'a F) -> Self {
        const {
            assert!(
                !F::INFO.stateful,
                "a stateful block cannot be replicated; a graph is stateful if it holds state, a delay or a history"
            );
            assert!(Self::TAKES > 0 && Self::GIVES > 0, "a rate must be at least 1");
        }
        let ids = ((F::INFO.inputs[0].token.id)(), (F::INFO.outputs[0].token.id)());
        assert!(ids == (typeid::of::<In>(), typeid::of::<Out>()), "the block has other tokens");
        let (mut history, mut workspace) = (0, Workspace::default());
        block.__needs(&mut |need| match need {
            Need::History(_, len) => history = len,
            need => workspace.provide(need),
        });
        Self { block, history, workspace, spoilt: false, invariant: PhantomData }
    }

    /// How many earlier tokens the input of [`fire`](Self::fire) starts with.
    #[must_use]
    pub fn history(&self) -> usize {
        self.history
    }

    /// Does as many firings as `y` has room for. `x` holds the history and then their tokens.
    ///
    /// # Errors
    /// [`ErrorKind::Length`] if the slices do not hold the same whole number of firings.
    /// [`ErrorKind::Block`] if the block fails; the error names it `replica`.
    pub fn fire(&mut self, stop: &Stop, x: &[In], y: &mut [Out]) -> Result<(), Error> {
        if self.spoilt {
            *self = Self::new(self.block);
        }
        let (firings, history) = (y.len() / Self::GIVES, self.history);
        let needed = firings.checked_mul(Self::TAKES).and_then(|new| new.checked_add(history));
        if needed != Some(x.len()) || firings * Self::GIVES != y.len() {
            let text = format!(
                "the slices must hold the same whole number of firings: the input has {} tokens, at {} \
                 per firing after {history} of history, and the output {}, at {} per firing",
                x.len(),
                Self::TAKES,
                y.len(),
                Self::GIVES
            );
            return Err(Error::new(ErrorKind::Length, text));
        }
        if firings == 0 {
            return Ok(());
        }
        let start = x.as_ptr().wrapping_add(history).cast_mut().cast();
        let mut ports = Ports {
            inputs: &[Span { start, history }],
            outputs: &[Span { start: y.as_mut_ptr().cast(), history: 0 }],
            workspace: &mut self.workspace,
            stop,
            firings,
        };
        let block = ptr::from_ref(self.block).cast_mut().cast();
        self.spoilt = true;
        // SAFETY: the spans hold these firings, in the types of the block's only two ports. The
        // workspace was made for it, and a stateless block and its input are only read.
        let fired = unsafe { (const { BlockFns::of::<F>() }.fire)(block, &mut ports) };
        self.spoilt = fired.is_err();
        fired.map(drop).map_err(|cause| Error::in_block("replica", cause))
    }
}

impl<In, Out, F> fmt::Debug for Replica<'_, In, Out, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Replica").field("history", &self.history).finish_non_exhaustive()
    }
}
