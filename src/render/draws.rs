//! The draw calls of a frame, with their uniforms and palettes.

use std::ops::Range;
use std::sync::Arc;

use wgpu::BindingResource;

use super::clusters::Cluster;
use super::part_style::{ItemUniform, PartStyle, is_see_through};
use super::pipelines::{COLOUR, DrawPrimitive, Features, Pass};
use super::upload::GeometryBuffers;
use super::view::Frustum;
use super::{ColourBar, FrameState, Gpu, RenderError, Uploads};
use crate::gpu::ModelSpace;
use crate::layer::Geometry;

/// Colours along a scale. With that of invalid values after them, they fill the widest texture that
/// every device has.
const PALETTE_STEPS: u32 = 2047;

/// All that a frame draws.
#[derive(Default)]
pub(super) struct Draws {
    pub geometry: Vec<GeometryDraw>,
    pub media: Vec<MediumDraw>,
}

/// The draw calls for one primitive of one part.
pub(super) struct GeometryDraw {
    pub primitive: DrawPrimitive,
    /// What is drawn in [`Pass::Peel`] is drawn in [`Pass::Tail`] too.
    pub pass: Pass,
    pub features: Features,
    item: wgpu::BindGroup,
    chunks: Vec<ChunkDraw>,
}

struct ChunkDraw {
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
    group: wgpu::BindGroup,
    /// The indices to draw, the nearest first.
    ranges: Vec<Range<u32>>,
}

pub(super) struct MediumDraw {
    pub features: Features,
    pub item: wgpu::BindGroup,
    pub voxels: wgpu::BindGroup,
}

/// Lists the draws of frames, and reuses their uniforms and palettes from one to the next.
pub(super) struct DrawLister {
    uploads: Arc<Uploads>,
    /// One for each draw of the frame that had the most so far.
    resources: Vec<DrawResources>,
    used: usize,
}

struct DrawResources {
    uniform: wgpu::Buffer,
    texture: wgpu::TextureView,
    palette: Option<Palette>,
    group: wgpu::BindGroup,
}

#[derive(PartialEq)]
struct Palette {
    bar: ColourBar,
    /// For a medium, the root of its opacity at each step.
    opacities: Vec<u8>,
}

impl DrawLister {
    pub fn new(uploads: Arc<Uploads>) -> Self {
        Self { uploads, resources: Vec::new(), used: 0 }
    }

    /// Uploads what is new, and writes the uniform and the palette of each draw.
    pub fn list(&mut self, frame: &FrameState, frustum: &Frustum) -> Result<Draws, RenderError> {
        self.used = 0;
        let mut draws = Draws::default();
        let has_see_through = frame.parts().any(|(layer, part)| is_see_through(layer, part));
        for (layer, part) in frame.parts() {
            let upload = self.uploads.of(&part.geometry, frustum.model)?;
            let legend = part.scale.as_ref().and_then(|quantity| frame.drawing.legend(quantity));
            let bar = legend.map(|legend| ColourBar::new(legend, frame.scene));
            let style = PartStyle {
                frame,
                frustum,
                layer,
                part,
                upload: &upload,
                bar: bar.as_ref(),
                clips: &part.pending_clips(layer, &frame.drawing.clips),
            };
            if let Geometry::DeviceTrails(trails) = &*part.geometry {
                trails.advance_to(frame.phase);
            }
            draws.media.extend(self.medium(&style));
            for (primitive, buffers) in style.primitives() {
                if buffers.is_empty() {
                    continue;
                }
                let palette = bar.clone().map(|bar| Palette { bar, opacities: Vec::new() });
                draws.geometry.push(GeometryDraw {
                    primitive,
                    pass: style.pass(has_see_through),
                    features: style.features(Some(primitive)),
                    item: self.write(&style.uniform(primitive), palette),
                    chunks: buffers.iter().map(|own| ChunkDraw::new(own, &style)).collect(),
                });
            }
        }
        Ok(draws)
    }

    fn medium(&mut self, style: &PartStyle) -> Option<MediumDraw> {
        let Geometry::Medium(medium) = &*style.part.geometry else { return None };
        let bar = style.bar.cloned().unwrap_or_else(|| ColourBar::over(medium.voxels.span));
        let opacity = |place: f64| {
            let opacity = style.layer.opacity * medium.opacity(bar.value(place), place);
            (255.0 * opacity.sqrt()).round() as u8
        };
        let opacities = palette_places().map(opacity).collect();
        Some(MediumDraw {
            features: style.features(None),
            voxels: style.upload.voxels.clone()?,
            item: self.write(&style.medium_uniform(medium, &bar), Some(Palette { bar, opacities })),
        })
    }

