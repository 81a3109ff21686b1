//! Jacobi's elliptic functions, by Landen's transformation.
//!
//! Each step of it gives a smaller modulus, and at a modulus of 0 the functions are sines and cosines.
//! Arguments are in quarter periods.

use core::array;
use core::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

/// Enough to bring any modulus that differs from 1 down to 0.
const STEPS: usize = 16;

/// A modulus `k` with its complement, `√(1 - k²)`. Near 1, neither could be had from the other.
#[derive(Clone, Copy, Debug)]
pub(super) struct Modulus {
    pub(super) k: f64,
    complement: f64,
}

impl Modulus {
    pub(super) fn new(k: f64) -> Self {
        Self { k, complement: libm::sqrt((1.0 - k) * (1.0 + k)) }
    }

    /// The modulus whose imaginary quarter period is `ratio` times its real one.
    pub(super) fn with_period_ratio(ratio: f64) -> Self {
        if ratio < 1.0 {
            return Self::with_period_ratio(1.0 / ratio).complementary();
        }
        // The nome is now below 0.05, so the product is soon complete.
        let nome = libm::exp(-PI * ratio);
        let term = |power: i32| 1.0 + libm::pow(nome, power.into());
        let product: f64 = (1..=8).map(|m| term(2 * m) / term(2 * m - 1)).product();
        Self::new(4.0 * libm::sqrt(nome) * libm::pow(product, 4.0))
    }

    /// The imaginary quarter period over the real one.
    pub(super) fn period_ratio(self) -> f64 {
        let period = |modulus: Self| modulus.descent().iter().map(|k| 1.0 + k).product::<f64>();
        period(self.complementary()) / period(self)
    }

    pub(super) fn cd(self, u: Complex64) -> Complex64 {
        let ascend = |w: Complex64, k: &f64| (1.0 + k) * w / (1.0 + k * w * w);
        self.descent().iter().rev().fold((u * FRAC_PI_2).cos(), ascend)
    }

    /// The `v` for which `sn(i v)` is `i height`.
    pub(super) fn imaginary_arcsn(self, mut height: f64) -> f64 {
        let mut previous = self.k;
        for k in self.descent() {
            height *= 2.0 / ((1.0 + k) * (1.0 + libm::hypot(1.0, previous * height)));
            previous = k;
        }
        libm::asinh(height) / FRAC_PI_2
    }

    fn complementary(self) -> Self {
        Self { k: self.complement, complement: self.k }
    }

    /// The moduli after each step.
    fn descent(mut self) -> [f64; STEPS] {
        array::from_fn(|_| {
            let sum = 1.0 + self.complement;
            self.k = (self.k / sum) * (self.k / sum);
            self.complement = 2.0 * libm::sqrt(self.complement) / sum;
            self.k
        })
    }
}
