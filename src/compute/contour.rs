//! Cuts and isosurfaces on the device.
//!
//! Triangles are drawn from where the shader has put them, and their count with them. Only that
//! count is read back, to see whether they all had room; if not, the buffer grows and the
//! dispatch is repeated, and at the device's limit the cells are halved instead.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};
use rustc_hash::FxHashMap;
use wgpu::{Buffer, BufferUsages};

use super::kernel::Kernel;
use super::mesh::SHAPES;
use super::values::Use;
use super::{ComputeError, Device};
use crate::extract::Surface;
use crate::gpu::{Gpu, Model, RenderError, Stored, Vertex};
use crate::index::{Indexed, Quantity};
use crate::mesh::Location;
use crate::scene::{Clip, Cut};

/// What to contour.
pub(crate) enum Cutter<'a> {
    Clip(Clip),
    Levels(&'a Quantity, &'a [f64]),
}

/// Described in `contour.wgsl`.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Job {
    shape: [f32; 4],
    kind: u32,
    sign: f32,
    first_cell: u32,
    cell_count: u32,
    stride: u32,
    capacity: u32,
    colours_on_cells: u32,
    padding: u32,
}

/// A buffer of triangles, each with its own three vertices, and the arguments to draw them.
pub(crate) struct Page {
    pub vertices: Buffer,
    pub draw: Buffer,
}

/// A surface on the device.
pub(crate) struct Emitted {
    /// Each with its number of vertices, and the index of each cell of its block.
    pages: Vec<(Arc<Page>, usize, Arc<[usize]>)>,
    pub stored: Stored,
    pub has_invalid: bool,
    /// The typical width of an element.
    pub grain: f64,
    model: Model,
    column: Option<String>,
    gpu: Gpu,
    surface: OnceLock<Surface>,
}

pub(super) struct Contourer {
    kernel: Kernel,
    cases: Buffer,
    /// Pages to use again once nothing shows them.
    pool: Vec<Arc<Page>>,
}

