//! What recorders say about a raw file in its name.

use std::path::Path;

use super::format::Format;
use super::info::Info;

/// Without a rate beside it, a lower number of `M` may well be meant as the rate.
const LOWEST_LONE_CENTRE: f64 = 100e6;

/// The format of a file whose extension alone says nothing: gqrx's `.raw` and rtl_433's `.data`.
pub(super) fn format(path: &Path) -> Option<Format> {
    let name = path.file_name()?.to_string_lossy().to_ascii_lowercase();
    if name.ends_with("_fc.raw") {
        return Some(Format::Cf32);
    }
    let first = name.strip_suffix(".data")?.split('_').next()?;
    let serial = first.strip_prefix("gfile").or(first.strip_prefix('g'))?;
    serial.parse::<u32>().is_ok().then_some(Format::Cu8)
}

/// Fills in the rate and the centre of an IQ file, as far as its name gives them.
pub(super) fn describe(path: &Path, info: &mut Info) {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
    let fields: Vec<&str> = stem.split('_').collect();
    (info.frequency, info.rate) = gqrx(&fields).unwrap_or_else(|| rtl_433(&fields));
    let facts = [("a rate", info.rate), ("a centre", info.frequency)];
    let facts = facts.iter().filter_map(|&(fact, hertz)| Some(format!("{fact} of {} Hz", hertz?)));
    let facts: Vec<String> = facts.collect();
    if !facts.is_empty() {
        info.notes.push(format!("the file name gives {}", facts.join(" and ")));
    }
}

/// The centre and the rate in `gqrx_DATE_TIME_CENTRE_RATE_fc`.
fn gqrx(fields: &[&str]) -> Option<(Option<f64>, Option<f64>)> {
    let [.., centre, rate, "fc"] = fields else { return None };
    Some((Some(decimal(centre, 0)?), Some(decimal(rate, 0).filter(|&rate| rate > 0.0)?)))
}

/// The centre and the rate in a name such as `g001_433.92M_250k`. `M` always marks the centre and
/// `k` the rate, whatever their sizes.
fn rtl_433(fields: &[&str]) -> (Option<f64>, Option<f64>) {
    let rate = only(fields, &[("k", 3), ("sps", 0), ("ksps", 3), ("msps", 6), ("gsps", 9)]);
    let centre = only(fields, &[("m", 6), ("hz", 0), ("khz", 3), ("mhz", 6), ("ghz", 9)]);
    (centre.filter(|&centre| rate.is_some() || centre >= LOWEST_LONE_CENTRE), rate)
}

/// The value of the one field that is a number and one of `units`, each with its power of ten.
fn only(fields: &[&str], units: &[(&str, u8)]) -> Option<f64> {
    let mut values = fields.iter().filter_map(|field| {
        units.iter().find_map(|&(unit, power)| decimal(field.strip_suffix(unit)?, power))
    });
    values.next().filter(|&value| value > 0.0 && values.next().is_none())
}

/// `digits` × 10^`power`, rounded once.
fn decimal(digits: &str, power: u8) -> Option<f64> {
    let is_plain = digits.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    format!("{digits}e{power}").parse().ok().filter(|_| is_plain)
}
