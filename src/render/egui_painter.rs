//! Draws what egui has painted: the overlay of a PNG, or the whole of a window.

use super::Gpu;
use super::target::pass_over;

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

    pub fn draw(
        &mut self,
        gpu: &Gpu,
        onto: &wgpu::TextureView,
        load: wgpu::LoadOp<wgpu::Color>,
        shapes: &[egui::ClippedPrimitive],
        pixels_per_point: f32,
    ) {
        let screen = egui_wgpu::ScreenDescriptor {
            size_in_pixels: [onto.texture().width(), onto.texture().height()],
            pixels_per_point,
        };
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let before =
            self.renderer.update_buffers(&gpu.device, &gpu.queue, &mut encoder, shapes, &screen);
        self.renderer.render(&mut pass_over(&mut encoder, onto, load), shapes, &screen);
        gpu.queue.submit(before.into_iter().chain([encoder.finish()]));
    }
}
