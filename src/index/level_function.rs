//! The functions whose levels are searched for: a plane's, a ball's, or a field.

use glam::DVec3;

use super::{Sampler, Span};
use crate::mesh::{Point, centre_of};
use crate::simd::widest;

/// A function on the mesh in a form that can be compared, so that its span space is found again.
#[derive(Clone, Copy)]
pub(crate) enum LevelFunction<'a> {
    /// The product with a plane's normal.
    Along(DVec3),
    /// The same product, but with an element's centre at each of its points.
    CentreAlong(DVec3),
    /// The squared distance from a ball's centre.
    Around(DVec3),
    Field(&'a Sampler<'a>),
}

impl LevelFunction<'_> {
    /// Writes the range on each of some straight elements, from the positions of their vertices.
    /// For a field, which positions do not determine, the range is unbounded.
    pub fn spans(self, points: &[Point], vertices: usize, spans: &mut [Span]) {
        #[inline(always)]
        fn fill(function: LevelFunction, points: &[Point], vertices: usize, spans: &mut [Span]) {
            for (span, points) in spans.iter_mut().zip(points.chunks_exact(vertices)) {
                *span = function.span_between(points);
            }
        }
        widest(
            #[inline(always)]
            || match vertices {
                4 => fill(self, points, 4, spans),
                8 => fill(self, points, 8, spans),
                _ => fill(self, points, vertices, spans),
            },
        );
    }

    /// The range on one straight element with these vertices.
    #[inline(always)]
    pub fn span_between(self, points: &[Point]) -> Span {
        let vertices = points.iter().map(|&point| DVec3::from(point));
        match self {
            Self::Along(normal) => Span::of_all(vertices.map(|point| normal.dot(point))),
            Self::CentreAlong(normal) => Span::of_all([normal.dot(centre_of(points))]),
            Self::Around(centre) => {
                let squares = vertices.clone().map(|point| centre.distance_squared(point));
                with_sag(Span::of_all(squares), vertices)
            }
            Self::Field(_) => Span { min: f64::NEG_INFINITY, max: f64::INFINITY },
        }
    }
}

/// A squared distance's span at some vertices, with room for how far it can sag between them.
///
/// It sags by the variance of the vertices under the interpolation's weights, which is at most
/// their mean squared distance from any one point.
#[inline(always)]
pub(crate) fn with_sag(span: Span, mut vertices: impl Iterator<Item = DVec3>) -> Span {
    let first = vertices.next().unwrap_or_default();
    let larger = |most: f64, square: f64| if square > most { square } else { most };
    Span {
        min: span.min - vertices.map(|point| point.distance_squared(first)).fold(0.0, larger),
        ..span
    }
}
