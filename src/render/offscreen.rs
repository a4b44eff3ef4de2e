//! Pictures without a window, drawn in tiles so that their size does not depend on the device.

use std::time::{Duration, Instant};

use super::{
    Animation, COLOUR, DeviceOptions, EguiPainter, FrameState, Gpu, MeshSource, Picture, Quality,
    RenderError, Renderer, Sequence, Tile, Uploads, overlay,
};
use crate::index::{Indexed, Timeline};
use crate::layer::Offload;
use crate::mesh::BoxError;
use crate::pipeline::{Drawing, Pipeline, Snapshot};
use crate::scene::{Projection, Scene};

/// The most samples along a side of a tile: at first, and once the device's memory has run short.
const TILE_SAMPLES: [u32; 2] = [4096, 1024];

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
    /// How to open another device, if this one is lost.
    options: DeviceOptions,
    quality: Quality,
    /// How long the device took for the last picture, without the copying of its pixels.
    pub(crate) drawing_time: Duration,
}

crate::debug::debug_by!(Offscreen {});

impl Offscreen {
    /// Opens a device: a GPU if there is one, and else a software renderer.
    pub fn new(options: &DeviceOptions) -> Result<Self, RenderError> {
        Ok(Self { options: options.clone(), ..Self::on(Uploads::new(Gpu::headless(options)?)) })
    }

    pub(crate) fn on(uploads: std::sync::Arc<Uploads>) -> Self {
        Self {
            pipeline: Pipeline::with_offload(Offload::to(&uploads.gpu)),
            context: super::font::context(),
            painter: EguiPainter::new(&uploads.gpu, COLOUR),
            renderer: Renderer::new(uploads, COLOUR),
            options: DeviceOptions::default(),
            quality: Quality::default(),
            drawing_time: Duration::ZERO,
        }
    }

    pub(crate) fn gpu(&self) -> &Gpu {
        self.renderer.gpu()
    }

    /// Sets how much time the next pictures are worth.
    pub fn set_quality(&mut self, quality: Quality) {
        self.quality = quality;
    }

    /// Opens a new device if this one is lost, and says whether it was.
    fn renew_if_lost(&mut self) -> Result<bool, RenderError> {
        let is_lost = self.gpu().is_lost();
        if is_lost {
            log::warn!("the graphics device was lost, and is opened anew");
            *self = Self { quality: self.quality, ..Self::new(&self.options)? };
        }
        Ok(is_lost)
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
        self.renew_if_lost()?;
        let drawing = self.pipeline.draw(snapshot, scene);
        self.picture(scene, &drawing, size, 0.0)
    }

    /// What the other ranks do, with no device, while rank 0 [draws](Self::draw_snapshot) a
    /// [joined](crate::index::Indexed::joined) mesh.
    #[doc(hidden)]
    pub fn contribute(snapshot: Snapshot, scene: &Scene) -> Result<(), RenderError> {
        scene.check()?;
        Pipeline::new().draw(snapshot, scene);
        Ok(())
    }

    /// The scene with one camera and one range for each colour bar that serve every step of a
    /// series, for pictures of `size` pixels.
    #[doc(hidden)]
    pub fn framed(timeline: &Timeline, scene: &Scene, size: [u32; 2]) -> Result<Scene, BoxError> {
        scene.validate()?;
        let mut sequence = Sequence {
            pipeline: Pipeline::new(),
            meshes: MeshSource::Series(timeline),
            animation: Animation::Steps(timeline.times().len()),
        };
        let first = sequence.plan(scene, size)?.into_iter().next().ok_or("there is no step")?;
        Ok(Scene { step: scene.step, ..first })
    }

