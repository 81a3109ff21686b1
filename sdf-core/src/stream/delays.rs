//! What a generated `new` needs for the delays that it sets.

use alloc::vec::Vec;

use crate::run::Home;

/// The delays of a graph that has been flattened into another.
pub struct Delays(pub(super) Home);

impl Delays {
    /// The length of that on an edge as written, or `least` if its arrays are empty.
    #[must_use]
    pub fn length(&self, edge: usize, least: usize) -> usize {
        self.0.delay(edge).unwrap_or(least)
    }
}

/// The length of a delay on `edge`, which is that edge's text.
///
/// # Panics
/// If it is less than the analysis has counted on.
#[must_use]
#[track_caller]
pub fn delay_length(len: usize, at_least: usize, edge: &str) -> usize {
    assert!(
        len >= at_least,
        "the delay on `{edge}` has a length of {len}, but was declared with `at_least = {at_least}`"
    );
    len
}

/// The tokens that such a delay starts with.
///
/// # Panics
/// If they are not as many as its length.
#[must_use]
#[track_caller]
pub fn delay_values<T: Clone>(values: &[T], len: usize, edge: &str) -> Vec<T> {
    let given = values.len();
    assert!(
        given == len,
        "the delay on `{edge}` has a length of {len}, but was given {given} values"
    );
    values.to_vec()
}
