//! From the topology and the geometry of a grid to a piece.
//!
//! XDMF numbers the nodes of its elements as VTK does, so its cells go the way of VTK's.

use glam::{DMat3, DVec3};

use super::grids::MeshItems;
use super::heavy::HeavyFiles;
use crate::io::error::{Error, Result, ensure};
use crate::io::piece::{self, Lattice, Piece, PieceGeometry, Site, Spacing};
use crate::io::reading::Reading;
use crate::io::vtk::{CellOrigins, Listing, Lists};
use crate::mesh::{Point, Region};

const POLYHEDRON: u32 = 16;

/// A type of cell.
struct TopologyType {
    names: &'static [&'static str],
    /// Its code in a mixed topology.
    code: u32,
    vtk_type: u8,
    /// Its number of nodes, which is zero where each cell states its own.
    nodes: usize,
}

const fn cell(
    names: &'static [&'static str],
    code: u32,
    vtk_type: u8,
    nodes: usize,
) -> TopologyType {
    TopologyType { names, code, vtk_type, nodes }
}

const TOPOLOGY_TYPES: [TopologyType; 21] = [
    cell(&["polyvertex"], 1, 2, 0),
    cell(&["polyline"], 2, 4, 0),
    cell(&["polygon"], 3, 7, 0),
    cell(&["triangle"], 4, 5, 3),
    cell(&["quadrilateral"], 5, 9, 4),
    cell(&["tetrahedron"], 6, 10, 4),
    cell(&["pyramid"], 7, 14, 5),
    cell(&["wedge"], 8, 13, 6),
    cell(&["hexahedron"], 9, 12, 8),
    cell(&["polyhedron"], POLYHEDRON, 42, 0),
    cell(&["edge_3"], 34, 21, 3),
    cell(&["quadrilateral_9", "quad_9"], 35, 28, 9),
    cell(&["triangle_6", "tri_6"], 36, 22, 6),
    cell(&["quadrilateral_8", "quad_8"], 37, 23, 8),
    cell(&["tetrahedron_10", "tet_10"], 38, 24, 10),
    cell(&["pyramid_13"], 39, 27, 13),
    cell(&["wedge_15"], 40, 26, 15),
    cell(&["wedge_18"], 41, 32, 18),
    cell(&["hexahedron_20", "hex_20"], 48, 25, 20),
    cell(&["hexahedron_24", "hex_24"], 49, 33, 24),
    cell(&["hexahedron_27", "hex_27"], 50, 29, 27),
];

/// How many values an attribute of a grid needs, and which of them belong to which cell.
#[derive(Clone)]
pub(super) struct GridCounts {
    pub(super) points: usize,
    pub(super) cells: usize,
    pub(super) origins: CellOrigins,
}

pub(super) fn read(
    items: &MeshItems,
    files: &mut HeavyFiles,
    reading: &mut Reading,
) -> Result<(Piece, GridCounts)> {
    let mut geometry = Vec::new();
    for item in &items.geometry {
        geometry.push(files.open(item, reading)?.numbers()?);
    }
    let (mut piece, counts) = if items.topology_type.ends_with("mesh") {
        let piece = Piece::new(PieceGeometry::Lattice(lattice(items, geometry)?), Vec::new())?;
        let [points, cells] = [Site::Point, Site::Cell].map(|site| piece.geometry.count(site));
        (piece, GridCounts { points, cells, origins: CellOrigins::default() })
    } else {
        let points = points(&items.geometry_type, &geometry)?;
        let nodes = items.connectivity.as_ref().map(|item| files.open(item, reading)?.numbers());
        let listing = listing(items, nodes.transpose()?.unwrap_or_default(), points.len())?;
        let point_count = points.len();
        let cells = listing.types.len();
        let (piece, origins) = listing.into_piece_with_origins(points, Vec::new(), reading)?;
        (piece, GridCounts { points: point_count, cells, origins })
    };
    for (name, item) in &items.sets {
        let listed: Vec<usize> = files.open(item, reading)?.numbers()?;
        ensure!(
            listed.iter().all(|&cell| cell < counts.cells),
            "the set {name:?} has a cell that does not exist"
        );
        let cells = listed.into_iter().flat_map(|cell| counts.origins.cells_of(cell));
        piece.regions.push(Region::new(name, cells));
    }
    Ok((piece, counts))
}

fn points(kind: &str, arrays: &[Vec<f64>]) -> Result<Vec<Point>> {
    match (kind, arrays) {
        ("" | "xyz" | "xy", [all]) => {
            let dimension = if kind == "xy" { 2 } else { 3 };
            ensure!(
                all.len() % dimension == 0,
                "{} coordinates make no points of {dimension}",
                all.len()
            );
            Ok(piece::points(all, dimension))
        }
        ("x_y_z" | "x_y", [first, _] | [first, _, _]) => {
            ensure!(
                arrays.iter().all(|axis| axis.len() == first.len()),
                "the coordinates differ in length"
            );
            Ok(piece::points_from_axes(arrays))
        }
        _ => Err(unknown_geometry(kind, arrays)),
    }
}

