//! Draws what egui has painted: the overlay of a PNG, or the whole of a window.

use super::Gpu;
use super::target::begin_pass;

pub(crate) struct EguiPainter {
    pub renderer: egui_wgpu::Renderer,
}

impl EguiPainter {
    pub fn new(gpu: &Gpu, format: wgpu::TextureFormat) -> Self {
        // Without dithering, the picture that egui shows keeps its exact colours.
        let options = egui_wgpu::RendererOptions { dithering: false, ..Default::default() };
        Self { renderer: egui_wgpu::Renderer::new(&gpu.device, format, options) }
    }

    /// Takes over egui's new textures, runs `draw`, and then frees the old ones.
    pub fn with_textures(
        &mut self,
        gpu: &Gpu,
        mut changes: egui::TexturesDelta,
        draw: impl FnOnce(&mut Self),
    ) {
        for (id, deltas) in changes.set.drain() {
            for delta in &deltas {
                self.renderer.update_texture(&gpu.device, &gpu.queue, id, delta);
            }
        }
        draw(self);
        for id in changes.free.drain() {
            self.renderer.free_texture(&id);
        }
    }

    /// Fills a window with a colour, and copies a picture to a place in it. On a software adapter
    /// that is many times quicker than to paint either.
    pub fn lay_ground(
        gpu: &Gpu,
        window: &wgpu::TextureView,
        colour: egui::Color32,
        picture: Option<(&wgpu::Texture, [u32; 2])>,
    ) {
        let [r, g, b, a] = colour.to_array().map(|channel| f64::from(channel) / 255.0);
        let mut encoder = gpu.encoder();
        begin_pass(&mut encoder, &[window], wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }), None);
        let window = window.texture();
        if let Some((picture, [x, y])) = picture
            && x < window.width()
            && y < window.height()
        {
            let size = wgpu::Extent3d {
                width: picture.width().min(window.width() - x),
                height: picture.height().min(window.height() - y),
                depth_or_array_layers: 1,
            };
            let origin = wgpu::Origin3d { x, y, z: 0 };
            let place = wgpu::TexelCopyTextureInfo { origin, ..window.as_image_copy() };
            encoder.copy_texture_to_texture(picture.as_image_copy(), place, size);
        }
        gpu.submit([encoder.finish()]);
    }

    /// Draws over what the texture has.
    pub fn draw(
        &mut self,
        gpu: &Gpu,
        onto: &wgpu::TextureView,
        shapes: &[egui::ClippedPrimitive],
        pixels_per_point: f32,
    ) {
        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels: [onto.texture().width(), onto.texture().height()],
            pixels_per_point,
        };
        let mut encoder = gpu.encoder();
        let before =
            self.renderer.update_buffers(&gpu.device, &gpu.queue, &mut encoder, shapes, &screen);
        self.renderer.render(
            &mut begin_pass(&mut encoder, &[onto], wgpu::LoadOp::Load, None),
            shapes,
            &screen,
        );
        gpu.submit(before.into_iter().chain([encoder.finish()]));
    }
}
