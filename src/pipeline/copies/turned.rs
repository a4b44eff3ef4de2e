//! The fields on the copies of a mesh. Vectors and tensors turn with their copy, also where a file
//! keeps their components as fields of their own.

use std::ops::Range;
use std::sync::Arc;

use glam::{DMat3, DVec3};
use smallvec::smallvec;

use super::numbering::CopyNumbering;
use crate::formula::{component_groups, tensor_layout};
use crate::index::key;
use crate::mesh::{Element, Field, FieldInfo, Value};

/// How the components of a value change with its copy.
enum Turning {
    /// They stay as they are.
    Scalars,
    Vector,
    /// They have these rows and columns.
    Tensor(Vec<[usize; 2]>),
}

struct Turned<'a> {
    numbering: CopyNumbering<'a>,
    info: FieldInfo,
    /// All fields of the mesh itself.
    originals: Arc<Vec<Box<dyn Field + 'a>>>,
    /// The places of those whose components make up one value.
    members: Vec<usize>,
    /// Which of that value's components are this field's.
    own: Range<usize>,
    turning: Turning,
}

pub(super) fn fields<'a>(numbering: CopyNumbering<'a>) -> Vec<Box<dyn Field + 'a>> {
    let infos = numbering.mesh.fields();
    let originals = Arc::new(numbering.mesh.mesh().fields());
    let stamps = numbering.mesh.cache().stamps();
    let groups = component_groups(infos);
    let turned = |(place, info): (usize, &FieldInfo)| {
        let group = groups.iter().find(|group| group.members.contains(&place));
        let members = group.map_or_else(|| vec![place], |group| group.members.clone());
        let names = group.map_or(&info.component_names, |group| &group.component_names);
        let first = members.iter().position(|&member| member == place).unwrap_or(0);
        let revision = members.iter().map(|&member| stamps[member]).fold(0, key::join);
        Box::new(Turned {
            numbering,
            info: info.clone().with_revision(revision),
            originals: originals.clone(),
            own: first..first + info.components,
            turning: Turning::of(members.len() * info.components, names),
            members,
        }) as Box<dyn Field>
    };
    infos.iter().enumerate().map(turned).collect()
}

impl Turning {
    fn of(components: usize, names: &[String]) -> Self {
        match tensor_layout(components, names) {
            Some(layout) => Self::Tensor(layout),
            None if matches!(components, 2 | 3) => Self::Vector,
            None => Self::Scalars,
        }
    }

    fn apply(&self, turn: DMat3, value: &mut [f64]) {
        match self {
            Self::Scalars => {}
            Self::Vector => {
                let mut vector = [0.0; 3];
                vector[..value.len()].copy_from_slice(value);
                value.copy_from_slice(&(turn * DVec3::from(vector)).to_array()[..value.len()]);
            }
            Self::Tensor(layout) => {
                // An entry that is not stored is that across the diagonal, or else zero.
                let mut tensor = DMat3::ZERO;
                for (&[row, column], &entry) in layout.iter().zip(&*value) {
                    tensor.col_mut(column)[row] = entry;
                    if !layout.contains(&[column, row]) {
                        tensor.col_mut(row)[column] = entry;
                    }
                }
                let tensor = turn * tensor * turn.transpose();
                for (&[row, column], entry) in layout.iter().zip(value) {
                    *entry = tensor.col(column)[row];
                }
            }
        }
    }
}

impl Turned<'_> {
    /// Writes this field's part of the value that `read` gets from each member.
    fn turn(&self, element: &Element, value: &mut [f64], read: impl Fn(&dyn Field, &mut [f64])) {
        let mut all: Value = smallvec![0.0; self.members.len() * value.len()];
        for (&member, part) in self.members.iter().zip(all.chunks_exact_mut(value.len().max(1))) {
            read(&*self.originals[member], part);
        }
        let copy = self.numbering.copy(element.index());
        if copy > 0 {
            self.turning.apply(self.numbering.copy_from_mesh[copy].matrix3, &mut all);
        }
        value.copy_from_slice(&all[self.own.clone()]);
    }
}

impl Field for Turned<'_> {
    fn info(&self) -> FieldInfo {
        self.info.clone()
    }

    fn at_vertex(&self, element: &Element, vertex: usize, value: &mut [f64]) {
        let original = self.numbering.original(element.index());
        self.turn(element, value, |field, part| field.at_vertex(&original, vertex, part));
    }

    fn at(&self, element: &Element, coord: &[f64], value: &mut [f64]) {
        let original = self.numbering.original(element.index());
        self.turn(element, value, |field, part| field.at(&original, coord, part));
    }

    fn at_vertices(&self, element: &Element, components: usize, values: &mut [f64]) {
        let original = self.numbering.original(element.index());
        for (vertex, value) in values.chunks_exact_mut(components).enumerate() {
            self.turn(element, value, |field, part| field.at_vertex(&original, vertex, part));
        }
    }

    fn degree(&self, element: &Element) -> Option<u32> {
        self.originals[self.members[0]].degree(&self.numbering.original(element.index()))
    }
}
