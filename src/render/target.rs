//! The textures that a frame is drawn into, each made when a frame first needs it.

use rustc_hash::FxHashMap;
use wgpu::{LoadOp, Operations, StoreOp, TextureFormat, TextureUsages, TextureView};

use super::Gpu;
use super::pipelines::{COLOUR, DEPTH, SUMS};

/// What a texture holds.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Target {
    /// The finished pixels.
    Picture,
    OpaqueColours,
    OpaqueDepths,
    RawOcclusion,
    Occlusion,
    Medium,
    /// The translucent layer of this number.
    PeelColours(usize),
    /// Two of these take turns.
    PeelDepths(usize),
    /// One of the two sums behind the peeled layers.
    Tail(usize),
}

pub(super) struct RenderTargets {
    gpu: Gpu,
    format: TextureFormat,
    /// The picture's size in pixels.
    size: [u32; 2],
    /// A draft's textures stay beside those of the refined picture, since the two alternate.
    textures: FxHashMap<(Target, [u32; 2]), TextureView>,
}

impl RenderTargets {
    pub fn new(gpu: &Gpu, format: TextureFormat) -> Self {
        Self { gpu: gpu.clone(), format, size: [0; 2], textures: FxHashMap::default() }
    }

    /// Drops all textures, unless the picture has this size already.
    pub fn resize(&mut self, size: [u32; 2]) {
        if self.size != size {
            self.size = size;
            self.textures.clear();
        }
    }

    /// The texture of a target, with `side` samples along each side of a pixel.
    pub fn get(&mut self, target: Target, side: u32) -> TextureView {
        let samples = self.size.map(|pixels| side * pixels);
        let (size, format) = match target {
            Target::Picture => (self.size, self.format),
            Target::OpaqueColours => (samples, self.format),
            Target::OpaqueDepths | Target::PeelDepths(_) => (samples, DEPTH),
            Target::RawOcclusion | Target::Occlusion => {
                (self.size.map(|pixels| pixels.div_ceil(2)), COLOUR)
            }
            Target::Medium => (self.size, COLOUR),
            Target::PeelColours(_) => (samples, COLOUR),
            Target::Tail(number) => (samples, SUMS[number]),
        };
        let mut usage = TextureUsages::RENDER_ATTACHMENT | TextureUsages::TEXTURE_BINDING;
        if target == Target::Picture {
            usage |= TextureUsages::COPY_SRC | TextureUsages::COPY_DST;
        }
        let texture = self.textures.entry((target, size));
        texture.or_insert_with(|| self.gpu.texture(&size, format, usage)).clone()
    }
}

/// A pass onto some textures. Depths are first set to the given one.
pub(super) fn begin_pass(
    encoder: &mut wgpu::CommandEncoder,
    colours: &[&TextureView],
    load: LoadOp<wgpu::Color>,
    depths: Option<(&TextureView, f32)>,
) -> wgpu::RenderPass<'static> {
    let ops = Operations { load, store: StoreOp::Store };
    let attach = |&view| {
        Some(wgpu::RenderPassColorAttachment { view, depth_slice: None, resolve_target: None, ops })
    };
    let color_attachments: Vec<_> = colours.iter().map(attach).collect();
    let depth_stencil_attachment =
        depths.map(|(view, depth)| wgpu::RenderPassDepthStencilAttachment {
            view,
            depth_ops: Some(Operations { load: LoadOp::Clear(depth), store: StoreOp::Store }),
            stencil_ops: None,
        });
    let pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
        color_attachments: &color_attachments,
        depth_stencil_attachment,
        ..Default::default()
    });
    pass.forget_lifetime()
}
