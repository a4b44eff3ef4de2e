//! How finely a file wrote its coordinates, told from the numbers themselves.
//!
//! A declared type says little: six digits of text are often declared as doubles, and doubles
//! often hold what a solver kept in single precision. The digits in use show both, for every format.

use std::fmt::LowerExp;

use crate::io::number::fits_f32;
use crate::io::piece::{PieceGeometry, Spacing};

/// How many coordinates are looked at. Nine in ten rounded numbers use all their digits.
const SAMPLES: usize = 1000;

/// Numbers with fewer digits than this were chosen so, and not rounded.
const FEWEST_ROUNDED: usize = 5;

/// The fewest digits that programs print: those of C's `%g`.
const FEWEST_PRINTED: usize = 6;

/// With more digits than this, rounding is below the tolerances that all geometry has anyway.
const MOST_DIGITS: usize = 13;

/// A number whose last so many bits of a double are zero is a short binary fraction such as 1/64,
/// which has many decimal digits and is exact all the same.
const EXACT_ZEROS: u32 = 41;

/// The largest rounding error of a coordinate as a share of the largest one, unless there is none.
pub(super) fn precision(geometry: &PieceGeometry) -> Option<f64> {
    let numbers = match geometry {
        PieceGeometry::Cells(points, _) => sample(points.as_flattened()),
        PieceGeometry::Lattice(lattice) => match &lattice.spacing {
            Spacing::Curvilinear(points) => sample(points.as_flattened()),
            Spacing::Rectilinear(axes) => sample(&axes.concat()),
            Spacing::Uniform(origin, steps) => {
                origin.to_array().into_iter().chain(steps.to_cols_array()).collect()
            }
        },
    };
    let is_single = fits_f32(&numbers);
    let inexact = numbers.iter().filter(|x| x.to_bits().trailing_zeros() < EXACT_ZEROS);
    let most = inexact.map(|&x| if is_single { digits(x as f32) } else { digits(x) }).max()?;
    let is_printed = (FEWEST_ROUNDED..=MOST_DIGITS).contains(&most);
    let printed = is_printed.then(|| 5.0 / 10f64.powi(most.max(FEWEST_PRINTED) as i32));
    if is_single {
        return Some(printed.unwrap_or(0.0).max(f64::from(f32::EPSILON) / 2.0));
    }
    printed
}

/// Some of the numbers. The stride is no multiple of three, so that all axes are among them.
fn sample(numbers: &[f64]) -> Vec<f64> {
    numbers.iter().step_by(numbers.len() / SAMPLES / 3 * 3 + 1).copied().collect()
}

/// The number of significant digits of the shortest decimal that reads back as this number.
fn digits(number: impl LowerExp) -> usize {
    format!("{number:e}")
        .bytes()
        .take_while(|&byte| byte != b'e')
        .filter(u8::is_ascii_digit)
        .count()
}

#[test]
fn the_digits_in_use_show_the_precision() {
    use crate::io::piece::Cells;
    let of = |x: f64| precision(&PieceGeometry::Cells(vec![[x, 0.0, 1.0]], Cells::default()));
    assert_eq!([0.1, 0.015625, 1.0 / 3.0].map(of), [None; 3]);
    assert_eq!([1000.33, f64::from(0.333333f32)].map(of), [Some(5e-6); 2]);
    assert_eq!(of(0.333333333), Some(5e-9));
    assert_eq!(of(f64::from(1.0f32 / 3.0)), Some(f64::from(f32::EPSILON) / 2.0));
}
