//! From the attributes of a grid to variables, which are read when they are first used.

use super::grids::{AttributeCentre, GridAttribute, MeshItems};
use super::heavy::HeavyFiles;
use super::mesh::GridCounts;
use crate::io::error::{Error, Result, ensure};
use crate::io::piece::{Site, Variable};
use crate::io::reading::Reading;

/// XDMF lists the upper triangle of a symmetric tensor row by row.
const SYMMETRIC_COMPONENTS: [&str; 6] = ["XX", "XY", "XZ", "YY", "YZ", "ZZ"];

pub(super) fn variable(
    attribute: &GridAttribute,
    mesh: &MeshItems,
    counts: &GridCounts,
    files: &mut HeavyFiles,
    reading: &mut Reading,
) -> Result<Option<Variable>> {
    let site = match attribute.centre {
        AttributeCentre::At(site) => site,
        AttributeCentre::Lagrange { degree, is_continuous } => {
            let element = LagrangeElement { degree, is_continuous };
            return element.variable(attribute, mesh, counts, files, reading);
        }
    };
    let item = files.open(&attribute.items[0], reading)?;
    let tuples = match site {
        Site::Cell => counts.cells,
        Site::Whole => 1,
        _ => counts.points,
    };
    if tuples == 0 {
        return Ok(None);
    }
    ensure!(
        item.len > 0 && item.len % tuples == 0,
        "there are {} values, which is no multiple of {tuples}",
        item.len
    );
    let components = item.len / tuples;
    let origins = if site == Site::Cell { counts.origins.clone() } else { Default::default() };
    let variable = Variable::new(&attribute.name, site, components, move |_: &mut Reading| {
        Ok(origins.apply(item.values()?, components))
    });
    if attribute.is_symmetric_tensor && components == 6 {
        return Ok(Some(
            variable.with_component_names(SYMMETRIC_COMPONENTS.map(String::from).into()),
        ));
    }
    Ok(Some(variable))
}

struct LagrangeElement {
    degree: usize,
    is_continuous: bool,
}

impl LagrangeElement {
    /// The first item lists the degrees of freedom of each cell, one component after another and
    /// those at the vertices first. The second has their values.
    fn variable(
        self,
        attribute: &GridAttribute,
        mesh: &MeshItems,
        counts: &GridCounts,
        files: &mut HeavyFiles,
        reading: &mut Reading,
    ) -> Result<Option<Variable>> {
        let name = &attribute.name;
        let (vertices, connectivity) = match (mesh.topology_type.as_str(), &mesh.connectivity) {
            ("triangle", Some(item)) if counts.cells > 0 => (3, item),
            ("tetrahedron", Some(item)) if counts.cells > 0 => (4, item),
            _ => {
                reading.warn(format!(
                    "{name:?} is left out: it is on neither triangles nor tetrahedra"
                ));
                return Ok(None);
            }
        };
        let [indices, values, ..] = &attribute.items[..] else {
            return Err(Error::malformed("a finite element function needs two data items"));
        };
        let indices = files.open(indices, reading)?;
        let values = files.open(values, reading)?;
        let connectivity = files.open(connectivity, reading)?;
        // This is the binomial coefficient. No real degree reaches the cap, which only bars overflow.
        let per_component = (1..vertices).fold(1, |count, k| count * (self.degree.min(64) + k) / k);
        let per_cell = indices.len / counts.cells;
        ensure!(
            per_cell > 0 && indices.len % (counts.cells * per_component) == 0,
            "{} degrees of freedom do not fit {} cells of degree {}",
            indices.len,
            counts.cells,
            self.degree
        );
        if self.degree > 1 {
            reading.warn(format!(
                "{name:?} has the degree {}, and is read at the vertices only",
                self.degree
            ));
        }
        let components = per_cell / per_component;
        let (site, used) = match self.degree {
            0 => (Site::Cell, 1),
            _ if self.is_continuous => (Site::Point, vertices),
            _ => (Site::Node, vertices),
        };
        let point_count = counts.points;
        Ok(Some(Variable::new(name, site, components, move |_: &mut Reading| {
            let indices: Vec<u32> = indices.numbers()?;
            ensure!(
                indices.iter().all(|&index| (index as usize) < values.len),
                "a degree of freedom has no value"
            );
            let mut chosen = Vec::new();
            for own in indices.chunks_exact(per_cell) {
                for vertex in 0..used {
                    chosen.extend(own[vertex..].iter().step_by(per_component));
                }
            }
            if site == Site::Point {
                chosen = at_points(&chosen, &connectivity.numbers()?, point_count, components);
            }
            Ok(values.values()?.gather(1, &chosen))
        })))
    }
}

/// From a tuple for each node of each cell to one for each point.
fn at_points(tuples: &[u32], nodes: &[u32], point_count: usize, components: usize) -> Vec<u32> {
    let mut at_points = vec![0; point_count * components];
    for (tuple, &node) in tuples.chunks_exact(components).zip(nodes) {
        if let Some(place) = at_points.chunks_exact_mut(components).nth(node as usize) {
            place.copy_from_slice(tuple);
        }
    }
    at_points
}
