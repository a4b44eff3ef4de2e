//! Draws a frame: the opaque parts, then the translucent ones in any order.

use std::sync::{Arc, Weak};

use glam::DVec2;

use super::item::{Look, Slot, uniform_buffer};
use super::pipelines::{Kind, Pipelines};
use super::target::Target;
use super::upload::{Chunk, Upload, Uploader};
use super::view::FrameUniform;
use super::{ColourBar, Gpu, overlay};
use crate::gpu::Model;
use crate::scene::{Lens, Scene};
use crate::stage::{Drawing, Geometry};

/// All that one frame shows.
#[derive(Clone, Copy)]
pub(crate) struct Shot<'a> {
    /// How the layers look, which may be newer than their geometry.
    pub scene: &'a Scene,
    pub drawing: &'a Drawing,
    /// With the picture's size in points.
    pub lens: Lens,
    pub pixels_per_point: f64,
    /// How far particles have run; at each whole number they have replaced one another.
    pub phase: f64,
}

pub(crate) struct Renderer {
    pub gpu: Gpu,
    pipelines: Pipelines,
    frame: (wgpu::Buffer, wgpu::BindGroup),
    /// An upload lives as long as its geometry does.
    uploads: Vec<(Weak<Geometry>, Model, Arc<Upload>)>,
    slots: Vec<Slot>,
    target: Option<Target>,
}

/// Picks one kind of an upload's chunks.
type Chunks = fn(&Upload) -> &[Chunk];

struct Draw {
    kind: Kind,
    translucent: bool,
    pipeline: wgpu::RenderPipeline,
    upload: Arc<Upload>,
    chunks: Chunks,
}

impl Renderer {
    pub fn new(gpu: Gpu) -> Self {
        let (pipelines, buffer) = (Pipelines::new(&gpu), uniform_buffer::<FrameUniform>(&gpu));
        let group = pipelines.bind(&pipelines.frame_layout, [buffer.as_entire_binding()]);
        Self {
            gpu,
            pipelines,
            frame: (buffer, group),
            uploads: Vec::new(),
            slots: Vec::new(),
            target: None,
        }
    }

    /// Draws the `size` pixels of the picture from `corner` on, and returns their texture.
    pub fn render(&mut self, shot: &Shot, corner: [u32; 2], size: [u32; 2]) -> wgpu::TextureView {
        let model = Model::of(shot.drawing.bounds);
        let points = |pixels: [u32; 2]| DVec2::from(pixels.map(f64::from)) / shot.pixels_per_point;
        let frame = FrameUniform::new(
            &shot.lens,
            model,
            points(corner),
            points(size),
            shot.pixels_per_point,
        );
        self.gpu.queue.write_buffer(&self.frame.0, 0, bytemuck::bytes_of(&frame));
        self.uploads.retain(|(geometry, uploaded_in, _)| {
            geometry.strong_count() > 0 && *uploaded_in == model
        });
        let draws = self.prepare(shot, model);

        self.target.take_if(|target| target.size != size);
        let target = self.target.get_or_insert_with(|| Target::new(&self.gpu, size));
        let record = |pass: &mut wgpu::RenderPass, translucent: bool| {
            pass.set_bind_group(0, &self.frame.1, &[]);
            for (draw, slot) in
                draws.iter().zip(&self.slots).filter(|(draw, _)| draw.translucent == translucent)
            {
                pass.set_bind_group(1, &slot.group, &[]);
                draw.record(pass);
            }
        };
        let mut encoder = self.gpu.device.create_command_encoder(&Default::default());
        record(&mut target.opaque_pass(&mut encoder, overlay::background(shot.scene.theme)), false);
        if draws.iter().any(|draw| draw.translucent) {
            target.translucent_pass(&self.gpu, &mut self.pipelines, &mut encoder, |pass| {
                record(pass, true)
            });
        }
        self.gpu.queue.submit([encoder.finish()]);
        target.result().clone()
    }

