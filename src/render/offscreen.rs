//! Pictures without a window, drawn in tiles so that their size does not depend on the device.

use glam::DVec2;

use super::pipelines::COLOUR;
use super::{
    DeviceOptions, EguiPainter, FrameState, Framing, Gpu, Picture, RenderError, Renderer, overlay,
};
use crate::index::{Indexed, Timeline};
use crate::layer::Offload;
use crate::mesh::BoxError;
use crate::pipeline::{Drawing, Pipeline, Snapshot};
use crate::scene::{Projection, Scene};

/// A scene without a size is laid out as if its picture's shorter side had so many points.
const USUAL_POINTS: f64 = 800.0;

/// Text in a small picture gets at least so many pixels a point, to stay legible.
const LEAST_SCALE: f64 = 0.75;

/// The side of the largest texture that every device can draw into.
const TILE: u32 = 2048;

/// Draws scenes into pictures.
///
/// ```
/// use vinea::{grid::Structured, index::Indexed, render::Offscreen, scene::Scene};
///
/// let grid = Structured::uniform([4, 4, 4], [0.0; 3], [1.0; 3])?;
/// let mesh = Indexed::new(&grid);
/// let mut offscreen = Offscreen::new(&Default::default())?;
/// let picture = offscreen.draw(&mesh, &Scene::suggested(&mesh), [320, 200])?;
/// assert_eq!(picture.pixels().len(), 320 * 200);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Offscreen {
    renderer: Renderer,
    pipeline: Pipeline,
    context: egui::Context,
    painter: EguiPainter,
}

crate::debug::debug_by!(Offscreen {});

impl Offscreen {
    /// Opens a device: a GPU if there is one, and else a software renderer.
    pub fn new(options: &DeviceOptions) -> Result<Self, RenderError> {
        Ok(Self::on(Gpu::headless(options)?))
    }

    pub(crate) fn on(gpu: Gpu) -> Self {
        Self {
            pipeline: Pipeline::with_offload(Offload::to(&gpu)),
            context: egui::Context::default(),
            painter: EguiPainter::new(&gpu, COLOUR),
            renderer: Renderer::new(gpu),
        }
    }

    pub(crate) fn gpu(&self) -> &Gpu {
        &self.renderer.gpu
    }

    /// Draws a scene. What the last call made is reused, as far as mesh and scene are the same.
    pub fn draw(
        &mut self,
        mesh: &Indexed,
        scene: &Scene,
        size: [u32; 2],
    ) -> Result<Picture, RenderError> {
        self.draw_snapshot(Snapshot::of(mesh), scene, size)
    }

    /// Like [`draw`](Self::draw), for a mesh with a place in time.
    pub fn draw_snapshot(
        &mut self,
        snapshot: Snapshot,
        scene: &Scene,
        size: [u32; 2],
    ) -> Result<Picture, RenderError> {
        scene.check()?;
        let drawing = self.pipeline.draw(snapshot, scene);
        self.picture(scene, &drawing, size, 0.0)
    }

    /// The scene with one camera and one range for each colour bar that serve every step of a
    /// series, for pictures `aspect` times as wide as high.
    pub fn framed(
        &mut self,
        timeline: &Timeline,
        scene: &Scene,
        aspect: f64,
    ) -> Result<Scene, BoxError> {
        scene.validate()?;
        let mut framing = Framing::new();
        for number in 0..timeline.times().len() {
            let step = timeline.step(number)?;
            let mesh = step.indexed();
            let at_step = Scene { step: number, ..scene.clone() };
            let drawing = self.pipeline.draw(Snapshot::of(&mesh).in_series(timeline), &at_step);
            if let Some(error) = drawing.first_error() {
                return Err(format!("step {number}: {error}").into());
            }
            framing.include(drawing);
        }
        let mut framed = scene.clone();
        framing.apply(std::slice::from_mut(&mut framed), aspect);
        Ok(framed)
    }

