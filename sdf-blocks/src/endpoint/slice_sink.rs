use core::fmt;

use sdf_core::Token;

/// Writes its input into a slice. More than fits is an error.
///
/// - **Rates:** 1 in.
///
/// ```
/// let mut space = [0; 3];
/// let mut sink = sdf_blocks::SliceSink::new(&mut space);
/// sink.fire(&[1, 2])?;
/// assert_eq!(sink.tokens(), [1, 2]);
/// assert!(sink.fire(&[3, 4]).is_err());
/// # Ok::<(), sdf_blocks::SliceFullError>(())
/// ```
#[derive(Debug)]
pub struct SliceSink<'a, T> {
    space: &'a mut [T],
    len: usize,
}

/// A [`SliceSink`] got more tokens than its slice holds.
///
/// ```
/// let error = sdf_blocks::SliceSink::new(&mut [0; 2]).fire(&[1, 2, 3]).unwrap_err();
/// assert_eq!(error.to_string(), "the stream is longer than the slice of 2 tokens");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SliceFullError {
    capacity: usize,
}

impl fmt::Display for SliceFullError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the stream is longer than the slice of {} tokens", self.capacity)
    }
}

impl core::error::Error for SliceFullError {}

impl<'a, T: Token> SliceSink<'a, T> {
    /// Makes the sink that fills `space` from its start.
    #[must_use]
    pub fn new(space: &'a mut [T]) -> Self {
        Self { space, len: 0 }
    }

    /// All that has been written.
    #[must_use]
    pub fn tokens(&self) -> &[T] {
        &self.space[..self.len]
    }
}

#[sdf_core::block]
impl<'a, T: Token> SliceSink<'a, T> {
    /// Appends `x`.
    ///
    /// # Errors
    ///
    /// If `x` does not fit. As much as fits has then been written.
    #[weight(0.1)]
    pub fn fire(&mut self, #[rate(1)] x: &[T]) -> Result<(), SliceFullError> {
        let count = x.len().min(self.space.len() - self.len);
        self.space[self.len..][..count].copy_from_slice(&x[..count]);
        self.len += count;
        if count == x.len() { Ok(()) } else { Err(SliceFullError { capacity: self.len }) }
    }

    /// Writes from the start of the slice again.
    #[reset]
    pub fn reset(&mut self) {
        self.len = 0;
    }
}
