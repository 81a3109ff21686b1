//! The polynomial whose error has one size, and alternating signs, on a set of points.

use core::f64::consts::PI;

/// Sums that are kept side by side, which vectorises.
const LANES: usize = 4;

/// What the polynomial should be at one frequency.
#[derive(Clone, Copy, Debug)]
pub(super) struct Point {
    pub frequency: f64,
    /// `cos(2π frequency)`.
    pub x: f64,
    pub aim: f64,
    pub weight: f64,
}

/// A polynomial in barycentric form, with one term fewer than its reference has points.
#[derive(Clone, Debug)]
pub(super) struct Polynomial {
    /// In the order of rising frequency.
    pub reference: Vec<Point>,
    /// The weighted error at the first point. No polynomial of as many terms has a smaller error
    /// on all the points (de la Vallée Poussin).
    pub level: f64,
    nodes: Vec<Node>,
}

#[derive(Clone, Copy, Debug)]
struct Node {
    x: f64,
    /// The barycentric weight.
    factor: f64,
    value: f64,
}

impl Polynomial {
    pub fn new(reference: Vec<Point>) -> Self {
        let nodes = reference.iter().zip(barycentric_weights(&reference));
        let nodes = nodes.map(|(point, factor)| Node { x: point.x, factor, value: point.aim });
        let mut polynomial = Self { nodes: nodes.collect(), reference, level: 0.0 };
        polynomial.level_values();
        polynomial
    }

    /// Moves the values by the alternating error that cancels the highest term.
    fn level_values(&mut self) {
        let highest: f64 = self.nodes.iter().map(|node| node.factor * node.value).sum();
        let pairs = self.nodes.iter().zip(&self.reference);
        let per_level: f64 = pairs.map(|(node, point)| node.factor.abs() / point.weight).sum();
        self.level = highest / per_level;
        for (node, point) in self.nodes.iter_mut().zip(&self.reference) {
            node.value -= node.factor.signum() * self.level / point.weight;
        }
    }

    pub fn error(&self, point: Point) -> f64 {
        point.weight * (point.aim - self.at(point.x))
    }

    fn at(&self, x: f64) -> f64 {
        let mut above = [0.0; LANES];
        let mut below = [0.0; LANES];
        let mut add = |lane: usize, node: &Node| {
            let term = node.factor / (x - node.x);
            above[lane] += term * node.value;
            below[lane] += term;
        };
        let (fours, rest) = self.nodes.as_chunks::<LANES>();
        for [a, b, c, d] in fours {
            add(0, a);
            add(1, b);
            add(2, c);
            add(3, d);
        }
        rest.iter().for_each(|node| add(0, node));
        let value = above.iter().sum::<f64>() / below.iter().sum::<f64>();
        if value.is_finite() {
            return value;
        }
        self.nodes.iter().find(|node| node.x == x).map_or(value, |node| node.value)
    }

    /// The factors of `cos(2πfk)` whose sum is the polynomial.
    ///
    /// They come from samples of the whole axis. Those between the bands are far less precise than
    /// the rest, so what the sum then misses on the reference is transformed in turn, and added.
    pub fn cosine_terms(&self) -> Vec<f64> {
        let mut terms = self.transform();
        let mut missing = self.clone();
        for _ in 0..2 {
            for (missed, node) in missing.nodes.iter_mut().zip(&self.nodes) {
                missed.value = node.value - clenshaw(&terms, node.x);
            }
            missing.level_values();
            terms.iter_mut().zip(missing.transform()).for_each(|(term, more)| *term += more);
        }
        terms
    }

    /// The discrete cosine transform of the values at the Chebyshev points.
    fn transform(&self) -> Vec<f64> {
        let count = self.nodes.len() - 1;
        let period = 4 * count;
        let cosines: Vec<f64> =
            (0..period).map(|step| libm::cos(PI * step as f64 / (2 * count) as f64)).collect();
        let samples: Vec<f64> = (0..count).map(|n| self.at(cosines[2 * n + 1])).collect();
        let term = |k: usize| {
            let mut step = k;
            let mut sum = 0.0;
            for sample in &samples {
                sum += sample * cosines[step];
                step += 2 * k;
                step -= if step >= period { period } else { 0 };
            }
            sum * if k == 0 { 1.0 } else { 2.0 } / count as f64
        };
        (0..count).map(term).collect()
    }
}

/// One over the product of each point's distances to the others, scaled so that the largest is
/// near 1. The products are far outside the range of `f64`, so their exponents are kept apart.
fn barycentric_weights(points: &[Point]) -> Vec<f64> {
    let product = |own: usize| {
        let mut fraction = 1.0;
        let mut exponent = 0;
        for others in points[..own].chunks(8).chain(points[own + 1..].chunks(8)) {
            let distances: f64 = others.iter().map(|other| points[own].x - other.x).product();
            let (rest, more) = libm::frexp(fraction * distances);
            fraction = rest;
            exponent += more;
        }
        (fraction, exponent)
    };
    let products: Vec<(f64, i32)> = (0..points.len()).map(product).collect();
    let least = products.iter().map(|&(_, exponent)| exponent).min().unwrap_or(0);
    products.iter().map(|&(rest, exponent)| libm::ldexp(1.0 / rest, least - exponent)).collect()
}

/// The sum of `terms[k] cos(k acos x)`.
fn clenshaw(terms: &[f64], x: f64) -> f64 {
    let step = |(last, before): (f64, f64), term: &f64| (term - before + 2.0 * x * last, last);
    let (last, before) = terms.iter().rev().fold((0.0, 0.0), step);
    last - x * before
}
