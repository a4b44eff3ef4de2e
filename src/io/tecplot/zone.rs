//! The data of one zone: a column for each variable, and its cells.

use std::sync::Arc;

use super::header::{SharedZone, VariableRanges, ZoneHeader, ZoneType};
use super::scanner::TecplotScanner;
use crate::io::budget::Budget;
use crate::io::error::{Error, Result, ensure};
use crate::io::piece::{CellFaces, Cells, FaceList, Lattice, Shape, Site};
use crate::shape::Family;

/// The values of one variable.
#[derive(Clone)]
pub(super) struct ZoneColumn {
    pub(super) site: Site,
    pub(super) numbers: Arc<Vec<f64>>,
}

#[derive(Clone)]
pub(super) enum Connectivity {
    /// The number of points along each index.
    Ordered([usize; 3]),
    Cells(Arc<Cells>),
}

pub(super) struct TecplotZone {
    pub(super) title: Option<String>,
    pub(super) time: Option<f64>,
    pub(super) strand: Option<i64>,
    pub(super) point_count: usize,
    /// `None` for a passive variable, which has no values here.
    pub(super) columns: Vec<Option<ZoneColumn>>,
    pub(super) connectivity: Connectivity,
}

impl TecplotZone {
    pub(super) fn read(
        header: ZoneHeader,
        variable_count: usize,
        earlier: &[Self],
        scanner: &mut TecplotScanner,
        budget: &mut Budget,
    ) -> Result<Self> {
        let ranges = header.shared.iter().map(|(selection, _)| selection.len()).sum::<usize>()
            + header.on_cells.len()
            + header.passive.len();
        budget.spend(variable_count.saturating_mul(4 + ranges), "the zones")?;
        let other = |zone: SharedZone| {
            let number = match zone {
                SharedZone::Previous => earlier.len(),
                SharedZone::Numbered(number) => number,
            };
            let missing = || Error::malformed(format!("zone {number} is not among those before"));
            earlier.get(number.wrapping_sub(1)).ok_or_else(missing)
        };
        let has =
            |selection: &VariableRanges, k: usize| selection.iter().any(|r| r.contains(&(k + 1)));
        let mut columns = vec![None; variable_count];
        let mut listed = Vec::new();
        for (k, column) in columns.iter_mut().enumerate() {
            match header.shared.iter().find(|(selection, _)| has(selection, k)) {
                Some((_, zone)) => column.clone_from(&other(*zone)?.columns[k]),
                None if has(&header.passive, k) => {}
                None => listed
                    .push((k, if has(&header.on_cells, k) { Site::Cell } else { Site::Point })),
            }
        }

        let counts = ZoneCounts::of(&header)?;
        let is_block = header.is_block.unwrap_or_else(|| scanner.numbers_on_line() != listed.len());
        let values = if is_block {
            let counts =
                counts.ok_or_else(|| Error::malformed("the zone does not give its size"))?;
            let read = |&(_, site): &(usize, Site)| scanner.numbers(counts.at(site), budget);
            listed.iter().map(read).collect::<Result<_>>()?
        } else {
            read_rows(listed.len(), counts.map(|counts| counts.points), scanner, budget)?
        };
        let counts = match counts {
            Some(counts) => counts,
            None => ZoneCounts::ordered([values.first().map_or(0, Vec::len), 1, 1])?,
        };
        for ((k, site), numbers) in listed.into_iter().zip(values) {
            columns[k] = Some(ZoneColumn { site, numbers: Arc::new(numbers) });
        }
        for (k, column) in columns.iter().enumerate() {
            let Some(ZoneColumn { site, numbers }) = column else { continue };
            let fits = numbers.len() == counts.at(*site);
            ensure!(fits, "variable {} is shared with a zone of another size", k + 1);
            budget.spend(numbers.len(), "the shared variables")?;
        }

        let connectivity = match (header.zone_type, header.shared_connectivity) {
            (ZoneType::Ordered, _) => Connectivity::Ordered(counts.size),
            (_, Some(zone)) => other(zone)?.connectivity.clone(),
            _ => Connectivity::Cells(Arc::new(read_cells(&header, counts, scanner, budget)?)),
        };
        if header.zone_type != ZoneType::Ordered {
            let fits = matches!(&connectivity, Connectivity::Cells(c) if c.len() == counts.cells);
            ensure!(fits, "the elements are shared with a zone of another size");
            budget.spend(counts.cells, "the shared elements")?;
        }
        // Where zones meet is found from their positions.
        while header.has_connections && scanner.is_at_number() {
            scanner.number::<i64>(budget)?;
        }
        scanner.end_data()?;
        let ZoneHeader { title, time, strand, .. } = header;
        Ok(Self { title, time, strand, point_count: counts.points, columns, connectivity })
    }

    pub(super) fn dimension(&self) -> usize {
        match &self.connectivity {
            Connectivity::Ordered(size) => size.iter().filter(|&&n| n > 1).count(),
            Connectivity::Cells(cells) => cells.dimension(),
        }
    }
}

