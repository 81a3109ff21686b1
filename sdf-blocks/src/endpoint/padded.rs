use alloc::boxed::Box;
use core::error::Error;

use sdf_core::{Stop, Token};

use super::rewinder::{Rewind, can_rewind};
use crate::Source;

/// Follows a source with zeros, to flush the filters after it or to complete its last frame.
///
/// - **Rates:** 1 out.
///
/// ```
/// use sdf_blocks::{Padded, SliceSource};
/// use sdf_core::Stop;
///
/// let mut source = Padded::new(SliceSource::new(vec![1, 2, 3]), 2).to_multiple_of(4);
/// let (mut y, stop) = ([9; 10], Stop::default());
/// assert_eq!(source.fire(&stop, &mut y)?, 3);
/// assert_eq!(source.fire(&stop, &mut y[3..])?, 5);
/// assert_eq!(source.fire(&stop, &mut y[8..])?, 0);
/// assert_eq!(y, [1, 2, 3, 0, 0, 0, 0, 0, 9, 9]);
/// # Ok::<(), Box<dyn std::error::Error + Send + Sync>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Padded<S> {
    source: S,
    ended: bool,
    /// Those that were asked for.
    zeros: u64,
    /// The zeros that are still to come, once the source has ended.
    due: u64,
    multiple: u64,
    given: u64,
}

impl<S: Source> Padded<S> {
    /// Makes the source that gives all of `source`, and then `zeros` default tokens.
    #[must_use]
    pub fn new(source: S, zeros: u64) -> Self {
        Self { source, ended: false, zeros, due: 0, multiple: 1, given: 0 }
    }

    /// Adds as many more zeros as make the whole length a multiple of `multiple`, if that is not 0.
    #[must_use]
    pub fn to_multiple_of(self, multiple: u64) -> Self {
        Self { multiple: multiple.max(1), ..self }
    }
}

#[sdf_core::block]
impl<T: Token, S: Source<Token = T>> Padded<S> {
    /// Fills the start of `y`, and returns how far.
    ///
    /// # Errors
    ///
    /// Those of the source.
    pub fn fire(
        &mut self,
        #[stop] stop: &Stop,
        #[rate(1)] y: &mut [T],
    ) -> Result<usize, Box<dyn Error + Send + Sync>> {
        if !self.ended {
            let count = self.source.pull(stop, y)?;
            self.given += count as u64;
            if count > 0 || y.is_empty() || stop.requested() {
                return Ok(count);
            }
            self.ended = true;
            let total =
                self.given.saturating_add(self.zeros).checked_next_multiple_of(self.multiple);
            self.due = total.unwrap_or(u64::MAX) - self.given;
        }
        let count = self.due.min(y.len() as u64) as usize;
        y[..count].fill(T::default());
        self.due -= count as u64;
        Ok(count)
    }

    /// Starts the source again. It compiles only if that has a [`rewinder`](Source::rewinder).
    #[reset(if can_rewind::<S>())]
    pub fn reset(&mut self) {
        const {
            assert!(
                can_rewind::<S>(),
                "the source inside this `Padded` has no `rewinder`, so it cannot be reset"
            )
        };
        PaddedRewinder.rewind(self);
    }
}

/// Can start a `Padded` again if its source can be.
pub(super) struct PaddedRewinder;

impl<S: Source> Rewind<Padded<S>> for PaddedRewinder {
    const POSSIBLE: bool = can_rewind::<S>();

    fn rewind(self, padded: &mut Padded<S>) {
        S::rewinder().rewind(&mut padded.source);
        padded.ended = false;
        padded.given = 0;
    }
}
