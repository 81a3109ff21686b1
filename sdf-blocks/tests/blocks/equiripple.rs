//! `design::equiripple` against SciPy's `remez`, and against the alternation theorem.

use proptest::prelude::*;
use sdf_blocks::design::{Band, equiripple};

use crate::checker::seeded;
use crate::naive::{response, turn, worst_error};

fn lowpass(pass: f64, stop: f64) -> Vec<Band> {
    vec![Band::new(0.0, pass, 1.0), Band::new(stop, 0.5, 0.0)]
}

fn weighted_error(taps: &[f32], bands: &[Band]) -> f64 {
    let error = |band: &Band| band.weight * worst_error(taps, band.low, band.high, band.gain);
    bands.iter().map(error).fold(0.0, f64::max)
}

#[test]
fn errors_are_no_larger_than_those_of_scipy_1_17() {
    let band = |low, high, gain, weight| Band::new(low, high, gain).with_weight(weight);
    let three =
        vec![band(0.35, 0.5, 0.0, 3.0), band(0.0, 0.1, 0.0, 10.0), band(0.15, 0.3, 1.0, 1.0)];
    for (len, bands, scipy) in [
        (32, vec![band(0.0, 0.4, 1.0, 1.0)], 1.178e-5),
        (45, vec![band(0.0, 0.2, 0.0, 1.0), band(0.27, 0.5, 1.0, 5.0)], 3.481e-3),
        (64, three, 3.801e-3),
        (901, lowpass(1.0 / 128.0, 1.0 / 64.0), 2.064e-6),
        (1025, lowpass(1.0 / 128.0, 1.0 / 64.0), 3.695e-7),
        (2049, lowpass(0.1, 0.102), 2.431e-4),
    ] {
        let error = weighted_error(&equiripple(len, &bands).unwrap(), &bands);
        assert!(error < 1.01 * scipy, "{len} taps: {error}");
    }
}

#[test]
fn more_taps_than_f32_can_use_give_its_precision() {
    for (len, pass, stop) in
        [(151, 0.1, 0.2), (201, 0.1, 0.15), (542, 0.155, 0.2), (4096, 0.1, 0.2)]
    {
        let bands = lowpass(pass, stop);
        let taps = equiripple(len, &bands).unwrap();
        assert!(taps.len() == len && taps.iter().eq(taps.iter().rev()));
        assert!(weighted_error(&taps, &bands) < 1e-7, "{len} taps");
        assert!(worst_error(&taps, pass, stop, 0.5) < 0.501, "{len} taps");
    }
}

#[test]
fn what_cannot_be_met_is_refused_with_its_cause() {
    let refusal = |len, bands: &[Band]| equiripple(len, bands).unwrap_err().to_string();
    let gaps = [Band::new(0.1, 0.2, 1.0), Band::new(0.25, 0.3, 0.0)];
    assert!(refusal(101, &gaps).ends_with("gap between the bands, from 0.3 to 0.5"));
    assert!(refusal(20, &[Band::new(0.3, 0.5, 1.0)]).contains("must be odd"));
    let too_close = [Band::new(0.0, 1e-12, 1.0), Band::new(2e-12, 3e-12, 0.0)];
    assert!(refusal(51, &too_close).starts_with("no usable"));
}

/// How often the weighted error reaches `level` with alternating signs.
fn alternations(taps: &[f32], bands: &[Band], level: f64) -> usize {
    let delay = (taps.len() - 1) as f64 / 2.0;
    let mut signs = Vec::new();
    for band in bands {
        let steps = 64 + (48.0 * taps.len() as f64 * (band.high - band.low)) as usize;
        for step in 0..=steps {
            let f = band.low + (band.high - band.low) * step as f64 / steps as f64;
            let error = band.weight * ((response(taps, f) * turn(f * delay)).re - band.gain);
            signs.extend((error.abs() >= level).then_some(error > 0.0));
        }
    }
    signs.dedup();
    signs.len()
}

proptest! {
    #![proptest_config(seeded(60))]

    /// Error peaks of alternating sign, one more than the free taps, prove that no filter is better.
    #[test]
    fn any_design_is_optimal_or_has_uneven_gaps(
        len in 3..90usize,
        parts in prop::collection::vec((0.1..1.0, 0.02..0.5, 1.0..20.0), 2..5),
        even_gaps: bool,
    ) {
        let gap = |own: f64| if even_gaps { 0.08 } else { own };
        let scale = 0.5 / parts.iter().map(|&(width, own, _)| width + gap(own)).sum::<f64>();
        let mut high = 0.5;
        let mut bands = Vec::new();
        for (index, &(width, own, weight)) in parts.iter().enumerate() {
            bands.insert(0, Band::new(high - width * scale, high, (index % 2) as f64).with_weight(weight));
            high -= (width + gap(own)) * scale;
        }
        let Ok(taps) = equiripple(len, &bands) else {
            prop_assert!(!even_gaps);
            return Ok(());
        };
        let level = (weighted_error(&taps, &bands) - 20e-6) / 1.07;
        prop_assert!(level <= 0.0 || alternations(&taps, &bands, level) > len.div_ceil(2));
    }
}
