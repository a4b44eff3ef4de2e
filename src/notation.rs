//! Numbers as people like to read them.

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
