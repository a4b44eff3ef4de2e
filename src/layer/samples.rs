//! Dots and lines through points that each have one value, as surfaces.
//!
//! A point that is not finite is left out, as it is of a mesh that has diverged.

use crate::extract::Surface;
use crate::mesh::Point;

/// A dot at each point.
pub(crate) fn dots(samples: impl IntoIterator<Item = (Point, f64)>) -> Surface {
    let (points, values): (Vec<_>, _) =
        samples.into_iter().filter(|(point, _)| is_finite(point)).unzip();
    let dots = Vec::from_iter(0..points.len() as u32);
    with_values(Surface { points, dots, ..Surface::default() }, values)
}

/// A segment from each point of a line to the next.
pub(crate) fn polylines<Line>(lines: impl IntoIterator<Item = Line>) -> Surface
where
    Line: IntoIterator<Item = (Point, f64)>,
{
    let mut surface = Surface::default();
    let mut values = Vec::new();
    for line in lines {
        let mut previous = None;
        for (point, value) in line {
            if !is_finite(&point) {
                previous = None;
                continue;
            }
            let number = surface.points.len() as u32;
            if let Some(previous) = previous {
                surface.segments.push([previous, number]);
            }
            previous = Some(number);
            surface.points.push(point);
            values.push(value);
        }
    }
    with_values(surface, values)
}

fn is_finite(point: &Point) -> bool {
    point.iter().all(|coordinate| coordinate.is_finite())
}

fn with_values(surface: Surface, values: Vec<f64>) -> Surface {
    surface.with_point_data("value", 1, values).expect("each point has one value")
}