fn unknown_geometry(kind: &str, arrays: &[Vec<f64>]) -> Error {
    let count = arrays.len();
    Error::unsupported(format_args!(
        "a geometry {kind:?} of {count} data items does not go with this topology"
    ))
}

fn lattice(items: &MeshItems, arrays: Vec<Vec<f64>>) -> Result<Lattice> {
    let rank = items.dimensions.len();
    ensure!((1..=3).contains(&rank), "a structured topology has {rank} dimensions");
    let mut size = [1; 3];
    size.iter_mut().zip(items.dimensions.iter().rev()).for_each(|(size, &count)| *size = count);
    let kind = items.geometry_type.as_str();
    let spacing = match (kind, &arrays[..]) {
        ("origin_dxdydz" | "origin_dxdy" | "origin_displacement", [origin, steps]) => {
            // These too have the fastest index, x, last.
            let reversed = |numbers: &[f64], default: f64| {
                DVec3::from(
                    [0, 1, 2]
                        .map(|axis| numbers.iter().rev().nth(axis).copied().unwrap_or(default)),
                )
            };
            let needed = size.iter().rposition(|&count| count > 1).map_or(0, |axis| axis + 1);
            ensure!(
                origin.len().min(steps.len()) >= needed,
                "the origin and the spacing need {needed} numbers"
            );
            Spacing::Uniform(reversed(origin, 0.0), DMat3::from_diagonal(reversed(steps, 1.0)))
        }
        ("vxvyvz" | "vxvy" | "vectored", [_, _] | [_, _, _]) => {
            let mut axes = arrays.into_iter();
            Spacing::Rectilinear([(); 3].map(|()| axes.next().unwrap_or_else(|| vec![0.0])))
        }
        _ => Spacing::Curvilinear(points(kind, &arrays)?),
    };
    Ok(Lattice::new(size, spacing))
}

fn listing(items: &MeshItems, mut nodes: Vec<u32>, point_count: usize) -> Result<Listing> {
    let name = items.topology_type.as_str();
    if name == "mixed" {
        return mixed(&nodes, items.base_offset, None);
    }
    let kind = TOPOLOGY_TYPES.iter().find(|kind| kind.names.contains(&name));
    let &TopologyType { code, vtk_type, nodes: fixed, .. } =
        kind.ok_or_else(|| Error::unsupported(format_args!("the topology {name:?} is not read")))?;
    if code == POLYHEDRON {
        return mixed(&nodes, items.base_offset, Some(code));
    }
    match &items.connectivity {
        Some(_) => nodes.iter_mut().for_each(|node| *node = node.wrapping_sub(items.base_offset)),
        // The points then come in the order of the cells.
        None => nodes = (0..point_count as u32).collect(),
    }
    let columns = items.connectivity.as_ref().and_then(|item| item.shape.get(1).copied());
    // A poly-vertex has one node unless it says otherwise, and a poly-line two.
    let width = if fixed > 0 {
        fixed
    } else {
        items.nodes_per_element.or(columns).unwrap_or(code as usize)
    };
    ensure!(
        width > 0 && nodes.len().is_multiple_of(width),
        "{} indices make no cells of {width} nodes",
        nodes.len()
    );
    let count = nodes.len() / width;
    let ends = (1..=count).map(|cell| (cell * width) as u32).collect();
    Ok(Listing {
        types: vec![vtk_type; count],
        nodes: Lists::new(ends, nodes)?,
        ..Listing::default()
    })
}

/// Cells that each begin with their type, unless `common` gives that of all.
fn mixed(mut stream: &[u32], base_offset: u32, common: Option<u32>) -> Result<Listing> {
    let mut listing = Listing::default();
    while !stream.is_empty() {
        let cell = listing.types.len();
        let mut take = |count: usize| {
            let taken = stream.split_off(..count);
            taken.ok_or_else(|| {
                Error::malformed(format_args!("the topology ends within cell {cell}"))
            })
        };
        let code = common.map_or_else(|| take(1).map(|code| code[0]), Ok)?;
        let &TopologyType { vtk_type, nodes: fixed, .. } =
            TOPOLOGY_TYPES.iter().find(|kind| kind.code == code).ok_or_else(|| {
                Error::unsupported(format_args!(
                    "cell {cell} of the mixed topology has the unknown type {code}"
                ))
            })?;
        let count = if fixed > 0 { fixed } else { take(1)?[0] as usize };
        let items = &mut listing.nodes.items;
        let from_zero = |node: &u32| node.wrapping_sub(base_offset);
        if code == POLYHEDRON {
            items.push(count as u32);
            for _ in 0..count {
                let length = take(1)?[0];
                items.push(length);
                items.extend(take(length as usize)?.iter().map(from_zero));
            }
        } else {
            items.extend(take(count)?.iter().map(from_zero));
        }
        listing.nodes.ends.push(items.len() as u32);
        listing.types.push(vtk_type);
    }
    Ok(listing)
}
