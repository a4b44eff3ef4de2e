//! Marching cubes on a pack of elements: the fast path of the contour kernel.
//!
//! A processor cannot predict which case an element has, nor whether a point was met before, so no
//! branch depends on either. Each step is a loop of its own: classify, list the crossed edges, number
//! them, connect the numbers, and place the points that have turned out to be new.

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

const MOST_CROSSED: usize = PACK * MarchingCase::MOST_EDGES;

/// The buffers for one pack. They have room for the padding that is written and then not counted.
pub(super) struct MarchingCubes {
    /// The ends of each element's crossed edges, as places among the pack's vertices.
    crossed: [[u16; 2]; MOST_CROSSED],
    /// The number of the point on each of those.
    numbers: [u32; MOST_CROSSED],
    /// The ends of each new point's edge.
    edges: [[u16; 2]; MOST_CROSSED + 1],
    triangles: [[u32; 3]; PACK * MarchingCase::MOST_TRIANGLES],
    sides: [u8; PACK * MarchingCase::MOST_TRIANGLES],
    elements: [usize; PACK * MarchingCase::MOST_TRIANGLES],
    /// How far along its edge each new point lies.
    shares: Vec<f64>,
}

impl Default for MarchingCubes {
    fn default() -> Self {
        Self {
            crossed: [[0; 2]; _],
            numbers: [0; _],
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
        let cases = cases[..done].iter().map(|&case| &table[usize::from(case)]);
        let crossed = self.list_edges::<N>(cases.clone());
        let new_points = self.number(crossed, pack, builder);
        self.connect(cases, pack, builder);
        self.place(new_points, plan, pack, builder);
        done
    }

    /// Lists the crossed edges of each element, and counts them.
    #[inline(always)]
    fn list_edges<'c, const N: usize>(
        &mut self,
        cases: impl Iterator<Item = &'c MarchingCase>,
    ) -> usize {
        let mut count = 0;
        for (first_vertex, case) in (0..).step_by(N).zip(cases) {
            // A level crosses at most four edges of a tetrahedron.
            let edges = if N == 4 { &case.edges[0][..] } else { case.edges.as_flattened() };
            for (out, &[a, b]) in self.crossed[count..][..edges.len()].iter_mut().zip(edges) {
                *out = [first_vertex + u16::from(a), first_vertex + u16::from(b)];
            }
            count += usize::from(case.edge_count);
        }
        count
    }

    /// Gives each of the first `count` crossed edges its point, and says how many of those are new.
    #[inline]
    fn number(&mut self, count: usize, pack: Pack, builder: &mut SurfaceBuilder) -> usize {
        let first = builder.surface.points.len() as u32;
        let shares_points = builder.shares_points();
        let mut next = first;
        // No address here depends on what was found before, so that the lookups can overlap.
        for (&[a, b], number) in self.crossed[..count].iter().zip(&mut self.numbers) {
            let index = |vertex: u16| pack.indices[usize::from(vertex)] as Key;
            let key = key::between(index(a), index(b));
            *number = if shares_points { builder.recent.number(key, next) } else { next };
            next += u32::from(*number == next);
        }
        // Backwards, the first use of a new point comes last. Older points go to a spare place.
        for (&edge, &number) in self.crossed[..count].iter().zip(&self.numbers[..count]).rev() {
            self.edges[MOST_CROSSED.min(number.wrapping_sub(first) as usize)] = edge;
        }
        (next - first) as usize
    }

    /// Adds the triangles of each element.
    #[inline(always)]
    fn connect<'c>(
        &mut self,
        cases: impl Iterator<Item = &'c MarchingCase>,
        pack: Pack,
        builder: &mut SurfaceBuilder,
    ) {
        let mut first_edge = 0;
        let mut count = 0;
        for (case, &element) in cases.zip(pack.elements) {
            let numbers = &self.numbers[first_edge..][..MarchingCase::MOST_EDGES];
            // The remainder changes nothing, but spares the bounds check.
            let number = |corner: u8| numbers[usize::from(corner) % MarchingCase::MOST_EDGES];
            let own = usize::from(case.triangle_count);
            for (pair, triangles) in case.triangles.iter().enumerate().take(own.div_ceil(2)) {
                for (place, &[a, b, c, sides]) in (count + 2 * pair..).zip(triangles) {
                    self.triangles[place] = [number(a), number(b), number(c)];
                    self.sides[place] = sides;
                    self.elements[place] = element;
                }
            }
            first_edge += usize::from(case.edge_count);
            count += own;
        }
        builder.surface.triangles.extend_from_slice(&self.triangles[..count]);
        builder.surface.edges.extend_from_slice(&self.sides[..count]);
        builder.surface.elements.extend_from_slice(&self.elements[..count]);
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
