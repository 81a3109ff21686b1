//! The token types that files are read into and written from.

use num_complex::Complex32;

/// A token that a file block carries.
///
/// | token | stream |
/// | --- | --- |
/// | `f32` | every value of the file in order: channels interleaved, I before Q |
/// | `f64` | the same, and exact for 32-bit integers and 64-bit floats |
/// | [`Complex32`] | IQ samples |
///
/// The trait is sealed.
///
/// ```
/// use sdf_blocks::io::{Error, FileSample, FileSource};
///
/// fn rate<T: FileSample>(path: &str) -> Result<Option<f64>, Error> {
///     Ok(FileSource::<T>::open(path)?.info().rate)
/// }
/// ```
pub trait FileSample: Values + Default + Send + Sync {}

impl FileSample for f32 {}
impl FileSample for f64 {}
impl FileSample for Complex32 {}

/// A token as a run of real values.
pub trait Values: bytemuck::Pod {
    type Value: Real;
    const COMPLEX: bool = size_of::<Self>() > size_of::<Self::Value>();
}

impl Values for f32 {
    type Value = f32;
}

impl Values for f64 {
    type Value = f64;
}

impl Values for Complex32 {
    type Value = f32;
}

/// A float of either width.
pub trait Real: bytemuck::Pod + Into<f64> + From<f32> {
    fn nearest(value: f64) -> Self;
}

impl Real for f32 {
    #[inline]
    fn nearest(value: f64) -> Self {
        value as f32
    }
}

impl Real for f64 {
    #[inline]
    fn nearest(value: f64) -> Self {
        value
    }
}
