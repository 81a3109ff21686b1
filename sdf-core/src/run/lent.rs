//! The caller's slices, as the run time sees them.

/// A slice of the caller's, with its token type erased.
#[derive(Clone, Copy, Debug)]
pub struct Lent {
    pub(crate) start: *mut u8,
    pub(crate) len: usize,
}

// SAFETY: it stands for a slice of tokens, which are `Send` and `Sync`.
unsafe impl Send for Lent {}
// SAFETY: likewise.
unsafe impl Sync for Lent {}

impl Lent {
    /// An input.
    #[inline]
    #[must_use]
    pub fn input<T>(tokens: &[T]) -> Self {
        Self { start: tokens.as_ptr().cast_mut().cast(), len: tokens.len() }
    }

    /// An output.
    #[inline]
    #[must_use]
    pub fn output<T>(tokens: &mut [T]) -> Self {
        Self { start: tokens.as_mut_ptr().cast(), len: tokens.len() }
    }

    /// The slice again.
    ///
    /// # Safety
    /// The tokens are of type `T`, and are still lent.
    #[inline]
    #[must_use]
    pub unsafe fn typed<T>(&self) -> &[T] {
        // SAFETY: as the caller promises.
        unsafe { core::slice::from_raw_parts(self.start.cast(), self.len) }
    }
}
