//! Numbers as people like to read them.

use crate::mesh::{Bounds, Point};

/// A count with commas between the thousands.
pub(crate) fn count(count: usize) -> String {
    let digits = count.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// A number to five significant digits.
pub(crate) fn number(value: f64) -> String {
    significant(value, 5)
}

/// A number to some significant digits, with no trailing zeros, and with an exponent if long.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    let scientific = format!("{:.*e}", digits.max(1) - 1, value + 0.0);
    let rounded: f64 = scientific.parse().unwrap_or(value);
    let plain = rounded == 0.0
        || !rounded.is_finite()
        || (1e-3..10f64.powi(digits.max(6) as i32)).contains(&rounded.abs());
    if plain { rounded.to_string() } else { format!("{rounded:e}") }
}

pub(crate) fn time(time: f64) -> String {
    format!("t = {}", number(time))
}

/// A point of a mesh, in which a coordinate that only rounding keeps from zero is zero.
pub(crate) fn point(point: Point, bounds: Bounds) -> String {
    let noise = 1e-7 * bounds.diagonal();
    let coordinate = |axis: usize| {
        let value = if point[axis].abs() < noise { 0.0 } else { point[axis] };
        significant(value, digits_to_tell(bounds.min[axis], bounds.max[axis]) + 1)
    };
    format!("({})", [0, 1, 2].map(coordinate).join(", "))
}

/// How many significant digits tell the values between two ends apart.
pub(crate) fn digits_to_tell(low: f64, high: f64) -> usize {
    let offset = low.abs().max(high.abs()) / (high - low);
    if offset.is_finite() { 3 + offset.log10().clamp(0.0, 12.0).round() as usize } else { 3 }
}

/// The labels of a linear scale: all plain, or all with one exponent, a multiple of three.
pub(crate) fn in_one_format(values: &[f64], digits: usize) -> Vec<String> {
    let largest = values.iter().fold(0.0, |largest, value| value.abs().max(largest));
    let magnitude = if largest.is_normal() { largest.log10().floor() as i32 } else { 0 };
    let is_plain = (-3..digits.max(6) as i32).contains(&magnitude);
    let exponent = if is_plain { 0 } else { 3 * magnitude.div_euclid(3) };
    // A small value has one more decimal than the largest at most, which also drops noise at zero.
    let decimals = (digits as i32 - magnitude + exponent).max(0) as usize;
    let label = |value: &f64| {
        let short: f64 = significant(value / 10f64.powi(exponent), digits).parse().unwrap_or(0.0);
        let short = format!("{short:.decimals$}").parse().unwrap_or(short) + 0.0;
        if is_plain || short == 0.0 { short.to_string() } else { format!("{short}e{exponent}") }
    };
    values.iter().map(label).collect()
}

/// The multiples of a round step between two ends, with at most `steps` steps between them.
pub(crate) fn round_values(low: f64, high: f64, steps: usize) -> Vec<f64> {
    let step = round_step((high - low) / steps as f64);
    // An end that misses a multiple only by rounding has it.
    let slack = 1e-6;
    let first = (low / step - slack).ceil();
    let multiples = (0..=steps).map(|number| first + number as f64);
    multiples.filter(|&factor| factor <= high / step + slack).map(|factor| factor * step).collect()
}

/// The ends of a range, as in `0 to 2.5`.
pub(crate) fn range([low, high]: [f64; 2]) -> String {
    format!("{} to {}", number(low), number(high))
}

/// Several numbers, such as the components of a vector.
pub(crate) fn list(numbers: &[f64], digits: usize) -> String {
    numbers.iter().map(|&value| significant(value, digits)).collect::<Vec<_>>().join(", ")
}

/// Several numbers, of which those that are mere rounding beside `scale` read as zero.
pub(crate) fn list_at_scale(numbers: &[f64], scale: f64) -> String {
    // Sums of many terms lose a few of the sixteen digits.
    let cleaned = |&value: &f64| if value.abs() < 1e-12 * scale { 0.0 } else { value };
    list(&numbers.iter().map(cleaned).collect::<Vec<_>>(), 5)
}

/// The least of 1, 2 or 5 times a power of ten that is at least `rough`.
pub(crate) fn round_step(rough: f64) -> f64 {
    let power = 10f64.powf(rough.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough).unwrap_or(10.0) * power
}

#[test]
fn numbers_are_short() {
    assert_eq!([0, 999, 1000, 1_234_567].map(count), ["0", "999", "1,000", "1,234,567"]);
    let values = [-0.0, 0.1 + 0.2, 293.149_993, -1.234_56e-7, 2.5e9, f64::NAN];
    assert_eq!(values.map(number), ["0", "0.3", "293.15", "-1.2346e-7", "2.5e9", "NaN"]);
}

#[test]
fn the_labels_of_a_scale_have_one_format() {
    let labels = |values: &[f64]| in_one_format(values, 3).join(" ");
    assert_eq!(labels(&[-145_000.0, 0.0, 2e6, 8.11e6]), "-0.145e6 0 2e6 8.11e6");
    assert_eq!(labels(&[1e-17, 2e-4, 0.001_234]), "0 0.0002 0.00123");
    assert_eq!(labels(&[5e-5, 1e-4, 1.91e-4]), "50e-6 100e-6 191e-6");
    assert_eq!(labels(&round_values(-0.05, 0.3, 4)), "0 0.1 0.2 0.3");
}
