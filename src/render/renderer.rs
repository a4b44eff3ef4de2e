//! The passes of a frame.
//!
//! Every pass has one sample a texel, and edges are smoothed by drawing several texels for each
//! pixel. Unlike multisampling, that leaves depths which every adapter can read, and so serves
//! ambient occlusion, depth peeling and volume rendering alike.

use std::sync::Arc;

use wgpu::{BindingResource, Color, LoadOp, TextureView};

use super::draws::{DrawLister, Draws, uniform_buffer};
use super::layouts::Layouts;
use super::pipelines::{Pass, PipelineKey, Pipelines};
use super::target::{RenderTargets, Target, begin_pass};
use super::view::{FrameUniform, Frustum, Tile};
use super::{FrameState, Gpu, RenderError, Uploads};
use crate::gpu::ModelSpace;

/// A tile with more samples gets fewer for each pixel. Translucent layers take up to 38 bytes a
/// sample, and so large a window has pixels that are too small to see.
const MOST_SAMPLES: u64 = 4096 * 4096;

/// The depths of the far and the near plane.
const FARTHEST: f32 = 0.0;
const NEAREST: f32 = 1.0;

const CLEAR: LoadOp<Color> = LoadOp::Clear(Color::TRANSPARENT);

pub(crate) struct Renderer {
    pub uploads: Arc<Uploads>,
    pipelines: Pipelines,
    frame_uniform: wgpu::Buffer,
    frame_group: wgpu::BindGroup,
    lister: DrawLister,
    targets: RenderTargets,
    /// Where several panes are put together.
    joined: RenderTargets,
}

/// The passes of one frame while they are recorded.
struct FramePasses<'a> {
    encoder: wgpu::CommandEncoder,
    layouts: &'a Layouts,
    pipelines: &'a mut Pipelines,
    targets: &'a mut RenderTargets,
    frame_group: &'a wgpu::BindGroup,
    draws: &'a Draws,
    /// The samples along each side of a pixel.
    side: u32,
    background: LoadOp<Color>,
}

impl Renderer {
    /// A renderer whose pictures have the given format.
    pub fn new(uploads: Arc<Uploads>, format: wgpu::TextureFormat) -> Self {
        let Uploads { gpu, layouts, .. } = &*uploads;
        let frame_uniform = uniform_buffer::<FrameUniform>(gpu);
        Self {
            pipelines: Pipelines::new(gpu, layouts.clone(), format),
            frame_group: layouts.bind(&layouts.frame, [frame_uniform.as_entire_binding()]),
            frame_uniform,
            lister: DrawLister::new(uploads.clone()),
            targets: RenderTargets::new(gpu, format),
            joined: RenderTargets::new(gpu, format),
            uploads,
        }
    }

    pub fn gpu(&self) -> &Gpu {
        &self.uploads.gpu
    }

    /// Draws a tile of the picture, and returns its texture.
    pub fn render(&mut self, frame: &FrameState, tile: Tile) -> Result<TextureView, RenderError> {
        let gpu = self.gpu().clone();
        let picture = gpu.guarded(|| self.submit_panes(frame, tile)).and_then(|picture| {
            gpu.check()?;
            Ok(picture)
        });
        if picture.is_err() {
            // What could not be made must not be kept, and the memory may be needed.
            self.targets.resize([0; 2]);
            self.joined.resize([0; 2]);
            self.lister = DrawLister::new(self.uploads.clone());
        }
        picture
    }

    /// Draws each pane as a picture of its own, and copies it to its place in the tile.
    fn submit_panes(&mut self, frame: &FrameState, tile: Tile) -> Result<TextureView, RenderError> {
        if frame.panes().len() == 1 {
            self.joined.resize([0; 2]);
            return self.submit(frame, tile);
        }
        let gpu = self.gpu().clone();
        self.joined.resize(tile.size);
        let joined = self.joined.get(Target::Picture, 1);
        let mut encoder = gpu.encoder();

        begin_pass(&mut encoder, &[&joined], clear_to_background(frame), None);
        gpu.submit([encoder.finish()]);
        for pane in frame.panes() {
            let Some(part) = tile.within_pane(&pane) else { continue };
            let drawn = self.submit(&pane, part)?;
            let [x, y] = [0, 1].map(|axis| part.corner[axis].abs_diff(tile.corner[axis]));
            let origin = wgpu::Origin3d { x, y, z: 0 };
            let place = wgpu::TexelCopyTextureInfo { origin, ..joined.texture().as_image_copy() };
            let drawn = drawn.texture();
            let mut encoder = gpu.encoder();
            encoder.copy_texture_to_texture(drawn.as_image_copy(), place, drawn.size());
            gpu.submit([encoder.finish()]);
        }
        Ok(joined)
    }

