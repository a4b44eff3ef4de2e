//! From pieces to a mesh, in one place for all readers.
//!
//! The geometry is joined once, and keeps a record of where each piece went. Any array, whether it
//! came with its piece or belongs to a later step, is then carried over by that record.

mod assembly;
mod composite;
mod fields;
mod listed;
mod merge;
mod mesh;
mod numbers;
mod placement;
mod precision;
mod sets;
mod sparse;
mod stock;
mod tile;
mod weld;

use std::sync::Arc;

use super::budget::check_growth;
use super::error::Result;
use super::names::UniqueNames;
use super::piece::{Piece, Site, Variable, stated_time};
use super::reading::{Checkpoint, Reading};
use super::share::Share;
use crate::grid::{Joined, Role, Subset};
use crate::mesh::{Location, Revision, SharedMesh};
use assembly::Assembly;
use fields::{FileField, new_stamp};
use merge::FieldParts;
use mesh::{SharedBySteps, StepMesh};
use numbers::JoinedNumbers;
use sets::Sets;

/// A mesh that any number of steps share, with its arrays and its indices. A clone is cheap.
#[derive(Clone)]
pub(super) struct Domain(Arc<SharedBySteps>);

impl Domain {
    /// Joins pieces. Their arrays are on every step.
    pub(super) fn new(mut pieces: Vec<Piece>, reading: &mut Reading) -> Result<Self> {
        let held = assembly::held_numbers(&pieces);
        let precisions = pieces.iter().filter_map(|piece| precision::precision(&piece.geometry));
        let precision = precisions.reduce(f64::max);
        let is_share = reading.options.share != Share::WHOLE;
        let assembly = Arc::new(Assembly::new(&mut pieces, is_share)?);
        let arrays = pieces.iter_mut().map(|piece| piece.arrays.drain(..).map(Variable::from));
        let groups = merge::group(arrays.map(Vec::from_iter).collect(), &assembly);
        let fields = own_fields(groups, held, &assembly, reading)?;

        let sets = Sets::new(&pieces, &assembly);
        let mut elements = assembly.bare.clone();
        let roles = sets.roles(is_share && pieces.len() > 1);
        if !roles.is_empty() {
            let role = move |index| roles.get(index).copied().unwrap_or(Role::Kept);
            elements = Arc::new(Subset::new(elements, role));
        }
        let blocks = sets.block_ranges();
        if blocks.len() > 1 {
            elements = Arc::new(Joined::new(elements, blocks));
        }
        let regions = sets.regions();
        let tags = sets.boundary_tags();
        let time = stated_time(&pieces);
        if is_share {
            // Ranks take the numbers of nodes for global ones.
            for piece in pieces.iter_mut().filter(|piece| !piece.node_numbers.is_global()) {
                piece.node_numbers = Default::default();
            }
        }
        let (element_numbers, node_numbers) =
            pieces.into_iter().map(|piece| (piece.element_numbers, piece.node_numbers)).unzip();
        let stamp = new_stamp();
        Ok(Self(Arc::new(SharedBySteps {
            assembly,
            elements,
            regions,
            tags,
            element_numbers: JoinedNumbers::new(Site::Cell, element_numbers),
            node_numbers: JoinedNumbers::new(Site::Point, node_numbers),
            revision: Revision::new(stamp, stamp),
            precision,
            fields,
            time,
        })))
    }

    /// The time that the pieces state.
    pub(super) fn time(&self) -> Option<f64> {
        self.0.time
    }

    /// The mesh of one step. `variables` has a list for each piece, and `checkpoint` is where those
    /// that are not read yet will be.
    pub(super) fn mesh(
        &self,
        variables: Vec<Vec<Variable>>,
        time: Option<f64>,
        checkpoint: &Checkpoint,
        reading: &mut Reading,
    ) -> Result<SharedMesh<'static>> {
        let assembly = &self.0.assembly;
        let groups = merge::group(variables, assembly);
        if groups.is_empty() {
            assembly.check_without_data()?;
        }
        let mut fields = Vec::new();
        for group in groups {
            fields.push(FileField::new(group, assembly, checkpoint, reading)?);
        }
        fields.extend(self.0.fields.iter().cloned());

        // Fields are chosen by name and location, so a second one of both gets a number.
        let mut on_vertices = UniqueNames::default();
        let mut on_elements = UniqueNames::default();
        for FileField { info, .. } in &mut fields {
            let is_on_elements = info.location == Location::Element;
            let names = if is_on_elements { &mut on_elements } else { &mut on_vertices };
            info.name = names.claim(&info.name);
        }
        let elements = self.0.elements.clone();
        let shared = self.0.clone();
        Ok(Arc::new(StepMesh { elements, shared, fields, time, is_coarsened: false }))
    }
}

/// The fields that came with the pieces, whose files hold about `held` numbers.
fn own_fields(
    groups: Vec<FieldParts>,
    held: usize,
    assembly: &Arc<Assembly>,
    reading: &mut Reading,
) -> Result<Vec<FileField>> {
    let check_filling = |groups: &mut dyn Iterator<Item = &FieldParts>| {
        let lengths = groups.map(|group| group.length(assembly));
        check_growth(lengths.fold(0, usize::saturating_add), held)
    };
    // A field that is filled out is faster to evaluate, and may be continuous.
    let fills_all = check_filling(&mut groups.iter()).is_ok();
    let stays_sparse = |group: &FieldParts| !fills_all && group.is_sparse(assembly);
    check_filling(&mut groups.iter().filter(|group| !stays_sparse(group)))?;
    let checkpoint = reading.checkpoint();
    let mut fields = Vec::new();
    for group in groups {
        fields.push(if stays_sparse(&group) {
            FileField::sparse(group, assembly, reading)?
        } else {
            FileField::new(group, assembly, &checkpoint, reading)?
        });
    }
    Ok(fields)
}
