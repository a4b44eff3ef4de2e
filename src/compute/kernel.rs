//! One compute shader, compiled when it is first run.

use std::sync::{Arc, OnceLock};

use bytemuck::Pod;
use wgpu::{Buffer, BufferUsages};

use crate::gpu::Gpu;

/// Invocations in a workgroup, as the shaders declare.
pub(super) const WORKGROUP: u32 = 64;

/// The most invocations that every device can dispatch at once.
const MOST_INVOCATIONS: usize = 65_535 * WORKGROUP as usize;

/// How many things of so many bytes each fit both one buffer and one dispatch.
pub(super) fn group_size(gpu: &Gpu, bytes: usize) -> usize {
    (gpu.buffer_limit as usize / bytes).clamp(1, MOST_INVOCATIONS)
}

#[derive(Clone)]
pub(super) struct ComputeKernel {
    pub gpu: Gpu,
    source: &'static str,
    entry: &'static str,
    pipeline: Arc<OnceLock<wgpu::ComputePipeline>>,
}

impl ComputeKernel {
    pub fn new(gpu: &Gpu, source: &'static str, entry: &'static str) -> Self {
        Self { gpu: gpu.clone(), source, entry, pipeline: Arc::default() }
    }

    /// Runs `count` invocations, with `job` as binding 0 and buffers by their numbers.
    pub fn run(&self, job: &impl Pod, buffers: &[(u32, &Buffer)], count: usize) {
        let device = &self.gpu.device;
        let pipeline = self.pipeline.get_or_init(|| {
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(self.entry),
                layout: None,
                module: &self.gpu.module(self.source),
                entry_point: Some(self.entry),
                compilation_options: Default::default(),
                cache: None,
            })
        });
        let uniform = self.gpu.buffer(std::slice::from_ref(job), BufferUsages::UNIFORM);
        let entry = |&(binding, buffer)| wgpu::BindGroupEntry {
            binding,
            resource: Buffer::as_entire_binding(buffer),
        };
        let entries: Vec<_> = [(0, &uniform)].iter().chain(buffers).map(entry).collect();
        let layout = pipeline.get_bind_group_layout(0);
        let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &layout,
            entries: &entries,
        });

        let mut encoder = self.gpu.encoder();
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.dispatch_workgroups((count as u32).div_ceil(WORKGROUP), 1, 1);
        drop(pass);
        self.gpu.submit([encoder.finish()]);
    }
}
