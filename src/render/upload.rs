//! Geometry in the device's buffers, split where it is too large for one.

use bytemuck::Zeroable;
use glam::DVec3;
use rustc_hash::FxHashMap;
use wgpu::BufferUsages;

use super::clusters::{self, Cluster};
use super::layouts::Layouts;
use crate::extract::{Arrow, Surface, Voxels};
use crate::gpu::{Gpu, GpuVertex, ModelSpace, ValueScaling, pack_normal};
use crate::index::{Span, key, quantile};
use crate::layer::Geometry;
use crate::trace::Trace;

/// As much of one primitive as fits the device's buffers.
pub(super) struct GeometryBuffers {
    pub vertices: wgpu::Buffer,
    /// Triangles that a compute shader has made have no indices, and keep the arguments of their
    /// draw call here.
    pub indices: wgpu::Buffer,
    pub group: wgpu::BindGroup,
    pub index_count: u32,
    /// Empty unless the cells are triangles with indices.
    pub clusters: Vec<Cluster>,
}

#[derive(Default)]
pub(super) struct Upload {
    pub triangles: Vec<GeometryBuffers>,
    pub emitted: Vec<GeometryBuffers>,
    pub segments: Vec<GeometryBuffers>,
    pub dots: Vec<GeometryBuffers>,
    pub arrows: Vec<GeometryBuffers>,
    pub voxels: Option<wgpu::BindGroup>,
    pub scaling: ValueScaling,
    /// Whether the triangles are closed, and look outwards.
    pub encloses_volume: bool,
    /// The typical width of an element on a surface, in the world.
    pub element_width: f64,
}

pub(super) struct Uploader<'a> {
    pub gpu: &'a Gpu,
    pub layouts: &'a Layouts,
    pub model: ModelSpace,
}

