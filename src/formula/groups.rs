//! Vectors and tensors whose components a file keeps as fields of their own.

use super::operand::tensor_layout;
use crate::mesh::FieldInfo;

/// Fields such as `disp_x`, `disp_y` and `disp_z`, which go together under the name `disp`.
pub(crate) struct ComponentGroup {
    pub name: String,
    /// The place of each component among the fields.
    pub members: Vec<usize>,
    /// The names of a tensor's components; empty for a vector.
    pub component_names: Vec<String>,
}

const VECTOR: [&str; 3] = ["X", "Y", "Z"];
const TENSOR: [&str; 9] = ["XX", "YY", "ZZ", "XY", "YZ", "XZ", "YX", "ZY", "ZX"];

/// What may stand between a name and its axes.
const SEPARATORS: [char; 5] = ['_', ' ', '-', '.', ':'];

/// The groups among some fields, but for those whose name a field has.
pub(crate) fn component_groups(fields: &[FieldInfo]) -> Vec<ComponentGroup> {
    let mut groups: Vec<ComponentGroup> = Vec::new();
    for first in fields {
        let Some(group) = tensor(fields, first).or_else(|| vector(fields, first)) else { continue };
        let is_taken = fields.iter().any(|info| info.name == group.name)
            || groups.iter().any(|known| known.name == group.name);
        if !is_taken {
            groups.push(group);
        }
    }
    groups
}

/// The tensor of which `first` is the component XX.
fn tensor(fields: &[FieldInfo], first: &FieldInfo) -> Option<ComponentGroup> {
    let name = stem(first, "XX")?;
    let found = |axes: &str| Some((member(fields, first, name, axes)?, axes.to_owned()));
    let (members, component_names): (Vec<_>, Vec<_>) = TENSOR.into_iter().filter_map(found).unzip();
    tensor_layout(members.len(), &component_names)?;
    Some(ComponentGroup { name: name.to_owned(), members, component_names })
}

/// The vector of which `first` is the component X.
fn vector(fields: &[FieldInfo], first: &FieldInfo) -> Option<ComponentGroup> {
    let name = stem(first, "X")?;
    let members: Vec<_> =
        VECTOR.iter().map_while(|axis| member(fields, first, name, axis)).collect();
    // `stress_xx` and `stress_xy` are no vector `stress_x`, nor are `ux` and `uy` beside `uxx`.
    let last = name.chars().next_back()?.to_ascii_uppercase().to_string();
    let is_row = VECTOR.contains(&last.as_str())
        && fields.iter().any(|other| {
            stem(other, "XX") == Some(name[..name.len() - 1].trim_end_matches(SEPARATORS))
        });
    if members.len() < 2 || is_row {
        return None;
    }
    Some(ComponentGroup { name: name.to_owned(), members, component_names: Vec::new() })
}

/// The place of the field that is the component `axes` of `name`, and lives where `first` does.
fn member(fields: &[FieldInfo], first: &FieldInfo, name: &str, axes: &str) -> Option<usize> {
    fields.iter().position(|info| info.location == first.location && stem(info, axes) == Some(name))
}

/// The name of a scalar field without the axes that end it, or start it as in `x-velocity`.
fn stem<'f>(info: &'f FieldInfo, axes: &str) -> Option<&'f str> {
    if info.components != 1 {
        return None;
    }
    let (start, end) = info.name.split_at_checked(info.name.len().checked_sub(axes.len())?)?;
    let (prefix, rest) = info.name.split_at_checked(axes.len())?;
    let stem = if prefix.eq_ignore_ascii_case(axes) && rest.starts_with(SEPARATORS) {
        rest.trim_start_matches(SEPARATORS)
    } else if end.eq_ignore_ascii_case(axes) {
        start.trim_end_matches(SEPARATORS)
    } else {
        return None;
    };
    (!stem.is_empty()).then_some(stem)
}
