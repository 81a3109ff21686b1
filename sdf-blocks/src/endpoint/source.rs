use alloc::boxed::Box;
use core::error::Error;

use sdf_core::{Stop, Token};

use super::padded::PaddedRewinder;
use crate::{IterSource, Padded, Rewinder, SliceSource};

/// A source that can end, as seen by a block that wraps it, such as [`Padded`].
///
/// ```
/// use sdf_blocks::{Padded, Source};
/// use sdf_core::Stop;
///
/// struct Countdown(u8);
///
/// impl Source for Countdown {
///     type Token = u8;
///
///     fn pull(&mut self, _: &Stop, y: &mut [u8]) -> Result<usize, Box<dyn std::error::Error + Send + Sync>> {
///         let count = y.iter_mut().zip((1..=self.0).rev()).map(|(y, n)| *y = n).count();
///         self.0 -= count as u8;
///         Ok(count)
///     }
/// }
///
/// let mut y = [9; 5];
/// assert_eq!(Padded::new(Countdown(3), 1).fill(&Stop::default(), &mut y)?, 4);
/// assert_eq!(y, [3, 2, 1, 0, 9]);
/// # Ok::<(), Box<dyn std::error::Error + Send + Sync>>(())
/// ```
#[diagnostic::on_unimplemented(
    note = "a source of your own can be wrapped once it implements `Source`"
)]
pub trait Source {
    /// What it gives.
    type Token: Token;

    /// Fills the start of `y`, and returns how far. That is 0 only at the end, if `y` is empty, or
    /// if `stop` was requested while it waited.
    ///
    /// # Errors
    ///
    /// Those of the source.
    fn pull(
        &mut self,
        stop: &Stop,
        y: &mut [Self::Token],
    ) -> Result<usize, Box<dyn Error + Send + Sync>>;

    /// Pulls until `y` is full, and returns how far it got. That is less only at the end, or if
    /// `stop` was requested while it waited.
    ///
    /// # Errors
    ///
    /// Those of the source.
    fn fill(
        &mut self,
        stop: &Stop,
        y: &mut [Self::Token],
    ) -> Result<usize, Box<dyn Error + Send + Sync>> {
        let mut filled = 0;
        while filled < y.len() {
            match self.pull(stop, &mut y[filled..])? {
                0 => break,
                count => filled += count,
            }
        }
        Ok(filled)
    }

    /// The function that starts this source again, so that a block around it can be reset. By
    /// default there is none.
    #[must_use]
    fn rewinder() -> impl Rewinder<Self>
    where
        Self: Sized,
    {
    }
}

impl<T: Token> Source for SliceSource<'_, T> {
    type Token = T;

    fn pull(&mut self, _: &Stop, y: &mut [T]) -> Result<usize, Box<dyn Error + Send + Sync>> {
        Ok(self.fire(y))
    }

    fn rewinder() -> impl Rewinder<Self> {
        Self::reset
    }
}

impl<T: Token, I: Iterator<Item = T>> Source for IterSource<I> {
    type Token = T;

    fn pull(&mut self, _: &Stop, y: &mut [T]) -> Result<usize, Box<dyn Error + Send + Sync>> {
        Ok(self.fire(y))
    }
}

impl<S: Source> Source for Padded<S> {
    type Token = S::Token;

    fn pull(
        &mut self,
        stop: &Stop,
        y: &mut [S::Token],
    ) -> Result<usize, Box<dyn Error + Send + Sync>> {
        self.fire(stop, y)
    }

    fn rewinder() -> impl Rewinder<Self> {
        PaddedRewinder
    }
}

/// Implements [`Source`] for a block whose `fire` takes the stop signal and may fail.
#[cfg(feature = "std")]
macro_rules! pull_by_firing {
    ($source:ident<T: $bound:path>) => {
        impl<T: $bound> $crate::Source for $source<T> {
            type Token = T;

            fn pull(
                &mut self,
                stop: &sdf_core::Stop,
                y: &mut [T],
            ) -> Result<usize, Box<dyn std::error::Error + Send + Sync>> {
                Ok(self.fire(stop, y)?)
            }
        }
    };
}

#[cfg(feature = "std")]
pub(crate) use pull_by_firing;
