//! The render pipelines, each compiled when it is first needed.
//!
//! On a software adapter compiling one takes longer than drawing a frame, and most pictures need
//! only one or two.

use rustc_hash::FxHashMap;
use wgpu::{
    BindingType, BlendComponent, BlendFactor, BlendState, ColorWrites, ShaderStages, TextureFormat,
};

use crate::gpu::{Gpu, GpuVertex};

pub(super) const COLOUR: TextureFormat = TextureFormat::Rgba8Unorm;
pub(super) const DEPTH: TextureFormat = TextureFormat::Depth32Float;
/// The sums of translucent colours and of their weights.
pub(super) const SUMS: [TextureFormat; 2] = [TextureFormat::Rgba16Float, TextureFormat::R16Float];
/// The one count of samples above one that every device supports.
pub(super) const SAMPLES: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Primitive {
    Triangles,
    TrianglesWithEdges,
    /// Triangles that a compute shader has made.
    DeviceSurface,
    Lines,
    Beads,
    Arrows,
}

impl Primitive {
    fn source(self) -> &'static str {
        macro_rules! shader {
            ($file:literal) => {
                concat!(include_str!("../../shaders/common.wgsl"), include_str!($file))
            };
        }
        match self {
            Self::Triangles | Self::TrianglesWithEdges | Self::DeviceSurface => {
                shader!("../../shaders/surface.wgsl")
            }
            Self::Lines => shader!("../../shaders/line.wgsl"),
            Self::Beads => shader!("../../shaders/bead.wgsl"),
            Self::Arrows => shader!("../../shaders/arrow.wgsl"),
        }
    }

    pub fn is_triangles(self) -> bool {
        matches!(self, Self::Triangles | Self::TrianglesWithEdges | Self::DeviceSurface)
    }

    /// How many vertices are drawn for each index: a ribbon or a bead has six for its two, and an
    /// arrow twelve for each of its eight sides.
    pub fn vertices_per_index(self) -> u32 {
        match self {
            Self::Triangles | Self::TrianglesWithEdges | Self::DeviceSurface => 1,
            Self::Lines | Self::Beads => 3,
            Self::Arrows => 96,
        }
    }
}