    fn submit(&mut self, frame: &FrameState, tile: Tile) -> Result<TextureView, RenderError> {
        let Uploads { gpu, layouts, .. } = &*self.uploads;
        let [width, height] = tile.size;
        let fits = |&side: &u32| {
            side * width.max(height) <= gpu.device.limits().max_texture_dimension_2d
                && u64::from(side * width) * u64::from(side * height) <= MOST_SAMPLES
        };
        let side = (2..=frame.quality.side()).rfind(fits).unwrap_or(1);
        let model = ModelSpace::of(frame.drawing.mesh_bounds);
        let frustum = Frustum::new(frame, model, tile, side);
        gpu.queue.write_buffer(&self.frame_uniform, 0, bytemuck::bytes_of(&frustum.uniform));
        let draws = self.lister.list(frame, &frustum)?;
        self.targets.resize(tile.size);

        let mut passes = FramePasses {
            encoder: gpu.encoder(),
            layouts,
            pipelines: &mut self.pipelines,
            targets: &mut self.targets,
            frame_group: &self.frame_group,
            draws: &draws,
            side,
            background: clear_to_background(frame),
        };
        passes.record(frame);
        gpu.submit([passes.encoder.finish()]);
        Ok(self.targets.get(Target::Picture, side))
    }
}

fn clear_to_background(frame: &FrameState) -> LoadOp<Color> {
    let [r, g, b, a] = frame.background();
    LoadOp::Clear(Color { r, g, b, a })
}

