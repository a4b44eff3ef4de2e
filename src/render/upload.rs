//! Geometry in the device's buffers, split where it is too large for one.

use bytemuck::Zeroable;
use glam::{DVec3, Vec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use wgpu::BufferUsages;

use super::Gpu;
use super::pipelines::Pipelines;
use crate::extract::{Arrow, Surface};
use crate::gpu::{Model, Stored, Vertex};
use crate::index::{Span, key, quantile};
use crate::stage::Geometry;
use crate::trace::Trace;

/// Particles on a trace of median duration.
const PARTICLES: f64 = 10.0;

pub(super) struct Chunk {
    pub vertices: wgpu::Buffer,
    /// For emitted triangles, which have none, the arguments of their draw call.
    pub indices: wgpu::Buffer,
    pub group: wgpu::BindGroup,
    pub index_count: u32,
}

#[derive(Default)]
pub(super) struct Upload {
    pub triangles: Vec<Chunk>,
    pub emitted: Vec<Chunk>,
    pub segments: Vec<Chunk>,
    pub dots: Vec<Chunk>,
    pub arrows: Vec<Chunk>,
    pub stored: Stored,
    /// The typical width of an element on a surface, in the world.
    pub grain: f64,
}

pub(super) struct Uploader<'a> {
    pub gpu: &'a Gpu,
    pub pipelines: &'a Pipelines,
    pub model: Model,
}

