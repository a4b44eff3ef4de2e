//! The render pipelines, each specialised for what it draws and compiled when it is first needed.
//!
//! On a software adapter compiling one takes longer than drawing a frame, and most pictures need
//! only a few.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use wgpu::{BlendComponent, BlendFactor, BlendState, TextureFormat};

use super::layouts::Layouts;
use crate::gpu::{Gpu, GpuVertex};

/// The format of pictures that no window has chosen one for.
pub(crate) const COLOUR: TextureFormat = TextureFormat::Rgba8Unorm;
pub(super) const DEPTH: TextureFormat = TextureFormat::Depth32Float;
/// The sums of translucent colours and of their weights.
pub(super) const SUMS: [TextureFormat; 2] = [TextureFormat::Rgba16Float, TextureFormat::R16Float];

macro_rules! shader {
    ($($file:literal),+) => {
        concat!($(include_str!(concat!("../../shaders/", $file, ".wgsl"))),+)
    };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum DrawPrimitive {
    Triangles,
    TrianglesWithEdges,
    /// Triangles that a compute shader has made.
    DeviceSurface,
    Lines,
    Beads,
    Arrows,
}

impl DrawPrimitive {
    fn source(self) -> &'static str {
        match self {
            Self::Triangles | Self::TrianglesWithEdges | Self::DeviceSurface => {
                shader!("frame", "item", "geometry", "surface")
            }
            Self::Lines => shader!("frame", "item", "geometry", "line"),
            Self::Beads => shader!("frame", "item", "geometry", "bead"),
            Self::Arrows => shader!("frame", "item", "geometry", "arrow"),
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

/// The ways to draw geometry, which `geometry.wgsl` describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Pass {
    Opaque,
    Blended,
    Peel,
    Tail,
}

/// What the shaders of one part are specialised for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Features {
    pub flags: u32,
    pub clip_count: u32,
    pub culls_back_faces: bool,
}

/// What tells the pipelines apart. `side` is the number of samples along each side of a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum PipelineKey {
    Geometry { primitive: DrawPrimitive, pass: Pass, features: Features },
    Medium { side: u32, features: Features },
    Occlusion { side: u32 },
    Blur,
    Resolve { side: u32, has_depth_cues: bool, has_medium: bool, peels: usize },
}

pub(super) struct Pipelines {
    gpu: Gpu,
    layouts: Arc<Layouts>,
    /// The format of the picture, and of the opaque samples.
    format: TextureFormat,
    modules: FxHashMap<&'static str, wgpu::ShaderModule>,
    compiled: FxHashMap<PipelineKey, wgpu::RenderPipeline>,
}

/// All in which one pipeline differs from another.
struct PipelineState<'a> {
    source: &'static str,
    vertex_entry: &'static str,
    fragment_entry: &'static str,
    constants: Vec<(&'static str, f64)>,
    groups: Vec<Option<&'a wgpu::BindGroupLayout>>,
    targets: Vec<(TextureFormat, Option<BlendState>)>,
    /// `None` without a depth test.
    writes_depth: Option<bool>,
    cull_mode: Option<wgpu::Face>,
}

impl Pipelines {
    pub fn new(gpu: &Gpu, layouts: Arc<Layouts>, format: TextureFormat) -> Self {
        Self {
            gpu: gpu.clone(),
            layouts,
            format,
            modules: FxHashMap::default(),
            compiled: FxHashMap::default(),
        }
    }

    pub fn get(&mut self, key: PipelineKey) -> &wgpu::RenderPipeline {
        self.compiled.entry(key).or_insert_with(|| {
            let state = PipelineState::of(key, &self.layouts, self.format);
            let module =
                self.modules.entry(state.source).or_insert_with(|| self.gpu.module(state.source));
            state.compile(&self.gpu.device, module, &format!("{key:?}"))
        })
    }

    #[cfg(test)]
    pub fn count(&self) -> usize {
        self.compiled.len()
    }
}

impl Features {
    fn constants(self) -> Vec<(&'static str, f64)> {
        vec![("FLAGS", self.flags.into()), ("CLIP_COUNT", self.clip_count.into())]
    }
}