    /// Fills the next resources, and returns their group.
    fn write(&mut self, uniform: &ItemUniform, palette: Option<Palette>) -> wgpu::BindGroup {
        if self.used == self.resources.len() {
            self.resources.push(DrawResources::new(&self.uploads));
        }
        let resources = &mut self.resources[self.used];
        self.used += 1;
        let queue = &self.uploads.gpu.queue;
        queue.write_buffer(&resources.uniform, 0, bytemuck::bytes_of(uniform));
        if let Some(palette) = palette
            && resources.palette.as_ref() != Some(&palette)
        {
            let texture = resources.texture.texture();
            let texels = palette.texels();
            queue.write_texture(
                texture.as_image_copy(),
                &texels,
                Default::default(),
                texture.size(),
            );
            resources.palette = Some(palette);
        }
        resources.group.clone()
    }
}

impl DrawResources {
    fn new(Uploads { gpu, layouts, .. }: &Uploads) -> Self {
        let uniform = uniform_buffer::<ItemUniform>(gpu);
        let usage = wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST;
        let texture = gpu.texture(&[PALETTE_STEPS + 1, 1], COLOUR, usage);
        let bindings = [uniform.as_entire_binding(), BindingResource::TextureView(&texture)];
        let group = layouts.bind(&layouts.item, bindings);
        Self { uniform, texture, palette: None, group }
    }
}

fn palette_places() -> impl Iterator<Item = f64> {
    (0..PALETTE_STEPS).map(|step| (f64::from(step) + 0.5) / f64::from(PALETTE_STEPS))
}

impl Palette {
    fn texels(&self) -> Vec<u8> {
        let colours = palette_places().map(|place| self.bar.colour(place));
        let colours = colours.chain([self.bar.invalid_colour()]);
        let opacities = self.opacities.iter().copied().chain(std::iter::repeat(0));
        colours.zip(opacities).flat_map(|([r, g, b], a)| [r, g, b, a]).collect()
    }
}

pub(super) fn uniform_buffer<T>(gpu: &Gpu) -> wgpu::Buffer {
    let usage = wgpu::BufferUsages::UNIFORM | wgpu::BufferUsages::COPY_DST;
    gpu.empty_buffer(size_of::<T>() as u64, usage)
}

impl ChunkDraw {
    fn new(buffers: &GeometryBuffers, style: &PartStyle) -> Self {
        let frustum = style.frustum;
        let ModelSpace { origin, radius: scale } = frustum.model;
        let with_distance = |Cluster { indices, centre, radius }: &Cluster| {
            // A cluster in a clip's plane, or one that overlaps its cap, lies a little beyond it.
            let reach = 1.01 * radius * scale;
            if style.clips.iter().any(|clip| clip.beyond(origin + *centre * scale) > reach) {
                return None;
            }
            Some((frustum.distance_if_seen(*centre, *radius)?, indices.clone()))
        };
        let mut seen: Vec<_> = buffers.clusters.iter().filter_map(with_distance).collect();
        seen.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        let mut ranges: Vec<_> = seen.into_iter().map(|(_, indices)| indices).collect();
        if buffers.clusters.is_empty() {
            ranges.push(0..buffers.index_count);
        }
        Self {
            vertices: buffers.vertices.clone(),
            indices: buffers.indices.clone(),
            group: buffers.group.clone(),
            ranges,
        }
    }
}

impl GeometryDraw {
    /// Records the calls in a pass that has its pipeline already.
    pub fn record(&self, pass: &mut wgpu::RenderPass) {
        pass.set_bind_group(1, &self.item, &[]);
        for chunk in &self.chunks {
            pass.set_bind_group(2, &chunk.group, &[]);
            match self.primitive {
                DrawPrimitive::DeviceSurface => {
                    pass.set_vertex_buffer(0, chunk.vertices.slice(..));
                    pass.draw_indirect(&chunk.indices, 0);
                }
                DrawPrimitive::Triangles => {
                    pass.set_vertex_buffer(0, chunk.vertices.slice(..));
                    pass.set_index_buffer(chunk.indices.slice(..), wgpu::IndexFormat::Uint32);
                    for range in &chunk.ranges {
                        pass.draw_indexed(range.clone(), 0, 0..1);
                    }
                }
                // These shaders fetch their vertices themselves, by the vertex number alone.
                DrawPrimitive::TrianglesWithEdges
                | DrawPrimitive::Lines
                | DrawPrimitive::Beads
                | DrawPrimitive::Arrows => {
                    let factor = self.primitive.vertices_per_index();
                    for range in &chunk.ranges {
                        pass.draw(factor * range.start..factor * range.end, 0..1);
                    }
                }
            }
        }
    }

    #[cfg(test)]
    pub fn index_count(&self) -> usize {
        self.chunks.iter().flat_map(|chunk| &chunk.ranges).map(|range| range.len()).sum()
    }
}
