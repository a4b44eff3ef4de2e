//! The fields of a zone, and which of its solutions and grids belong to which step.

use rustc_hash::FxHashSet;

use super::tree::CgnsNode;
use super::zone::{CgnsZone, core};
use crate::io::error::Result;
use crate::io::piece::{Site, Variable};
use crate::io::reading::Reading;

/// What a zone has at each step.
pub(super) struct ZoneHistory {
    /// The name of its coordinates at each step. Empty if it does not move.
    grids: Vec<String>,
    /// Series of solutions, each with the name of one for every step.
    changing: Vec<Vec<String>>,
    /// The names of the solutions that hold at all steps.
    constant: Vec<String>,
}

impl ZoneHistory {
    pub(super) fn read(zone: &CgnsZone, steps: usize) -> Result<Self> {
        let mut history = Self { grids: Vec::new(), changing: Vec::new(), constant: Vec::new() };
        if let Some(pointers) = zone.node.first("ZoneIterativeData_t")? {
            for list in pointers.all("DataArray_t")? {
                // Besides `FlowSolutionPointers`, writers have one for each location.
                let name = list.name();
                if name == "GridCoordinatesPointers" {
                    history.grids = list.data()?.strings()?;
                } else if name.starts_with("FlowSolution") && name.ends_with("Pointers") {
                    history.changing.push(list.data()?.strings()?);
                }
            }
        }

        let listed: FxHashSet<String> = history.changing.iter().flatten().cloned().collect();
        let mut by_location = [Vec::new(), Vec::new()];
        for solution in zone.node.children()?.iter().filter(|child| is_solution(child)) {
            if !listed.contains(solution.name()) {
                by_location[usize::from(solution.location()? == "Vertex")]
                    .push(solution.name().into());
            }
        }
        // One list of pointers cannot name two solutions for a step, so writers leave one out.
        for names in by_location {
            if steps > 1 && names.len() == steps {
                history.changing.push(names);
            } else {
                history.constant.extend(names);
            }
        }
        Ok(history)
    }

    /// The position among the zone's children of its coordinates at a step, if it has any.
    pub(super) fn grid(&self, zone: &CgnsZone, step: usize) -> Result<Option<usize>> {
        let children = zone.node.children()?;
        let named = |name: &str| children.iter().position(|child| child.name() == name);
        let own = self.grids.get(step).and_then(|name| named(name));
        let any = || children.iter().position(|child| child.label() == "GridCoordinates_t");
        Ok(own.or_else(|| named("GridCoordinates")).or_else(any))
    }

    pub(super) fn variables(
        &self,
        zone: &CgnsZone,
        cells: &[usize],
        step: usize,
        reading: &mut Reading,
    ) -> Result<Vec<Variable>> {
        let mut variables = Vec::new();
        let mut solutions_met = FxHashSet::default();
        let mut fields_met = FxHashSet::default();
        let current = self.changing.iter().filter_map(|names| names.get(step));
        for name in current.chain(&self.constant).filter(|&name| solutions_met.insert(name)) {
            // The pointer `Null` says that there is no solution.
            let Some(solution) = zone.node.find(name)? else { continue };
            let location = solution.location()?;
            let (site, counts) = match location.as_str() {
                "Vertex" => (Site::Point, &zone.vertices[..]),
                "CellCenter" => (Site::Cell, cells),
                _ => {
                    reading.warn(format!("solutions at the location {location:?} are left out"));
                    continue;
                }
            };
            if solution.find("PointList")?.or(solution.find("PointRange")?).is_some() {
                reading.warn("solutions on a part of their zone are left out");
                continue;
            }
            reading.watch(solution.file());
            for field in solution.all("DataArray_t")? {
                let array = field.data()?;
                let slab = match core(solution, &array, counts) {
                    Ok(slab) if array.number_type().is_some() => slab,
                    _ => {
                        let name = field.name();
                        reading
                            .warn(format!("{name:?} has no number for each {location}: left out"));
                        continue;
                    }
                };
                let mut name = field.name().to_owned();
                if !fields_met.insert((site, field.name())) {
                    name = format!("{}/{name}", solution.name());
                }

                variables
                    .push(Variable::new(name, site, 1, move |_: &mut Reading| array.values(&slab)));
            }
        }
        Ok(variables)
    }
}

fn is_solution(node: &CgnsNode) -> bool {
    matches!(node.label(), "FlowSolution_t" | "DiscreteData_t")
}
