//! Marching cubes on a pack of elements: the fast path of the contour kernel.
//!
//! A processor cannot predict which case an element has, nor whether a point was met before, so no
//! branch depends on either. One loop classifies, the next only connects, and the last places the
//! points that turned out to be new.

use glam::DVec3;

use super::builder::SurfaceBuilder;
use super::crossing::parabola_root;
use super::deviation::Drawn;
use super::pack::{PACK, Pack, repeats, squared_diameter};
use super::plan::Plan;
use super::subdivision::lerp;
use crate::index::key::{self, Key};
use crate::mesh::MarchingCase;
use crate::simd::widest;

/// The buffers for one pack. They have room for the padding that is written and then not counted.
pub(super) struct MarchingCubes {
    /// The ends of each new point's edge, as places among the pack's vertices.
    edges: [[u16; 2]; PACK * MarchingCase::MOST_EDGES + 1],
    triangles: [[u32; 3]; PACK * MarchingCase::MOST_TRIANGLES],
    sides: [u8; PACK * MarchingCase::MOST_TRIANGLES],
    elements: [usize; PACK * MarchingCase::MOST_TRIANGLES],
    /// How far along its edge each new point lies.
    shares: Vec<f64>,
}

impl Default for MarchingCubes {
    fn default() -> Self {
        Self {
            edges: [[0; 2]; _],
            triangles: [[0; 3]; _],
            sides: [0; _],
            elements: [0; _],
            shares: Vec::new(),
        }
    }
}

impl MarchingCubes {
    /// Contours elements of `N` vertices, and says how many. It stops at one that has a vertex in
    /// the level or without a value, has a collapsed edge, or must be refined.
    #[inline]
    pub fn march<const N: usize>(
        &mut self,
        plan: &Plan,
        pack: Pack,
        builder: &mut SurfaceBuilder,
    ) -> usize {
        let mut cases = [0; PACK];
        let done = widest(
            #[inline(always)]
            || classify::<N>(plan, pack, &mut cases),
        );
        let drawn = if plan.ball().is_some() { Drawn::Whole } else { Drawn::Contour };
        let done = pack.count_linear::<N>(plan, done, drawn);
        let table = pack.reference.marching_cases().as_flattened();
        let first_point = builder.surface.points.len() as u32;
        let mut new_points = 0;
        let mut new_triangles = 0;
        let rows = cases[..done].iter().zip(pack.indices.as_chunks::<N>().0).zip(pack.elements);
        for (row, ((&case, indices), &element)) in rows.enumerate() {
            let case = &table[usize::from(case)];
            let oldest = builder.oldest_shared(first_point + new_points as u32);
            let mut numbers = [0; MarchingCase::MOST_EDGES];
            let groups = case.edges.iter().zip(numbers.as_chunks_mut::<4>().0);
            for (edges, numbers) in groups.take(usize::from(case.edge_count).div_ceil(4)) {
                for (&[a, b], number) in edges.iter().zip(numbers) {
                    // The remainders change nothing, but spare the bounds checks.
                    let [a, b] = [usize::from(a) % N, usize::from(b) % N];
                    let key = key::between(indices[a] as Key, indices[b] as Key);
                    let next = first_point + new_points as u32;
                    *number = builder.recent.number(key, oldest, next);
                    self.edges[new_points] = [(row * N + a) as u16, (row * N + b) as u16];
                    new_points += usize::from(*number == next);
                }
            }
            let count = usize::from(case.triangle_count);
            for (pair, triangles) in case.triangles.iter().enumerate().take(count.div_ceil(2)) {
                for (place, &[a, b, c, sides]) in (new_triangles + 2 * pair..).zip(triangles) {
                    let number =
                        |corner: u8| numbers[usize::from(corner) % MarchingCase::MOST_EDGES];
                    self.triangles[place] = [number(a), number(b), number(c)];
                    self.sides[place] = sides;
                    self.elements[place] = element;
                }
            }
            new_triangles += count;
        }
        builder.surface.triangles.extend_from_slice(&self.triangles[..new_triangles]);
        builder.surface.edges.extend_from_slice(&self.sides[..new_triangles]);
        builder.surface.elements.extend_from_slice(&self.elements[..new_triangles]);
        self.place(new_points, plan, pack, builder);
        done
    }