    /// The scenes of `count` pictures of `size` pixels, in which the camera turns once round.
    /// Unless the scene's camera has a height, it stands back far enough for every side.
    #[doc(hidden)]
    pub fn orbit(
        snapshot: Snapshot,
        scene: &Scene,
        count: usize,
        size: [u32; 2],
    ) -> Result<Vec<Scene>, BoxError> {
        scene.validate()?;
        let meshes = MeshSource::Fixed(snapshot);
        Sequence { pipeline: Pipeline::new(), meshes, animation: Animation::Orbit(count) }
            .plan(scene, size)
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
        let camera = scene.camera_for(drawing.bounds, size);
        let projection = Projection::new(scene, camera, scene.points(size));
        let frame = FrameState {
            scene,
            drawing,
            projection,
            pixels_per_point: scene.pixels_per_point(size),
            phase,
            quality: self.quality,
            is_transparent: scene.transparent,
        };
        let [usual, small] = TILE_SAMPLES;
        self.in_tiles(&frame, size, usual).or_else(|error| {
            log::debug!("{error}, so the picture is tried once more");
            let was_lost = self.renew_if_lost()?;
            self.in_tiles(&frame, size, if was_lost { usual } else { small })
        })
    }

    /// Draws a picture in tiles with at most so many `samples` along a side.
    fn in_tiles(
        &mut self,
        frame: &FrameState,
        size: [u32; 2],
        samples: u32,
    ) -> Result<Picture, RenderError> {
        let gpu = self.gpu().clone();
        let largest =
            samples.min(gpu.device.limits().max_texture_dimension_2d) / frame.quality.side();
        let [across, down] = size.map(|side| Tiling::new(frame, side, largest));
        let margins = [across.margin, down.margin];

        let count = size[0] as usize * size[1] as usize;
        let opacities = vec![0; if frame.is_transparent { count } else { 0 }];
        let mut picture = Picture { size, pixels: vec![[0; 3]; count], opacities };
        self.drawing_time = Duration::ZERO;
        for y in (0..size[1]).step_by(down.kept as usize) {
            for x in (0..size[0]).step_by(across.kept as usize) {
                let start = Instant::now();
                let tile = Tile {
                    corner: [x as i32 - margins[0] as i32, y as i32 - margins[1] as i32],
                    size: [across.drawn(), down.drawn()],
                };
                let view = self.renderer.render(frame, tile)?;
                gpu.guarded(|| {
                    self.annotate(frame, tile.corner, &view);
                    gpu.wait()?;
                    self.drawing_time += start.elapsed();
                    read(&gpu, view.texture(), margins, [x, y], &mut picture)
                })?;
            }
        }
        Ok(picture)
    }

    /// Paints what one tile shows of the colour bars, captions and axes.
    fn annotate(&mut self, frame: &FrameState, corner: [i32; 2], tile: &wgpu::TextureView) {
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
        let gpu = self.renderer.gpu();
        self.painter.with_textures(gpu, output.textures_delta, |painter| {
            painter.draw(gpu, tile, &shapes, scale)
        });
    }
}

/// How one side of a picture is divided into tiles, in pixels.
struct Tiling {
    /// The length that each tile adds to the picture.
    kept: u32,
    /// By how much it overlaps each neighbour.
    margin: u32,
}

impl Tiling {
    /// The pattern of shadows repeats after so many pixels, and tiles must keep it in step.
    const PATTERN: u32 = 8;

    /// Tiles of one length, at most the `largest`, which overlap by as far as a shadow reaches.
    fn new(frame: &FrameState, side: u32, largest: u32) -> Self {
        if side <= largest {
            return Self { kept: side, margin: 0 };
        }
        let mut margin = 0;
        if frame.has_depth_cues() {
            let reach = (frame.occlusion_radius() * frame.pixels_per_point) as u32 + Self::PATTERN;
            margin = reach.min(largest / 4).next_multiple_of(Self::PATTERN);
        }
        let most_kept = (largest - 2 * margin) / Self::PATTERN * Self::PATTERN;
        let count = side.div_ceil(most_kept);
        Self { kept: side.div_ceil(count).next_multiple_of(Self::PATTERN), margin }
    }

