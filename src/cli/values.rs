//! Parsers for the values of options, which refuse what is not finite.

use crate::mesh::Point;
use crate::scene::Cut;

type Result<T> = std::result::Result<T, String>;

pub(super) fn number(text: &str) -> Result<f64> {
    let parsed = crate::io::text::parse_float(text.trim().as_bytes());
    parsed
        .filter(|number| number.is_finite())
        .ok_or_else(|| format!("{text:?} is no finite number"))
}

pub(super) fn positive(text: &str) -> Result<f64> {
    let number = number(text)?;
    if number > 0.0 { Ok(number) } else { Err("it must be above 0".into()) }
}

pub(super) fn share(text: &str) -> Result<f64> {
    let number = number(text)?;
    if (0.0..=1.0).contains(&number) {
        Ok(number)
    } else {
        Err("it must lie between 0 and 1".into())
    }
}

pub(super) fn numbers<const N: usize>(text: &str) -> Result<[f64; N]> {
    let numbers = text.split(',').map(number).collect::<Result<Vec<_>>>()?;
    numbers.try_into().map_err(|found: Vec<_>| {
        format!("it takes {N} numbers with commas between them, not {}", found.len())
    })
}

/// The two ends of a line.
pub(super) fn line(text: &str) -> Result<[Point; 2]> {
    numbers(text).map(|[a, b, c, x, y, z]| [[a, b, c], [x, y, z]])
}

pub(super) fn plane(text: &str) -> Result<Cut> {
    let [x, y, z, distance] = numbers(text)?;
    checked(Cut::Plane { normal: [x, y, z], distance })
}

pub(super) fn ball(text: &str) -> Result<Cut> {
    let [x, y, z, radius] = numbers(text)?;
    checked(Cut::Ball { centre: [x, y, z], radius })
}

fn checked(cut: Cut) -> Result<Cut> {
    cut.check().map_err(|rule| rule.to_string())?;
    Ok(cut)
}

/// A value that `first` parses, a comma, and a whole number.
pub(super) fn with_count<T>(text: &str, first: impl Fn(&str) -> Result<T>) -> Result<(T, usize)> {
    let (head, count) =
        text.rsplit_once(',').ok_or("it takes two values with a comma between them")?;
    Ok((first(head)?, whole(count)?))
}

pub(super) fn whole(text: &str) -> Result<usize> {
    text.trim().parse().map_err(|_| format!("{text:?} is no whole number from 0 up"))
}

/// A number of seeds, samples or arrows.
pub(super) fn count(text: &str) -> Result<usize> {
    let count = whole(text)?;
    if !(1..=crate::trace::Seeds::MAX).contains(&count) {
        return Err("it must lie between 1 and a million".into());
    }
    Ok(count)
}
