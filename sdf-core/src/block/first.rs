//! The first value of an inline block's state, kept for `reset`.

use alloc::boxed::Box;
use core::marker::PhantomData;

/// A copy of the value, if its type allows one. It lies on the heap, away from the state in use.
pub struct First<T>(Option<Box<T>>);

impl<T> First<T> {
    /// No copy.
    pub const NONE: Self = Self(None);
}

/// Keeps and restores state of type `T`, if that is known to be `Clone`.
pub struct Keep<T>(PhantomData<T>);

impl<T: Clone> Keep<T> {
    /// It is.
    pub const KEPT: bool = true;

    /// Copies the state.
    #[must_use]
    pub fn keep(state: &T) -> First<T> {
        First(Some(Box::new(state.clone())))
    }

    /// Puts the copy back, in the memory that the state has.
    pub fn restore(state: &mut T, first: &First<T>) {
        if let Some(first) = &first.0 {
            state.clone_from(first);
        }
    }
}

/// What [`Keep`] falls back on for the other types. Such a block cannot be reset.
pub trait NotKept<T> {
    /// It is not.
    const KEPT: bool = false;

    /// Copies nothing.
    fn keep(_: &T) -> First<T> {
        First::NONE
    }

    /// Is never called.
    fn restore(_: &mut T, _: &First<T>) {}
}

impl<T> NotKept<T> for Keep<T> {}
