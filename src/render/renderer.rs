//! Draws a frame: the opaque parts, then the translucent ones in any order.

use std::sync::{Arc, Weak};

use glam::DVec2;

use super::part_style::{DrawResources, PartStyle, uniform_buffer};
use super::pipelines::{Pipelines, Primitive};
use super::target::RenderTarget;
use super::upload::{GeometryBuffers, Upload, Uploader};
use super::view::FrameUniform;
use super::{ColourBar, FrameState, Gpu, overlay};
use crate::gpu::ModelSpace;
use crate::layer::Geometry;

pub(crate) struct Renderer {
    pub gpu: Gpu,
    pipelines: Pipelines,
    frame_uniform: wgpu::Buffer,
    frame_group: wgpu::BindGroup,
    uploads: Vec<KeptUpload>,
    /// One for each draw of the frame that had the most so far.
    resources: Vec<DrawResources>,
    target: Option<RenderTarget>,
}

/// An upload lives as long as its geometry does, and as the mesh's bounds stay the same.
struct KeptUpload {
    geometry: Weak<Geometry>,
    model: ModelSpace,
    upload: Arc<Upload>,
}

/// The draw calls for one primitive of one part.
struct Draw {
    primitive: Primitive,
    translucent: bool,
    pipeline: wgpu::RenderPipeline,
    buffers: Vec<GeometryBuffers>,
}

impl Renderer {
    pub fn new(gpu: Gpu) -> Self {
        let pipelines = Pipelines::new(&gpu);
        let frame_uniform = uniform_buffer::<FrameUniform>(&gpu);
        let frame_group =
            pipelines.bind(&pipelines.frame_layout, [frame_uniform.as_entire_binding()]);
        Self {
            gpu,
            pipelines,
            frame_uniform,
            frame_group,
            uploads: Vec::new(),
            resources: Vec::new(),
            target: None,
        }
    }

    /// Draws the `size` pixels of the picture from `corner` on, and returns their texture.
    pub fn render(
        &mut self,
        frame: &FrameState,
        corner: [u32; 2],
        size: [u32; 2],
    ) -> wgpu::TextureView {
        let model = ModelSpace::of(frame.drawing.bounds);
        let points = |pixels: [u32; 2]| DVec2::from(pixels.map(f64::from)) / frame.pixels_per_point;
        let uniform = FrameUniform::new(
            &frame.projection,
            model,
            points(corner),
            points(size),
            frame.pixels_per_point,
        );
        self.gpu.queue.write_buffer(&self.frame_uniform, 0, bytemuck::bytes_of(&uniform));
        self.uploads.retain(|kept| kept.geometry.strong_count() > 0 && kept.model == model);
        let draws = self.prepare(frame, model);

        self.target.take_if(|target| target.size != size);
        let target = self.target.get_or_insert_with(|| RenderTarget::new(&self.gpu, size));
        let record = |pass: &mut wgpu::RenderPass, translucent: bool| {
            pass.set_bind_group(0, &self.frame_group, &[]);
            for (draw, resources) in draws.iter().zip(&self.resources) {
                if draw.translucent == translucent {
                    pass.set_bind_group(1, &resources.group, &[]);
                    draw.record(pass);
                }
            }
        };
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        let background = overlay::background(frame.scene.theme);
        record(&mut target.opaque_pass(&mut encoder, background), false);
        if draws.iter().any(|draw| draw.translucent) {
            target.translucent_pass(&self.gpu, &mut self.pipelines, &mut encoder, |pass| {
                record(pass, true)
            });
        }
        self.gpu.queue.submit([encoder.finish()]);
        target.result().clone()
    }