    /// Uploads what is new, and writes one slot for each draw.
    fn prepare(&mut self, shot: &Shot, model: Model) -> Vec<Draw> {
        let mut draws = Vec::new();
        for (layer, part) in shot.drawing.parts(shot.scene) {
            if let Geometry::Flock(flock) = &*part.geometry {
                flock.advance_to(shot.phase);
            }
            let upload = self.upload(&part.geometry, model);
            let legend = shot
                .drawing
                .legends
                .iter()
                .find(|legend| part.scale.as_ref() == Some(&legend.default.quantity));
            let bar = legend.map(|legend| ColourBar::new(legend, shot.scene));
            let look = Look { shot, model, layer, part, upload: &upload, bar: bar.as_ref() };
            let particles = layer.particles && matches!(*part.geometry, Geometry::Traces(_));
            let kinds: [(Kind, Chunks); 5] = [
                (
                    if look.has_edges() { Kind::TrianglesWithEdges } else { Kind::Triangles },
                    |upload| &upload.triangles,
                ),
                (Kind::Emitted, |upload| &upload.emitted),
                (Kind::Lines, |upload| &upload.segments),
                (
                    Kind::Beads,
                    if particles { |upload| &upload.segments } else { |upload| &upload.dots },
                ),
                (Kind::Arrows, |upload| &upload.arrows),
            ];
            for (kind, chunks) in
                kinds.into_iter().filter(|(_, chunks)| !chunks(&upload).is_empty())
            {
                if self.slots.len() == draws.len() {
                    self.slots.push(Slot::new(&self.gpu, &self.pipelines));
                }
                self.slots[draws.len()].write(&self.gpu, &look.uniform(kind), look.bar);
                let translucent = look.opacity() < 1.0;
                draws.push(Draw {
                    kind,
                    translucent,
                    pipeline: self.pipelines.get(kind, translucent),
                    upload: upload.clone(),
                    chunks,
                });
            }
        }
        draws
    }

    fn upload(&mut self, geometry: &Arc<Geometry>, model: Model) -> Arc<Upload> {
        if let Some((.., upload)) =
            self.uploads.iter().find(|(known, ..)| known.as_ptr() == Arc::as_ptr(geometry))
        {
            return upload.clone();
        }
        let upload = Arc::new(
            Uploader { gpu: &self.gpu, pipelines: &self.pipelines, model }.upload(geometry),
        );
        self.uploads.push((Arc::downgrade(geometry), model, upload.clone()));
        upload
    }
}

impl Draw {
    fn record(&self, pass: &mut wgpu::RenderPass) {
        pass.set_pipeline(&self.pipeline);
        for chunk in (self.chunks)(&self.upload) {
            pass.set_bind_group(2, &chunk.group, &[]);
            match self.kind {
                Kind::Emitted => {
                    pass.set_vertex_buffer(0, chunk.vertices.slice(..));
                    pass.draw_indirect(&chunk.indices, 0);
                }
                Kind::Triangles => {
                    pass.set_vertex_buffer(0, chunk.vertices.slice(..));
                    pass.set_index_buffer(chunk.indices.slice(..), wgpu::IndexFormat::Uint32);
                    pass.draw_indexed(0..chunk.index_count, 0, 0..1);
                }
                _ => pass.draw(0..chunk.index_count * self.kind.vertices_per_index(), 0..1),
            }
        }
    }
}

#[test]
fn moving_vertices_replace_buffers_and_rebuild_no_pipeline() {
    use crate::{grid::Structured, index::Indexed, stage::Stage, stage::Subject};
    let (mut renderer, mut stage) =
        (Renderer::new(Gpu::headless(&Default::default()).unwrap()), Stage::default());
    let scene = Scene {
        layers: vec![crate::scene::Layer::new(crate::scene::Content::surface())],
        ..Scene::default()
    };
    let mut frames = Vec::new();
    for step in 1..5 {
        let grid = Structured::uniform([3; 3], [0.0; 3], [1.0, 1.0, f64::from(step)]).unwrap();

        let drawing = stage.update(Subject::of(&Indexed::new(&grid)), &scene);
        let lens = Lens::new(scene.camera_for(drawing.bounds, 1.0), DVec2::splat(32.0));
        let shot =
            Shot { scene: &scene, drawing: &drawing, lens, pixels_per_point: 1.0, phase: 0.0 };
        renderer.render(&shot, [0; 2], [32; 2]);
        assert_eq!(
            (renderer.pipelines.count(), renderer.uploads.len(), renderer.slots.len()),
            (1, 1, 1)
        );
        let vertices = renderer.uploads[0].2.triangles[0].vertices.clone();
        let draws = renderer.prepare(&shot, Model::of(drawing.bounds));
        frames.push((vertices, draws[0].pipeline.clone()));
    }
    for pair in frames.windows(2) {
        assert_ne!(pair[0].0, pair[1].0);
        assert_eq!(pair[0].1, pair[1].1);
    }
}
