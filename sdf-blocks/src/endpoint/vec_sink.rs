use alloc::vec::Vec;

use sdf_core::Token;

/// Collects its input in a `Vec`. Unlike other blocks it allocates as it runs.
///
/// - **Rates:** 1 in.
///
/// ```
/// let mut sink = sdf_blocks::VecSink::new();
/// sink.fire(&[1, 2]);
/// sink.fire(&[3]);
/// assert_eq!(sink.tokens(), [1, 2, 3]);
/// assert_eq!((sink.take(), sink.tokens().len()), (vec![1, 2, 3], 0));
/// ```
#[derive(Clone, Debug, Default)]
pub struct VecSink<T> {
    tokens: Vec<T>,
}

impl<T: Token> VecSink<T> {
    /// Makes an empty sink.
    #[must_use]
    pub fn new() -> Self {
        Self { tokens: Vec::new() }
    }

    /// All that has arrived since it was made, or last taken from.
    #[must_use]
    pub fn tokens(&self) -> &[T] {
        &self.tokens
    }

    /// Gives those tokens away, which leaves the sink empty.
    pub fn take(&mut self) -> Vec<T> {
        core::mem::take(&mut self.tokens)
    }
}

#[sdf_core::block]
impl<T: Token> VecSink<T> {
    /// Appends `x`.
    #[weight(0.5)]
    pub fn fire(&mut self, #[rate(1)] x: &[T]) {
        self.tokens.extend_from_slice(x);
    }

    /// Empties the sink, which keeps its memory.
    #[reset]
    pub fn reset(&mut self) {
        self.tokens.clear();
    }
}
