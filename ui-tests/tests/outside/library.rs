//! A block library.

#![forbid(unsafe_code)]
#![deny(missing_docs)]

/// Adds up `N` tokens.
pub struct Sum<const N: usize>;

#[flow::block(crate = flow)]
impl<const N: usize> Sum<N> {
    fn fire(&self, x: [u32; N]) -> u32 {
        x.iter().sum()
    }
}

/// A token and a block that stay private to this crate.
#[derive(Clone, Copy, Default)]
struct Wide(u64);

struct Widen;

#[flow::block(crate = flow)]
impl Widen {
    fn fire(&self, x: u32) -> Wide {
        Wide(x.into())
    }
}

flow::sdf_graph! {
    /// A running total of pairs.
    pub graph Total(gain: u64) {
        /// Any numbers.
        input x: u32;
        output y: u64;
        let pairs: Sum<2> = Sum;
        let widen: Widen = Widen;
        fn add(x: Wide, total: &mut u64 = 0, gain: u64 = gain) -> u64 {
            *total += gain * x.0;
            *total
        }
        x -> pairs -> widen -> add -> y;
    }

    /// Delays each of `N` channels by a number that is given as text.
    pub graph Late<const N: usize>(text: &str) -> Result<Self, std::num::ParseIntError> {
        #[ports(N)]
        input x: u32;
        #[ports(N)]
        output y: u32;
        let len: usize = text.parse()?;
        let copies: [Sum<1>; N] = std::array::from_fn(|_| Sum);
        x[..] -> delay(len) -> copies[..] -> y[..];
    }
}