impl FramePasses<'_> {
    fn record(&mut self, frame: &FrameState) {
        let has = |pass| self.draws.geometry.iter().any(|draw| draw.pass == pass);
        let has_depth_cues = frame.has_depth_cues() && has(Pass::Opaque);
        let has_medium = !self.draws.media.is_empty();
        let peels = if has(Pass::Peel) { frame.quality.peels() } else { 0 };
        if self.side == 1 && !has_depth_cues && !has_medium && peels == 0 {
            return self.opaque(Target::Picture);
        }
        self.opaque(Target::OpaqueColours);
        if has_depth_cues {
            self.occlusion();
        }
        if has_medium {
            self.media();
        }
        if peels > 0 {
            self.translucent(peels);
        }
        self.resolve(has_depth_cues, has_medium, peels);
    }

    fn opaque(&mut self, onto: Target) {
        let mut pass = self.begin(&[onto], self.background, Some((Target::OpaqueDepths, FARTHEST)));
        self.draw(&mut pass, Pass::Opaque, Pass::Opaque);
        self.draw(&mut pass, Pass::Blended, Pass::Blended);
    }

    fn occlusion(&mut self) {
        let depths = self.depths(Target::OpaqueDepths);
        let mut pass = self.begin(&[Target::RawOcclusion], CLEAR, None);
        pass.set_bind_group(1, &depths, &[]);
        self.cover(&mut pass, PipelineKey::Occlusion { side: self.side });
        drop(pass);

        let samples = self.samples([Target::RawOcclusion; 9]);
        let mut pass = self.begin(&[Target::Occlusion], CLEAR, None);
        pass.set_bind_group(1, &samples, &[]);
        self.cover(&mut pass, PipelineKey::Blur);
    }

    fn media(&mut self) {
        let depths = self.depths(Target::OpaqueDepths);
        let mut pass = self.begin(&[Target::Medium], CLEAR, None);
        pass.set_bind_group(3, &depths, &[]);
        for medium in &self.draws.media {
            pass.set_bind_group(1, &medium.item, &[]);
            pass.set_bind_group(2, &medium.voxels, &[]);
            self.cover(
                &mut pass,
                PipelineKey::Medium { side: self.side, features: medium.features },
            );
        }
    }

    /// Peels off the nearest layers one by one, and sums up the rest.
    fn translucent(&mut self, peels: usize) {
        // Nothing is peeled off before the first layer.
        let mut before = Target::PeelDepths(1);
        self.begin(&[], CLEAR, Some((before, NEAREST)));
        for layer in 0..peels {
            let own = Target::PeelDepths(layer % 2);
            let depths = self.depths(before);
            let mut pass = self.begin(&[Target::PeelColours(layer)], CLEAR, Some((own, FARTHEST)));
            pass.set_bind_group(3, &depths, &[]);
            self.draw(&mut pass, Pass::Peel, Pass::Peel);
            before = own;
        }
        let depths = self.depths(before);
        let mut pass =
            self.begin(&[Target::Tail(0), Target::Tail(1)], LoadOp::Clear(Color::BLACK), None);
        pass.set_bind_group(3, &depths, &[]);
        self.draw(&mut pass, Pass::Peel, Pass::Tail);
    }

    fn resolve(&mut self, has_depth_cues: bool, has_medium: bool, peels: usize) {
        // Something must be bound where the shader reads nothing.
        let or_any = |is_read: bool, target| if is_read { target } else { Target::OpaqueColours };
        let targets = [
            Target::OpaqueColours,
            Target::OpaqueDepths,
            or_any(has_medium, Target::Medium),
            or_any(peels > 0, Target::PeelColours(0)),
            or_any(peels > 1, Target::PeelColours(1)),
            or_any(peels > 2, Target::PeelColours(2)),
            or_any(peels > 0, Target::Tail(0)),
            or_any(peels > 0, Target::Tail(1)),
            or_any(has_depth_cues, Target::Occlusion),
        ];
        let samples = self.samples(targets);
        let mut pass = self.begin(&[Target::Picture], self.background, None);
        pass.set_bind_group(1, &samples, &[]);
        self.cover(
            &mut pass,
            PipelineKey::Resolve { side: self.side, has_depth_cues, has_medium, peels },
        );
    }

    fn begin(
        &mut self,
        colours: &[Target],
        load: LoadOp<Color>,
        depths: Option<(Target, f32)>,
    ) -> wgpu::RenderPass<'static> {
        let colours: Vec<_> =
            colours.iter().map(|&target| self.targets.get(target, self.side)).collect();
        let depths = depths.map(|(target, depth)| (self.targets.get(target, self.side), depth));
        let depths = depths.as_ref().map(|(view, depth)| (view, *depth));
        let mut pass = begin_pass(&mut self.encoder, &Vec::from_iter(&colours), load, depths);
        pass.set_bind_group(0, self.frame_group, &[]);
        pass
    }

    /// The group of the textures that `resolve.wgsl` reads.
    fn samples(&mut self, targets: [Target; 9]) -> wgpu::BindGroup {
        let views = targets.map(|target| self.targets.get(target, self.side));
        let sampler = BindingResource::Sampler(&self.layouts.linear_sampler);
        let bindings = views.iter().map(BindingResource::TextureView).chain([sampler]);
        self.layouts.bind(&self.layouts.samples, bindings)
    }

    /// The group of the opaque depths and some others.
    fn depths(&mut self, others: Target) -> wgpu::BindGroup {
        let views =
            [Target::OpaqueDepths, others].map(|target| self.targets.get(target, self.side));
        self.layouts.bind(&self.layouts.depths, views.iter().map(BindingResource::TextureView))
    }

    /// Records the draws that are `listed` for one pass, with the shaders of the pass `drawn`.
    fn draw(&mut self, pass: &mut wgpu::RenderPass, listed: Pass, drawn: Pass) {
        for draw in self.draws.geometry.iter().filter(|draw| draw.pass == listed) {
            let key = PipelineKey::Geometry {
                primitive: draw.primitive,
                pass: drawn,
                features: draw.features,
            };
            pass.set_pipeline(self.pipelines.get(key));
            draw.record(pass);
        }
    }

    /// Runs a pipeline for each texel.
    fn cover(&mut self, pass: &mut wgpu::RenderPass, key: PipelineKey) {
        pass.set_pipeline(self.pipelines.get(key));
        pass.draw(0..3, 0..1);
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::*;
    use crate::grid::Structured;
    use crate::index::Indexed;
    use crate::pipeline::{Drawing, Pipeline, Snapshot};
    use crate::render::{COLOUR, Quality};
    use crate::scene::{Camera, Clip, Content, Layer, Projection, Scene};

    const TILE: Tile = Tile { corner: [0; 2], size: [32; 2] };

    fn renderer() -> Renderer {
        Renderer::new(Uploads::new(Gpu::headless(&Default::default()).unwrap()), COLOUR)
    }

    fn frame<'a>(scene: &'a Scene, drawing: &'a Drawing) -> FrameState<'a> {
        FrameState {
            scene,
            drawing,
            projection: Projection::new(
                scene,
                scene.camera_for(drawing.bounds, [32, 32]),
                DVec2::splat(32.0),
            ),
            pixels_per_point: 1.0,
            phase: 0.0,
            quality: Quality::Draft,
            is_transparent: false,
        }
    }

    #[test]
    fn moving_vertices_replace_buffers_and_rebuild_no_pipeline() {
        let mut renderer = renderer();
        let mut pipeline = Pipeline::new();
        let scene = Scene { layers: vec![Layer::new(Content::surface())], ..Scene::default() };
        let mut buffers = Vec::new();
        for step in 1..5 {
            let grid = Structured::uniform([3; 3], [0.0; 3], [1.0, 1.0, f64::from(step)]).unwrap();
            let drawing = pipeline.draw(Snapshot::of(&Indexed::new(&grid)), &scene);
            let geometry = &drawing.layers[0].parts[0].geometry;
            let model = ModelSpace::of(drawing.bounds);
            std::thread::scope(|scope| drop(scope.spawn(|| renderer.uploads.prepare(&drawing))));
            assert_eq!(renderer.uploads.count(), 1);
            let prepared = renderer.uploads.of(geometry, model).unwrap();
            renderer.render(&frame(&scene, &drawing), TILE).unwrap();
            assert!(Arc::ptr_eq(&prepared, &renderer.uploads.of(geometry, model).unwrap()));
            assert_eq!(renderer.pipelines.count(), 1);
            buffers.push(prepared.triangles[0].vertices.clone());
        }
        assert!(buffers.windows(2).all(|pair| pair[0] != pair[1]));
    }

    #[test]
    fn back_faces_and_clusters_that_cannot_be_seen_are_not_drawn() {
        let mut renderer = renderer();
        let grid = Structured::uniform([81; 3], [0.0; 3], [0.0125; 3]).unwrap();
        let mesh = Indexed::new(&grid);
        let mut pipeline = Pipeline::new();
        let mut boundary = |change: &dyn Fn(&mut Scene)| {
            let mut scene =
                Scene { layers: vec![Layer::new(Content::surface())], ..Scene::default() };
            change(&mut scene);
            let drawing = pipeline.draw(Snapshot::of(&mesh), &scene);
            let frame = frame(&scene, &drawing);
            let model = ModelSpace::of(drawing.bounds);
            let draws = renderer.lister.list(&frame, &Frustum::new(&frame, model, TILE, 1));
            let draw = &draws.unwrap().geometry[0];
            (draw.index_count() as f64 / (36.0 * 6400.0), draw.features.culls_back_faces)
        };
        assert_eq!(boundary(&|_| {}), (1.0, true));
        assert_eq!(boundary(&|scene| scene.layers[0].opacity = 0.5), (1.0, false));
        let clip = Clip::plane([0.0, 0.0, 1.0], 0.1);
        let (share, culls) = boundary(&|scene| scene.clips.push(clip));
        assert!(share < 0.7 && culls, "{share}");
        let open = |scene: &mut Scene| {
            scene.clips.push(clip);
            scene.layers[0].content = Content::Surface { caps: false, whole_elements: false };
        };
        assert!(!boundary(&open).1);
        let corner = Camera { target: [1.0, 0.0, 1.0], height: 0.1, ..Camera::default() };
        let (share, culls) = boundary(&|scene| scene.camera = Some(corner));
        assert!(share < 0.5 && !culls, "{share}");
    }
}
