//! Cuts and isosurfaces on the device.
//!
//! Triangles are drawn from where the shader has put them, and their count with them. Only that
//! count is read back, to see whether they all had room; if not, the buffer grows and the
//! dispatch is repeated, and at the device's limit the cells are halved instead.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use bytemuck::{Pod, Zeroable};
use glam::DVec3;
use rustc_hash::FxHashMap;
use wgpu::{Buffer, BufferUsages};

use super::field::FieldUse;
use super::kernel::ComputeKernel;
use super::mesh::{DeviceBlock, SHAPES};
use super::{ComputeDevice, ComputeError};
use crate::cut::{Clip, Cut};
use crate::extract::Surface;
use crate::gpu::{
    Gpu, GpuVertex, ModelSpace, RenderError, ValueScaling, in_two_parts, unpack_normal,
};
use crate::index::{Indexed, Quantity};
use crate::mesh::Location;

/// What to contour.
#[derive(Clone, Copy)]
pub(crate) enum LevelSet<'a> {
    /// The surface that closes the mesh at a clip.
    Cap(Clip),
    /// A cut alone.
    Slice(Cut),
    Field {
        of: &'a Quantity,
        levels: &'a [f64],
    },
}

/// The kinds of function that `contour.wgsl` knows.
const PLANE: u32 = 0;
const BALL: u32 = 1;
const FIELD: u32 = 2;

/// The vertices that a first page has room for. It is small on purpose: the first dispatch then
/// counts what is needed, and later ones reuse the page that was made for that.
const FIRST_PAGE: usize = 24;

/// A cut through an element is about this share of its edges' length wide.
const CUT_WIDTH: f64 = 0.4;

/// The uniform of one dispatch, whose fields `contour.wgsl` describes.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct ContourJob {
    shape: [f32; 4],
    kind: u32,
    sign: f32,
    first_cell: u32,
    cell_count: u32,
    stride: u32,
    capacity: u32,
    colours_on_cells: u32,
    is_slice: u32,
}

/// A buffer of triangles, each with its own three vertices, and the arguments to draw them.
pub(crate) struct TrianglePage {
    pub vertices: Buffer,
    pub draw: Buffer,
}

/// A page that a dispatch has filled.
struct FilledPage {
    page: Arc<TrianglePage>,
    vertex_count: usize,
    /// The mesh's index of each cell of the block that the triangles come from.
    elements: Arc<[usize]>,
}

/// A surface on the device.
pub(crate) struct DeviceSurface {
    pages: Vec<FilledPage>,
    pub scaling: ValueScaling,
    pub has_invalid: bool,
    /// The typical width of an element.
    pub element_width: f64,
    model: ModelSpace,
    /// The name of the quantity that colours the surface, if one does.
    column: Option<String>,
    pub gpu: Gpu,
    pickable: OnceLock<Option<Surface>>,
}

pub(super) struct Contourer {
    kernel: ComputeKernel,
    cases: Buffer,
    /// Pages to use again once nothing shows them.
    pool: Vec<Arc<TrianglePage>>,
}

/// The marching-cubes cases of all shapes, in the layout that the shader describes.
fn case_table() -> Vec<u32> {
    let mut table = vec![0; 256 * SHAPES.len()];
    for shape in SHAPES {
        let mask = |face: &[usize]| face.iter().map(|vertex| 1 << vertex).sum::<u32>();
        table.extend(shape.reference().faces().map(mask).chain([0; 2]).take(6));
    }
    for (shape, reference) in SHAPES.iter().map(|shape| shape.reference()).enumerate() {
        for case in 0..1usize << reference.vertex_count() {
            let g: Vec<f64> = (0..reference.vertex_count())
                .map(|vertex| if case >> vertex & 1 == 1 { -1.0 } else { 1.0 })
                .collect();
            let start = table.len();
            for edges in reference.tabled_contour(&g).expect("the stock shapes are small").iter() {
                // The polygon becomes a fan, of whose sides only those on its rim are marked.
                let corner = |i: usize| u32::from(edges[i][0] | edges[i][1] << 3);
                for last in 2..edges.len() {
                    let sides = u32::from(last == 2) | 2 | u32::from(last + 1 == edges.len()) << 2;
                    table
                        .push(corner(0) | corner(last - 1) << 6 | corner(last) << 12 | sides << 18);
                }
            }
            table[256 * shape + case] = (start << 4 | (table.len() - start)) as u32;
        }
    }
    table
}

