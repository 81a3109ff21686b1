use crate::Source;

/// What [`Source::rewinder`] returns: a function that starts a source `S` again, or `()` if there is
/// none. The type tells a graph at compile time whether it can be reset. No other type can implement this trait.
///
/// ```
/// use sdf_blocks::{Rewinder, Source};
/// use sdf_core::Stop;
///
/// /// Gives a single 1.
/// struct Click(bool);
///
/// impl Source for Click {
///     type Token = u8;
///
///     fn pull(&mut self, _: &Stop, y: &mut [u8]) -> Result<usize, Box<dyn std::error::Error + Send + Sync>> {
///         let count = y.len().min(usize::from(!self.0));
///         y[..count].fill(1);
///         self.0 |= count > 0;
///         Ok(count)
///     }
///
///     fn rewinder() -> impl Rewinder<Self> {
///         |click: &mut Self| click.0 = false
///     }
/// }
///
/// sdf_blocks::Padded::new(Click(false), 9).reset();
/// ```
pub trait Rewinder<S>: Rewind<S> {}

impl<S, R: Rewind<S>> Rewinder<S> for R {}

/// Other crates cannot name it, which seals [`Rewinder`]. Its members are no part of the public API.
#[doc(hidden)]
pub trait Rewind<S> {
    const POSSIBLE: bool;

    fn rewind(self, source: &mut S);
}

impl<S> Rewind<S> for () {
    const POSSIBLE: bool = false;

    fn rewind(self, _: &mut S) {}
}

impl<S, F: FnOnce(&mut S)> Rewind<S> for F {
    const POSSIBLE: bool = true;

    fn rewind(self, source: &mut S) {
        self(source);
    }
}

/// An associated const of `Source` would say this more plainly, but would forbid `dyn Source`.
pub(super) const fn can_rewind<S: Source>() -> bool {
    const fn is_possible<S, R: Rewind<S>>(_: fn() -> R) -> bool {
        R::POSSIBLE
    }
    is_possible::<S, _>(S::rewinder)
}
