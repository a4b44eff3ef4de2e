//! Culling by outcodes, as in Cohen–Sutherland clipping: which elements a level can cross, in one
//! pass that keeps nothing.
//!
//! Each vertex is evaluated once and gets an outcode: a bit for each convex set that holds it and
//! that the level does not enter. An element whose vertices have a bit in common lies in that set.

use std::ops::BitAnd;

use glam::DVec3;
use rayon::prelude::*;

use super::bits::{ones, packed};
use super::traversal::{PART, parts};
use super::{Batch, Indexed, LevelFunction, Span};
use crate::mesh::{Element, Point};
use crate::simd::widest;

/// What is noted at each vertex. The narrower it is, the more vertices stay in the cache.
trait Outcode: Copy + Default + Send + Sync {
    fn and(self, other: Self) -> Self;

    /// Whether an element is kept, given the combined code of its so many `vertices`.
    fn passes(self, vertices: usize) -> bool;
}

impl<B: Bits> Outcode for B {
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        self & other
    }

    #[inline(always)]
    fn passes(self, _: usize) -> bool {
        self == Self::default()
    }
}

trait Bits: Copy + Default + PartialEq + BitAnd<Output = Self> + Send + Sync {}
impl Bits for u8 {}
impl Bits for u32 {}

/// For a slab that chooses elements by their centres, a vertex's code is its height above the slab's
/// middle, in halves of the thickness. The mean over an element is the height of its centre.
impl Outcode for f32 {
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        self + other
    }

    /// The margin covers the rounding of heights up to [`HIGHEST`].
    #[inline(always)]
    fn passes(self, vertices: usize) -> bool {
        self.abs() <= 1.01 * vertices as f32
    }
}

/// Beyond this height single precision is too coarse, and the slab is left to span space.
const HIGHEST: f32 = 1e4;

impl<'m> Indexed<'m> {
    /// The slots of the shown elements on which a function may take a value within `wanted`.
    /// `None` if the mesh or the field cannot be read by vertex.
    ///
    /// `span` gives the range on an element that must be fetched by itself.
    pub(super) fn cull_by_outcodes(
        &self,
        function: LevelFunction,
        wanted: Span,
        span: impl Fn(&Element<'m>, &mut Vec<f64>) -> Span + Sync,
    ) -> Option<Vec<usize>> {
        self.dense_bulk()?;
        let shown = self.shown();
        let meets = |element: &Element<'m>, scratch: &mut Vec<f64>| {
            shown(element) && span(element, scratch).meets(wanted)
        };
        let beside =
            move |value: f64| u8::from(value < wanted.min) | u8::from(value > wanted.max) << 1;
        match function {
            // The level of a magnitude is a ball in the space of the vectors.
            LevelFunction::Field(sampler) if sampler.magnitude_of().is_some() => {
                let (field, components) = sampler.magnitude_of()?;
                let inner_square = wanted.min.max(0.0).powi(2);
                let scale = wanted.max.recip();
                let codes = self.for_each_vertex(|Batch { indices, values, .. }, codes| {
                    values.resize(indices.len() * components, 0.0);
                    let known = field.at_indices(indices, values);
                    for (code, vector) in codes.iter_mut().zip(values.chunks_exact(components)) {
                        let first = [0, 1, 2].map(|k| vector.get(k).copied().unwrap_or(0.0));
                        let rest: f64 = vector.iter().skip(3).map(|x| x * x).sum();
                        *code = around(first.into(), inner_square - rest, scale);
                    }
                    known
                })?;
                Some(self.confirm(&self.cull_with(&codes, meets), function, wanted))
            }
            LevelFunction::Field(sampler) if sampler.is_linear_scalar() => {
                let codes = self.for_each_vertex(|Batch { indices, values, .. }, codes| {
                    let known = sampler.at_indices(indices, values);
                    widest(
                        #[inline(always)]
                        || {
                            codes
                                .iter_mut()
                                .zip(&*values)
                                .for_each(|(code, &value)| *code = beside(value))
                        },
                    );
                    known
                })?;
                Some(self.cull_with(&codes, meets))
            }
            LevelFunction::Along(normal) if self.summary().degree <= 1 => Some(
                self.cull_with(&self.of_points(move |point| beside(normal.dot(point)))?, meets),
            ),
            LevelFunction::CentreAlong(normal) if self.summary().degree <= 1 => {
                let middle = wanted.min.midpoint(wanted.max);
                let scale = 2.0 / wanted.width();
                let height = move |point| ((normal.dot(point) - middle) * scale) as f32;
                let heights = self.of_points(height)?;
                let is_exact =
                    heights.iter().fold(true, |all, height| all & (height.abs() <= HIGHEST));
                is_exact.then(|| self.cull_with(&heights, meets))
            }
            LevelFunction::Around(centre) if self.summary().degree <= 1 => {
                let scale = wanted.max.sqrt().recip();
                let slots = self.cull_with(
                    &self.of_points(
                        #[inline(always)]
                        move |point| around(point - centre, wanted.min, scale),
                    )?,
                    meets,
                );
                // The planes around a ball let through more than is worth refining.
                Some(self.confirm(&slots, function, wanted))
            }
            _ => None,
        }
    }

