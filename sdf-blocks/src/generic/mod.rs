//! Arithmetic and filters for every [`Real`](crate::Real) token: `f64`, [`Lanes`](crate::Lanes), and `f32` too.
//!
//! Each block does to each channel what its namesake at the root of the crate does. On `f32` and
//! `Lanes` it gives the same bits, except that [`Fir`] and [`Resampler`] round differently. On `f64`
//! its coefficients and its state are `f64`.
//!
//! The blocks at the root take only `f32` and `Complex32`, so that a literal such as `1.0` tells
//! the compiler their type. These need their type written.
//!
//! ```
//! use sdf_blocks::generic::{Biquad, Gain};
//! use sdf_blocks::{FromLanes, Lanes, ToLanes, design};
//!
//! sdf_core::sdf_graph! {
//!     /// Filters eight interleaved channels at once.
//!     graph Muffle(section: design::Section) {
//!         input x: f32;
//!         output y: f32;
//!
//!         let pack: ToLanes<8> = ToLanes::new();
//!         let lowpass: Biquad<Lanes<8>> = Biquad::new(section);
//!         let trim: Gain<Lanes<8>> = Gain::new(0.5);
//!         let unpack: FromLanes<8> = FromLanes::new();
//!
//!         x -> pack -> lowpass -> trim -> unpack -> y;
//!     }
//! }
//!
//! let mut y = [0.0; 800];
//! Muffle::new(design::butterworth_lowpass(2, 0.1)?[0]).process(&[1.0; 800], &mut y)?;
//! assert!((y[799] - 0.5).abs() < 1e-5);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod add;
mod biquad;
mod dc_blocker;
mod decibels;
mod gain;
mod magnitude;
mod moving_average;
mod multiply;
mod offset;
mod one_pole;
mod power;
mod precise_biquad;
mod product;
mod resampler;
mod subtract;
mod sum;

pub use add::Add;
pub use biquad::Biquad;
pub use dc_blocker::DcBlocker;
pub use decibels::Decibels;
pub use gain::Gain;
pub use magnitude::Magnitude;
pub use moving_average::MovingAverage;
pub use multiply::Multiply;
pub use offset::Offset;
pub use one_pole::OnePole;
pub use power::Power;
pub use precise_biquad::PreciseBiquad;
pub use product::Product;
pub use resampler::{Fir, Interpolator, Resampler};
pub use subtract::Subtract;
pub use sum::Sum;