/// The contour cases of all shapes, in the layout that the shader describes.
fn case_table() -> Vec<u32> {
    let mut table = vec![0; 256 * SHAPES.len()];
    for (shape, reference) in SHAPES.iter().map(|shape| shape.reference()).enumerate() {
        for case in 0..1usize << reference.vertex_count() {
            let g: Vec<f64> = (0..reference.vertex_count())
                .map(|vertex| if case >> vertex & 1 == 1 { -1.0 } else { 1.0 })
                .collect();
            let start = table.len();
            for edges in reference.tabled_contour(&g).expect("the stock shapes are small").iter() {
                let corner = |i: usize| u32::from(edges[i][0] | edges[i][1] << 3);
                let sides = |i: usize| u32::from(i == 2) | 2 | u32::from(i + 1 == edges.len()) << 2;
                table
                    .extend((2..edges.len()).map(|i| {
                        corner(0) | corner(i - 1) << 6 | corner(i) << 12 | sides(i) << 18
                    }));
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
            kernel: Kernel::new(gpu, source, "contour"),
            cases: gpu.buffer(&case_table(), BufferUsages::STORAGE),
            pool: Vec::new(),
        }
    }

    /// A page that is not in use, with room for at least so many vertices.
    fn page(&mut self, vertices: usize) -> Arc<Page> {
        let (gpu, bytes) = (&self.kernel.gpu, (vertices * size_of::<Vertex>()) as u64);
        let is_free = |page: &Arc<Page>| Arc::strong_count(page) == 1;
        self.pool.retain(|page| !is_free(page) || page.vertices.size() >= bytes);
        if let Some(page) = self.pool.iter().find(|page| is_free(page)) {
            return page.clone();
        }
        let shared = BufferUsages::STORAGE | BufferUsages::COPY_SRC;
        self.pool.push(Arc::new(Page {
            vertices: gpu.empty_buffer(
                (bytes + bytes / 4).min(gpu.buffer_limit / 32 * 32),
                shared | BufferUsages::VERTEX,
            ),
            draw: gpu.empty_buffer(16, shared | BufferUsages::INDIRECT | BufferUsages::COPY_DST),
        }));
        self.pool[self.pool.len() - 1].clone()
    }

    /// Adds the pages for some cells of a block, each with its number of vertices.
    fn emit(
        &mut self,
        job: Job,
        inputs: &[(u32, &Buffer)],
        cells: Range<usize>,
        room: usize,
        pages: &mut Vec<(Arc<Page>, usize)>,
    ) -> Result<(), RenderError> {
        let (page, gpu) = (self.page(room), self.kernel.gpu.clone());
        let (capacity, most) = (
            page.vertices.size() as usize / size_of::<Vertex>(),
            gpu.buffer_limit as usize / size_of::<Vertex>(),
        );
        gpu.queue.write_buffer(&page.draw, 0, bytemuck::bytes_of(&[0u32, 1, 0, 0]));
        let bounded = Job {
            first_cell: cells.start as u32,
            cell_count: cells.len() as u32,
            capacity: capacity as u32,
            ..job
        };
        self.kernel.run(
            &bounded,
            &[inputs, &[(5, &self.cases), (6, &page.vertices), (7, &page.draw)]].concat(),
            cells.len(),
        );
        let needed = gpu.download::<u32>(&page.draw, 1)?[0] as usize;
        if needed <= capacity {
            pages.extend((needed > 0).then_some((page, needed)));
            return Ok(());
        }
        drop(page);
        if needed <= most {
            return self.emit(job, inputs, cells, needed, pages);
        }
        let middle = cells.start.midpoint(cells.end);
        self.emit(job, inputs, cells.start..middle, most, pages)?;
        self.emit(job, inputs, middle..cells.end, most, pages)
    }
}

impl Device {
    pub fn contour(
        &mut self,
        mesh: &Indexed,
        cutter: &Cutter,
        colour: Option<&Quantity>,
    ) -> Result<Emitted, ComputeError> {
        let on = self.mesh(mesh)?;
        let (model, colours) =
            (on.model, self.values.get(&self.gpu, &on, mesh, colour, Use::Colour)?);
        let plain = Job {
            sign: 1.0,
            stride: on.stride as u32,
            colours_on_cells: colours.on_cells.into(),
            ..Job::zeroed()
        };
        let (jobs, field): (Vec<Job>, _) = match *cutter {
            Cutter::Clip(clip) => {
                let (shape, kind) = match clip.cut {
                    Cut::Plane { normal, .. } => (
                        DVec3::from(normal)
                            .normalize()
                            .extend(-clip.cut.beyond(model.origin) / model.radius),
                        0,
                    ),
                    Cut::Ball { centre, radius } => {
                        ((DVec3::from(centre) - model.origin).extend(radius) / model.radius, 1)
                    }
                };
                (
                    vec![Job {
                        shape: shape.as_vec4().into(),
                        kind,
                        sign: clip.sign() as f32,
                        ..plain
                    }],
                    None,
                )
            }
            Cutter::Levels(quantity, levels) => {
                let averaged =
                    quantity.averaged || mesh.channel(quantity)?.location == Location::Element;
                let field = self.values.get(
                    &self.gpu,
                    &on,
                    mesh,
                    Some(&Quantity { averaged, ..quantity.clone() }),
                    Use::Level,
                )?;
                let job = |&level: &f64| Job {
                    shape: [0.0, 0.0, 0.0, field.stored.store(level).clamp(-1.0, 2.0)],
                    kind: 2,
                    ..plain
                };
                (levels.iter().map(job).collect(), Some(field))
            }
        };
        let mut pages = Vec::new();
        for (job, (number, block)) in
            jobs.iter().flat_map(|job| on.blocks.iter().enumerate().map(move |block| (job, block)))
        {
            // A plane or a ball reads no field, but something must be bound.
            let field = field.as_ref().map_or(&block.points, |field| &field.buffers[number]);
            let (inputs, mut own) = (
                [(1, &block.points), (2, &block.cells), (3, &colours.buffers[number]), (4, field)],
                Vec::new(),
            );
            self.contour.emit(*job, &inputs, 0..block.range.len(), 24, &mut own)?;
            pages
                .extend(own.into_iter().map(|(page, count)| (page, count, block.elements.clone())));
        }
        Ok(Emitted {
            pages,
            stored: colours.stored,
            has_invalid: colours.has_invalid,
            grain: 0.4 * (on.edges.min + on.edges.max) / 2.0,
            model,
            column: colour.map(|quantity| quantity.field.clone()),
            gpu: self.gpu.clone(),
            surface: OnceLock::new(),
        })
    }
}

impl Emitted {
    pub fn pages(&self) -> impl Iterator<Item = &Page> {
        self.pages.iter().map(|page| &*page.0)
    }

    pub fn triangles(&self) -> usize {
        self.pages.iter().map(|page| page.1 / 3).sum()
    }

    /// For picking and export. If the device fails, that shows when it next draws.
    pub fn surface(&self) -> &Surface {
        self.surface.get_or_init(|| self.read_back().unwrap_or_default())
    }

    /// The triangles in the order of their elements, with equal vertices made one.
    pub fn read_back(&self) -> Result<Surface, RenderError> {
        let columns = Vec::from_iter(self.column.iter().map(|name| (name.clone(), 1)));
        let (mut surface, mut numbers) =
            (Surface { width: columns.len(), columns, ..Surface::default() }, FxHashMap::default());
        for (page, count, elements) in &self.pages {
            let mut triangles: Vec<[Vertex; 3]> = self.gpu.download(&page.vertices, count / 3)?;
            triangles.sort_by_key(|triangle| triangle[0].vector[1] as u32);
            for triangle in triangles {
                let [a, b, c] = triangle.map(|Vertex { position, value, extra, .. }| {
                    *numbers.entry((position.map(f32::to_bits), value.to_bits())).or_insert_with(
                        || {
                            surface.points.push(
                                (self.model.origin
                                    + Vec3::from(position).as_dvec3() * self.model.radius)
                                    .into(),
                            );
                            surface.normals.push(
                                Vec3::from(
                                    [0, 10, 20].map(|shift| (extra >> shift & 1023) as f32 - 511.0),
                                )
                                .normalize_or(Vec3::Z)
                                .into(),
                            );
                            surface
                                .values
                                .extend(self.column.as_ref().map(|_| self.stored.restore(value)));
                            surface.points.len() as u32 - 1
                        },
                    )
                });
                if a != b && b != c && c != a {
                    surface.triangles.push([a, b, c]);
                    surface.edges.push(triangle[0].vector[0] as u8);
                    surface.elements.push(elements[triangle[0].vector[1] as usize]);
                }
            }
        }
        Ok(surface)
    }
}
