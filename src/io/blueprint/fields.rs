//! A topology's fields, and those among them that mark ghosts or number vertices.

use super::node::{Content, Node};
use crate::grid::{ArrayField, ArrayView, Role};
use crate::io::error::Result;
use crate::io::vtk::markers::{DUPLICATE, GHOST_TYPE, HIDDEN_POINT, role};
use crate::mesh::{Mesh3d, for_each_element};

/// The field in which solvers that also serve Ascent mark ghosts, by any number but zero.
const ASCENT_GHOSTS: &str = "ascent_ghosts";

/// How many rows a field has.
#[derive(Clone, Copy)]
pub(super) struct RowCounts {
    pub vertices: usize,
    pub elements: usize,
}

#[derive(Default)]
pub(super) struct TopologyFields<'n> {
    pub shown: Vec<ArrayField<'n>>,
    pub node_numbers: Option<ArrayView<'n>>,
    /// VTK's ghost flags. Either list is empty if it is not given.
    vertex_flags: Vec<u8>,
    element_flags: Vec<u8>,
}

impl<'n> TopologyFields<'n> {
    pub fn read(
        domain: &'n Node<'n>,
        topology: &Node,
        counts: RowCounts,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let mut fields = Self::default();
        for field in domain.get("fields").map_or(&[][..], Node::children) {
            let (Some(on), Some(association), Some(values)) =
                (field.get("topology"), field.get("association"), field.get("values"))
            else {
                notes.push(left_out(field, "it has no `topology`, `association` or `values`"));
                continue;
            };
            if domain.need("topologies")?.child(on.text()?).is_none() {
                return Err(on.fault(format_args!("there is no topology {:?}", on.text()?)));
            }
            if on.text()? != topology.name() {
                continue;
            }
            let is_on_vertices = match association.text()? {
                "vertex" => true,
                "element" => false,
                other => {
                    notes.push(left_out(field, &format!("its association is {other:?}")));
                    continue;
                }
            };
            if matches!(values.content(), Content::Text(_)) {
                notes.push(left_out(field, "its values are text"));
                continue;
            }
            if let Some(strides) = field.get("strides").or(field.get("offsets")) {
                return Err(strides.refusal("Vinea reads no field that is a part of its array"));
            }
            let table = table(values)?;
            let needed = if is_on_vertices { counts.vertices } else { counts.elements };
            if table.rows() == needed {
                fields.add(domain, field, table, is_on_vertices)?;
            } else if table.rows() > 0 {
                let rows = if is_on_vertices { "vertices" } else { "elements" };
                return Err(values.fault(format_args!(
                    "there are {} values, but the topology has {needed} {rows}",
                    table.rows()
                )));
            }
        }
        Ok(fields)
    }

    fn add(
        &mut self,
        domain: &Node,
        field: &Node,
        table: ArrayView<'n>,
        is_on_vertices: bool,
    ) -> Result<()> {
        let name = field.name();
        let metadata = domain.get("state/metadata/vtk_fields").and_then(|all| all.child(name));
        let attribute = metadata.and_then(|metadata| metadata.get("attribute_type"));
        let attribute = attribute.map(Node::text).transpose()?.unwrap_or_default();
        if name == GHOST_TYPE || name == ASCENT_GHOSTS || attribute.eq_ignore_ascii_case("Ghosts") {
            let flags = ghost_flags(name, &table, metadata)?;
            if is_on_vertices {
                self.vertex_flags = flags;
            } else {
                self.element_flags = flags;
            }
        } else if is_on_vertices {
            if attribute.eq_ignore_ascii_case("GlobalIds") {
                self.node_numbers = Some(table.clone());
            }
            self.shown.push(ArrayField::view_on_vertices(name, table));
        } else {
            self.shown.push(ArrayField::view_on_elements(name, table));
        }
        Ok(())
    }

    /// The role of each element, or an empty list if all are kept.
    pub fn roles(&self, mesh: &dyn Mesh3d) -> Vec<Role> {
        let mut roles = Vec::from_iter(self.element_flags.iter().copied().map(role));
        if self.vertex_flags.iter().any(|flags| flags & HIDDEN_POINT != 0) {
            roles.resize(mesh.element_bound().unwrap_or(0), Role::Kept);
            let is_hidden = |&vertex: &usize| self.vertex_flags[vertex] & HIDDEN_POINT != 0;
            for_each_element(mesh, |element| {
                if element.vertex_indices().iter().any(is_hidden) {
                    roles[element.index()] = Role::Removed;
                }
            });
        }
        if roles.iter().all(|&role| role == Role::Kept) { Vec::new() } else { roles }
    }
}

fn left_out(field: &Node, cause: &str) -> String {
    format!("the field {:?} is left out: {cause}", field.name())
}

/// One array, or one for each component.
fn table<'n>(values: &Node<'n>) -> Result<ArrayView<'n>> {
    if values.children().is_empty() {
        return values.numbers();
    }
    let components: Vec<_> = values.children().iter().map(Node::numbers).collect::<Result<_>>()?;
    ArrayView::from_columns(components).map_err(|cause| values.fault(cause))
}

/// A field as VTK's flags. Its `metadata` may say which of the solver's numbers stand for which.
fn ghost_flags(name: &str, table: &ArrayView, metadata: Option<&Node>) -> Result<Vec<u8>> {
    let list = |name| -> Result<Vec<f64>> {
        let Some(node) = metadata.and_then(|metadata| metadata.get(name)) else {
            return Ok(Vec::new());
        };
        let numbers = node.numbers()?;
        Ok((0..numbers.rows()).map(|row| numbers.number(row)).collect())
    };
    let own = list("values_to_replace")?;
    let meant = list("replacement_values")?;
    let flags = |row| {
        let number = table.number(row);
        match own.iter().zip(&meant).find(|(own, _)| **own == number) {
            Some((_, &meant)) => meant as u8,
            None if name == ASCENT_GHOSTS && number != 0.0 => DUPLICATE,
            None => number as u8,
        }
    };
    Ok((0..table.rows()).map(flags).collect())
}
