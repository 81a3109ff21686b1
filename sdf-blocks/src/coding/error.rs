use alloc::string::String;
use core::fmt;

/// A code that does not exist, or does not fit its block. It prints as one line with the cause.
///
/// ```
/// let error = sdf_blocks::LdpcCode::named("turbo").unwrap_err();
/// assert!(error.to_string().contains("turbo"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CodeError(pub(crate) String);

impl fmt::Display for CodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl core::error::Error for CodeError {}

/// Returns an error with this text unless the condition holds.
macro_rules! require {
    ($condition:expr, $($text:tt)*) => {
        if !$condition {
            return Err($crate::CodeError(alloc::format!($($text)*)));
        }
    };
}

pub(super) use require;