    /// Adds the points on the first `count` edges.
    #[inline]
    fn place(&mut self, count: usize, plan: &Plan, pack: Pack, builder: &mut SurfaceBuilder) {
        let Pack { indices, points, g, vectors, rows, .. } = pack;
        let edges = self.edges[..count].iter().map(|&[a, b]| (usize::from(a), usize::from(b)));
        let point = |vertex: usize| DVec3::from(points[vertex]);
        self.shares.clear();
        if let Some(ball) = plan.ball() {
            let bulge = |a, b| -ball.sign * point(a).distance_squared(point(b));
            self.shares.extend(edges.clone().map(|(a, b)| parabola_root(g[a], g[b], bulge(a, b))));
        } else if let (Some(level), Some((_, width))) = (plan.level, plan.level_vectors) {
            // The square of a linear vector's length is a parabola, as for a ball.
            let vector = |vertex: usize| vectors[vertex * width..][..width].iter();
            let excess = |vertex: usize| g[vertex] * (level.sign * g[vertex] + 2.0 * level.value);
            let change =
                |a, b| vector(a).zip(vector(b)).map(|(a, b)| (b - a) * (b - a)).sum::<f64>();
            let share = |(a, b)| parabola_root(excess(a), excess(b), -level.sign * change(a, b));
            self.shares.extend(edges.clone().map(share));
        } else {
            self.shares.extend(edges.clone().map(|(a, b)| g[a] / (g[a] - g[b])));
        }
        let key = |(a, b): (usize, usize)| key::between(indices[a] as Key, indices[b] as Key);
        builder.keys.extend(edges.clone().map(key));

        let surface = &mut builder.surface;
        let crossings = edges.zip(&self.shares);
        let position = |((a, b), &t): (_, &f64)| (point(a) + (point(b) - point(a)) * t).to_array();
        surface.points.extend(crossings.clone().map(position));
        match plan.width() {
            0 => {}
            _ if let Some(level) = plan.level
                && plan.carries_its_level =>
            {
                surface.values.resize(surface.points.len(), level.value);
            }
            1 => surface.values.extend(crossings.map(|((a, b), &t)| lerp(rows[a], rows[b], t))),
            width => {
                for ((a, b), &t) in crossings {
                    let ends = rows[a * width..][..width].iter().zip(&rows[b * width..]);
                    surface.values.extend(ends.map(|(&a, &b)| lerp(a, b, t)));
                }
            }
        }
    }
}

/// Writes each element's place in the table of cases, up to the first that is irregular, and counts them.
#[inline(always)]
fn classify<const N: usize>(plan: &Plan, pack: Pack, cases: &mut [u16; PACK]) -> usize {
    // The squared distance from a ball's centre dips by a quarter of an edge's square.
    let longest_square = plan
        .ball()
        .zip(plan.rule.as_ref())
        .map(|(ball, rule)| ball.longest_open_square().min(4.0 * rule.allowed_in_g));
    let is_mirrored = pack.mirror_test::<N>();
    let rows = pack.solids::<N>().zip(pack.g.as_chunks::<N>().0);
    for (row, (case, ((indices, points), g))) in cases.iter_mut().zip(rows).enumerate() {
        let usual = g.iter().fold(true, |all, g| all & (g.abs() > 0.0) & (g.abs() <= f64::MAX));
        if !usual | repeats(indices)
            || longest_square.is_some_and(|most| squared_diameter(points) > most)
        {
            return row;
        }
        let inside = g.iter().rev().fold(0, |case, &g| case << 1 | u16::from(g < 0.0));
        *case = inside << 1 | u16::from(is_mirrored(points));
    }
    pack.elements.len()
}
