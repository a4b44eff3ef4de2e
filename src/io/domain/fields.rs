//! A file's arrays as fields: at once, or when they are first evaluated.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::assembly::Assembly;
use super::merge::FieldParts;
use super::sparse::{SparseField, SparsePart};
use crate::grid::ArrayField;
use crate::io::error::Result;
use crate::io::number::{NumberType, Values, with_numbers};
use crate::io::piece::{Array, Site};
use crate::io::reading::{Checkpoint, Reading};
use crate::mesh::{Element, Field, FieldInfo, forward};
use crate::threads::outside_the_pool;

/// A number that nothing else read from a file has as its revision.
pub(super) fn new_stamp() -> u64 {
    // Far from the small numbers that a solver's own counter gives.
    static NEXT: AtomicU64 = AtomicU64::new(1 << 62);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// One field of a mesh from a file.
#[derive(Clone)]
pub(super) struct FileField {
    pub(super) info: FieldInfo,
    data: Arc<FieldValues>,
}

#[derive(Default)]
struct FieldValues {
    read: OnceLock<Box<dyn Field>>,
    pending: Mutex<Option<Pending>>,
}

struct Pending {
    group: FieldParts,
    assembly: Arc<Assembly>,
    checkpoint: Checkpoint,
}

impl FileField {
    pub(super) fn new(
        group: FieldParts,
        assembly: &Arc<Assembly>,
        checkpoint: &Checkpoint,
        reading: &mut Reading,
    ) -> Result<Self> {
        if group.can_wait(assembly) {
            let info = describe(&group.heading);
            let pending =
                Pending { group, assembly: assembly.clone(), checkpoint: checkpoint.clone() };
            let data = FieldValues { read: OnceLock::new(), pending: Mutex::new(Some(pending)) };
            return Ok(Self { info, data: Arc::new(data) });
        }
        let array = group.merge(assembly, true, reading)?;
        let mut info = describe(&array);
        info.stored_as =
            Some(if array.is_wide_integer { NumberType::I64 } else { array.values.number_type() });
        let data =
            FieldValues { read: into_field(array, assembly)?.into(), ..FieldValues::default() };
        Ok(Self { info, data: Arc::new(data) })
    }

    /// The field as its pieces hold it, without filling it out over the mesh.
    pub(super) fn sparse(
        group: FieldParts,
        assembly: &Assembly,
        reading: &mut Reading,
    ) -> Result<Self> {
        let info = describe(&group.heading).discontinuous();
        let arrays = group.load(assembly, reading)?;
        let lacking = assembly.placements.len() - arrays.len();
        reading.tally(format!("pieces without {:?}, where it is NaN", info.name), lacking);
        let parts = arrays.into_iter().map(|(placement, array)| SparsePart::new(placement, array));
        let field: Box<dyn Field> =
            Box::new(SparseField { info: info.clone(), parts: parts.collect() });
        let data = FieldValues { read: field.into(), ..FieldValues::default() };
        Ok(Self { info, data: Arc::new(data) })
    }

    #[inline]
    fn values(&self) -> &dyn Field {
        &**self.data.read.get_or_init(|| self.read())
    }

    #[cold]
    fn read(&self) -> Box<dyn Field> {
        let pending = self.data.pending.lock().unwrap_or_else(PoisonError::into_inner).take();
        let field = pending.and_then(|Pending { group, assembly, checkpoint }| {
            outside_the_pool(|| {
                checkpoint.resume(|reading| {
                    into_field(group.merge(&assembly, false, reading)?, &assembly)
                })
            })
        });
        // The journal has the error by now.
        field.unwrap_or_else(|| {
            Box::new(ConstantField { info: self.info.clone(), value: Vec::new() })
        })
    }
}

impl Field for FileField {
    forward!(self.values() => values);

    fn info(&self) -> FieldInfo {
        self.info.clone()
    }
}

fn describe<V>(array: &Array<V>) -> FieldInfo {
    let Array { name, site, components, .. } = array;
    let mut info = match site {
        Site::Point => FieldInfo::on_vertices(name, *components),
        Site::Node => FieldInfo::on_vertices(name, *components).discontinuous(),
        Site::Cell | Site::Whole => FieldInfo::on_elements(name, *components),
    };
    info.component_names.clone_from(&array.component_names);
    info.unit.clone_from(&array.unit);
    info.has_patch_values = array.has_patch_values;
    info.with_revision(new_stamp())
}

fn into_field(array: Array, assembly: &Assembly) -> Result<Box<dyn Field>> {
    let info = describe(&array);
    let Array { name, site, components, values, .. } = array;
    Ok(match site {
        Site::Point => with_numbers!(values, numbers => {
            Box::new(ArrayField::on_vertices(name, components, numbers))
        }),
        Site::Cell => with_numbers!(values, numbers => {
            Box::new(ArrayField::on_elements(name, components, numbers))
        }),
        Site::Node => Box::new(NodeField { info, starts: assembly.node_starts()?, values }),
        Site::Whole => Box::new(ConstantField { info, value: values.into_f64() }),
    })
}

/// A field with a tuple for each node of each element.
struct NodeField {
    info: FieldInfo,
    starts: Arc<[u32]>,
    values: Values,
}

impl Field for NodeField {
    fn info(&self) -> FieldInfo {
        self.info.clone()
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        let first = (self.starts[element.index()] as usize + vertex) * self.info.components;
        value.iter_mut().zip(first..).for_each(|(out, index)| *out = self.values.get(index));
    }
}

/// A field with one value everywhere.
struct ConstantField {
    info: FieldInfo,
    /// Missing components are NaN.
    value: Vec<f64>,
}

impl Field for ConstantField {
    fn info(&self) -> FieldInfo {
        self.info.clone()
    }

    fn at_vertex(&self, _: &Element, _: usize, value: &mut [f64]) {
        value.fill(f64::NAN);
        value.iter_mut().zip(&self.value).for_each(|(out, &component)| *out = component);
    }

    fn at(&self, element: &Element, _: &[f64], value: &mut [f64]) {
        self.at_vertex(element, 0, value);
    }
}
