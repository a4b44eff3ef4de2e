//! From the scopes of a model to one mesh, with its regions, tags and node sets.
//!
//! Instances that touch are not welded: to the solver they are separate bodies.

use super::elements;
use super::model::{AbaqusModel, NamedSet, PartScope, SetKind, SetMember};
use crate::io::budget::Budget;
use crate::io::content::Content;
use crate::io::cursor;
use crate::io::domain::Domain;
use crate::io::error::Result;
use crate::io::numbered::{self, CombinedMesh, Offsets};
use crate::io::piece::{Piece, Site, Variable};
use crate::io::reading::Reading;
use crate::mesh::Region;

struct Assembler {
    scopes: Vec<PartScope>,
    /// Where each scope lies in the piece, if it is shown.
    offsets: Vec<Option<Offsets>>,
    piece: Piece,
    /// The last tag that a set has been given.
    tag: i32,
    budget: Budget,
}

pub(super) fn content(model: AbaqusModel, reading: &mut Reading) -> Result<Content> {
    let (mut scopes, budget) = model.finish()?;
    // Without an assembly, each part is shown where it was drawn.
    let shows_parts = scopes[1..].iter().all(|scope| scope.is_part);
    let mut assembly = CombinedMesh::default();
    let mut offsets = Vec::new();
    for scope in &mut scopes {
        if scope.is_part && !shows_parts {
            offsets.push(None);
            continue;
        }
        for point in &mut scope.mesh.points {
            *point = cursor::finite(scope.placement.transform_point3((*point).into()).into())?;
        }
        offsets.push(Some(assembly.add(&scope.mesh).map_err(|error| error.within(&scope.name))?));
    }
    let piece = assembly.into_piece()?;
    let mut assembler = Assembler { scopes, offsets, piece, tag: 0, budget };
    let mut variables = Vec::new();
    for scope in 0..assembler.scopes.len() {
        assembler.add_names(scope, &mut variables, reading)?;
    }
    Ok(Content::Domain(Domain::new(vec![assembler.piece], reading)?, vec![variables]))
}

impl Assembler {
    /// Adds a scope's own name and those of its sets.
    fn add_names(
        &mut self,
        index: usize,
        variables: &mut Vec<Variable>,
        reading: &mut Reading,
    ) -> Result<()> {
        let Some(offsets) = self.offsets[index] else { return Ok(()) };
        let scope = &mut self.scopes[index];
        let cells = offsets.cell..offsets.cell + scope.mesh.elements.numbers.len();
        let mut prefix = String::new();
        if index > 0 && !cells.is_empty() {
            self.piece.regions.push(Region::new(&scope.name, cells));
            prefix = format!("{}.", scope.name);
        }
        let mut sets: Vec<_> = std::mem::take(&mut scope.sets).into_iter().collect();
        sets.retain(|(_, set)| !set.is_internal);
        sets.sort_by_key(|(_, set)| set.rank);
        for ((kind, _), set) in sets {
            let name = format!("{prefix}{}", set.name);
            self.budget.spend(name.len(), "the names of sets")?;
            if kind == SetKind::Nodes {
                variables.extend(self.node_set(index, &set, &name)?);
            } else {
                self.add_elements_or_sides(index, kind, &set, &name, reading)?;
            }
        }
        Ok(())
    }

    /// The scope that a member's numbers belong to, and where that lies in the piece.
    fn home(&self, scope: usize, member: &SetMember) -> (usize, Offsets) {
        let home = member.instance.unwrap_or(scope);
        (home, self.offsets[home].expect("instances are always shown"))
    }

    fn node_set(&mut self, scope: usize, set: &NamedSet, name: &str) -> Result<Option<Variable>> {
        let mut points = Vec::new();
        for member in &set.members {
            let (home, offsets) = self.home(scope, member);
            let nodes = &self.scopes[home].mesh.nodes;
            let positions = nodes.positions(member.numbers, &mut self.budget)?;
            points.extend(positions.into_iter().map(|position| offsets.point + position));
        }
        numbered::node_set(name, points, self.piece.geometry.count(Site::Point), &mut self.budget)
    }

    fn add_elements_or_sides(
        &mut self,
        scope: usize,
        kind: SetKind,
        set: &NamedSet,
        name: &str,
        reading: &mut Reading,
    ) -> Result<()> {
        let tag = self.tag + 1;
        let mut cells = Vec::new();
        let mut dimension_of_sides = None;
        for member in &set.members {
            let (home, offsets) = self.home(scope, member);
            let mesh = &self.scopes[home].mesh;
            for position in mesh.elements.positions(member.numbers, &mut self.budget)? {
                let (family, nodes) = mesh.element(position);
                let dimension = family.reference().dimension();
                if let Some(corners) = elements::side(family, member.side) {
                    self.budget.spend(corners.len(), "the surfaces")?;
                    let positions = corners.iter().filter_map(|&k| mesh.nodes.position(nodes[k]));
                    self.piece.tag_face(tag, positions.map(|node| (offsets.point + node) as u32));
                    dimension_of_sides = dimension_of_sides.max(Some(dimension - 1));
                } else if kind == SetKind::Elements || dimension < 3 {
                    cells.push(offsets.cell + position);
                } else {
                    reading.tally("solids in a surface that names no face, left out".into(), 1);
                }
            }
        }
        if let Some(dimension) = dimension_of_sides {
            self.piece.name_tag(dimension, tag, name);
        }
        let covers_faces = numbered::add_element_set(&mut self.piece, name, tag, cells);
        if covers_faces || dimension_of_sides.is_some() {
            self.tag = tag;
        }
        Ok(())
    }
}
