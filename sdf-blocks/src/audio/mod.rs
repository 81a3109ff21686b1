//! The blocks of an effect or a synthesiser, for any [`Real`](crate::Real) token.

mod envelope;
mod fractional_delay;
mod pan;
mod smoother;
mod svf;

pub use envelope::Envelope;
pub use fractional_delay::FractionalDelay;
pub use pan::Pan;
pub use smoother::Smoother;
pub use svf::{Svf, SvfMode};
