//! How one part of a layer looks, as the uniform and the palette of its draw calls.

use bytemuck::{Pod, Zeroable};

use super::colour_bar::INVALID;
use super::pipelines::{Pipelines, Primitive};
use super::upload::{GeometryBuffers, Upload};
use super::view::ClipUniform;
use super::{ColourBar, FrameState, Gpu, overlay};
use crate::gpu::ModelSpace;
use crate::layer::{Category, Form, Geometry};
use crate::pipeline::Part;
use crate::scene::{Colour, Layer, Scene, Style, Theme};

/// Colours along a scale. With that of invalid values after them, they fill the widest texture that
/// every device has.
const STEPS: u32 = 2047;

/// The share of its layer's opacity that context has. Dozens of its faces lie behind each pixel.
const CONTEXT_OPACITY: f64 = 0.04;

/// The grey of surfaces, which takes light and shadow well on either background.
const LIGHT_GREY: [f32; 3] = [0.78, 0.8, 0.84];

/// The grey of traces and arrows on white, where the light one would be lost.
const DARK_GREY: [f32; 3] = [0.36, 0.4, 0.46];

// The radii of tubes and of the beads on them, as shares of the mesh's radius.
const TUBE_RADIUS: f64 = 0.0036;
const TUBE_BEAD_RADIUS: f64 = 0.0095;

// Half the widths of lines and dots, in points. An outline is thinner than a result, and a trace
// than a beam, since there are many.
const HAIRLINE_RADIUS: f64 = 0.55;
const TRACE_RADIUS: f64 = 1.1;
const LINE_RADIUS: f64 = 1.3;
const DOT_RADIUS: f64 = 4.0;

/// Edges grow fainter on elements of less than about this many points, where the lines would be all
/// that there is to see.
const FINE_ELEMENT: f64 = 12.0;

// The bits of `flags`, which `common.wgsl` describes.
const MAPPED: u32 = 1;
const FLAT: u32 = 2;
const EDGES_ONLY: u32 = 4;
const BY_CENTRE: u32 = 8;
const IN_WORLD: u32 = 16;
const EDGES: u32 = 32;
const FADING: u32 = 64;

/// The uniform of one draw, whose fields `common.wgsl` describes.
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

pub(super) struct PartStyle<'a> {
    pub frame: &'a FrameState<'a>,
    pub model: ModelSpace,
    pub layer: &'a Layer,
    pub part: &'a Part,
    pub upload: &'a Upload,
    pub bar: Option<&'a ColourBar>,
}