impl<'a> PipelineState<'a> {
    fn of(key: PipelineKey, layouts: &'a Layouts, format: TextureFormat) -> Self {
        let over_picture = |source, fragment_entry, side: u32| Self {
            source,
            vertex_entry: "whole_picture",
            fragment_entry,
            constants: vec![("SIDE", side.into())],
            groups: vec![Some(&layouts.frame)],
            targets: vec![(COLOUR, None)],
            writes_depth: None,
            cull_mode: None,
        };
        match key {
            PipelineKey::Geometry { primitive, pass, features } => {
                Self::for_geometry(primitive, pass, features, layouts, format)
            }
            PipelineKey::Medium { side, features } => {
                let mut state = over_picture(shader!("frame", "item", "medium"), "march", side);
                state.constants.extend(features.constants());
                state.groups.extend([&layouts.item, &layouts.voxels, &layouts.depths].map(Some));
                state.targets = vec![(COLOUR, Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING))];
                state
            }
            PipelineKey::Occlusion { side } => {
                let mut state = over_picture(shader!("frame", "occlusion"), "occlusion", side);
                state.groups.push(Some(&layouts.depths));
                state
            }
            PipelineKey::Blur => {
                let mut state = over_picture(shader!("frame", "resolve"), "blur", 1);
                state.groups.push(Some(&layouts.samples));
                state
            }
            PipelineKey::Resolve { side, has_depth_cues, has_medium, peels } => {
                let mut state = over_picture(shader!("frame", "resolve"), "resolve", side);
                state.constants.extend([
                    ("HAS_DEPTH_CUES", has_depth_cues.into()),
                    ("HAS_MEDIUM", has_medium.into()),
                    ("PEELS", peels as f64),
                ]);
                state.groups.push(Some(&layouts.samples));
                state.targets = vec![(format, None)];
                state
            }
        }
    }

    fn for_geometry(
        primitive: DrawPrimitive,
        pass: Pass,
        features: Features,
        layouts: &'a Layouts,
        format: TextureFormat,
    ) -> Self {
        let opaque = Self {
            source: primitive.source(),
            vertex_entry: match primitive {
                DrawPrimitive::Triangles => "indexed",
                DrawPrimitive::DeviceSurface => "emitted",
                DrawPrimitive::TrianglesWithEdges
                | DrawPrimitive::Lines
                | DrawPrimitive::Beads
                | DrawPrimitive::Arrows => "pulled",
            },
            fragment_entry: "opaque",
            constants: features.constants(),
            groups: vec![Some(&layouts.frame), Some(&layouts.item), Some(&layouts.geometry)],
            targets: vec![(format, None)],
            writes_depth: Some(true),
            cull_mode: features.culls_back_faces.then_some(wgpu::Face::Back),
        };
        let groups = [&opaque.groups[..], &[Some(&layouts.depths)]].concat();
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
        match pass {
            Pass::Opaque => opaque,
            Pass::Blended => Self {
                fragment_entry: "blended",
                targets: vec![(format, Some(BlendState::PREMULTIPLIED_ALPHA_BLENDING))],
                writes_depth: Some(false),
                ..opaque
            },
            Pass::Peel => {
                Self { fragment_entry: "peel", groups, targets: vec![(COLOUR, None)], ..opaque }
            }
            Pass::Tail => Self {
                fragment_entry: "tail",
                groups,
                targets: SUMS.map(|format| (format, Some(summing))).into(),
                writes_depth: None,
                ..opaque
            },
        }
    }

    fn compile(
        &self,
        device: &wgpu::Device,
        module: &wgpu::ShaderModule,
        label: &str,
    ) -> wgpu::RenderPipeline {
        let attributes =
            wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32, 2 => Float32x3, 3 => Uint32];
        let buffers = [Some(wgpu::VertexBufferLayout {
            array_stride: size_of::<GpuVertex>() as u64,
            step_mode: wgpu::VertexStepMode::Vertex,
            attributes: &attributes,
        })];
        let has_buffer = matches!(self.vertex_entry, "indexed" | "emitted");
        let target = |&(format, blend): &(TextureFormat, _)| {
            Some(wgpu::ColorTargetState { blend, ..format.into() })
        };
        let targets: Vec<_> = self.targets.iter().map(target).collect();
        let options =
            wgpu::PipelineCompilationOptions { constants: &self.constants, ..Default::default() };
        let layout = device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
            label: None,
            bind_group_layouts: &self.groups,
            immediate_size: 0,
        });
        device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some(label),
            layout: Some(&layout),
            vertex: wgpu::VertexState {
                module,
                entry_point: Some(self.vertex_entry),
                compilation_options: options.clone(),
                buffers: if has_buffer { &buffers } else { &[] },
            },
            primitive: wgpu::PrimitiveState { cull_mode: self.cull_mode, ..Default::default() },
            depth_stencil: self.writes_depth.map(|writes| wgpu::DepthStencilState {
                format: DEPTH,
                depth_write_enabled: Some(writes),
                depth_compare: Some(wgpu::CompareFunction::Greater),
                stencil: Default::default(),
                bias: Default::default(),
            }),
            multisample: Default::default(),
            fragment: Some(wgpu::FragmentState {
                module,
                entry_point: Some(self.fragment_entry),
                compilation_options: options,
                targets: &targets,
            }),
            multiview_mask: None,
            cache: None,
        })
    }
}

#[test]
fn every_pipeline_compiles_on_both_backends() {
    use super::{Backend, DeviceOptions};
    use DrawPrimitive::{Arrows, Beads, DeviceSurface, Lines, Triangles, TrianglesWithEdges};
    let features = Features { flags: u32::MAX, clip_count: 2, culls_back_faces: true };
    let mut keys = vec![
        PipelineKey::Medium { side: 2, features },
        PipelineKey::Occlusion { side: 2 },
        PipelineKey::Blur,
        PipelineKey::Resolve { side: 3, has_depth_cues: true, has_medium: true, peels: 3 },
    ];
    for primitive in [Triangles, TrianglesWithEdges, DeviceSurface, Lines, Beads, Arrows] {
        let passes = [Pass::Opaque, Pass::Blended, Pass::Peel, Pass::Tail];
        keys.extend(passes.map(|pass| PipelineKey::Geometry { primitive, pass, features }));
    }
    for backend in [Backend::Vulkan, Backend::OpenGl] {
        let options = DeviceOptions { backend: Some(backend), ..DeviceOptions::default() };
        let gpu = Gpu::headless(&options).unwrap();
        let mut pipelines = Pipelines::new(&gpu, Arc::new(Layouts::new(&gpu)), COLOUR);
        for &key in &keys {
            pipelines.get(key);
            assert_eq!(gpu.check().map_err(|error| error.to_string()), Ok(()), "{key:?}");
        }
    }
}
