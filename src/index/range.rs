//! The values that a quantity takes on a mesh: their range and their distribution.

use std::sync::Arc;

use rayon::prelude::*;

use super::sampler::magnitude;
use super::traversal::parts;
use super::{Batch, FieldError, Histogram, Indexed, Quantity, Sampler, Span};
use crate::mesh::Element;

/// The most elements that a histogram samples, which leaves a typical bin 4 % of noise.
const HISTOGRAM_SAMPLES: usize = 50_000;

/// So many elements come near enough to the ends of a range to rule out most others.
const SEED_SAMPLES: usize = 256;

/// Where in each element a field is evaluated for its range.
#[derive(Clone, Copy, PartialEq)]
enum Coverage {
    Nodes,
    /// A field of higher degree may overshoot its nodes, so it is sampled between them too.
    BetweenNodes,
}

impl<'m> Indexed<'m> {
    /// The lowest and highest finite value of a quantity, if it has any.
    ///
    /// Elements of all dimensions count: a shell beside a solid, or a patch on its boundary. A
    /// field of higher degree is evaluated between the nodes too, where it may overshoot them.
    pub fn range(&self, quantity: impl Into<Quantity>) -> Result<Option<[f64; 2]>, FieldError> {
        Ok(self.span(&self.scalar(&quantity.into())?).ends())
    }

    /// [`range`](Self::range) for a quantity that is resolved already.
    pub(crate) fn span(&self, sampler: &Sampler) -> Span {
        if sampler.is_tag && self.ranks.is_parallel() {
            // Tags are found together, which must not depend on what a rank has kept.
            return self.tag_span();
        }
        let own = sampler.cache.ranges.get_or(sampler.reduction, || {
            if sampler.is_tag {
                return self.tag_span();
            }
            self.span_over(sampler, |element| !element.is_ghost(), Coverage::BetweenNodes)
        });
        self.ranks.reduce(*own, Span::union)
    }

    fn tag_span(&self) -> Span {
        Span::of_finite(self.tags().into_iter().map(f64::from))
    }

    /// The range of the values as they are stored: at the nodes, those of ghosts included.
    pub(crate) fn stored_span(&self, sampler: &Sampler) -> Span {
        self.span_over(sampler, |_| true, Coverage::Nodes)
    }

    /// [`stored_span`](Self::stored_span) on the shown elements alone.
    pub(crate) fn stored_span_shown(&self, sampler: &Sampler) -> Span {
        self.span_over(sampler, self.shown(), Coverage::Nodes)
    }

    fn span_over(
        &self,
        sampler: &Sampler,
        wanted: impl Fn(&Element) -> bool + Sync,
        coverage: Coverage,
    ) -> Span {
        let is_told_by_indices = (sampler.has_range_at_vertices || sampler.degree == 1)
            && sampler.components == 1
            && sampler.is_known_by_index();
        let of_indices = |Batch { indices, values, .. }: &mut Batch| {
            sampler.at_indices(indices, values).then(|| Span::of_finite(values.iter().copied()))
        };
        if is_told_by_indices && let Some(span) = self.reduce_vertices(of_indices, Span::union) {
            return span;
        }
        // Few curved elements can reach beyond what a sample has, and only those are searched.
        let mut sampled = Span::EMPTY;
        if self.summary().degree == 2 {
            self.each(self.sample(SEED_SAMPLES), |element| {
                if wanted(element) {
                    sampled = span_with(sampled, element, sampler, coverage, &mut Vec::new());
                }
            });
        }
        let of_block = |batch: &mut Batch, block| {
            let mut span = sampled;
            for slots in parts(block) {
                if is_told_by_indices
                    && self.read_shown(slots.clone(), batch).is_some()
                    && let Some(own) = of_indices(batch)
                {
                    span = span.union(own);
                    continue;
                }
                self.each(slots, |element| {
                    if wanted(element) {
                        span = span_with(span, element, sampler, coverage, &mut batch.values);
                    }
                });
            }
            span
        };
        self.blocks().map_init(Batch::default, of_block).reduce(|| Span::EMPTY, Span::union)
    }

    /// The distribution over an even sample of the elements. Of partitions it takes all elements,
    /// since a sample would depend on how they are split.
    pub(crate) fn histogram(&self, sampler: &Sampler) -> Arc<Histogram> {
        let range = self.span(sampler);
        let samples = if self.ranks.is_parallel() { usize::MAX } else { HISTOGRAM_SAMPLES };
        let own = sampler.cache.histograms.get_or(sampler.reduction, || {
            let mut histogram = Histogram::empty(range);
            self.each(self.sample(samples), |element| {
                if !element.is_ghost() {
                    histogram.add(sampler.scalar_at(element, element.reference().centre()));
                }
            });
            histogram
        });
        Arc::new(self.ranks.reduce(Histogram::clone(&own), Histogram::merge))
    }
}

/// A range so far, widened by that on one element. `values` is a scratch buffer.
fn span_with(
    so_far: Span,
    element: &Element,
    sampler: &Sampler,
    coverage: Coverage,
    values: &mut Vec<f64>,
) -> Span {
    let reference = element.reference();
    let degree = sampler.degree_on(element) as usize;
    if degree == 2
        && sampler.components == 1
        && !sampler.is_magnitude()
        && element.is_quadratic_simplex()
    {
        values.resize(element.points().len(), 0.0);
        sampler.at_vertices(element, values);
        let nodal = Span::of_all(values.iter().copied());
        let is_held = |span: Span| span != Span::EMPTY && so_far.holds(span);
        if is_held(nodal.with_overshoot())
            || sampler.quadratic_hull(element, values).is_some_and(is_held)
        {
            return so_far;
        }
    }
    values.resize(reference.vertex_count() * sampler.components, 0.0);
    sampler.at_vertices(element, values);
    let mut span = Span::of_finite(values.chunks_exact(sampler.components).map(magnitude));
    if degree > 1 && !sampler.has_range_at_vertices {
        let value_at = |coord| sampler.scalar_at(element, coord);
        let further_nodes = reference.vertex_count()..element.points().len();
        let coords = further_nodes.map(|node| element.description().node_coord(node));
        span = span.union(Span::of_finite(coords.map(value_at)));
        if coverage == Coverage::BetweenNodes {
            span = span.union(Span::of_finite(reference.lattice(2 * degree).map(value_at)));
        }
    }
    so_far.union(span)
}