impl PartStyle<'_> {
    pub fn opacity(&self) -> f64 {
        self.layer.opacity * if self.is_context() { CONTEXT_OPACITY } else { 1.0 }
    }

    /// Each primitive that the part may have, with the buffers to draw it from.
    pub fn primitives(&self) -> [(Primitive, &[GeometryBuffers]); 5] {
        let upload = self.upload;
        let triangles =
            if self.has_edges() { Primitive::TrianglesWithEdges } else { Primitive::Triangles };
        let has_particles =
            self.layer.particles && matches!(*self.part.geometry, Geometry::Traces(_));
        [
            (triangles, &upload.triangles),
            (Primitive::DeviceSurface, &upload.emitted),
            (Primitive::Lines, &upload.segments),
            (Primitive::Beads, if has_particles { &upload.segments } else { &upload.dots }),
            (Primitive::Arrows, &upload.arrows),
        ]
    }

    pub fn uniform(&self, primitive: Primitive) -> ItemUniform {
        let Self { frame, layer, part, upload, .. } = *self;
        let [red, green, blue] = self.colour(primitive);
        let [ink_red, ink_green, ink_blue] = self.ink();
        let point = frame.projection.unit_at(frame.projection.camera.target.into());
        let edge_strength = (upload.grain / point / FINE_ELEMENT).clamp(0.25, 0.75);
        let moves_by_itself = matches!(*part.geometry, Geometry::DeviceTrails(_));
        let mut uniform = ItemUniform {
            colour: [red, green, blue, self.opacity() as f32],
            ink: [ink_red, ink_green, ink_blue, edge_strength as f32],
            mapping: self.bar.map_or([0.0; 3], |bar| bar.mapping(upload.scaling)),
            flags: self.flags(primitive),
            shrink: if self.is_shrunken() { layer.shrink as f32 } else { 0.0 },
            radius: (self.radius(primitive) * layer.width) as f32,
            isolines: if self.bar.is_some() { layer.isolines as f32 } else { 0.0 },
            phase: if moves_by_itself { 0.0 } else { frame.phase.fract() as f32 },
            lift: self.lift(primitive),
            ..ItemUniform::zeroed()
        };
        let clips = part.pending_clips(layer, &frame.drawing.clips);
        uniform.clip_count = clips.len() as u32;
        for (entry, clip) in uniform.clips.iter_mut().zip(&clips) {
            *entry = ClipUniform::new(clip, &frame.projection, self.model);
        }
        uniform
    }

    fn is_context(&self) -> bool {
        self.part.category == Category::Context
    }

    fn has_edges(&self) -> bool {
        self.layer.style != Style::Patches && !self.is_context()
    }

    fn is_trace(&self) -> bool {
        matches!(
            *self.part.geometry,
            Geometry::Traces(_) | Geometry::Trails(_) | Geometry::DeviceTrails(_)
        )
    }

    fn is_tube(&self) -> bool {
        self.is_trace() && self.layer.tubes
    }

    fn is_shrunken(&self) -> bool {
        matches!(&*self.part.geometry, Geometry::Surface(surface) if !surface.centres.is_empty())
    }

    fn flags(&self, primitive: Primitive) -> u32 {
        let is_flat = match (&*self.part.geometry, primitive) {
            (_, Primitive::Beads) => false,
            (Geometry::Surface(_), Primitive::Lines) => true,
            (Geometry::Surface(surface), _) => surface.normals().is_empty(),
            _ => false,
        };
        let flag = |flag: u32, holds: bool| if holds { flag } else { 0 };
        flag(MAPPED, self.bar.is_some())
            | flag(FLAT, is_flat)
            | flag(EDGES, self.has_edges())
            | flag(EDGES_ONLY, self.has_edges() && self.layer.style == Style::Edges)
            | flag(FADING, self.part.form == Form::Trails)
            | flag(BY_CENTRE, self.is_shrunken() && primitive.is_triangles())
            | flag(IN_WORLD, self.is_tube())
    }

    fn ink(&self) -> [f32; 3] {
        let [red, green, blue, _] = overlay::ink(self.frame.scene.theme).to_array();
        [red, green, blue].map(|channel| f32::from(channel) / 255.0)
    }

    /// The colour of the part where no scale colours it.
    fn colour(&self, primitive: Primitive) -> [f32; 3] {
        if let Colour::Solid { rgb } = self.layer.colour
            && !self.is_context()
        {
            rgb.map(|channel| f32::from(channel) / 255.0)
        } else if primitive == Primitive::Lines && !self.is_trace() {
            self.ink()
        } else if !primitive.is_triangles() && self.frame.scene.theme == Theme::Light {
            DARK_GREY
        } else {
            LIGHT_GREY
        }
    }

    /// The size of lines, beads and arrows at a width of one. Triangles have none.
    fn radius(&self, primitive: Primitive) -> f64 {
        match primitive {
            Primitive::Lines if self.is_tube() => TUBE_RADIUS,
            Primitive::Lines if self.is_trace() => TRACE_RADIUS,
            Primitive::Lines if self.part.form == Form::Hairlines => HAIRLINE_RADIUS,
            Primitive::Lines => LINE_RADIUS,
            Primitive::Beads if self.is_tube() => TUBE_BEAD_RADIUS,
            Primitive::Beads => DOT_RADIUS,
            Primitive::Arrows => 1.0,
            Primitive::Triangles | Primitive::TrianglesWithEdges | Primitive::DeviceSurface => 0.0,
        }
    }

    /// Of things in one place, lines are on top, then bare edges, and then surfaces as their kinds
    /// say. Translucent ones give way.
    fn lift(&self, primitive: Primitive) -> f32 {
        if !primitive.is_triangles() {
            1.0
        } else if self.layer.style == Style::Edges {
            0.6
        } else if self.opacity() < 1.0 {
            -0.6
        } else {
            self.part.lift
        }
    }
}

/// The uniform and the palette of one draw, which are reused from frame to frame.
pub(super) struct DrawResources {
    uniform: wgpu::Buffer,
    palette: wgpu::Texture,
    bar: Option<ColourBar>,
    pub group: wgpu::BindGroup,
}

impl DrawResources {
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