    /// A function of the position, at each vertex index.
    pub(super) fn of_points<T: Copy + Default + Send>(
        &self,
        function: impl Fn(DVec3) -> T + Copy + Sync,
    ) -> Option<Vec<T>> {
        #[inline(always)]
        fn fill<T>(points: &[Point], values: &mut [T], function: impl Fn(DVec3) -> T) {
            for (out, &point) in values.iter_mut().zip(points) {
                *out = function(point.into());
            }
        }
        let bulk = self.bulk?;
        self.for_each_vertex(|Batch { indices, points, .. }, values| {
            points.resize(indices.len(), [0.0; 3]);
            bulk.points(indices, points);
            widest(
                #[inline(always)]
                move || fill(points, values, function),
            );
            true
        })
    }

    fn cull_with(
        &self,
        codes: &[impl Outcode],
        meets: impl Fn(&Element<'m>, &mut Vec<f64>) -> bool + Sync,
    ) -> Vec<usize> {
        if let Some(size) = self.grid_size() {
            return cull_rows(size, codes);
        }
        let block = |batch: &mut Batch, block| {
            let mut slots = Vec::new();
            for part in parts(block) {
                if let Some((shape, stored)) = self.stored_shown() {
                    let nodes = shape.node_count();
                    let cells = &stored[part.start * nodes..part.end * nodes];
                    keep(part.start, cells, nodes, |vertex| codes[vertex as usize], &mut slots);
                } else if let Some(shape) = self.read_shown(part.clone(), batch) {
                    keep(
                        part.start,
                        &batch.indices,
                        shape.node_count(),
                        |vertex| codes[vertex],
                        &mut slots,
                    );
                } else {
                    self.each(part, |element| {
                        slots.extend(meets(element, &mut batch.values).then_some(element.slot))
                    });
                }
            }
            slots
        };
        self.blocks().map_init(Batch::default, block).collect::<Vec<_>>().concat()
    }

    /// Drops those of some slots whose own range, where it is quickly known, misses `wanted`.
    fn confirm(&self, slots: &[usize], function: LevelFunction, wanted: Span) -> Vec<usize> {
        let share = |slots: &[usize]| {
            let mut kept = slots.to_vec();
            let mut count = 0;
            let mut batch = Batch::default();
            let mut spans = [wanted; PART];
            for part in slots.chunks(PART) {
                if !self.read_spans(function, part, &mut batch, &mut spans) {
                    spans.fill(wanted);
                }
                for (&slot, span) in part.iter().zip(&spans) {
                    kept[count] = slot;
                    count += usize::from(span.meets(wanted));
                }
            }
            kept.truncate(count);
            kept
        };
        slots.par_chunks(16 * PART).map(share).collect::<Vec<_>>().concat()
    }
}

/// The cells of a grid that pass. Four rows of vertices make a row of cells, so no index is looked up.
fn cull_rows<C: Outcode>([ni, nj, nk]: [usize; 3], codes: &[C]) -> Vec<usize> {
    let of_layer = |k: usize| {
        let mut slots = Vec::new();
        let mut columns = vec![C::default(); ni];
        let mut passes = vec![0; (ni - 1).next_multiple_of(64)];
        widest(
            #[inline(always)]
            || {
                for j in 0..nj - 1 {
                    let row = |j: usize, k: usize| &codes[ni * (j + nj * k)..][..ni];
                    let near = row(j, k).iter().zip(row(j + 1, k));
                    let far = row(j, k + 1).iter().zip(row(j + 1, k + 1));
                    for (column, ((&a, &b), (&c, &d))) in columns.iter_mut().zip(near.zip(far)) {
                        *column = a.and(b).and(c.and(d));
                    }
                    for (passes, (&a, &b)) in
                        passes.iter_mut().zip(columns.iter().zip(&columns[1..]))
                    {
                        *passes = u8::from(a.and(b).passes(8));
                    }
                    let first = (ni - 1) * (j + (nj - 1) * k);
                    for (first, passes) in (first..).step_by(64).zip(passes.as_chunks::<64>().0) {
                        slots.extend(ones(packed(passes)).map(|place| first + place));
                    }
                }
            },
        );
        slots
    };
    (0..nk - 1).into_par_iter().map(of_layer).collect::<Vec<_>>().concat()
}

/// Appends the slots, from `first` on, of the cells that pass.
#[inline(never)]
fn keep<I: Copy, C: Outcode>(
    first: usize,
    cells: &[I],
    nodes: usize,
    code: impl Fn(I) -> C + Copy,
    slots: &mut Vec<usize>,
) {
    /// A bit for each of up to 64 cells, so that no jump depends on the codes.
    #[inline(always)]
    fn bits<I: Copy, C: Outcode>(cells: &[I], nodes: usize, code: impl Fn(I) -> C) -> u64 {
        let highest_first = cells.chunks_exact(nodes).fold(0, |bits, cell| {
            let common =
                cell[1..].iter().fold(code(cell[0]), |common, &vertex| common.and(code(vertex)));
            2 * bits + u64::from(common.passes(nodes))
        });
        highest_first.reverse_bits() >> (64 - cells.len() / nodes)
    }
    for (first, cells) in (first..).step_by(64).zip(cells.chunks(64 * nodes)) {
        let bits = match nodes {
            4 => bits(cells, 4, code),
            8 => bits(cells, 8, code),
            _ => bits(cells, nodes, code),
        };
        slots.extend(ones(bits).map(|place| first + place));
    }
}

/// The inside of a ball is convex, but the outside is not: 26 half-spaces stand in for it.
/// `scale` takes the outer radius to one.
#[inline(always)]
fn around(offset: DVec3, inner_square: f64, scale: f64) -> u32 {
    // Single precision halves the work, and the margin covers its rounding.
    let glam::Vec3 { x, y, z } = (offset * scale).as_vec3();
    let margin = 1.001;
    let rounding = 1e-6 * (x.abs() + y.abs() + z.abs());
    let sides = |code: u32, along: f32, most: f32| {
        let most = margin * most + rounding;
        code << 2 | u32::from(along > most) << 1 | u32::from(along < -most)
    };
    let mut code = u32::from(offset.length_squared() < inner_square);
    let edge = 2f32.sqrt();
    let corner = 3f32.sqrt();
    code = sides(sides(sides(code, x, 1.0), y, 1.0), z, 1.0);
    code = sides(sides(code, x + y, edge), x - y, edge);
    code = sides(sides(code, y + z, edge), y - z, edge);
    code = sides(sides(code, z + x, edge), z - x, edge);
    code = sides(sides(code, x + y + z, corner), x + y - z, corner);
    sides(sides(code, x - y + z, corner), x - y - z, corner)
}
