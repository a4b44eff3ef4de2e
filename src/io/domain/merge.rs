//! Carries the arrays of pieces over to the joined mesh.
//!
//! Welding must not lose data. Where two pieces disagree on a value at a common point, that
//! array moves from the points to the nodes of each cell, and keeps its jump.

use rustc_hash::FxHashMap;

use super::assembly::Assembly;
use super::placement::Placement;
use crate::grid::Role;
use crate::io::error::Result;
use crate::io::number::{Number, NumberType, Values};
use crate::io::piece::{Array, Site, Variable};
use crate::io::reading::Reading;
use crate::mesh::Element;

/// The difference, as a share of a field's range, above which two values at one point are a jump.
/// Single precision rounds less than this.
const JUMP: f64 = 1e-6;

/// A field with more components than a tensor of fourth order is read at once. Its users allocate
/// by that number, which only the values can show to be true.
const MAX_UNREAD_COMPONENTS: usize = 81;

/// The variables of several pieces that are one field.
pub(super) struct FieldParts {
    /// On nodes, if any part is.
    pub(super) heading: Array<()>,
    /// Each with the number of its piece, in order.
    parts: Vec<(usize, Variable)>,
}

/// Sorts each piece's variables into fields, by name, site and number of components.
pub(super) fn group(variables: Vec<Vec<Variable>>, assembly: &Assembly) -> Vec<FieldParts> {
    let mut groups: Vec<FieldParts> = Vec::new();
    let mut positions = FxHashMap::default();
    for (piece, (variables, placement)) in
        variables.into_iter().zip(&assembly.placements).enumerate()
    {
        if placement.is_empty() && assembly.point_count > 0 {
            continue;
        }
        // A piece may have two arrays of one name. Its second goes with the second of the others.
        let mut occurrences = FxHashMap::default();
        for variable in variables {
            let heading = &variable.heading;
            let site = if heading.site == Site::Node { Site::Point } else { heading.site };
            let identity = (heading.name.clone(), site, heading.components);
            let occurrence = occurrences.entry(identity.clone()).or_insert(0);
            *occurrence += 1;
            let position = *positions.entry((identity, *occurrence)).or_insert(groups.len());
            if position == groups.len() {
                groups.push(FieldParts { heading: heading.clone(), parts: Vec::new() });
            }
            if heading.site == Site::Node {
                groups[position].heading.site = Site::Node;
            }
            groups[position].parts.push((piece, variable));
        }
    }
    groups
}

impl FieldParts {
    /// Whether reading can wait. It cannot if only the values tell whether the field jumps.
    pub(super) fn can_wait(&self, assembly: &Assembly) -> bool {
        if self.heading.components > MAX_UNREAD_COMPONENTS {
            return false;
        }
        let blocks = || self.parts.iter().map(|&(piece, _)| assembly.placements[piece].block);
        let may_jump = self.heading.site == Site::Point
            && (blocks().min() != blocks().max() || !self.lacking(assembly).is_empty());
        !may_jump && self.parts.iter().any(|(_, variable)| variable.values().is_none())
    }

    /// About how many numbers the merged array has.
    pub(super) fn length(&self, assembly: &Assembly) -> usize {
        let tuples = match self.heading.site {
            Site::Point | Site::Node => assembly.point_count,
            Site::Cell => assembly.cell_count,
            Site::Whole => 1,
        };
        tuples.saturating_mul(self.heading.components)
    }

    /// Whether the field can be kept by its pieces alone, and covers under half of the cells.
    pub(super) fn is_sparse(&self, assembly: &Assembly) -> bool {
        let placements = || self.parts.iter().map(|&(piece, _)| &assembly.placements[piece]);
        let covered: usize = placements().map(|placement| placement.count(Site::Cell)).sum();
        matches!(self.heading.site, Site::Point | Site::Cell)
            && 2 * covered < assembly.cell_count
            && placements().all(|placement| placement.cells.shift().is_some())
    }