pub(super) struct Pipelines {
    gpu: Gpu,
    pub frame_layout: wgpu::BindGroupLayout,
    pub item_layout: wgpu::BindGroupLayout,
    pub geometry_layout: wgpu::BindGroupLayout,
    pub sums_layout: wgpu::BindGroupLayout,
    /// By primitive, and by whether they are for the translucent pass.
    compiled: FxHashMap<(Primitive, bool), wgpu::RenderPipeline>,
    composite: Option<wgpu::RenderPipeline>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu) -> Self {
        let device = &gpu.device;
        let buffer =
            |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        let uniform = (ShaderStages::VERTEX_FRAGMENT, buffer(wgpu::BufferBindingType::Uniform));
        let storage =
            (ShaderStages::VERTEX, buffer(wgpu::BufferBindingType::Storage { read_only: true }));
        let sample_type = wgpu::TextureSampleType::Float { filterable: false };
        let texture = BindingType::Texture {
            sample_type,
            view_dimension: wgpu::TextureViewDimension::D2,
            multisampled: false,
        };
        let texture = (ShaderStages::FRAGMENT, texture);
        let layout = |bindings: &[(ShaderStages, BindingType)]| {
            let entry = |(binding, &(visibility, ty))| wgpu::BindGroupLayoutEntry {
                binding,
                visibility,
                ty,
                count: None,
            };
            let entries: Vec<_> = (0..).zip(bindings).map(entry).collect();
            device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
                label: None,
                entries: &entries,
            })
        };
        Self {
            gpu: gpu.clone(),
            frame_layout: layout(&[uniform]),
            item_layout: layout(&[uniform, texture]),
            geometry_layout: layout(&[storage; 3]),
            sums_layout: layout(&[texture; 2]),
            compiled: FxHashMap::default(),
            composite: None,
        }
    }

    /// Binds resources in the order of their numbers.
    pub fn bind<const N: usize>(
        &self,
        layout: &wgpu::BindGroupLayout,
        resources: [wgpu::BindingResource; N],
    ) -> wgpu::BindGroup {
        let entries: Vec<_> = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        self.gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &entries,
        })
    }

    pub fn get(&mut self, primitive: Primitive, translucent: bool) -> wgpu::RenderPipeline {
        if !self.compiled.contains_key(&(primitive, translucent)) {
            self.compiled.insert((primitive, translucent), self.compile(primitive, translucent));
        }
        self.compiled[&(primitive, translucent)].clone()
    }

    #[cfg(test)]
    pub fn count(&self) -> usize {
        self.compiled.len()
    }

    fn compile(&self, primitive: Primitive, translucent: bool) -> wgpu::RenderPipeline {
        let module = self.gpu.module(primitive.source());
        let entry = match primitive {
            Primitive::Triangles => "indexed",
            Primitive::DeviceSurface => "emitted",
            _ => "pulled",
        };
        let attributes =
            wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32, 2 => Float32x3, 3 => Uint32];
        let buffers = [Some(wgpu::VertexBufferLayout {
            array_stride: size_of::<GpuVertex>() as u64,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes: &attributes,
        })];
        // Both sums get the same blending, since not every adapter can tell them apart.
        let blend = |src_factor, dst_factor| BlendComponent {
            src_factor,
            dst_factor,
            operation: wgpu::BlendOperation::Add,
        };
        let summing = BlendState {
            color: blend(BlendFactor::One, BlendFactor::One),
            alpha: blend(BlendFactor::Zero, BlendFactor::OneMinusSrcAlpha),
        };
        let sums = SUMS.map(|format| {
            Some(wgpu::ColorTargetState {
                format,
                blend: Some(summing),
                write_mask: ColorWrites::ALL,
            })
        });
        let colour = [Some(wgpu::ColorTargetState {
            format: COLOUR,
            blend: None,
            write_mask: ColorWrites::COLOR,
        })];
        self.gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(&format!("{primitive:?}")),
            layout: Some(&self.layout(&[
                &self.frame_layout,
                &self.item_layout,
                &self.geometry_layout,
            ])),
            vertex: wgpu::VertexState {
                module: &module,
                entry_point: Some(entry),
                compilation_options: Default::default(),
                buffers: if entry == "pulled" { &[] } else { &buffers },
            },
            primitive: Default::default(),
            depth_stencil: Some(wgpu::DepthStencilState {
                format: DEPTH,
                depth_write_enabled: Some(!translucent),
                depth_compare: Some(wgpu::CompareFunction::Greater),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            // Coverage from alpha smooths trimmed borders as well as multisampling does real ones.
            multisample: wgpu::MultisampleState {
                count: SAMPLES,
                mask: !0,
                alpha_to_coverage_enabled: !translucent,
            },
            fragment: Some(wgpu::FragmentState {
                module: &module,
                entry_point: Some(if translucent { "clear" } else { "opaque" }),
                compilation_options: Default::default(),
                targets: if translucent { &sums } else { &colour },
            }),
            multiview_mask: None,
            cache: None,
        })
    }

    pub fn composite(&mut self) -> wgpu::RenderPipeline {
        let compile = || {
            let module = self.gpu.module(include_str!("../../shaders/composite.wgsl"));
            let target = wgpu::ColorTargetState {
                format: COLOUR,
                blend: Some(BlendState::ALPHA_BLENDING),
                write_mask: ColorWrites::COLOR,
            };
            self.gpu.device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
                label: Some("composite"),
                layout: Some(&self.layout(&[&self.sums_layout])),
                vertex: wgpu::VertexState {
                    module: &module,
                    entry_point: None,
                    compilation_options: Default::default(),
                    buffers: &[],
                },
                primitive: Default::default(),
                depth_stencil: None,
                multisample: Default::default(),
                fragment: Some(wgpu::FragmentState {
                    module: &module,
                    entry_point: None,
                    compilation_options: Default::default(),
                    targets: &[Some(target)],
                }),
                multiview_mask: None,
                cache: None,
            })
        };
        let pipeline = self.composite.clone().unwrap_or_else(compile);
        self.composite.insert(pipeline).clone()
    }

    fn layout(&self, groups: &[&wgpu::BindGroupLayout]) -> wgpu::PipelineLayout {
        let groups: Vec<_> = groups.iter().copied().map(Some).collect();
        self.gpu.device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &groups,
            immediate_size: 0,
        })
    }
}

#[test]
fn every_pipeline_compiles_on_both_backends() {
    use super::{Backend, DeviceOptions};
    for backend in [Backend::Vulkan, Backend::OpenGl] {
        let gpu =
            Gpu::headless(&DeviceOptions { backend: Some(backend), ..DeviceOptions::default() })
                .unwrap();
        let mut pipelines = Pipelines::new(&gpu);
        for primitive in [
            Primitive::Triangles,
            Primitive::TrianglesWithEdges,
            Primitive::DeviceSurface,
            Primitive::Lines,
            Primitive::Beads,
            Primitive::Arrows,
        ] {
            pipelines.get(primitive, false);
            pipelines.get(primitive, true);
        }
        pipelines.composite();
        assert_eq!(
            (gpu.check().map_err(|error| error.to_string()), pipelines.count()),
            (Ok(()), 12)
        );
    }
}
