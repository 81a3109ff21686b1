use alloc::borrow::Cow;

use sdf_core::Token;

/// Gives the tokens of a slice or of a `Vec`, and then ends the stream.
///
/// - **Rates:** 1 out.
///
/// ```
/// let mut source = sdf_blocks::SliceSource::new(vec![1, 2, 3]);
/// let mut y = [0; 2];
/// assert_eq!((source.fire(&mut y), y), (2, [1, 2]));
/// assert_eq!((source.fire(&mut y), y[0]), (1, 3));
/// assert_eq!(source.fire(&mut y), 0);
/// ```
#[derive(Clone, Debug)]
pub struct SliceSource<'a, T: Clone> {
    tokens: Cow<'a, [T]>,
    next: usize,
}

impl<'a, T: Token> SliceSource<'a, T> {
    /// Makes the source, which borrows a slice or owns a `Vec`.
    #[must_use]
    pub fn new(tokens: impl Into<Cow<'a, [T]>>) -> Self {
        Self { tokens: tokens.into(), next: 0 }
    }
}

#[sdf_core::block]
impl<'a, T: Token> SliceSource<'a, T> {
    /// Fills `y` as far as the tokens go, and returns how far that is.
    #[weight(0.1)]
    pub fn fire(&mut self, #[rate(1)] y: &mut [T]) -> usize {
        let count = y.len().min(self.tokens.len() - self.next);
        y[..count].copy_from_slice(&self.tokens[self.next..][..count]);
        self.next += count;
        count
    }

    /// Goes back to the first token.
    #[reset]
    pub fn reset(&mut self) {
        self.next = 0;
    }
}
