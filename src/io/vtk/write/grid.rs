//! A mesh as VTK's unstructured grid, whichever of the two formats it is written in.

use std::collections::BTreeMap;

use super::cell_types;
use crate::io::error::Result;
use crate::io::listed::{self, Capacity, WrittenCell, WrittenMesh};
use crate::io::names::UniqueNames;
use crate::io::number::Values;
use crate::io::piece::{Array, Site};
use crate::io::vtk::markers::{DUPLICATE, GHOST_TYPE};
use crate::io::vtk::stored::{BOUNDARY_PREFIX, REGION_PREFIX, TIME_VALUE};
use crate::io::vtk::types::POLYHEDRON;
use crate::mesh::{ElementDescription, Location, Mesh3d};

/// The field that holds the original element indices of a view with gaps.
const ORIGINAL_INDICES: &str = "vtkOriginalCellIds";

pub(super) struct VtkGrid<'m> {
    mesh: &'m dyn Mesh3d,
    /// Its kinds are cell types.
    pub(super) written: WrittenMesh<'m, u8>,
    keeps_indices: bool,
}

impl<'m> VtkGrid<'m> {
    pub(super) fn new(mesh: &'m dyn Mesh3d, notes: &mut Vec<String>) -> Result<Self> {
        let mut has_control_points = false;
        let plan = |description: &'m dyn ElementDescription| {
            has_control_points |= description.has_control_points();
            Some(cell_types::plan(description))
        };
        let written = WrittenMesh::new(mesh, Capacity::EVERYTHING, notes, plan)?;
        if has_control_points {
            notes.push("Bézier cells become Lagrange cells, without their weights".into());
        }
        let keeps_indices =
            written.has_gaps && written.fields().all(|field| field.name != ORIGINAL_INDICES);
        Ok(Self { mesh, written, keeps_indices })
    }

    pub(super) fn has_type(&self, cell_type: u8) -> bool {
        self.written.kinds.contains(&cell_type)
    }

    pub(super) fn cell_type(&self, cell: &WrittenCell) -> u8 {
        self.written.kinds[cell.kind]
    }

    pub(super) fn coordinates(&self) -> Array {
        Array::new("Points", Site::Point, 3, Values::compact(self.written.coordinates()))
    }

    /// A polyhedron's number of faces, and then each with its length. Empty for other cells.
    pub(super) fn face_stream(&self, cell: &WrittenCell) -> Vec<i64> {
        if self.cell_type(cell) != POLYHEDRON {
            return Vec::new();
        }
        let reference = cell.element.reference();
        let mut stream = vec![reference.face_count() as i64];
        for face in reference.faces() {
            stream.push(face.len() as i64);
            stream.extend(face.iter().map(|&vertex| i64::from(cell.points[vertex])));
        }
        stream
    }

    /// How many of the [`arrays`](Self::arrays) are on this site.
    pub(super) fn array_count(&self, site: Site) -> usize {
        let location = if site == Site::Cell { Location::Element } else { Location::Vertex };
        let fields = self.written.fields().filter(|field| field.location == location).count();
        let markers = usize::from(self.keeps_indices) + usize::from(self.written.has_ghosts);
        if site == Site::Cell { fields + markers } else { fields }
    }

    /// The arrays on points, then those on cells. Each is made when its turn comes.
    ///
    /// Readers keep only one of several arrays with the same name, so later ones get a number.
    pub(super) fn arrays(&self) -> impl Iterator<Item = Array> {
        let mut on_points = UniqueNames::default();
        let mut on_cells = UniqueNames::default();
        self.written.arrays().chain(self.markers()).map(move |mut array| {
            let names = if array.site == Site::Cell { &mut on_cells } else { &mut on_points };
            array.name = names.claim(&array.name);
            array
        })
    }

    fn markers(&self) -> Vec<Array> {
        let mut markers = Vec::new();
        if self.keeps_indices {
            let mut indices = Vec::new();
            self.written.for_each_cell(|cell| indices.push(cell.element.index() as f64));
            let array = Array::new(ORIGINAL_INDICES, Site::Cell, 1, Values::F64(indices));
            markers.push(Array { is_wide_integer: true, ..array });
        }
        if self.written.has_ghosts {
            let mut flags = Vec::new();
            self.written.for_each_cell(|c| flags.push(DUPLICATE * u8::from(c.element.is_ghost())));
            markers.push(Array::new(GHOST_TYPE, Site::Cell, 1, Values::U8(flags)));
        }
        markers
    }

    /// The arrays of the data set as a whole: its time, its regions and its boundary tags.
    pub(super) fn globals(&self) -> Vec<Array> {
        let global = |name: String, values| Array::new(name, Site::Whole, 1, values);
        let mut globals = Vec::new();
        if let Some(time) = self.mesh.time() {
            globals.push(global(TIME_VALUE.into(), Values::F64(vec![time])));
        }
        for (name, runs) in self.regions() {
            globals.push(global(format!("{REGION_PREFIX}{name}"), Values::I32(runs)));
        }
        let names = self.mesh.boundary_names();
        for (tag, faces) in self.tagged_faces() {
            let named = names.iter().find(|(named, _)| *named == tag);
            let name = named.map_or_else(|| tag.to_string(), |(_, name)| name.clone());
            globals.push(global(format!("{BOUNDARY_PREFIX}{name}"), Values::I32(faces)));
        }
        globals
    }

    /// Each region's name, with the start and the end of each run of its cells.
    fn regions(&self) -> Vec<(String, Vec<i32>)> {
        let regions = listed::named_regions(self.mesh);
        if regions.is_empty() {
            return Vec::new();
        }
        // The cells in stretches of consecutive element indices: few, unless a view has many gaps.
        let mut stretches: Vec<CellRun> = Vec::new();
        let mut cells = 0;
        self.written.for_each_cell(|cell| {
            let index = cell.element.index();
            match stretches.last_mut() {
                Some(last) if last.elements.end == index => last.elements.end += 1,
                _ => stretches.push(CellRun { elements: index..index + 1, first_cell: cells }),
            }
            cells += 1;
        });
        stretches.sort_unstable_by_key(|stretch| stretch.elements.start);
        let mut written = Vec::new();
        for region in regions {
            let mut runs = Vec::new();
            for run in region.runs.iter() {
                let first = stretches.partition_point(|stretch| stretch.elements.end <= run.start);
                let met = stretches[first..].iter().take_while(|s| s.elements.start < run.end);
                runs.extend(met.map(|stretch| [run.start, run.end].map(|at| stretch.cell(at))));
            }
            runs.sort_unstable();
            if !runs.is_empty() {
                written.push((region.name, runs.into_flattened()));
            }
        }
        written
    }

    /// For each tag: the tag, and then each of its faces as its length and its points.
    fn tagged_faces(&self) -> BTreeMap<i32, Vec<i32>> {
        let mut tags = BTreeMap::new();
        self.written.for_each_cell(|cell| {
            for (face, vertices) in cell.element.reference().faces().enumerate() {
                if let Some(tag) = self.mesh.boundary_tag(cell.element, face) {
                    let faces = tags.entry(tag).or_insert_with(|| vec![tag]);
                    faces.push(vertices.len() as i32);
                    faces.extend(vertices.iter().map(|&vertex| cell.points[vertex] as i32));
                }
            }
        });
        tags
    }
}

/// Elements with consecutive indices that are written one after another.
struct CellRun {
    elements: std::ops::Range<usize>,
    first_cell: usize,
}

impl CellRun {
    /// The number of the cell for an element index, which is first brought within the stretch.
    fn cell(&self, index: usize) -> i32 {
        let within = index.clamp(self.elements.start, self.elements.end);
        (self.first_cell + within - self.elements.start) as i32
    }
}
