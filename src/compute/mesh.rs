//! A mesh in the device's buffers, in blocks that each have their own vertices.

use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use rustc_hash::FxHashMap;
use wgpu::{Buffer, BufferUsages};

use super::kernel::MOST_INVOCATIONS;
use crate::gpu::{Gpu, Model};
use crate::index::{Indexed, Span, key};
use crate::mesh::{Element, ElementDescription};
use crate::shape::{Hexahedron, Prism, Pyramid, Tetrahedron};

/// The shapes that the shaders know, by their numbers there.
pub(super) const SHAPES: [&dyn ElementDescription; 4] =
    [&Tetrahedron, &Pyramid, &Prism, &Hexahedron];

const INVERTED: u32 = 4;

/// Stands for no neighbour.
pub(super) const NONE: u32 = u32::MAX;

/// With more elements the device's memory, whose size it does not tell, is likely to run out.
const MOST_CELLS: usize = 40_000_000;

pub(super) struct DeviceMesh {
    pub model: Model,
    /// The words for each cell.
    pub stride: usize,
    /// The slot of each cell, numbered through all blocks.
    pub slots: Vec<usize>,
    pub blocks: Vec<Block>,
    /// The lengths of edges, in the world.
    pub edges: Span,
    /// For each block; `None` if some face has several neighbours, or one that has no number.
    neighbours: OnceLock<Option<Vec<Buffer>>>,
}

pub(super) struct Block {
    /// The numbers of its cells.
    pub range: std::ops::Range<usize>,
    /// The mesh's index of each cell.
    pub elements: Arc<[usize]>,
    pub points: Buffer,
    pub cells: Buffer,
    /// The same words, for sampling fields.
    pub words: Vec<u32>,
    pub vertex_count: usize,
    edges: Span,
}

impl DeviceMesh {
    pub fn upload(gpu: &Gpu, mesh: &Indexed) -> Result<Self, &'static str> {
        let survey = mesh.survey();
        let limits = gpu.device.limits();
        let obstacles = [
            (
                limits.max_storage_buffers_per_shader_stage < 8
                    || limits.max_compute_invocations_per_workgroup < 64,
                "the adapter has no compute shaders",
            ),
            (mesh.dimension() < 3, "the mesh is not solid"),
            (survey.degree > 1, "curved elements need refinement"),
            (mesh.element_count() > MOST_CELLS, "the mesh does not fit the device"),
        ];
        if let Some((_, reason)) = obstacles.into_iter().find(|obstacle| obstacle.0) {
            return Err(reason);
        }
        let (model, slots) = (Model::of(mesh.bounds()), mesh.select(mesh.shown()));
        let corners = if survey.has_diagonals { 8 } else { 4 };
        // At worst no cell shares a vertex, and each takes sixteen bytes.
        let share = (gpu.buffer_limit as usize / (16 * corners)).clamp(1, MOST_INVOCATIONS);
        let block = |(number, slots): (usize, &[usize])| {
            Block::upload(gpu, mesh, model, 1 + corners, number * share, slots)
        };
        let blocks: Option<Vec<Block>> = slots.par_chunks(share).enumerate().map(block).collect();
        let blocks =
            blocks.ok_or("the shaders know only tetrahedra, pyramids, prisms and hexahedra")?;
        let edges = blocks.iter().fold(Span::EMPTY, |all, block| all.union(block.edges));
        Ok(Self { model, stride: 1 + corners, slots, blocks, edges, neighbours: OnceLock::new() })
    }

    /// The cell that a slot holds.
    pub fn cell(&self, slot: usize) -> Option<u32> {
        self.slots.binary_search(&slot).ok().map(|cell| cell as u32)
    }

    pub fn neighbours(&self, gpu: &Gpu, mesh: &Indexed) -> Option<&[Buffer]> {
        let upload = |block: &Block| {
            let (mut table, mut regular) = (Vec::with_capacity(6 * block.range.len()), true);
            mesh.each(self.slots[block.range.clone()].iter().copied(), |element| {
                let mut row = [NONE; 6];
                for (face, across) in
                    row.iter_mut().enumerate().take(element.reference().face_count())
                {
                    mesh.each_neighbour(element, face, |other| {
                        regular &= *across == NONE
                            && (other.is_ghost() || self.cell(other.slot).is_some());
                        *across = self.cell(other.slot).unwrap_or(NONE);
                    });
                }
                table.extend(row);
            });
            regular.then(|| gpu.buffer(&table, BufferUsages::STORAGE))
        };
        mesh.prepare_to_walk();
        self.neighbours.get_or_init(|| self.blocks.iter().map(upload).collect()).as_deref()
    }
}

impl Block {
    fn upload(
        gpu: &Gpu,
        mesh: &Indexed,
        model: Model,
        stride: usize,
        first: usize,
        slots: &[usize],
    ) -> Option<Self> {
        let (mut points, mut words, mut elements) =
            (Vec::new(), Vec::with_capacity(stride * slots.len()), Vec::new());
        let (mut numbers, mut edges, mut element) =
            (FxHashMap::default(), Span::EMPTY, Element::new());
        // Where each element has its own vertices, they must keep their own values.
        let by_position = mesh.survey().by_position && !mesh.survey().unshared;
        for &slot in slots {
            mesh.load(slot, &mut element);
            let reference = element.reference();
            let shape =
                SHAPES.iter().position(|shape| std::ptr::eq(shape.reference(), reference))?;
            words.push(shape as u32 | if element.is_inverted() { INVERTED } else { 0 });
            for vertex in 0..reference.vertex_count() {
                words.push(
                    *numbers.entry(key::of_node(&element, vertex, by_position)).or_insert_with(
                        || {
                            let [x, y, z] = model.point(element.points()[vertex]);
                            points.push([x, y, z, 0.0]);
                            points.len() as u32 - 1
                        },
                    ),
                );
            }
            words.resize(words.len().next_multiple_of(stride), 0);
            let squares = reference
                .edges()
                .iter()
                .map(|&[a, b]| element.point(a).distance_squared(element.point(b)));
            edges = edges.union(Span::of_finite(squares.filter(|&square| square > 0.0)));
            elements.push(element.index());
        }
        Some(Self {
            range: first..first + slots.len(),
            elements: elements.into(),
            points: gpu.buffer(&points, BufferUsages::STORAGE),
            cells: gpu.buffer(&words, BufferUsages::STORAGE),
            words,
            vertex_count: points.len(),
            edges: Span { min: edges.min.sqrt(), max: edges.max.max(0.0).sqrt() },
        })
    }
}