impl Contourer {
    pub fn new(gpu: &Gpu) -> Self {
        let source = concat!(
            include_str!("../../shaders/mesh.wgsl"),
            include_str!("../../shaders/contour.wgsl")
        );
        Self {
            kernel: ComputeKernel::new(gpu, source, "contour"),
            cases: gpu.buffer(&case_table(), BufferUsages::STORAGE),
            pool: Vec::new(),
        }
    }

    /// A page that is not in use, with room for at least so many vertices.
    fn page(&mut self, vertices: usize) -> Arc<TrianglePage> {
        let gpu = &self.kernel.gpu;
        let bytes = (vertices * size_of::<GpuVertex>()) as u64;
        let is_free = |page: &Arc<TrianglePage>| Arc::strong_count(page) == 1;
        self.pool.retain(|page| !is_free(page) || page.vertices.size() >= bytes);
        if let Some(page) = self.pool.iter().find(|page| is_free(page)) {
            return page.clone();
        }
        let shared = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
        // A quarter to spare lets a drag go on for a while without a new page.
        let largest = gpu.buffer_limit - gpu.buffer_limit % size_of::<GpuVertex>() as u64;
        let size = (bytes + bytes / 4).min(largest);
        let page = Arc::new(TrianglePage {
            vertices: gpu.empty_buffer(size, shared | BufferUsages::VERTEX),
            draw: gpu.empty_buffer(16, shared | BufferUsages::INDIRECT | BufferUsages::COPY_DST),
        });
        self.pool.push(page.clone());
        page
    }

    /// Contours some cells of a block into a page with `room` for vertices, or into more pages.
    fn emit(
        &mut self,
        dispatch: &Dispatch,
        cells: Range<usize>,
        room: usize,
        pages: &mut Vec<FilledPage>,
    ) -> Result<(), RenderError> {
        let page = self.page(room);
        let gpu = self.kernel.gpu.clone();
        let capacity = page.vertices.size() as usize / size_of::<GpuVertex>();
        gpu.queue.write_buffer(&page.draw, 0, bytemuck::bytes_of(&[0u32, 1, 0, 0]));
        let job = ContourJob {
            first_cell: cells.start as u32,
            cell_count: cells.len() as u32,
            capacity: capacity as u32,
            ..dispatch.job
        };
        let buffers = [
            (1, &dispatch.block.points),
            (2, &dispatch.block.cells),
            (3, dispatch.colours),
            (4, dispatch.field),
            (5, &self.cases),
            (6, &page.vertices),
            (7, &page.draw),
        ];
        self.kernel.run(&job, &buffers, cells.len());
        let vertex_count = gpu.download::<u32>(&page.draw, 1)?[0] as usize;
        if vertex_count <= capacity {
            if vertex_count > 0 {
                let elements = dispatch.block.elements.clone();
                pages.push(FilledPage { page, vertex_count, elements });
            }
            return Ok(());
        }
        drop(page);
        let most = gpu.buffer_limit as usize / size_of::<GpuVertex>();
        if vertex_count <= most {
            return self.emit(dispatch, cells, vertex_count, pages);
        }
        let middle = cells.start.midpoint(cells.end);
        self.emit(dispatch, cells.start..middle, most, pages)?;
        self.emit(dispatch, middle..cells.end, most, pages)
    }
}

/// One level in one block of the mesh.
struct Dispatch<'a> {
    job: ContourJob,
    block: &'a DeviceBlock,
    colours: &'a Buffer,
    field: &'a Buffer,
}

impl ContourJob {
    fn with_clip(self, clip: Clip, model: ModelSpace) -> Self {
        let (kind, shape) = match clip.cut {
            Cut::Plane { normal, .. } => {
                let distance = -clip.cut.beyond(model.origin) / model.radius;
                (PLANE, DVec3::from(normal).normalize().extend(distance))
            }
            Cut::Ball { centre, radius } => {
                (BALL, (DVec3::from(centre) - model.origin).extend(radius) / model.radius)
            }
        };
        Self { kind, shape: shape.as_vec4().into(), sign: clip.sign() as f32, ..self }
    }

    fn with_level(self, level: f64, scaling: ValueScaling) -> Self {
        // Values lie between −1 and 1, so any level outside that serves as well as a huge one.
        let [large, small] = in_two_parts((level / scaling.width).clamp(-2.0, 2.0));
        Self { kind: FIELD, shape: [0.0, 0.0, large, small], sign: 1.0, ..self }
    }
}

