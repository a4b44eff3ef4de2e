//! What the shaders bind, group by group.

use wgpu::{BindGroupLayout, BindingResource, BindingType, ShaderStages, TextureViewDimension};

use super::Gpu;

pub(super) struct Layouts {
    device: wgpu::Device,
    pub frame: BindGroupLayout,
    /// A draw's uniform and its palette.
    pub item: BindGroupLayout,
    /// Vertices, indices and edge bits.
    pub geometry: BindGroupLayout,
    /// Voxels and their sampler.
    pub voxels: BindGroupLayout,
    /// The opaque depths, and those of the last translucent layer.
    pub depths: BindGroupLayout,
    /// All that `resolve.wgsl` reads.
    pub samples: BindGroupLayout,
    pub linear_sampler: wgpu::Sampler,
}

impl Layouts {
    pub fn new(gpu: &Gpu) -> Self {
        let device = &gpu.device;
        let buffer =
            |ty| BindingType::Buffer { ty, has_dynamic_offset: false, min_binding_size: None };
        let uniform = (ShaderStages::VERTEX_FRAGMENT, buffer(wgpu::BufferBindingType::Uniform));
        let storage =
            (ShaderStages::VERTEX, buffer(wgpu::BufferBindingType::Storage { read_only: true }));
        let texture = |view_dimension, filterable| {
            let sample_type = wgpu::TextureSampleType::Float { filterable };
            let texture = BindingType::Texture { sample_type, view_dimension, multisampled: false };
            (ShaderStages::FRAGMENT, texture)
        };
        let texels = texture(TextureViewDimension::D2, false);
        let sampler =
            (ShaderStages::FRAGMENT, BindingType::Sampler(wgpu::SamplerBindingType::Filtering));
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
        let mut samples = vec![texels; 8];
        samples.extend([texture(TextureViewDimension::D2, true), sampler]);
        Self {
            device: device.clone(),
            frame: layout(&[uniform]),
            item: layout(&[uniform, texels]),
            geometry: layout(&[storage; 3]),
            voxels: layout(&[texture(TextureViewDimension::D3, true), sampler]),
            depths: layout(&[texels; 2]),
            samples: layout(&samples),
            linear_sampler: device.create_sampler(&wgpu::SamplerDescriptor {
                mag_filter: wgpu::FilterMode::Linear,
                min_filter: wgpu::FilterMode::Linear,
                ..Default::default()
            }),
        }
    }

    /// Binds resources in the order of their numbers.
    pub fn bind<'a>(
        &self,
        layout: &BindGroupLayout,
        resources: impl IntoIterator<Item = BindingResource<'a>>,
    ) -> wgpu::BindGroup {
        let entries: Vec<_> = (0..)
            .zip(resources)
            .map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource })
            .collect();
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &entries,
        })
    }
}
