//! What a block is handed when it fires.

use alloc::{boxed::Box, format};
use core::{any::Any, slice};

use super::{TokenInfo, Tokens};
use crate::{error::Cause, handle::Stop};

/// Memory that a block asks for when its graph is made.
pub enum Need<'a> {
    /// Earlier tokens on the input declared at this position.
    History(usize, usize),
    /// Working space. The slots of a block are numbered in the order asked for.
    Scratch(TokenInfo, usize),
    /// The edge buffers of a stateless nested graph, which this makes.
    Frame(&'a dyn Fn() -> Box<dyn Any + Send + Sync>),
}

/// What one worker holds for one block.
#[derive(Default)]
pub(crate) struct Workspace {
    pub scratch: alloc::vec::Vec<Tokens>,
    pub frame: Option<Box<dyn Any + Send + Sync>>,
}

impl Workspace {
    /// Sets aside what a block asks for. History is left to its edge.
    pub fn provide(&mut self, need: Need<'_>) {
        match need {
            Need::History(..) => {}
            Need::Scratch(token, len) => self.scratch.push(Tokens::new(token, len, 0)),
            Need::Frame(make) => self.frame = Some(make()),
        }
    }
}

/// Where the new tokens of a port start, and how many earlier ones lie before them.
#[derive(Clone, Copy)]
pub(crate) struct Span {
    pub start: *mut u8,
    pub history: usize,
}

/// The tokens of some firings of one block. Only a [`Block`](super::Block) ever holds one, and
/// its contract makes the methods sound.
pub struct Ports<'a> {
    pub(crate) inputs: &'a [Span],
    pub(crate) outputs: &'a [Span],
    pub(crate) workspace: &'a mut Workspace,
    pub(crate) stop: &'a Stop,
    pub(crate) firings: usize,
}

impl<'a> Ports<'a> {
    /// How many firings are asked for.
    #[inline(always)]
    #[must_use]
    pub fn firings(&self) -> usize {
        self.firings
    }

    /// The stop signal of the outermost graph.
    #[inline(always)]
    #[must_use]
    pub fn stop(&self) -> &'a Stop {
        self.stop
    }

    /// One item per firing, where an item is a token or an array of them.
    #[inline(always)]
    #[must_use]
    pub fn items<'b, I>(&self, port: usize) -> &'b [I]
    where
        'a: 'b,
    {
        // SAFETY: the caller of the block lent `rate` tokens per firing, and `I` is that many.
        unsafe { slice::from_raw_parts(self.inputs[port].start.cast(), self.firings) }
    }

    /// Copies an item. With no `Copy` bound here, a type that is no token draws only one error.
    #[inline(always)]
    #[must_use]
    pub fn copy<I>(&self, item: &I) -> I {
        // SAFETY: a block passes only its items, and tokens are `Copy`.
        unsafe { core::ptr::read(item) }
    }

    /// Room for one item per firing.
    #[inline(always)]
    #[must_use]
    pub fn items_mut<'b, I>(&mut self, port: usize) -> &'b mut [I]
    where
        'a: 'b,
    {
        // SAFETY: as in `items`. Buffers always hold valid tokens, and a block takes a port once.
        unsafe { slice::from_raw_parts_mut(self.outputs[port].start.cast(), self.firings) }
    }

    /// The history of an input followed by its new tokens.
    ///
    /// # Errors
    /// If the edge keeps less history than that.
    #[inline(always)]
    pub fn slice<'b, T>(&self, port: usize, rate: usize, history: usize) -> Result<&'b [T], Cause>
    where
        'a: 'b,
    {
        let span = self.inputs[port];
        if history > span.history {
            return Err(grown("history", span.history, history));
        }
        // SAFETY: `span.history` tokens lie before the start, and `rate` per firing after it.
        Ok(unsafe {
            slice::from_raw_parts(
                span.start.cast::<T>().sub(history),
                history + self.firings * rate,
            )
        })
    }

    /// The slices of an array of inputs that starts at `first`.
    ///
    /// # Errors
    /// As [`Ports::slice`].
    #[inline(always)]
    pub fn slices<'b, T, const N: usize>(
        &self,
        first: usize,
        rate: usize,
        history: usize,
    ) -> Result<[&'b [T]; N], Cause>
    where
        'a: 'b,
    {
        let mut slices = [&[][..]; N];
        for (index, slice) in slices.iter_mut().enumerate() {
            *slice = self.slice(first + index, rate, history)?;
        }
        Ok(slices)
    }

    /// Room for the tokens of an output.
    #[inline(always)]
    #[must_use]
    pub fn slice_mut<'b, T>(&mut self, port: usize, rate: usize) -> &'b mut [T]
    where
        'a: 'b,
    {
        // SAFETY: as in `items_mut`.
        unsafe { slice::from_raw_parts_mut(self.outputs[port].start.cast(), self.firings * rate) }
    }

    /// Room for an array of outputs that starts at `first`.
    #[inline(always)]
    #[must_use]
    pub fn slices_mut<'b, T, const N: usize>(
        &mut self,
        first: usize,
        rate: usize,
    ) -> [&'b mut [T]; N]
    where
        'a: 'b,
    {
        core::array::from_fn(|index| self.slice_mut(first + index, rate))
    }

    /// The working space in this slot.
    ///
    /// # Errors
    /// If less than that was set aside.
    #[inline(always)]
    pub fn scratch<'b, T>(&mut self, slot: usize, len: usize) -> Result<&'b mut [T], Cause>
    where
        'a: 'b,
    {
        let tokens = &self.workspace.scratch[slot];
        if len > tokens.len() {
            return Err(grown("scratch space", tokens.len(), len));
        }
        // SAFETY: the slot holds that many valid `T`, belongs to this worker, and is taken once.
        Ok(unsafe { slice::from_raw_parts_mut(tokens.start().cast(), len) })
    }
}

#[cold]
pub(crate) fn grown(what: &str, had: usize, wants: usize) -> Cause {
    format!("its {what} has grown from {had} to {wants} tokens since `new`; make the graph anew")
        .into()
}

/// The tokens of one firing inside a fused loop.
pub trait Registers {
    /// Reads an input.
    fn get<T, const PORT: usize>(&mut self) -> T;
    /// Writes an output.
    fn put<T, const PORT: usize>(&mut self, token: T);
}