    /// The array of each piece, with where that piece went.
    pub(super) fn load<'a>(
        self,
        assembly: &'a Assembly,
        reading: &mut Reading,
    ) -> Result<Vec<(&'a Placement, Array)>> {
        let mut parts = Vec::new();
        for (piece, variable) in self.parts {
            let placement = &assembly.placements[piece];
            let tuples = placement.count(variable.heading.site);
            parts.push((placement, variable.load(tuples, reading)?));
        }
        Ok(parts)
    }

    /// The pieces with cells on which the field is not given.
    fn lacking<'a>(&self, assembly: &'a Assembly) -> Vec<&'a Placement> {
        let placements = &assembly.placements;
        let has = |piece: usize| self.parts.binary_search_by_key(&piece, |&(own, _)| own).is_ok();
        let others = (0..placements.len()).filter(|&piece| !has(piece));
        let mut lacking: Vec<_> = others.map(|piece| &placements[piece]).collect();
        lacking.retain(|placement| !placement.is_empty());
        if !lacking.is_empty() && placements.iter().any(|placement| placement.is_copy) {
            let mut covered = vec![false; assembly.cell_count];
            for &(piece, _) in &self.parts {
                placements[piece].cell_indices().for_each(|cell| covered[cell] = true);
            }
            lacking.retain(|placement| placement.cell_indices().any(|cell| !covered[cell]));
        }
        lacking
    }

    /// The array for the whole mesh, with NaN where no piece has it. Unless it `may_jump`, an
    /// array on points stays there, with the value of the first piece that has each point.
    pub(super) fn merge(
        self,
        assembly: &Assembly,
        may_jump: bool,
        reading: &mut Reading,
    ) -> Result<Array> {
        let mut lacking = self.lacking(assembly);
        let heading = self.heading.clone();
        let mut parts = self.load(assembly, reading)?;
        let is_whole = |placement: &Placement| {
            placement.points.shift() == Some(0)
                && placement.cells.shift() == Some(0)
                && placement.count(Site::Point) == assembly.point_count
                && placement.count(Site::Cell) == assembly.cell_count
        };
        if heading.site == Site::Whole || matches!(&parts[..], [(only, _)] if is_whole(only)) {
            let (_, array) = parts.swap_remove(0);
            return Ok(array);
        }

        // Patches usually lack the solid's fields, and the solid theirs, so that gets no warning.
        let dimensions = || parts.iter().map(|(placement, _)| placement.dimension);
        let peers = lacking.iter().filter(|other| dimensions().any(|d| d == other.dimension));
        if let count @ 1.. = peers.count() {
            let name = &heading.name;
            reading.tally(format!("pieces without {name:?}, where it is NaN"), count);
        }
        // A patch without the field shows the values of the solid that it lies on.
        lacking.retain(|other| dimensions().any(|dimension| dimension <= other.dimension));

        let merger = Merger { assembly, heading, parts, lacking, may_jump };
        let scalar = merger.parts[0].1.values.number_type();
        let is_alike = merger.parts.iter().all(|(_, array)| array.values.number_type() == scalar);
        match scalar {
            NumberType::F32 if is_alike => merger.run(Values::F32, reading),
            _ if is_alike => merger.run(|numbers| Values::narrowed(numbers, scalar), reading),
            _ => merger.run(Values::F64, reading),
        }
    }
}

struct Merger<'a> {
    assembly: &'a Assembly,
    heading: Array<()>,
    parts: Vec<(&'a Placement, Array)>,
    /// The pieces that must not take on values from their neighbours.
    lacking: Vec<&'a Placement>,
    may_jump: bool,
}

/// Who gave a tuple its value so far. A piece's own value counts for more than a ghost's.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Provider {
    Nobody,
    Ghost,
    Owner,
}

/// A whole array that is being filled from the pieces.
struct Scatter<T> {
    numbers: Vec<T>,
    providers: Vec<Provider>,
    components: usize,
    /// The largest difference between two owners of a point.
    disagreement: f64,
    /// How many tuples a later listing of the same cells has changed.
    replaced: usize,
}

impl<T: Number + Into<f64>> Scatter<T> {
    fn new(tuples: usize, components: usize) -> Self {
        Self {
            numbers: vec![T::from_float(f64::NAN); tuples * components],
            providers: vec![Provider::Nobody; tuples],
            components,
            disagreement: 0.0,
            replaced: 0,
        }
    }

    /// Offers tuple `source` of `values` for tuple `target`. Of two owners the first holds, unless
    /// the later one `replaces` it.
    #[inline]
    fn offer(
        &mut self,
        target: usize,
        provider: Provider,
        replaces: bool,
        values: &Values,
        source: usize,
    ) {
        let before = self.providers[target];
        let is_contested = before == Provider::Owner && provider == Provider::Owner;
        if provider <= before && !is_contested {
            return;
        }
        self.providers[target] = provider;
        let tuple = &mut self.numbers[target * self.components..][..self.components];
        let mut is_changed = false;
        for (number, index) in tuple.iter_mut().zip(source * self.components..) {
            let offered = values.get(index);
            let held: f64 = (*number).into();
            if !is_contested || (replaces && held.is_nan()) {
                *number = T::from_float(offered);
            } else if held == offered || (offered.is_nan() && (replaces || held.is_nan())) {
                continue;
            } else if replaces {
                *number = T::from_float(offered);
                is_changed = true;
            } else {
                // A NaN on one side only is a jump of any size.
                let difference = (held - offered).abs().min(f64::INFINITY);
                self.disagreement = self.disagreement.max(difference);
            }
        }
        self.replaced += usize::from(is_changed);
    }

