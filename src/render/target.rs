//! The textures that a frame is drawn into, and the passes over them.

use wgpu::{LoadOp, Operations, StoreOp, TextureUsages, TextureView};

use super::Gpu;
use super::pipelines::{COLOUR, DEPTH, Pipelines, SAMPLES, SUMS};

pub(super) struct RenderTarget {
    pub size: [u32; 2],
    colour: Resolved,
    depth: TextureView,
    /// Made for the first frame with something translucent.
    sums: Option<TranslucentSums>,
}

/// The sums of weighted blended transparency, and the group by which the last pass reads them.
struct TranslucentSums {
    textures: [Resolved; 2],
    group: wgpu::BindGroup,
}

/// A multisampled texture and the plain one that it is resolved into.
struct Resolved {
    samples: TextureView,
    result: TextureView,
}

pub(super) fn texture(
    gpu: &Gpu,
    [width, height]: [u32; 2],
    format: wgpu::TextureFormat,
    sample_count: u32,
    usage: TextureUsages,
) -> wgpu::Texture {
    gpu.device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count,
        dimension: wgpu::TextureDimension::D2,
        format,
        usage,
        view_formats: &[],
    })
}

impl Resolved {
    fn new(gpu: &Gpu, size: [u32; 2], format: wgpu::TextureFormat) -> Self {
        let view = |samples, usage| {
            texture(gpu, size, format, samples, usage | TextureUsages::RENDER_ATTACHMENT)
                .create_view(&Default::default())
        };
        Self {
            samples: view(SAMPLES, TextureUsages::empty()),
            result: view(1, TextureUsages::TEXTURE_BINDING | TextureUsages::COPY_SRC),
        }
    }

    fn cleared(&self, colour: wgpu::Color) -> Option<wgpu::RenderPassColorAttachment<'_>> {
        let ops = Operations { load: LoadOp::Clear(colour), store: StoreOp::Store };
        Some(wgpu::RenderPassColorAttachment {
            view: &self.samples,
            depth_slice: None,
            resolve_target: Some(&self.result),
            ops,
        })
    }
}

impl RenderTarget {
    pub fn new(gpu: &Gpu, size: [u32; 2]) -> Self {
        let depth = texture(gpu, size, DEPTH, SAMPLES, TextureUsages::RENDER_ATTACHMENT)
            .create_view(&Default::default());
        Self { size, colour: Resolved::new(gpu, size, COLOUR), depth, sums: None }
    }

    /// The finished picture.
    pub fn result(&self) -> &TextureView {
        &self.colour.result
    }

    pub fn opaque_pass(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        background: egui::Color32,
    ) -> wgpu::RenderPass<'static> {
        let [r, g, b, a] = background.to_array().map(|channel| f64::from(channel) / 255.0);
        pass(
            encoder,
            &[self.colour.cleared(wgpu::Color { r, g, b, a })],
            Some((&self.depth, LoadOp::Clear(0.0))),
        )
    }

    /// Sums up what `draw` draws, and lays it over the picture.
    pub fn translucent_pass(
        &mut self,
        gpu: &Gpu,
        pipelines: &mut Pipelines,
        encoder: &mut wgpu::CommandEncoder,
        draw: impl FnOnce(&mut wgpu::RenderPass),
    ) {
        let TranslucentSums { textures, group } = self.sums.get_or_insert_with(|| {
            let sums = SUMS.map(|format| Resolved::new(gpu, self.size, format));
            let views = sums.each_ref().map(|sum| wgpu::BindingResource::TextureView(&sum.result));
            let group = pipelines.bind(&pipelines.sums_layout, views);
            TranslucentSums { textures: sums, group }
        });
        let attachments = textures.each_ref().map(|sum| sum.cleared(wgpu::Color::BLACK));
        draw(&mut pass(encoder, &attachments, Some((&self.depth, LoadOp::Load))));

        let mut over = pass_over(encoder, &self.colour.result, LoadOp::Load);
        over.set_pipeline(&pipelines.composite());
        over.set_bind_group(0, &*group, &[]);
        over.draw(0..3, 0..1);
    }
}

/// A pass onto a plain texture.
pub(super) fn pass_over(
    encoder: &mut wgpu::CommandEncoder,
    view: &TextureView,
    load: LoadOp<wgpu::Color>,
) -> wgpu::RenderPass<'static> {
    let ops = Operations { load, store: StoreOp::Store };
    pass(
        encoder,
        &[Some(wgpu::RenderPassColorAttachment {
            view,
            depth_slice: None,
            resolve_target: None,
            ops,
        })],
        None,
    )
}

fn pass(
    encoder: &mut wgpu::CommandEncoder,
    color_attachments: &[Option<wgpu::RenderPassColorAttachment>],
    depth: Option<(&TextureView, LoadOp<f32>)>,
) -> wgpu::RenderPass<'static> {
    let depth_stencil_attachment =
        depth.map(|(view, load)| wgpu::RenderPassDepthStencilAttachment {
            view,
            depth_ops: Some(Operations { load, store: StoreOp::Store }),
            stencil_ops: None,
        });
    encoder
        .begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments,
            depth_stencil_attachment,
            ..Default::default()
        })
        .forget_lifetime()
}
