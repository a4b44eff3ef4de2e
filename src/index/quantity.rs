//! Naming what to colour by, to contour or to trace.

use serde::{Deserialize, Serialize};

use super::Indexed;
use crate::formula::FormulaError;
use crate::mesh::{FieldInfo, Location};

/// A field of the mesh by name or a [formula](crate::formula), or one component of either.
///
/// Where one number is needed, a field with several components stands for its magnitude.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Quantity {
    /// The field's name, or else a formula.
    pub field: String,
    /// The component, counted from zero.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub component: Option<usize>,
    /// Which of two fields with the same name is meant; the vertex field if not given.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub location: Option<Location>,
    /// Whether jumps between elements are averaged away at the vertices.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub averaged: bool,
}

impl Quantity {
    /// The name of a field that every mesh has: the edge of a cube or square of the element's
    /// volume or area.
    pub const ELEMENT_SIZE: &str = "element size";

    /// The name of a field that every mesh has: [`boundary_tag`](crate::Mesh3d::boundary_tag) on
    /// the boundary, and NaN elsewhere.
    pub const BOUNDARY_TAG: &str = "boundary tag";

    /// The name of a field that every mesh has: the place among the
    /// [regions](crate::Mesh3d::regions) of the smallest one that has the element, or else NaN.
    pub const REGION: &str = "region";

    /// The field of this name, or else this formula.
    pub fn new(field: impl Into<String>) -> Self {
        Self { field: field.into(), component: None, location: None, averaged: false }
    }

    /// One component of the field.
    pub fn component(self, component: usize) -> Self {
        Self { component: Some(component), ..self }
    }

    /// The field averaged to the vertices.
    pub fn averaged(self) -> Self {
        Self { averaged: true, ..self }
    }

    /// Whether its values are the numbers of groups: regions, tags, or those of a Gmsh file.
    pub(crate) fn numbers_groups(&self) -> bool {
        [Self::REGION, Self::BOUNDARY_TAG, "physical", "entity"].contains(&self.field.as_str())
    }

    /// The place of its field among some.
    pub(crate) fn find(&self, fields: &[FieldInfo]) -> Option<usize> {
        let is_meant = |info: &FieldInfo| {
            info.name == self.field && self.location.is_none_or(|wanted| wanted == info.location)
        };
        (0..fields.len())
            .filter(|&i| is_meant(&fields[i]))
            .min_by_key(|&i| fields[i].location != Location::Vertex)
    }

    pub(super) fn check_component(&self, components: usize) -> Result<(), FieldError> {
        let component = self.component.unwrap_or(0);
        if component >= components {
            return Err(FieldError::Component { name: self.field.clone(), component, components });
        }
        Ok(())
    }

    /// What to call it as one number, if its field has this many components.
    pub(crate) fn title(&self, components: usize) -> String {
        match (components, self.component) {
            (1, _) => self.field.clone(),
            (_, None) => format!("|{}|", self.field),
            (2 | 3, Some(axis @ 0..3)) => format!("{} {}", self.field, ["x", "y", "z"][axis]),
            (_, Some(component)) => format!("{} [{component}]", self.field),
        }
    }
}

impl From<&str> for Quantity {
    fn from(field: &str) -> Self {
        Self::new(field)
    }
}

impl From<String> for Quantity {
    fn from(field: String) -> Self {
        Self::new(field)
    }
}

impl From<&String> for Quantity {
    fn from(field: &String) -> Self {
        Self::new(field)
    }
}

impl From<&Quantity> for Quantity {
    fn from(quantity: &Quantity) -> Self {
        quantity.clone()
    }
}

impl From<&FieldInfo> for Quantity {
    fn from(info: &FieldInfo) -> Self {
        let location = Some(info.location).filter(|&location| location != Location::Vertex);
        Self { location, ..Self::new(&info.name) }
    }
}

/// Why a [`Quantity`], or a boundary tag, does not suit a mesh.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum FieldError {
    #[error("there is no field {name:?}; {}", list(known))]
    #[non_exhaustive]
    Unknown { name: String, known: Vec<String> },
    #[error("field {name:?} has no component {component}; it has {components}, counted from 0")]
    #[non_exhaustive]
    Component { name: String, component: usize, components: usize },
    #[error("field {name:?} has no component {component:?}; it has {}", known.join(", "))]
    #[non_exhaustive]
    ComponentName { name: String, component: String, known: Vec<String> },
    #[error("field {name:?} is no vector: it has {}, not 2 or 3", parts(*components))]
    #[non_exhaustive]
    NoVector { name: String, components: usize },
    #[error("no boundary face has the tag {tag}; {}", list(known))]
    #[non_exhaustive]
    NoTag { tag: i32, known: Vec<i32> },
    #[error(transparent)]
    Formula(FormulaError),
}

pub(super) fn parts(components: usize) -> String {
    format!("{components} component{}", if components == 1 { "" } else { "s" })
}

fn list(known: &[impl std::fmt::Debug]) -> String {
    let quoted: Vec<_> = known.iter().map(|name| format!("{name:?}")).collect();
    if known.is_empty() {
        "the mesh has none".into()
    } else {
        format!("the mesh has {}", quoted.join(", "))
    }
}

/// How a field's values are reduced before use. Its cached ranges are filed under this.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Reduction {
    pub component: Option<usize>,
    pub averaged: bool,
}

impl Indexed<'_> {
    /// The place of a quantity's field among [`fields`](Self::fields).
    pub(crate) fn field_number(&self, quantity: &Quantity) -> Result<usize, FieldError> {
        quantity.find(&self.infos).ok_or_else(|| {
            let mut known: Vec<String> = Vec::new();
            for info in &self.infos {
                if !known.contains(&info.name) {
                    known.push(info.name.clone());
                }
            }
            FieldError::Unknown { name: quantity.field.clone(), known }
        })
    }
}