    /// Uploads what is new, and writes the uniform and the palette of each draw.
    fn prepare(&mut self, frame: &FrameState, model: ModelSpace) -> Vec<Draw> {
        let mut draws = Vec::new();
        for (layer, part) in frame.drawing.parts(frame.scene) {
            if let Geometry::DeviceTrails(trails) = &*part.geometry {
                trails.advance_to(frame.phase);
            }
            let upload = self.upload(&part.geometry, model);
            let legend = part.scale.as_ref().and_then(|quantity| frame.drawing.legend(quantity));
            let bar = legend.map(|legend| ColourBar::new(legend, frame.scene));
            let style = PartStyle { frame, model, layer, part, upload: &upload, bar: bar.as_ref() };
            for (primitive, buffers) in style.primitives() {
                if buffers.is_empty() {
                    continue;
                }
                if self.resources.len() == draws.len() {
                    self.resources.push(DrawResources::new(&self.gpu, &self.pipelines));
                }
                self.resources[draws.len()].write(&self.gpu, &style.uniform(primitive), style.bar);
                let translucent = style.opacity() < 1.0;
                let pipeline = self.pipelines.get(primitive, translucent);
                draws.push(Draw { primitive, translucent, pipeline, buffers: buffers.to_vec() });
            }
        }
        draws
    }

    fn upload(&mut self, geometry: &Arc<Geometry>, model: ModelSpace) -> Arc<Upload> {
        let is_of_geometry = |kept: &&KeptUpload| kept.geometry.as_ptr() == Arc::as_ptr(geometry);
        if let Some(kept) = self.uploads.iter().find(is_of_geometry) {
            return kept.upload.clone();
        }
        let uploader = Uploader { gpu: &self.gpu, pipelines: &self.pipelines, model };
        let upload = Arc::new(uploader.upload(geometry));
        let geometry = Arc::downgrade(geometry);
        self.uploads.push(KeptUpload { geometry, model, upload: upload.clone() });
        upload
    }
}

impl Draw {
    fn record(&self, pass: &mut wgpu::RenderPass) {
        pass.set_pipeline(&self.pipeline);
        for buffers in &self.buffers {
            pass.set_bind_group(2, &buffers.group, &[]);
            match self.primitive {
                Primitive::DeviceSurface => {
                    pass.set_vertex_buffer(0, buffers.vertices.slice(..));
                    pass.draw_indirect(&buffers.indices, 0);
                }
                Primitive::Triangles => {
                    pass.set_vertex_buffer(0, buffers.vertices.slice(..));
                    pass.set_index_buffer(buffers.indices.slice(..), wgpu::IndexFormat::Uint32);
                    pass.draw_indexed(0..buffers.index_count, 0, 0..1);
                }
                // These shaders fetch their vertices themselves, by the vertex number alone.
                Primitive::TrianglesWithEdges
                | Primitive::Lines
                | Primitive::Beads
                | Primitive::Arrows => {
                    pass.draw(0..buffers.index_count * self.primitive.vertices_per_index(), 0..1);
                }
            }
        }
    }
}

#[test]
fn moving_vertices_replace_buffers_and_rebuild_no_pipeline() {
    use crate::pipeline::{Pipeline, Snapshot};
    use crate::scene::{Content, Layer, Projection, Scene};
    use crate::{grid::Structured, index::Indexed};
    let mut renderer = Renderer::new(Gpu::headless(&Default::default()).unwrap());
    let mut pipeline = Pipeline::new();
    let scene = Scene { layers: vec![Layer::new(Content::surface())], ..Scene::default() };
    let mut frames = Vec::new();
    for step in 1..5 {
        let grid = Structured::uniform([3; 3], [0.0; 3], [1.0, 1.0, f64::from(step)]).unwrap();

        let drawing = pipeline.draw(Snapshot::of(&Indexed::new(&grid)), &scene);
        let projection = Projection::new(scene.camera_for(drawing.bounds, 1.0), DVec2::splat(32.0));
        let frame = FrameState {
            scene: &scene,
            drawing: &drawing,
            projection,
            pixels_per_point: 1.0,
            phase: 0.0,
        };
        renderer.render(&frame, [0; 2], [32; 2]);
        assert_eq!(
            (renderer.pipelines.count(), renderer.uploads.len(), renderer.resources.len()),
            (1, 1, 1)
        );
        let vertices = renderer.uploads[0].upload.triangles[0].vertices.clone();
        let draws = renderer.prepare(&frame, ModelSpace::of(drawing.bounds));
        frames.push((vertices, draws[0].pipeline.clone()));
    }
    for pair in frames.windows(2) {
        assert_ne!(pair[0].0, pair[1].0);
        assert_eq!(pair[0].1, pair[1].1);
    }
}