impl Uploader<'_> {
    pub fn upload(&self, geometry: &Geometry) -> Upload {
        let stored = Stored::of(Span::of_finite(geometry.values()));
        let vertex = |point, value| Vertex {
            position: self.model.point(point),
            value: stored.store(value),
            ..Vertex::zeroed()
        };
        match geometry {
            Geometry::Surface(surface) => Upload { stored, ..self.surface(surface, vertex) },
            Geometry::Traces(traces) => Upload { stored, ..self.traces(traces, vertex) },
            Geometry::Arrows(arrows, spacing) => {
                Upload { stored, ..self.arrows(arrows, *spacing, vertex) }
            }
            Geometry::Emitted(emitted) => {
                let page = |page: &crate::compute::Page| Chunk {
                    indices: page.draw.clone(),
                    ..self.bind(page.vertices.clone(), &[0], &[])
                };
                Upload {
                    emitted: emitted.pages().map(page).collect(),
                    stored: emitted.stored,
                    grain: emitted.grain,
                    ..Upload::default()
                }
            }
            Geometry::Flock(flock) => {
                let segments = flock
                    .trails()
                    .map(|(trails, ends)| self.bind(trails.clone(), ends.as_flattened(), &[]))
                    .collect();
                Upload { segments, stored: flock.stored(), ..Upload::default() }
            }
        }
    }

    fn surface(
        &self,
        surface: &Surface,
        vertex: impl Fn([f64; 3], f64) -> Vertex + Sync,
    ) -> Upload {
        let pack = |normal: &[f32; 3]| {
            normal.iter().rev().fold(0, |bits, n| bits << 10 | (n * 511.0 + 511.5) as u32)
        };
        let complete = |(i, &point): (usize, &[f64; 3])| Vertex {
            vector: surface.centres.get(i).map_or([0.0; 3], |&centre| self.model.point(centre)),
            extra: surface.normals.get(i).map_or(0, pack),
            ..vertex(point, surface.values(i).first().copied().unwrap_or(0.0))
        };
        let vertices: Vec<Vertex> =
            surface.points.par_iter().with_min_len(4096).enumerate().map(complete).collect();
        let dots: Vec<[u32; 2]> = surface.dots.iter().map(|&dot| [dot; 2]).collect();
        Upload {
            triangles: self.chunks(&vertices, &surface.triangles, &surface.edges),
            segments: self.chunks(&vertices, &surface.segments, &[]),
            dots: self.chunks(&vertices, &dots, &[]),
            grain: (surface.area()
                / surface.elements.chunk_by(|a, b| a == b).count().max(1) as f64)
                .sqrt(),
            ..Upload::default()
        }
    }

    fn traces(&self, traces: &[Trace], vertex: impl Fn([f64; 3], f64) -> Vertex) -> Upload {
        let period = usual(traces.iter().map(Trace::duration), 0.5) / PARTICLES;
        let (mut vertices, mut segments) = (Vec::new(), Vec::new());
        for (number, Trace { samples, .. }) in traces.iter().enumerate() {
            // Out of step with the other traces, or the particles would march in ranks.
            let lead = f64::from(key::scramble(number as u64) as u16) / 65536.0;
            let point = |i: usize| DVec3::from(samples[i.min(samples.len() - 1)].point);
            for (i, sample) in samples.iter().enumerate() {
                if i > 0 && point(i) != point(i - 1) {
                    segments.push([vertices.len() as u32 - 1, vertices.len() as u32]);
                }
                let [behind, ahead] =
                    [point(i) - point(i.saturating_sub(1)), point(i + 1) - point(i)];
                vertices.push(Vertex {
                    vector: (behind.normalize_or_zero() + ahead.normalize_or_zero())
                        .as_vec3()
                        .into(),
                    extra: ((sample.time / period + lead) as f32).to_bits(),
                    ..vertex(sample.point, sample.value)
                });
            }
        }
        Upload { segments: self.chunks(&vertices, &segments, &[]), ..Upload::default() }
    }

    /// Length goes with magnitude up to a limit, so that a few fast arrows do not dwarf the rest.
    fn arrows(
        &self,
        arrows: &[Arrow],
        spacing: f64,
        vertex: impl Fn([f64; 3], f64) -> Vertex,
    ) -> Upload {
        let usual = usual(arrows.iter().map(|arrow| DVec3::from(arrow.vector).length()), 0.85);
        let scaled = |arrow: &Arrow| -> Vec3 {
            ((DVec3::from(arrow.vector) / usual).clamp_length_max(1.5)
                * (spacing / self.model.radius))
                .as_vec3()
        };
        let complete = |arrow: &Arrow| Vertex {
            vector: scaled(arrow).into(),
            ..vertex(arrow.point, arrow.value)
        };
        let vertices: Vec<Vertex> = arrows.iter().map(complete).collect();
        let indices: Vec<[u32; 1]> = (0..vertices.len() as u32).map(|i| [i]).collect();
        Upload { arrows: self.chunks(&vertices, &indices, &[]), ..Upload::default() }
    }

    fn chunks<const N: usize>(
        &self,
        vertices: &[Vertex],
        cells: &[[u32; N]],
        edges: &[u8],
    ) -> Vec<Chunk> {
        let limit = self.gpu.buffer_limit as usize;
        if !cells.is_empty() && size_of_val(vertices).max(size_of_val(cells)) <= limit {
            return vec![self.chunk(vertices, cells.as_flattened(), edges)];
        }
        let share = limit / (N * size_of::<Vertex>());
        let mut edges = edges.chunks(share);
        let split = |cells: &[[u32; N]]| {
            let (mut own, mut numbers) = (Vec::new(), FxHashMap::default());
            let renumber = |&old: &u32| {
                *numbers.entry(old).or_insert_with(|| {
                    own.push(vertices[old as usize]);
                    own.len() as u32 - 1
                })
            };
            let indices: Vec<u32> = cells.as_flattened().iter().map(renumber).collect();
            self.chunk(&own, &indices, edges.next().unwrap_or_default())
        };
        cells.chunks(share).map(split).collect()
    }

    fn chunk(&self, vertices: &[Vertex], indices: &[u32], edges: &[u8]) -> Chunk {
        self.bind(
            self.gpu.buffer(vertices, BufferUsages::STORAGE | BufferUsages::VERTEX),
            indices,
            edges,
        )
    }

    fn bind(&self, vertices: wgpu::Buffer, indices: &[u32], edges: &[u8]) -> Chunk {
        let edges =
            self.gpu.buffer(if edges.is_empty() { &[0; 4] } else { edges }, BufferUsages::STORAGE);
        let buffers = [
            vertices,
            self.gpu.buffer(indices, BufferUsages::STORAGE | BufferUsages::INDEX),
            edges,
        ];
        let group = self.pipelines.bind(
            &self.pipelines.geometry_layout,
            buffers.each_ref().map(wgpu::Buffer::as_entire_binding),
        );
        let [vertices, index_buffer, _] = buffers;
        Chunk { vertices, indices: index_buffer, group, index_count: indices.len() as u32 }
    }
}

/// A quantile of the positive ones of some numbers; one if there are none.
fn usual(numbers: impl Iterator<Item = f64>, share: f64) -> f64 {
    quantile(numbers.filter(|number| number.is_normal()), share).unwrap_or(1.0)
}
