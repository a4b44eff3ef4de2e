//! A mesh as Python lends it for one piece of work, with the indices that earlier work has left.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use vinea::Mesh3d;
use vinea::formula::Definitions;
use vinea::grid::{ArrayField, GridError, Labelled};
use vinea::index::{IndexCache, Indexed, Timeline};
use vinea::mesh::{Revision, Series};
use vinea::parallel::Ranks;
use vinea::pipeline::Snapshot;

use crate::array::Array;
use crate::error::warn;
use crate::geometry::{Geometry, Step, fingerprint};
use crate::labels::Labels;
use crate::work::{Outcome, THREADS, together};

/// What one of Python's meshes keeps from one piece of work to the next.
#[pyclass(frozen, module = "vinea._native")]
pub struct Indices {
    identity: u64,
    /// It is locked only while the interpreter is held, so a fork never finds it locked.
    kept: Mutex<Kept>,
}

#[derive(Clone, Default)]
struct Kept {
    cache: IndexCache,
    /// The revision at which the mesh was last found sound. Checking it again would take far longer
    /// than seeing that it has not changed.
    checked: Option<Revision>,
}

#[pymethods]
impl Indices {
    #[new]
    fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self { identity: NEXT.fetch_add(1, Relaxed), kept: Mutex::default() }
    }
}

#[derive(FromPyObject)]
pub struct NamedArray {
    name: String,
    values: Array,
    on_cells: bool,
}

/// What marks a mesh's cells and points, beside its fields.
#[derive(FromPyObject)]
pub struct Marks {
    ghosts: Option<Array>,
    node_numbers: Option<Array>,
    labels: Option<Py<Labels>>,
}

pub struct Loan {
    pub geometry: Py<Geometry>,
    pub marks: Marks,
    pub fields: Vec<NamedArray>,
    pub definitions: Definitions,
    pub indices: Py<Indices>,
    /// The ranks that have the other partitions, if this is one.
    pub ranks: Option<Ranks>,
}

/// The revisions of a mesh and of each of its fields.
pub struct Revisions {
    mesh: Revision,
    fields: Vec<u64>,
    is_checked: bool,
}

impl Loan {
    pub fn step(&self) -> Option<&Step> {
        self.geometry.get().step()
    }

    /// Reads every array once, which costs far less than the indices that it lets Vinea keep.
    pub fn revisions(&self) -> Revisions {
        let marks = self.marks.ghosts.iter().chain(&self.marks.node_numbers).collect();
        let read = || Revisions {
            mesh: self.geometry.get().revision(self.indices.get().identity, marks),
            fields: self.fields.iter().map(|field| fingerprint(&field.values)).collect(),
            is_checked: false,
        };
        match &self.ranks {
            Some(ranks) => ranks.run(read),
            None => THREADS.run(read),
        }
    }

    pub fn mesh(&self, revisions: Option<&Revisions>) -> Result<Box<dyn Mesh3d + '_>, GridError> {
        let mut fields = Vec::new();
        for (place, NamedArray { name, values, on_cells }) in self.fields.iter().enumerate() {
            let field = if *on_cells {
                ArrayField::view_on_elements(name, values.view()?)
            } else {
                ArrayField::view_on_vertices(name, values.view()?)
            };
            fields.push(match revisions {
                Some(revisions) => field.with_revision(revisions.fields[place]),
                None => field,
            });
        }
        let revision = revisions.map(|revisions| revisions.mesh);
        let is_checked = revisions.is_some_and(|revisions| revisions.is_checked);
        let Marks { ghosts, node_numbers, labels } = &self.marks;
        let mesh = self.geometry.get().mesh(ghosts.as_ref(), fields, revision, is_checked)?;
        if node_numbers.is_none() && labels.is_none() {
            return Ok(mesh);
        }
        let mut mesh = Labelled::new(mesh);
        if let Some(numbers) = node_numbers {
            mesh = mesh.with_node_numbers(numbers.view()?)?;
        }
        if let Some(labels) = labels {
            mesh = mesh.with_labels(&labels.get().0);
        }
        Ok(Box::new(mesh))
    }

    /// Whether surfaces and pictures end up here, and not on another rank.
    pub fn gathers(&self) -> bool {
        self.ranks.as_ref().is_none_or(|ranks| ranks.rank() == 0)
    }

    /// Does work on the indexed mesh, which is that of all ranks. A fault in the mesh comes before any
    /// that the work meets.
    pub fn work<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Indexed) -> Outcome<T> + Send,
    ) -> PyResult<T> {
        let kept = || self.indices.get().kept.lock().unwrap_or_else(PoisonError::into_inner);
        let Kept { mut cache, mut checked } = kept().clone();
        let in_context = |mesh: Indexed| {
            let mesh = mesh.with_definitions(self.definitions.clone());
            let Some(step) = self.step() else { return work(&mesh) };
            let result = work(&mesh.at_time(step.steps.times()[step.number]));
            step.steps.own().check_fields()?;
            result
        };
        let result = together(py, self.ranks.as_ref(), || {
            let mut revisions = self.revisions();
            revisions.is_checked = checked.replace(revisions.mesh) == Some(revisions.mesh);
            let mesh = self.mesh(Some(&revisions))?;
            if let Some(ranks) = &self.ranks {
                return Indexed::joined(ranks, &*mesh, &mut cache, |whole| {
                    in_context(whole.duplicate())
                });
            }
            if let Some(error) = mesh.error() {
                return Err(error);
            }
            let indexed = match self.step() {
                Some(_) => Indexed::unchanged(&*mesh, &cache),
                None => Indexed::updated(&*mesh, &cache),
            };
            cache = indexed.cache().clone();
            in_context(indexed)
        })?;
        *kept() = Kept { cache, checked };
        if let Some(step) = self.step() {
            warn(py, step.steps.own().take_warnings())?;
        }
        Ok(result)
    }

    /// The series of a mesh from a file.
    pub fn timeline(&self) -> Option<Timeline<'_>> {
        Some(Timeline::new(&*self.step()?.steps).among(&self.ranks.clone().unwrap_or_default()))
    }

    /// Like [`work`](Self::work), on the mesh with its place in a series.
    pub fn work_in_time<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Indexed, Snapshot) -> Outcome<T> + Send,
    ) -> PyResult<T> {
        self.work(py, |mesh| match self.timeline() {
            Some(timeline) => work(mesh, Snapshot::of(mesh).in_series(&timeline)),
            None => work(mesh, Snapshot::of(mesh)),
        })
    }
}
