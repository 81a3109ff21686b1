//! The tokens that are made of real channels.

use core::fmt::Debug;
use core::ops::{Add, Mul, Sub};

use crate::Lanes;
use crate::channels::{Channels, Float};
use crate::design::{PreciseSection, Section};

/// A token of real samples: `f32`, `f64` or [`Lanes`]. No other type can implement this trait.
///
/// It bounds the blocks in [`generic`](crate::generic), and the audio blocks such as [`Svf`](crate::Svf).
///
/// ```
/// use sdf_blocks::{Lanes, Real};
///
/// fn mean<T: Real>(a: T, b: T) -> T {
///     (a + b) * T::Scalar::from(0.5)
/// }
///
/// assert_eq!(mean(1.0f64, 2.0), 1.5);
/// assert_eq!(mean(Lanes([1.0, 5.0]), Lanes([2.0, 7.0])), Lanes([1.5, 6.0]));
/// ```
pub trait Real:
    Copy
    + Default
    + Debug
    + PartialEq
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Mul<<Self as Real>::Scalar, Output = Self>
    + Channels<Part = <Self as Real>::Scalar>
    + 'static
{
    /// One channel, and the type of a coefficient: `f64` for `f64`, and otherwise `f32`.
    type Scalar: Float;
    /// The coefficients of a biquad: [`PreciseSection`] for `f64`, and otherwise [`Section`].
    type Section: Copy + Debug + PartialEq + Send + Sync + Coefficients<Self::Scalar>;
}

impl Real for f32 {
    type Scalar = f32;
    type Section = Section;
}

impl Real for f64 {
    type Scalar = f64;
    type Section = PreciseSection;
}

impl<const N: usize> Real for Lanes<N> {
    type Scalar = f32;
    type Section = Section;
}

/// A section of either precision. It is no part of the public API.
#[doc(hidden)]
pub trait Coefficients<S> {
    /// `b` and `a`.
    fn coefficients(&self) -> ([S; 3], [S; 2]);
}

impl Coefficients<f32> for Section {
    #[inline(always)]
    fn coefficients(&self) -> ([f32; 3], [f32; 2]) {
        (self.b, self.a)
    }
}

impl Coefficients<f64> for PreciseSection {
    #[inline(always)]
    fn coefficients(&self) -> ([f64; 3], [f64; 2]) {
        (self.b, self.a)
    }
}

/// The size of a token in `f32`s, which the cost of vectorised work follows.
pub(crate) const fn words<T>() -> f64 {
    size_of::<T>() as f64 / 4.0
}

/// The vectors of eight `f32`s that a token takes, which the cost of a recursion follows.
pub(crate) const fn vectors<T>() -> f64 {
    size_of::<T>().div_ceil(32) as f64
}
