//! Measures chains of second-order sections.

use std::f64::consts::PI;

use proptest::prelude::*;
use sdf_blocks::design::{PreciseSection, Section};

use crate::checker::Exact;
use crate::naive::turn;

pub fn widen(sections: &[Section]) -> Vec<PreciseSection> {
    let widen = |s: &Section| PreciseSection { b: s.b.map(f64::from), a: s.a.map(f64::from) };
    sections.iter().map(widen).collect()
}

pub fn is_stable(sections: &[PreciseSection]) -> bool {
    sections.iter().all(|s| s.a[1] < 1.0 && s.a[0].abs() < 1.0 + s.a[1])
}

pub fn gain(sections: &[PreciseSection], frequency: f64) -> Exact {
    let z = turn(-frequency);
    let at = |[p0, p1, p2]: [f64; 3]| p0 + z * (p1 + z * p2);
    sections.iter().map(|s| at(s.b) / at([1.0, s.a[0], s.a[1]])).product()
}

pub fn decibels(gain: Exact) -> f64 {
    20.0 * gain.norm().log10()
}

/// The analogue frequency that the bilinear transform puts at `frequency`.
pub fn warp(frequency: f64) -> f64 {
    (PI * frequency).tan()
}

pub fn unwarp(analogue: f64) -> f64 {
    analogue.atan() / PI
}

/// Numbers from `10^low` to `10^high`, as many in each decade.
pub fn decades(low: f64, high: f64) -> impl Strategy<Value = f64> {
    (low..high).prop_map(|power| 10f64.powf(power))
}

/// Values at and beyond the limits of any parameter.
pub fn extreme() -> impl Strategy<Value = f64> {
    let special = [f64::NAN, f64::INFINITY, f64::MAX, -1.0, 0.0, 5e-324, 1e-160, 1e-17, 1e-9];
    let limits = [0.001, 0.25, 0.25f64.next_up(), 0.5f64.next_down(), 0.5, 1.0, 1f64.next_up()];
    prop::sample::select([&special[..], &limits, &[20.0, 120.0, -120.0, 200.0, 1e6]].concat())
}