#[derive(Clone, Copy)]
struct ZoneCounts {
    /// Of an ordered zone only.
    size: [usize; 3],
    points: usize,
    cells: usize,
}

impl ZoneCounts {
    /// `None` for a row of points that runs on to the next record.
    fn of(header: &ZoneHeader) -> Result<Option<Self>> {
        match (header.zone_type, header.nodes, header.elements) {
            (ZoneType::Ordered, ..) if header.size == [None; 3] => Ok(None),
            (ZoneType::Ordered, ..) => Self::ordered(header.size.map(|n| n.unwrap_or(1))).map(Some),
            (_, Some(points), Some(cells)) => Ok(Some(Self { size: [0; 3], points, cells })),
            _ => Err(Error::malformed("the zone does not give its NODES and ELEMENTS")),
        }
    }

    fn ordered(size: [usize; 3]) -> Result<Self> {
        let points = Lattice::point_count(size)?;
        ensure!(points > 0, "the zone has no points");
        Ok(Self { size, points, cells: size.iter().map(|&n| (n - 1).max(1)).product() })
    }

    fn at(self, site: Site) -> usize {
        if site == Site::Cell { self.cells } else { self.points }
    }
}

/// Reads values point by point, and returns them variable by variable.
fn read_rows(
    width: usize,
    count: Option<usize>,
    scanner: &mut TecplotScanner,
    budget: &mut Budget,
) -> Result<Vec<Vec<f64>>> {
    let mut columns = vec![Vec::new(); width];
    while let Some(rows) = columns.first().map(Vec::len)
        && count.map_or_else(|| scanner.is_at_number(), |count| rows < count)
    {
        for column in &mut columns {
            column.push(scanner.number(budget)?);
        }
    }
    Ok(columns)
}

/// Reads `count` numbers of nodes, and returns their indices.
fn read_nodes(
    count: usize,
    limit: usize,
    scanner: &mut TecplotScanner,
    budget: &mut Budget,
) -> Result<Vec<u32>> {
    let index = |_| {
        let number: i64 = scanner.number(budget)?;
        ensure!((1..=limit as i64).contains(&number), "node {number} is not among 1 to {limit}");
        Ok(number as u32 - 1)
    };
    (0..count).map(index).collect()
}

fn read_cells(
    header: &ZoneHeader,
    counts: ZoneCounts,
    scanner: &mut TecplotScanner,
    budget: &mut Budget,
) -> Result<Cells> {
    if let ZoneType::Elements(family) = header.zone_type {
        let width = family.reference().vertex_count();
        let nodes = read_nodes(counts.cells * width, counts.points, scanner, budget)?;
        let mut cells = Cells::default();
        for corners in nodes.chunks(width) {
            match corners {
                // A zone has one type, so a triangle among quadrilaterals repeats its last node.
                [.., third, last] if family == Family::Quadrilateral && third == last => {
                    cells.add(&Family::Triangle.into(), &corners[..3]);
                }
                _ => cells.add(&family.into(), corners),
            }
        }
        return Ok(cells);
    }
    let face_count = header.faces;
    ensure!(counts.cells <= face_count, "{face_count} FACES are too few for the elements");
    let mut faces = FaceList::default();
    if header.zone_type == ZoneType::Polyhedra {
        faces = FaceList::with_sizes(&scanner.numbers(face_count, budget)?)?;
        faces.vertices = read_nodes(faces.vertex_count(), counts.points, scanner, budget)?;
    } else {
        faces.vertices = read_nodes(2 * face_count, counts.points, scanner, budget)?;
    }
    // Zero or less stands for no element of this zone, and becomes an index beyond them all.
    let mut read_side = || -> Result<Vec<u32>> {
        let numbers: Vec<u32> = scanner.numbers(face_count, budget)?;
        Ok(numbers.into_iter().map(|number| number.wrapping_sub(1)).collect())
    };
    let left = read_side()?;
    let right = read_side()?;
    let around = CellFaces::new(counts.cells, [&left, &right])?;
    if header.zone_type == ZoneType::Polyhedra {
        // Which variables are coordinates is not known yet, so hanging nodes cannot be mended.
        return Ok(around.solids(&faces, &[]));
    }
    let edges = faces.vertices.as_chunks().0;
    let mut cells = Cells::default();
    for cell in 0..counts.cells {
        match polygon(around.of(cell).map(|(edge, _)| edges[edge]).collect()) {
            Some((shape, vertices)) => cells.add(&shape, &vertices),
            None => cells.add(&Shape::Vertex, &[0]),
        }
    }
    Ok(cells)
}

/// The polygon that these edges close, in whatever order and direction they come.
fn polygon(mut edges: Vec<[u32; 2]>) -> Option<(Shape, Vec<u32>)> {
    let shape = Shape::polygon(edges.len())?;
    let [first, mut last] = edges.swap_remove(0);
    let mut vertices = vec![first];
    while !edges.is_empty() {
        vertices.push(last);
        let [a, b] = edges.swap_remove(edges.iter().position(|edge| edge.contains(&last))?);
        last = if a == last { b } else { a };
    }
    (last == first).then_some((shape, vertices))
}