    fn has_jump(&self) -> bool {
        let finite = || self.numbers.iter().map(|&x| x.into()).filter(|x: &f64| x.is_finite());
        let range = || finite().fold(f64::MIN, f64::max) - finite().fold(f64::MAX, f64::min);
        self.disagreement > 0.0 && self.disagreement > JUMP * range()
    }
}

impl Merger<'_> {
    fn run<T: Number + Into<f64>>(
        &self,
        finish: impl FnOnce(Vec<T>) -> Values,
        reading: &mut Reading,
    ) -> Result<Array> {
        let mut site = self.heading.site;
        let mut scatter = if site == Site::Cell { self.on_cells() } else { self.on_points() };
        let reaches = |placement: &&Placement| {
            let mut points = (0..placement.count(Site::Point)).map(|p| placement.points.get(p));
            points.any(|point| scatter.providers[point] != Provider::Nobody)
        };
        let jumps = || scatter.has_jump() || self.lacking.iter().any(reaches);
        if site == Site::Node || (site == Site::Point && self.may_jump && jumps()) {
            site = Site::Node;
            scatter = self.on_nodes(&scatter)?;
        }
        if scatter.replaced > 0 {
            let name = &self.heading.name;
            let message = format!("values of {name:?} that are given twice, where the later holds");
            reading.tally(message, scatter.replaced);
        }
        Ok(Array { site, ..self.heading.with_values(finish(scatter.numbers)) })
    }

    fn on_cells<T: Number + Into<f64>>(&self) -> Scatter<T> {
        let mut scatter = Scatter::new(self.assembly.cell_count, self.heading.components);
        for (placement, array) in &self.parts {
            for (cell, target) in placement.cell_indices().enumerate() {
                scatter.offer(target, cell_provider(placement, cell), true, &array.values, cell);
            }
        }
        scatter
    }

    fn on_points<T: Number + Into<f64>>(&self) -> Scatter<T> {
        let mut scatter = Scatter::new(self.assembly.point_count, self.heading.components);
        for (placement, array) in self.parts.iter().filter(|(_, array)| array.site == Site::Point) {
            for point in 0..placement.count(Site::Point) {
                let provider =
                    if placement.is_borrowed(point) { Provider::Ghost } else { Provider::Owner };
                let target = placement.points.get(point);
                scatter.offer(target, provider, placement.is_copy, &array.values, point);
                // A grid's welded vertex keeps its index, for which a value may be asked.
                if let Some(own) = placement.points.unwelded(point).filter(|&own| own != target) {
                    scatter.offer(own, Provider::Ghost, false, &array.values, point);
                }
            }
        }
        scatter
    }

    /// Each cell gets the values of its own piece. `shared` has those of borrowed points.
    fn on_nodes<T: Number + Into<f64>>(&self, shared: &Scatter<T>) -> Result<Scatter<T>> {
        let starts = self.assembly.node_starts()?;
        let components = self.heading.components;
        let mut scatter = Scatter::new(starts[starts.len() - 1] as usize, components);
        let mut own_points = vec![0; self.assembly.point_count];
        let mut element = Element::new();
        for (placement, array) in &self.parts {
            for point in 0..placement.count(Site::Point) {
                own_points[placement.points.get(point)] = point as u32;
            }
            let mut first_node = 0;
            for (cell, target) in placement.cell_indices().enumerate() {
                self.assembly.bare.element(target, &mut element);
                let provider = cell_provider(placement, cell);
                let order = placement.reordered.get(&cell);
                for (node, &vertex) in element.vertex_indices().iter().enumerate() {
                    let target = starts[target] as usize + node;
                    let point = own_points[vertex] as usize;
                    if array.site == Site::Node {
                        let source = first_node + order.map_or(node, |order| order[node]);
                        scatter.offer(target, provider, true, &array.values, source);
                    } else if !placement.is_borrowed(point) {
                        scatter.offer(target, provider, true, &array.values, point);
                    } else if scatter.providers[target] == Provider::Nobody {
                        let value = &shared.numbers[vertex * components..][..components];
                        scatter.numbers[target * components..][..components].copy_from_slice(value);
                    }
                }
                first_node += element.vertex_indices().len();
            }
        }
        Ok(scatter)
    }
}

fn cell_provider(placement: &Placement, cell: usize) -> Provider {
    if placement.role(cell) == Role::Kept { Provider::Owner } else { Provider::Ghost }
}