    /// Text and lines keep their share of the picture, whatever its size in pixels.
    pub(crate) fn picture(
        &mut self,
        scene: &Scene,
        drawing: &Drawing,
        size: [u32; 2],
        phase: f64,
    ) -> Result<Picture, RenderError> {
        if size.iter().any(|side| !(1..=Picture::MAX_SIDE).contains(side)) {
            return Err(RenderError::Size(size[0], size[1]));
        }
        if let Some(error) = drawing.first_error() {
            return Err(RenderError::Scene(error));
        }
        let pixels = DVec2::from(size.map(f64::from));
        let pixels_per_point = match scene.size {
            Some(points) => {
                (pixels / DVec2::from(points.map(f64::from))).min_element().clamp(0.25, 24.0)
            }
            None => (pixels.min_element() / USUAL_POINTS).max(LEAST_SCALE),
        };
        let projection = Projection::new(
            scene.camera_for(drawing.bounds, pixels.x / pixels.y),
            pixels / pixels_per_point,
        );
        let frame = FrameState { scene, drawing, projection, pixels_per_point, phase };

        let mut picture =
            Picture { size, pixels: vec![[0; 3]; size[0] as usize * size[1] as usize] };
        let tile = size.map(|side| side.div_ceil(side.div_ceil(TILE)));
        for y in (0..size[1]).step_by(tile[1] as usize) {
            for x in (0..size[0]).step_by(tile[0] as usize) {
                let view = self.renderer.render(&frame, [x, y], tile);
                self.annotate(&frame, [x, y], &view);
                self.read(view.texture(), [x, y], &mut picture)?;
            }
        }
        Ok(picture)
    }

    /// Paints what one tile shows of the colour bars, captions and axes.
    fn annotate(&mut self, frame: &FrameState, corner: [u32; 2], tile: &wgpu::TextureView) {
        let scale = frame.pixels_per_point as f32;
        let size = egui::vec2(frame.projection.size.x as f32, frame.projection.size.y as f32);
        let area = egui::Rect::from_min_size(
            egui::Pos2::ZERO - egui::Vec2::from(corner.map(|c| c as f32)) / scale,
            size,
        );
        let mut input = egui::RawInput {
            screen_rect: Some(egui::Rect::from_min_size(egui::Pos2::ZERO, size)),
            ..Default::default()
        };
        input.viewports.entry(egui::ViewportId::ROOT).or_default().native_pixels_per_point =
            Some(scale);
        self.context.set_theme(overlay::egui_theme(frame.scene.theme));
        let output = self.context.run_ui(input, |ui| overlay::paint(ui.painter(), area, frame));
        let shapes = self.context.tessellate(output.shapes, scale);
        let gpu = &self.renderer.gpu;
        self.painter.with_textures(gpu, output.textures_delta, |painter| {
            painter.draw(gpu, tile, wgpu::LoadOp::Load, &shapes, scale)
        });
    }

    /// Copies a tile to its place in the picture.
    fn read(
        &self,
        tile: &wgpu::Texture,
        [x, y]: [u32; 2],
        picture: &mut Picture,
    ) -> Result<(), RenderError> {
        let Gpu { device, queue, .. } = &self.renderer.gpu;
        let stride = (4 * tile.width()).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
        let buffer = self.renderer.gpu.empty_buffer(
            (stride * tile.height()).into(),
            wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ,
        );
        let layout =
            wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..Default::default() };
        let mut encoder = device.create_command_encoder(&Default::default());
        encoder.copy_texture_to_buffer(
            tile.as_image_copy(),
            wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
            tile.size(),
        );
        queue.submit([encoder.finish()]);
        let bytes = self.renderer.gpu.read(&buffer)?;

        let rows = picture.pixels.chunks_exact_mut(picture.size[0] as usize).skip(y as usize);
        for (row, texels) in rows.zip(bytes.chunks_exact(stride as usize)) {
            let texels = texels.as_chunks().0.iter().take(tile.width() as usize);
            row[x as usize..]
                .iter_mut()
                .zip(texels)
                .for_each(|(pixel, &[r, g, b, _])| *pixel = [r, g, b]);
        }
        Ok(())
    }
}