impl Uploader<'_> {
    pub fn upload(&self, geometry: &Geometry) -> Upload {
        let scaling = ValueScaling::of(Span::of_finite(geometry.values()));
        let vertex = |point, value| GpuVertex {
            position: self.model.point(point),
            value: scaling.store(value),
            ..GpuVertex::zeroed()
        };
        match geometry {
            Geometry::Surface(surface) => Upload { scaling, ..self.surface(surface, vertex) },
            Geometry::Traces(traces) | Geometry::Trails(traces) => {
                Upload { scaling, ..self.traces(traces, vertex) }
            }
            Geometry::Arrows(arrows) => Upload { scaling, ..self.arrows(arrows, vertex) },
            Geometry::Medium(medium) => Upload {
                scaling,
                voxels: Some(self.voxels(&medium.voxels, scaling)),
                ..Upload::default()
            },
            Geometry::DeviceSurface(emitted) => {
                let page = |page: &crate::compute::TrianglePage| GeometryBuffers {
                    indices: page.draw.clone(),
                    ..self.bind(page.vertices.clone(), &[0], &[])
                };
                Upload {
                    emitted: emitted.pages().map(page).collect(),
                    scaling: emitted.scaling,
                    element_width: emitted.element_width,
                    ..Upload::default()
                }
            }
            Geometry::DeviceTrails(on_device) => {
                let segments = on_device
                    .segments()
                    .map(|(trails, ends)| self.bind(trails.clone(), ends.as_flattened(), &[]))
                    .collect();
                Upload { segments, scaling: on_device.scaling(), ..Upload::default() }
            }
        }
    }

    fn surface(&self, surface: &Surface, vertex: impl Fn([f64; 3], f64) -> GpuVertex) -> Upload {
        let complete = |(i, &point): (usize, &[f64; 3])| GpuVertex {
            vector: match surface.centres.get(i) {
                Some(&centre) => self.model.point(centre),
                None => surface.normals.get(i).copied().unwrap_or_default(),
            },
            extra: surface.normals.get(i).map_or(0, |&normal| pack_normal(normal)),
            ..vertex(point, surface.values(i).first().copied().unwrap_or(0.0))
        };
        let vertices: Vec<GpuVertex> = surface.points.iter().enumerate().map(complete).collect();
        let order = clusters::spatial_order(&vertices, &surface.triangles);
        let triangles: Vec<_> = order.iter().map(|&old| surface.triangles[old as usize]).collect();
        let edges: Vec<_> = order.iter().map(|&old| surface.edges[old as usize]).collect();
        let element_count = surface.elements.chunk_by(|a, b| a == b).count();
        let dots: Vec<[u32; 2]> = surface.dots.iter().map(|&dot| [dot; 2]).collect();
        Upload {
            triangles: self.chunks(&vertices, &triangles, &edges),
            encloses_volume: clusters::enclose_volume(&vertices, &surface.triangles),
            segments: self.chunks(&vertices, &surface.segments, &[]),
            dots: self.chunks(&vertices, &dots, &[]),
            element_width: (surface.area() / element_count.max(1) as f64).sqrt(),
            ..Upload::default()
        }
    }

    fn traces(&self, traces: &[Trace], vertex: impl Fn([f64; 3], f64) -> GpuVertex) -> Upload {
        let durations = traces.iter().map(Trace::duration).filter(|duration| duration.is_normal());
        let median_duration = quantile(durations, 0.5).unwrap_or(1.0);
        let period = median_duration / Geometry::PARTICLES_PER_TRACE as f64;
        let mut vertices = Vec::new();
        let mut segments = Vec::new();
        for (number, Trace { samples, .. }) in traces.iter().enumerate() {
            // Out of step with the other traces, or the particles would march in ranks.
            let lead = f64::from(key::scramble(number as u64) as u16) / 65536.0;
            let point = |i: usize| DVec3::from(samples[i.min(samples.len() - 1)].point);
            for (i, sample) in samples.iter().enumerate() {
                if i > 0 && point(i) != point(i - 1) {
                    segments.push([vertices.len() as u32 - 1, vertices.len() as u32]);
                }
                let behind = point(i) - point(i.saturating_sub(1));
                let ahead = point(i + 1) - point(i);
                vertices.push(GpuVertex {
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

    fn arrows(&self, arrows: &[Arrow], vertex: impl Fn([f64; 3], f64) -> GpuVertex) -> Upload {
        let complete = |arrow: &Arrow| GpuVertex {
            vector: (DVec3::from(arrow.vector) / self.model.radius).as_vec3().into(),
            ..vertex(arrow.point, arrow.value)
        };
        let vertices: Vec<GpuVertex> = arrows.iter().map(complete).collect();
        let indices: Vec<[u32; 1]> = (0..vertices.len() as u32).map(|i| [i]).collect();
        Upload { arrows: self.chunks(&vertices, &indices, &[]), ..Upload::default() }
    }

    /// Each voxel has its value times its share within the mesh, and that share, so that no value
    /// leaks in from outside where they are interpolated.
    fn voxels(&self, voxels: &Voxels, scaling: ValueScaling) -> wgpu::BindGroup {
        let texel = |&value: &f64| {
            let numbers = if value.is_finite() { [scaling.store(value), 1.0] } else { [0.0; 2] };
            numbers.map(|number| half::f16::from_f32(number).to_bits())
        };
        let texels: Vec<[u16; 2]> = voxels.values.iter().map(texel).collect();
        let size = voxels.size.map(|count| count as u32);
        let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
        let view = self.gpu.texture(&size, wgpu::TextureFormat::Rg16Float, usage);
        let layout = wgpu::TexelCopyBufferLayout {
            offset: 0,
            bytes_per_row: Some(4 * size[0]),
            rows_per_image: Some(size[1]),
        };
        let texture = view.texture();
        let bytes = bytemuck::cast_slice(&texels);
        self.gpu.queue.write_texture(texture.as_image_copy(), bytes, layout, texture.size());
        let sampler = wgpu::BindingResource::Sampler(&self.layouts.linear_sampler);
        self.layouts
            .bind(&self.layouts.voxels, [wgpu::BindingResource::TextureView(&view), sampler])
    }

    /// Puts cells in one set of buffers if they fit, and else in several with their own vertices.
    fn chunks<const N: usize>(
        &self,
        vertices: &[GpuVertex],
        cells: &[[u32; N]],
        edges: &[u8],
    ) -> Vec<GeometryBuffers> {
        let limit = self.gpu.buffer_limit as usize;
        if !cells.is_empty() && size_of_val(vertices).max(size_of_val(cells)) <= limit {
            return vec![self.chunk(vertices, cells, edges)];
        }
        let share = limit / (N * size_of::<GpuVertex>());
        let mut edges = edges.chunks(share);
        let split = |cells: &[[u32; N]]| {
            let mut own = Vec::new();
            let mut numbers = FxHashMap::default();
            let renumber = |&old: &u32| {
                *numbers.entry(old).or_insert_with(|| {
                    own.push(vertices[old as usize]);
                    own.len() as u32 - 1
                })
            };
            let indices: Vec<u32> = cells.as_flattened().iter().map(renumber).collect();
            self.chunk(&own, indices.as_chunks::<N>().0, edges.next().unwrap_or_default())
        };
        cells.chunks(share).map(split).collect()
    }

    fn chunk<const N: usize>(
        &self,
        vertices: &[GpuVertex],
        cells: &[[u32; N]],
        edges: &[u8],
    ) -> GeometryBuffers {
        let indices = cells.as_flattened();
        let buffer = self.gpu.buffer(vertices, BufferUsages::STORAGE | BufferUsages::VERTEX);
        let clusters = if N == 3 { clusters::of(vertices, indices) } else { Vec::new() };
        GeometryBuffers { clusters, ..self.bind(buffer, indices, edges) }
    }

    fn bind(&self, vertices: wgpu::Buffer, indices: &[u32], edges: &[u8]) -> GeometryBuffers {
        let edges = self.gpu.buffer(edges, BufferUsages::STORAGE);
        let buffers = [
            vertices,
            self.gpu.buffer(indices, BufferUsages::STORAGE | BufferUsages::INDEX),
            edges,
        ];
        let group = self
            .layouts
            .bind(&self.layouts.geometry, buffers.each_ref().map(wgpu::Buffer::as_entire_binding));
        let [vertices, index_buffer, _] = buffers;
        GeometryBuffers {
            vertices,
            indices: index_buffer,
            group,
            index_count: indices.len() as u32,
            clusters: Vec::new(),
        }
    }
}
