//! The poles of Bessel filters.
//!
//! They are the roots of a polynomial whose coefficients, from order 25 on, no longer decide them in
//! `f64`. But its differential equation, `s p'' - 2 (s + n) p' + 2 n p = 0`, says of each root `r`
//! that the sum of `1 / (r - other)` over the other roots is `1 + n / r`. That decides them well.

use alloc::vec::Vec;

use num_complex::Complex64;

/// All poles of the filter that is 3 dB down at `s = i`, from the lowest imaginary part up.
pub(super) fn poles(order: usize) -> Vec<Complex64> {
    let roots = roots(order);
    let corner = half_power(&roots);
    roots.iter().map(|root| root / corner).collect()
}

/// Takes Newton steps for one root after another. Every order up to 32 is at rest within nine sweeps
/// for each root.
fn roots(order: usize) -> Vec<Complex64> {
    let n = order as f64;
    let guess = |k: usize| {
        let height = (2.0 * k as f64 + 1.0 - n) / n;
        Complex64::new(0.67 * (0.8 * height * height - 1.0), 0.9 * height) * n - 0.33
    };
    let mut roots: Vec<_> = (0..order).map(guess).collect();
    for k in (0..10 * order).flat_map(|_| 0..order) {
        let inverse = roots[k].inv();
        let mut error = -1.0 - n * inverse;
        let mut slope = n * inverse * inverse;
        for other in roots[..k].iter().chain(&roots[k + 1..]) {
            let term = (roots[k] - other).inv();
            error += term;
            slope -= term * term;
        }
        roots[k] -= error / slope;
    }
    roots
}

/// Where the power has fallen to a half, by bisection.
fn half_power(poles: &[Complex64]) -> f64 {
    let mut low = 0.0;
    let mut high = 2.0 * poles.len() as f64;
    for _ in 0..64 {
        let middle = Complex64::new(0.0, (low + high) / 2.0);
        let power: f64 = poles.iter().map(|pole| (pole / (pole - middle)).norm_sqr()).product();
        if power > 0.5 { low = middle.im } else { high = middle.im }
    }
    low
}