    fn drawn(&self) -> u32 {
        self.kept + 2 * self.margin
    }
}

/// Copies a tile, less its margins, to its place in the picture.
fn read(
    gpu: &Gpu,
    tile: &wgpu::Texture,
    margins: [u32; 2],
    [left, top]: [u32; 2],
    picture: &mut Picture,
) -> Result<(), RenderError> {
    let width = (tile.width() - 2 * margins[0]).min(picture.size[0] - left);
    let height = (tile.height() - 2 * margins[1]).min(picture.size[1] - top);
    let stride = (4 * width).next_multiple_of(wgpu::COPY_BYTES_PER_ROW_ALIGNMENT);
    let usage = wgpu::BufferUsages::COPY_DST | wgpu::BufferUsages::MAP_READ;
    let buffer = gpu.empty_buffer((stride * height).into(), usage);
    let origin = wgpu::Origin3d { x: margins[0], y: margins[1], z: 0 };
    let layout = wgpu::TexelCopyBufferLayout { bytes_per_row: Some(stride), ..Default::default() };
    let mut encoder = gpu.encoder();
    encoder.copy_texture_to_buffer(
        wgpu::TexelCopyTextureInfo { origin, ..tile.as_image_copy() },
        wgpu::TexelCopyBufferInfo { buffer: &buffer, layout },
        wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
    );
    gpu.submit([encoder.finish()]);
    let bytes = gpu.read(&buffer)?;

    for (row, texels) in (top as usize..).zip(bytes.chunks_exact(stride as usize)) {
        let start = row * picture.size[0] as usize + left as usize;
        for (place, &[r, g, b, a]) in (start..).zip(&texels.as_chunks().0[..width as usize]) {
            picture.pixels[place] = [r, g, b];
            if let Some(opacity) = picture.opacities.get_mut(place) {
                *opacity = a;
                let straight = |channel| (255 * u32::from(channel) / u32::from(a.max(1))).min(255);
                picture.pixels[place] = [r, g, b].map(|channel| straight(channel) as u8);
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grid::Structured;
    use crate::scene::{Content, Layer, Selection};

    fn draw(offscreen: &mut Offscreen, points: usize) -> Result<Picture, RenderError> {
        let grid = Structured::uniform([points; 3], [0.0; 3], [1.0; 3]).unwrap();
        let layers = vec![Layer::new(Content::shrunken(Selection::All))];
        offscreen.draw(&Indexed::new(&grid), &Scene { layers, ..Scene::default() }, [1100, 600])
    }

    #[test]
    fn a_lost_device_is_opened_anew() {
        let mut offscreen = Offscreen::new(&Default::default()).unwrap();
        let before = draw(&mut offscreen, 3).unwrap();
        // The loss is not known until the next picture is under way.
        offscreen.gpu().device.destroy();
        assert!(draw(&mut offscreen, 3).unwrap() == before);
        offscreen.gpu().lose();
        assert!(draw(&mut offscreen, 3).unwrap() == before);
    }

    #[test]
    fn short_memory_means_smaller_tiles_or_an_error_and_spoils_no_later_picture() {
        let mut gpu = Gpu::headless(&Default::default()).unwrap();
        let whole = draw(&mut Offscreen::on(Uploads::new(gpu.clone())), 4).unwrap();
        gpu.largest_allocation = 4 << 20;
        let mut offscreen = Offscreen::on(Uploads::new(gpu));
        assert!(matches!(draw(&mut offscreen, 30), Err(RenderError::Device(_))));
        let tiled = draw(&mut offscreen, 4).unwrap();
        let pairs = whole.pixels.as_flattened().iter().zip(tiled.pixels.as_flattened());
        let differing = pairs.filter(|(a, b)| a.abs_diff(**b) > 4).count();
        assert!(differing < 1000, "{differing}");
    }
}
