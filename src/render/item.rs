//! How one part of a layer looks, as the uniform and the palette of its draw calls.

use bytemuck::{Pod, Zeroable};

use super::colour_bar::INVALID;
use super::pipelines::{Kind, Pipelines};
use super::upload::Upload;
use super::view::ClipUniform;
use super::{ColourBar, Gpu, Shot, overlay};
use crate::gpu::Model;
use crate::scene::{Colour, Content, Layer, Scene, Style, Theme};
use crate::stage::{Geometry, Part, Role};

/// Colours along a scale. The colour of invalid values follows them.
const STEPS: u32 = 2047;

const MAPPED: u32 = 1;
const FLAT: u32 = 2;
const EDGES_ONLY: u32 = 4;
const BY_CENTRE: u32 = 8;
const IN_WORLD: u32 = 16;
const EDGES: u32 = 32;
const FADING: u32 = 64;

/// Described in `common.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct ItemUniform {
    colour: [f32; 4],
    ink: [f32; 4],
    mapping: [f32; 3],
    flags: u32,
    shrink: f32,
    radius: f32,
    isolines: f32,
    phase: f32,
    lift: f32,
    clip_count: u32,
    padding: [u32; 2],
    clips: [ClipUniform; Scene::MAX_CLIPS],
}

const _: () = assert!(size_of::<ItemUniform>() == 80 + 32 * 16);

pub(super) struct Look<'a> {
    pub shot: &'a Shot<'a>,
    pub model: Model,
    pub layer: &'a Layer,
    pub part: &'a Part,
    pub upload: &'a Upload,
    pub bar: Option<&'a ColourBar>,
}

impl Look<'_> {
    pub fn opacity(&self) -> f64 {
        self.layer.opacity * if self.part.role == Role::Ghost { 0.04 } else { 1.0 }
    }

    pub fn has_edges(&self) -> bool {
        self.layer.style != Style::Patches && self.part.role != Role::Ghost
    }

    pub fn uniform(&self, kind: Kind) -> ItemUniform {
        let Self { shot, layer, part, upload, .. } = *self;
        let flag = |flag: u32, holds: bool| if holds { flag } else { 0 };
        let is_trace = matches!(*part.geometry, Geometry::Traces(_) | Geometry::Flock(_));
        let is_triangles =
            matches!(kind, Kind::Triangles | Kind::TrianglesWithEdges | Kind::Emitted);
        let (is_flat, has_centres) = match &*part.geometry {
            Geometry::Surface(surface) => {
                (surface.normals.is_empty() || kind == Kind::Lines, !surface.centres.is_empty())
            }
            _ => (false, false),
        };
        let ink =
            overlay::ink(shot.scene.theme).to_array().map(|channel| f32::from(channel) / 255.0);
        let colour = match layer.colour {
            Colour::Solid { rgb } if part.role != Role::Ghost => {
                rgb.map(|channel| f32::from(channel) / 255.0)
            }
            _ if kind == Kind::Lines && !is_trace => [ink[0], ink[1], ink[2]],
            _ if !is_triangles && shot.scene.theme == Theme::Light => [0.36, 0.4, 0.46],
            _ => [0.78, 0.8, 0.84],
        };
        let radius = match (kind, is_trace, layer.tubes) {
            (Kind::Arrows, ..) => 1.0,
            (Kind::Lines, true, true) => 0.0036,
            (Kind::Beads, true, true) => 0.0095,
            (Kind::Lines, true, false) => 1.1,
            (Kind::Lines, false, _) if layer.content == Content::outline() => 0.55,
            (Kind::Lines, false, _) => 1.3,
            _ => 4.0,
        };
        // Edges fade where the elements are so small that the lines would be all there is to see.
        let grain = upload.grain / shot.lens.unit_at(shot.lens.camera.target.into());
        let mut uniform = ItemUniform {
            colour: [colour[0], colour[1], colour[2], self.opacity() as f32],
            ink: [ink[0], ink[1], ink[2], (grain / 12.0).clamp(0.25, 0.75) as f32],
            mapping: self.bar.map_or([0.0; 3], |bar| bar.mapping(upload.stored)),
            flags: flag(MAPPED, self.bar.is_some())
                | flag(FLAT, is_flat && kind != Kind::Beads)
                | flag(EDGES_ONLY, self.has_edges() && layer.style == Style::Edges)
                | flag(EDGES, self.has_edges())
                | flag(FADING, matches!(layer.content, Content::Trails { .. }))
                | flag(BY_CENTRE, has_centres && is_triangles)
                | flag(IN_WORLD, is_trace && layer.tubes),
            shrink: if has_centres { layer.shrink as f32 } else { 0.0 },
            radius: (radius * layer.width) as f32,
            isolines: if self.bar.is_some() { layer.isolines as f32 } else { 0.0 },
            // A flock moves by itself.
            phase: if let Geometry::Flock(_) = *part.geometry {
                0.0
            } else {
                shot.phase.fract() as f32
            },
            lift: self.lift(is_triangles),
            ..ItemUniform::zeroed()
        };
        for (slot, (_, clip)) in uniform.clips.iter_mut().zip(shot.drawing.trimming(layer, part)) {
            *slot = ClipUniform::new(clip, &shot.lens, self.model);
            uniform.clip_count += 1;
        }
        uniform
    }

    /// Of things in one place, lines are on top, then slices and edges, then surfaces. Clear ones
    /// and a mesh's own boundary elements give way to all.
    fn lift(&self, is_triangles: bool) -> f32 {
        match self.layer.content {
            _ if !is_triangles => 1.0,
            _ if self.layer.style == Style::Edges => 0.6,
            _ if self.opacity() < 1.0 => -0.6,
            Content::LowerElements {} => -1.0,
            Content::Slice { .. } => 0.3,
            _ => 0.0,
        }
    }
}

/// The device's side of an item, reused from frame to frame.
pub(super) struct Slot {
    uniform: wgpu::Buffer,
    palette: wgpu::Texture,
    bar: Option<ColourBar>,
    pub group: wgpu::BindGroup,
}

impl Slot {
    pub fn new(gpu: &Gpu, pipelines: &Pipelines) -> Self {
        let uniform = uniform_buffer::<ItemUniform>(gpu);
        let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
        let palette =
            super::target::texture(gpu, [STEPS + 1, 1], wgpu::TextureFormat::Rgba8Unorm, 1, usage);
        let view = palette.create_view(&Default::default());
        let group = pipelines.bind(
            &pipelines.item_layout,
            [uniform.as_entire_binding(), wgpu::BindingResource::TextureView(&view)],
        );
        Self { uniform, palette, bar: None, group }
    }

    pub fn write(&mut self, gpu: &Gpu, uniform: &ItemUniform, bar: Option<&ColourBar>) {
        gpu.queue.write_buffer(&self.uniform, 0, bytemuck::bytes_of(uniform));
        if let Some(bar) = bar.filter(|&bar| self.bar.as_ref() != Some(bar)) {
            let colours =
                (0..STEPS).map(|step| bar.colour((f64::from(step) + 0.5) / f64::from(STEPS)));
            let texels: Vec<u8> =
                colours.chain([INVALID]).flat_map(|[r, g, b]| [r, g, b, 255]).collect();
            gpu.queue.write_texture(
                self.palette.as_image_copy(),
                &texels,
                Default::default(),
                self.palette.size(),
            );
            self.bar = Some(bar.clone());
        }
    }
}

pub(super) fn uniform_buffer<T>(gpu: &Gpu) -> wgpu::Buffer {
    let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
    gpu.empty_buffer(size_of::<T>() as u64, usage)
}
