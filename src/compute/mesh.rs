//! A mesh in the device's buffers, in blocks that each have their own vertices.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use wgpu::{Buffer, BufferUsages};

use super::kernel::{WORKGROUP, group_size};
use crate::gpu::{Gpu, ModelSpace};
use crate::index::{Indexed, Span, key};
use crate::mesh::{Element, ElementDescription};
use crate::shape::{Hexahedron, Prism, Pyramid, Tetrahedron};

/// The shapes that the shaders know, by their numbers there.
pub(super) const SHAPES: [&dyn ElementDescription; 4] =
    [&Tetrahedron, &Pyramid, &Prism, &Hexahedron];

/// The bit in a cell's first word, beside its shape, that says that it is inside out.
const INVERTED: u32 = 4;

/// From this bit of that word on, a bit for each face says that no element lies across it.
const FIRST_WALL: usize = 3;

/// Stands for no neighbour.
pub(super) const NONE: u32 = u32::MAX;

/// With more elements the device's memory, whose size it does not tell, is likely to run out.
const MOST_CELLS: usize = 40_000_000;

const TOO_LARGE: &str = "the mesh does not fit the device";

pub(super) struct DeviceMesh {
    pub model: ModelSpace,
    /// The number of words for each cell: one for its shape, and one for each corner.
    pub stride: usize,
    /// The slot of each cell, numbered through all blocks.
    pub slots: Vec<usize>,
    pub blocks: Vec<DeviceBlock>,
    /// The lengths of edges, in the world.
    pub edges: Span,
    /// The table of neighbours in each block; `None` if some face has several neighbours, or one
    /// that has no number.
    neighbours: OnceLock<Option<Vec<Buffer>>>,
}

pub(super) struct DeviceBlock {
    /// The numbers of its cells.
    pub range: std::ops::Range<usize>,
    /// The mesh's index of each cell.
    pub elements: Arc<[usize]>,
    pub points: Buffer,
    pub cells: Buffer,
    /// A copy of what `cells` holds, by which fields are sampled in the same order.
    pub words: Vec<u32>,
    pub vertex_count: usize,
    edges: Span,
}

impl DeviceMesh {
    pub fn upload(gpu: &Gpu, mesh: &Indexed) -> Result<Self, &'static str> {
        let summary = mesh.summary();
        let limits = gpu.device.limits();
        // The particle shader binds eight buffers.
        if limits.max_storage_buffers_per_shader_stage < 8
            || limits.max_compute_invocations_per_workgroup < WORKGROUP
        {
            return Err("the adapter has no compute shaders");
        }
        if mesh.dimension() < 3 {
            return Err("the mesh is not solid");
        }
        if summary.degree > 1 {
            return Err("curved elements need refinement");
        }
        if mesh.element_count() > MOST_CELLS {
            return Err(TOO_LARGE);
        }
        let model = ModelSpace::of(mesh.bounds());
        let slots = mesh.select(mesh.shown());
        let mut walls = vec![0u8; mesh.slots()];
        for &(slot, face) in mesh.boundary_faces().iter().filter(|(_, face)| *face < 6) {
            walls[slot] |= 1 << face;
        }
        let corners = if summary.has_diagonals { 8 } else { 4 };
        // At worst no cell shares a vertex, and each takes sixteen bytes.
        let share = group_size(gpu, 16 * corners);
        let block = |(number, slots): (usize, &[usize])| {
            let block =
                DeviceBlock::upload(gpu, mesh, model, 1 + corners, number * share, slots, &walls);
            // A failure shows only on the thread that has met it.
            gpu.check().map_err(|_| TOO_LARGE)?;
            block.ok_or("the shaders know only tetrahedra, pyramids, prisms and hexahedra")
        };
        let blocks =
            slots.par_chunks(share).enumerate().map(block).collect::<Result<Vec<_>, _>>()?;
        let edges = blocks.iter().fold(Span::EMPTY, |all, block| all.union(block.edges));
        Ok(Self { model, stride: 1 + corners, slots, blocks, edges, neighbours: OnceLock::new() })
    }

    /// The cell that a slot holds.
    pub fn cell(&self, slot: usize) -> Option<u32> {
        self.slots.binary_search(&slot).ok().map(|cell| cell as u32)
    }

    pub fn neighbours(&self, gpu: &Gpu, mesh: &Indexed) -> Option<&[Buffer]> {
        let upload = |block: &DeviceBlock| {
            let mut table = Vec::with_capacity(6 * block.range.len());
            let mut is_regular = true;
            mesh.each(self.slots[block.range.clone()].iter().copied(), |element| {
                let mut row = [NONE; 6];
                for (face, across) in
                    row.iter_mut().enumerate().take(element.reference().face_count())
                {
                    mesh.each_neighbour(element, face, |other| {
                        is_regular &= *across == NONE
                            && (other.is_ghost() || self.cell(other.slot).is_some());
                        *across = self.cell(other.slot).unwrap_or(NONE);
                    });
                }
                table.extend(row);
            });
            is_regular.then(|| gpu.buffer(&table, BufferUsages::STORAGE))
        };
        mesh.prepare_to_walk();
        self.neighbours.get_or_init(|| self.blocks.iter().map(upload).collect()).as_deref()
    }
}

impl DeviceBlock {
    fn upload(
        gpu: &Gpu,
        mesh: &Indexed,
        model: ModelSpace,
        stride: usize,
        first: usize,
        slots: &[usize],
        walls: &[u8],
    ) -> Option<Self> {
        let mut points = Vec::new();
        let mut words = Vec::with_capacity(stride * slots.len());
        let mut elements = Vec::new();
        let mut numbers = FxHashMap::default();
        let mut squared_edges = Span::EMPTY;
        let mut element = Element::new();
        // Where each element has its own vertices, they must keep their own values.
        let by_position = mesh.summary().by_position && !mesh.summary().unshared;
        for &slot in slots {
            mesh.load(slot, &mut element);
            let reference = element.reference();
            let shape =
                SHAPES.iter().position(|shape| std::ptr::eq(shape.reference(), reference))?;
            let inverted = if element.is_inverted() { INVERTED } else { 0 };
            words.push(shape as u32 | inverted | u32::from(walls[slot]) << FIRST_WALL);
            for vertex in 0..reference.vertex_count() {
                let key = key::of_node(&element, vertex, by_position);
                let number = numbers.entry(key).or_insert_with(|| {
                    let [x, y, z] = model.point(element.points()[vertex]);
                    points.push([x, y, z, 0.0]);
                    points.len() as u32 - 1
                });
                words.push(*number);
            }
            words.resize(words.len().next_multiple_of(stride), 0);
            let squares = reference
                .edges()
                .iter()
                .map(|&[a, b]| element.point(a).distance_squared(element.point(b)));
            squared_edges =
                squared_edges.union(Span::of_finite(squares.filter(|&square| square > 0.0)));
            elements.push(element.index());
        }
        Some(Self {
            range: first..first + slots.len(),
            elements: elements.into(),
            points: gpu.buffer(&points, BufferUsages::STORAGE),
            cells: gpu.buffer(&words, BufferUsages::STORAGE),
            words,
            vertex_count: points.len(),
            edges: Span { min: squared_edges.min.sqrt(), max: squared_edges.max.max(0.0).sqrt() },
        })
    }
}
