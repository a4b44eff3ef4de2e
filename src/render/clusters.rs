//! Triangles in clusters that lie close together.
//!
//! A cluster that is out of sight or clipped away is not drawn at all, and the others are drawn
//! from front to back, so that most hidden fragments are never shaded.

use std::ops::Range;

use glam::{DVec3, Vec3};

use crate::gpu::GpuVertex;
use crate::index::key;

/// Triangles are sorted into a grid with two to this power of cells along each side.
const GRID_BITS: u32 = 4;

/// A draw call costs a software adapter about as much as a hundred triangles.
const LEAST_TRIANGLES: usize = 2048;

/// More clusters would cull little more.
const MOST_CLUSTERS: usize = 256;

pub(super) struct Cluster {
    pub indices: Range<u32>,
    /// A ball in the model that holds the triangles, however they are shrunken.
    pub centre: DVec3,
    pub radius: f64,
}

/// The numbers of the triangles along a Morton curve, by a counting sort.
pub(super) fn spatial_order(vertices: &[GpuVertex], triangles: &[[u32; 3]]) -> Vec<u32> {
    let side = 1u32 << GRID_BITS;
    let spread = |number: u32| (0..GRID_BITS).map(|bit| (number >> bit & 1) << (3 * bit)).sum();
    let spread: Vec<u32> = (0..side).map(spread).collect();
    let cell = |triangle: &[u32; 3]| {
        let [x, y, z] = vertices[triangle[0] as usize].position.map(|coordinate| {
            spread[(((coordinate + 1.0) * side as f32 / 2.0) as usize).min(spread.len() - 1)]
        });
        (x | y << 1 | z << 2) as u16
    };
    let cells: Vec<u16> = triangles.iter().map(cell).collect();
    let mut starts = vec![0; side.pow(3) as usize + 1];
    for &cell in &cells {
        starts[usize::from(cell) + 1] += 1;
    }
    for cell in 1..starts.len() {
        starts[cell] += starts[cell - 1];
    }
    let mut order = vec![0; triangles.len()];
    for (number, &cell) in (0..).zip(&cells) {
        let start = &mut starts[usize::from(cell)];
        order[*start] = number;
        *start += 1;
    }
    order
}

/// Divides triangles that are in spatial order.
pub(super) fn of(vertices: &[GpuVertex], indices: &[u32]) -> Vec<Cluster> {
    let length = 3 * (indices.len() / 3).div_ceil(MOST_CLUSTERS).max(LEAST_TRIANGLES);
    let cluster = |(number, indices): (usize, &[u32])| {
        let mut low = Vec3::INFINITY;
        let mut high = Vec3::NEG_INFINITY;
        for vertex in indices.iter().map(|&index| &vertices[index as usize]) {
            low = low.min(vertex.position.into()).min(vertex.vector.into());
            high = high.max(vertex.position.into()).max(vertex.vector.into());
        }
        let start = (number * length) as u32;
        Cluster {
            indices: start..start + indices.len() as u32,
            centre: low.midpoint(high).into(),
            radius: f64::from(low.distance(high)) / 2.0,
        }
    };
    indices.chunks(length).enumerate().map(cluster).collect()
}

/// Whether each side of a triangle is run along as often one way as the other, and the triangles
/// look outwards. The sides are not listed: each adds a hash, which its reverse takes away again.
pub(super) fn enclose_volume(vertices: &[GpuVertex], triangles: &[[u32; 3]]) -> bool {
    let hash = |vertex: &GpuVertex| {
        // Adding zero gives −0 the bits of 0.
        let [x, y, z] = vertex.position.map(|coordinate| u64::from((coordinate + 0.0).to_bits()));
        key::scramble(key::join(x << 32 | y, z))
    };
    let hashes: Vec<u64> = vertices.iter().map(hash).collect();
    let mut balance = 0u64;
    let mut volume = 0.0;
    for triangle in triangles {
        let [a, b, c] = triangle.map(|corner| hashes[corner as usize]);
        // The shift makes the product depend on which end comes first.
        for [from, to] in [[a, b], [b, c], [c, a]] {
            balance = balance.wrapping_add(from.wrapping_mul(to >> 29));
            balance = balance.wrapping_sub(to.wrapping_mul(from >> 29));
        }
        let [p, q, r] =
            triangle.map(|corner| Vec3::from(vertices[corner as usize].position).as_dvec3());
        volume += p.dot(q.cross(r));
    }
    balance == 0 && volume > 0.0
}

#[test]
fn only_a_closed_surface_that_looks_outwards_encloses_a_volume() {
    let vertex = |position| GpuVertex { position, ..bytemuck::Zeroable::zeroed() };
    let corners = [[0.1, 0.1, 0.1], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.]].map(vertex);
    let faces = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]];
    assert!(enclose_volume(&corners, &faces));
    assert!(!enclose_volume(&corners, &faces[1..]));
    assert!(!enclose_volume(&corners, &faces.map(|[a, b, c]| [a, c, b])));
}