impl ComputeDevice {
    pub fn contour(
        &mut self,
        mesh: &Indexed,
        level_set: LevelSet,
        colour: Option<&Quantity>,
    ) -> Result<DeviceSurface, ComputeError> {
        let uploaded = self.mesh(mesh)?;
        let colours = self.fields.get(&self.gpu, &uploaded, mesh, colour, FieldUse::Colour)?;
        let common = ContourJob {
            stride: uploaded.stride as u32,
            colours_on_cells: colours.on_cells.into(),
            ..ContourJob::zeroed()
        };
        let mut field = None;
        let jobs = match level_set {
            LevelSet::Cap(clip) => vec![common.with_clip(clip, uploaded.model)],
            LevelSet::Slice(cut) => {
                vec![ContourJob { is_slice: 1, ..common.with_clip(cut.into(), uploaded.model) }]
            }
            LevelSet::Field { of, levels } => {
                let averaged = of.averaged || mesh.sampler(of)?.location == Location::Element;
                let of = Quantity { averaged, ..of.clone() };
                let values =
                    self.fields.get(&self.gpu, &uploaded, mesh, Some(&of), FieldUse::Level)?;
                let scaling = field.insert(values).scaling;
                levels.iter().map(|&level| common.with_level(level, scaling)).collect()
            }
        };
        let mut pages = Vec::new();
        for job in jobs {
            for (number, block) in uploaded.blocks.iter().enumerate() {
                // A plane or a ball reads no field, but something must be bound.
                let field = field.as_ref().map_or(&block.points, |field| &field.buffers[number]);
                let dispatch = Dispatch { job, block, colours: &colours.buffers[number], field };
                self.contour.emit(&dispatch, 0..block.range.len(), FIRST_PAGE, &mut pages)?;
            }
        }
        Ok(DeviceSurface {
            pages,
            scaling: colours.scaling,
            has_invalid: colours.has_invalid,
            element_width: CUT_WIDTH * uploaded.edges.min.midpoint(uploaded.edges.max),
            model: uploaded.model,
            column: colour.map(|quantity| quantity.field.clone()),
            gpu: self.gpu.clone(),
            pickable: OnceLock::new(),
        })
    }
}

impl DeviceSurface {
    pub fn pages(&self) -> impl Iterator<Item = &TrianglePage> {
        self.pages.iter().map(|filled| &*filled.page)
    }

    pub fn triangles(&self) -> usize {
        self.pages.iter().map(|filled| filled.vertex_count / 3).sum()
    }

    /// The surface for a click to hit. If the device fails, that shows when it next draws.
    pub fn pickable(&self) -> Option<&Surface> {
        self.pickable.get_or_init(|| self.read_back().ok()).as_ref()
    }

    /// The triangles in the order of their elements, with equal vertices made one.
    pub fn read_back(&self) -> Result<Surface, RenderError> {
        let columns = Vec::from_iter(self.column.iter().map(|name| (name.clone(), 1)));
        let mut surface = Surface { width: columns.len(), columns, ..Surface::default() };
        let mut numbers = FxHashMap::default();
        for filled in &self.pages {
            let mut triangles: Vec<[GpuVertex; 3]> =
                self.gpu.download(&filled.page.vertices, filled.vertex_count / 3)?;
            // The shader puts a triangle's edge bits and its cell in the first vertex's `vector`.
            let edge_bits = |triangle: &[GpuVertex; 3]| triangle[0].vector[0] as u8;
            let cell = |triangle: &[GpuVertex; 3]| triangle[0].vector[1] as usize;
            triangles.sort_by_key(cell);
            for triangle in &triangles {
                let [a, b, c] = triangle.map(|vertex| {
                    let bits = (vertex.position.map(f32::to_bits), vertex.value.to_bits());
                    *numbers.entry(bits).or_insert_with(|| self.add_point(&mut surface, vertex))
                });
                if a != b && b != c && c != a {
                    surface.triangles.push([a, b, c]);
                    surface.edges.push(edge_bits(triangle));
                    surface.elements.push(filled.elements[cell(triangle)]);
                }
            }
        }
        Ok(surface)
    }

    fn add_point(&self, surface: &mut Surface, vertex: GpuVertex) -> u32 {
        surface.points.push(self.model.world_point(vertex.position));
        surface.normals.push(unpack_normal(vertex.extra));
        if self.column.is_some() {
            surface.values.push(self.scaling.restore(vertex.value));
        }
        surface.points.len() as u32 - 1
    }
}
