//! The contour kernel on a pack of plain elements.
//!
//! Which case an element has, and whether a point was met before, are toss-ups that a processor
//! cannot foresee. So neither decides a jump: one loop classifies, the next only connects, and the
//! last places the points that turned out to be new.

use glam::DVec3;

use super::builder::Builder;
use super::cell::{lerp, parabola_root};
use super::pack::{PACK, Pack, repeats, squared_diameter};
use super::plan::Plan;
use crate::index::key::{self, Key};
use crate::mesh::Fans;
use crate::simd::widest;

/// What connecting gives. It has room for what is written and then not counted.
pub(super) struct Marched {
    /// The ends of each new point's edge, as places among the pack's vertices.
    edges: [[u16; 2]; PACK * Fans::MOST_EDGES + 1],
    triangles: [[u32; 3]; PACK * Fans::MOST_TRIANGLES],
    sides: [u8; PACK * Fans::MOST_TRIANGLES],
    elements: [usize; PACK * Fans::MOST_TRIANGLES],
    shares: Vec<f64>,
}

impl Default for Marched {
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

impl Marched {
    /// Contours elements of `N` vertices, and says how many. It stops at one that has a vertex in
    /// the level or without a value, a collapsed edge, or an edge too long to follow a ball.
    #[inline]
    pub fn march<const N: usize>(
        &mut self,
        plan: &Plan,
        pack: Pack,
        builder: &mut Builder,
    ) -> usize {
        let mut cases = [0; PACK];
        let done = widest(
            #[inline(always)]
            || classify::<N>(plan, pack, &mut cases),
        );
        let (table, first) =
            (pack.reference.fans().as_flattened(), builder.surface.points.len() as u32);
        let (mut fresh, mut made) = (0, 0);
        let rows = cases[..done].iter().zip(pack.indices.as_chunks::<N>().0).zip(pack.elements);
        for (row, ((&case, indices), &element)) in rows.enumerate() {
            let fans = &table[usize::from(case)];
            let (mut numbers, oldest) =
                ([0; Fans::MOST_EDGES], builder.oldest_shared(first + fresh as u32));
            let groups = fans.edges.iter().zip(numbers.as_chunks_mut::<4>().0);
            for (edges, numbers) in groups.take(usize::from(fans.edge_count).div_ceil(4)) {
                for (&[a, b], number) in edges.iter().zip(numbers) {
                    let [a, b] = [usize::from(a) % N, usize::from(b) % N];
                    let next = first + fresh as u32;
                    *number = builder.recent.number(
                        key::between(indices[a] as Key, indices[b] as Key),
                        oldest,
                        next,
                    );
                    self.edges[fresh] = [(row * N + a) as u16, (row * N + b) as u16];
                    fresh += usize::from(*number == next);
                }
            }
            let count = usize::from(fans.triangle_count);
            for (pair, triangles) in fans.triangles.iter().enumerate().take(count.div_ceil(2)) {
                for (place, &[a, b, c, sides]) in (made + 2 * pair..).zip(triangles) {
                    let number = |corner: u8| numbers[usize::from(corner) % Fans::MOST_EDGES];
                    self.triangles[place] = [number(a), number(b), number(c)];
                    (self.sides[place], self.elements[place]) = (sides, element);
                }
            }
            made += count;
        }
        builder.surface.triangles.extend_from_slice(&self.triangles[..made]);
        builder.surface.edges.extend_from_slice(&self.sides[..made]);
        builder.surface.elements.extend_from_slice(&self.elements[..made]);
        self.place(fresh, plan, pack, builder);
        done
    }

    #[inline]
    fn place(&mut self, count: usize, plan: &Plan, pack: Pack, builder: &mut Builder) {
        let Pack { indices, points, g, values, .. } = pack;
        let edges = self.edges[..count].iter().map(|&[a, b]| (usize::from(a), usize::from(b)));
        let point = |vertex: usize| DVec3::from(points[vertex]);
        self.shares.clear();
        match plan.level.filter(|_| plan.refinement.is_some()) {
            None => self.shares.extend(edges.clone().map(|(a, b)| g[a] / (g[a] - g[b]))),
            Some(ball) => self.shares.extend(edges.clone().map(|(a, b)| {
                parabola_root(g[a], g[b], -ball.sign * point(a).distance_squared(point(b)))
            })),
        }
        builder
            .keys
            .extend(edges.clone().map(|(a, b)| key::between(indices[a] as Key, indices[b] as Key)));
        let (surface, crossings) = (&mut builder.surface, edges.zip(&self.shares));
        surface.points.extend(
            crossings.clone().map(|((a, b), &t)| (point(a) + (point(b) - point(a)) * t).to_array()),
        );
        match (plan.level.filter(|_| plan.carries_its_level), plan.width) {
            (Some(level), _) => surface.values.resize(surface.points.len(), level.value),
            (None, 0) => {}
            (None, 1) => {
                surface.values.extend(crossings.map(|((a, b), &t)| lerp(values[a], values[b], t)))
            }
            (None, width) => crossings.for_each(|((a, b), &t)| {
                let ends = values[a * width..][..width].iter().zip(&values[b * width..]);
                surface.values.extend(ends.map(|(&a, &b)| lerp(a, b, t)));
            }),
        }
    }
}

/// Writes each element's place in the table of fans, up to the first that is irregular, and counts them.
#[inline(always)]
fn classify<const N: usize>(plan: &Plan, pack: Pack, cases: &mut [u16; PACK]) -> usize {
    let longest = plan.refinement.as_ref().map(|refinement| 4.0 * refinement.level);
    let (rows, is_mirrored) =
        (pack.solids::<N>().zip(pack.g.as_chunks::<N>().0), pack.mirror_test::<N>());
    for (row, (case, ((indices, points), g))) in cases.iter_mut().zip(rows).enumerate() {
        let usual = g.iter().fold(true, |all, g| all & (g.abs() > 0.0) & (g.abs() <= f64::MAX));
        if !usual | repeats(indices) || longest.is_some_and(|most| squared_diameter(points) > most)
        {
            return row;
        }
        let inside = g.iter().rev().fold(0, |case, &g| case << 1 | u16::from(g < 0.0));
        *case = inside << 1 | u16::from(is_mirrored(points));
    }
    pack.elements.len()
}
