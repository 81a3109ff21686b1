//! Arithmetic on single samples.

mod add;
mod conjugate;
mod decibels;
mod decibels_to_gain;
mod from_complex;
mod gain;
mod magnitude;
mod multiply;
mod offset;
mod power;
mod product;
mod subtract;
mod sum;
mod to_complex;

pub use add::Add;
pub use conjugate::Conjugate;
pub use decibels::Decibels;
pub use decibels_to_gain::DecibelsToGain;
pub use from_complex::FromComplex;
pub use gain::Gain;
pub use magnitude::Magnitude;
pub use multiply::Multiply;
pub use offset::Offset;
pub use power::Power;
pub use product::Product;
pub use subtract::Subtract;
pub use sum::Sum;
pub use to_complex::ToComplex;

/// Joins the inputs sample by sample, in the order of their indices.
#[inline(always)]
pub(crate) fn fold<T: Copy, const N: usize>(x: [&[T]; N], y: &mut [T], join: impl Fn(T, T) -> T) {
    const { assert!(N > 0, "a sum or a product needs an input") };
    y.copy_from_slice(x[0]);
    for x in &x[1..] {
        for (y, &x) in y.iter_mut().zip(*x) {
            *y = join(*y, x);
        }
    }
}
