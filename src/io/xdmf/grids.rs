//! The grids of an XDMF file, and which of them make up each step.
//!
//! Collections nest freely. Each yields a list of snapshots: a temporal one strings those of its
//! members together, and any other lays them side by side, time by time.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::document::XdmfElement;
use super::heavy::HeavyFiles;
use super::item::{DataItem, ItemParser, sizes, type_of};
use crate::io::error::{Error, ErrorKind, Result, ensure};
use crate::io::piece::Site;
use crate::io::reading::Reading;
use crate::io::text;

/// A grid with a mesh of its own.
pub(super) struct UniformGrid {
    pub(super) name: String,
    pub(super) mesh: Arc<MeshItems>,
    pub(super) attributes: Vec<GridAttribute>,
}

/// All that the XML says of a mesh. The types are in lower case.
#[derive(PartialEq)]
pub(super) struct MeshItems {
    pub(super) topology_type: String,
    /// The numbers of points of a structured grid, with the fastest index last.
    pub(super) dimensions: Vec<usize>,
    pub(super) nodes_per_element: Option<usize>,
    /// The number of the first point.
    pub(super) base_offset: u32,
    pub(super) connectivity: Option<DataItem>,
    pub(super) geometry_type: String,
    pub(super) geometry: Vec<DataItem>,
    /// Named sets of cells.
    pub(super) sets: Vec<(String, DataItem)>,
}

pub(super) struct GridAttribute {
    pub(super) name: String,
    pub(super) is_symmetric_tensor: bool,
    pub(super) centre: AttributeCentre,
    /// There is at least one.
    pub(super) items: Vec<DataItem>,
}

pub(super) enum AttributeCentre {
    At(Site),
    /// The items are the degrees of freedom of a Lagrange element, as FEniCS writes them.
    Lagrange {
        degree: usize,
        is_continuous: bool,
    },
}

pub(super) struct TimedGrids {
    pub(super) time: Option<f64>,
    pub(super) grids: Vec<Arc<UniformGrid>>,
}

/// The snapshots of a grid, of a domain or of the whole file.
pub(super) fn snapshots<'a>(
    parser: &ItemParser<'a>,
    element: XdmfElement<'a>,
    reading: &mut Reading,
) -> Result<Vec<TimedGrids>> {
    parser.tree.blaming(element, || {
        let node = element.node;
        let children = parser.tree.children(element)?;
        let is_temporal = node.keyword("CollectionType") == "temporal";
        let time = children.iter().find(|child| child.node.is("Time"));
        let times =
            match time.map(|&time| parser.tree.blaming(time, || times(parser, time, reading))) {
                // Solvers print the list before they know its length, and often get it wrong.
                Some(Err(error)) if is_temporal => {
                    reading.warn(format!("the list of times is left out: {}", error.cause()));
                    Vec::new()
                }
                times => times.transpose()?.unwrap_or_default(),
            };
        if node.keyword("GridType") == "subset" {
            reading.tally("grids that are subsets of others, left out".into(), 1);
            return Ok(Vec::new());
        }
        let is_member =
            |child: &&XdmfElement| ["Grid", "Domain", "Xdmf"].iter().any(|tag| child.node.is(tag));
        let mut members = Vec::new();
        for &child in children.iter().filter(is_member) {
            members.push(snapshots(parser, child, reading)?);
        }
        let is_collection = matches!(node.keyword("GridType").as_str(), "collection" | "tree");
        if node.is("Grid") && members.is_empty() && !is_collection {
            let grid = uniform(parser, element, &children, reading)?;
            return Ok(vec![TimedGrids { time: times.first().copied(), grids: vec![grid.into()] }]);
        }
        if children.iter().any(|child| child.node.is("Attribute")) {
            reading.warn("attributes of collections are left out");
        }
        if is_temporal {
            let mut series: Vec<TimedGrids> = members.into_iter().flatten().collect();
            for (index, snapshot) in series.iter_mut().enumerate() {
                snapshot.time = snapshot.time.or(times.get(index).copied()).or(Some(index as f64));
            }
            return Ok(series);
        }
        let mut together = side_by_side(parser, members)?;
        if let ([only], Some(&time)) = (&mut together[..], times.first()) {
            only.time = Some(time);
        }
        Ok(together)
    })
}

/// Puts together the snapshots of equal times. One without a time is part of all.
fn side_by_side(parser: &ItemParser, members: Vec<Vec<TimedGrids>>) -> Result<Vec<TimedGrids>> {
    let mut constant = Vec::new();
    // A member that has a time twice, as after a restart, keeps both.
    let mut timed: BTreeMap<(u64, usize), Vec<Arc<UniformGrid>>> = BTreeMap::new();
    for member in members {
        let mut repeats: BTreeMap<u64, usize> = BTreeMap::new();
        for TimedGrids { time, grids } in member {
            let Some(time) = time.map(f64::to_bits) else {
                constant.extend(grids);
                continue;
            };
            let repeat = repeats.entry(time).or_default();
            timed.entry((time, *repeat)).or_default().extend(grids);
            *repeat += 1;
        }
    }
    if timed.is_empty() {
        let steady = TimedGrids { time: None, grids: constant };
        return Ok(if steady.grids.is_empty() { Vec::new() } else { vec![steady] });
    }
    parser.tree.visit(constant.len() * timed.len())?;
    let snapshot = |((time, _), grids): ((u64, usize), Vec<_>)| TimedGrids {
        time: Some(f64::from_bits(time)),
        grids: constant.iter().cloned().chain(grids).collect(),
    };
    let mut snapshots: Vec<_> = timed.into_iter().map(snapshot).collect();
    snapshots.sort_by(|a, b| a.time.unwrap_or(0.0).total_cmp(&b.time.unwrap_or(0.0)));
    Ok(snapshots)
}

/// The one time of a grid, or those of the members of a collection.
fn times<'a>(
    parser: &ItemParser<'a>,
    element: XdmfElement<'a>,
    reading: &mut Reading,
) -> Result<Vec<f64>> {
    let node = element.node;
    let mut times: Vec<f64> =
        match (node.get("Value"), parser.items_in(element)?.first()) {
            (Some(value), _) => {
                let time = text::parse_float(value.trim().as_bytes());
                vec![time.ok_or_else(|| {
                    Error::malformed(format_args!("the time {value:?} is no number"))
                })?]
            }
            (None, Some(item)) => HeavyFiles::default().open(item, reading)?.numbers()?,
            (None, None) => Vec::new(),
        };
    if let ("hyperslab", &[start, stride, count]) = (type_of(node, "TimeType").as_str(), &times[..])
    {
        parser.tree.visit(count as usize)?;
        times = (0..count as usize).map(|index| start + stride * index as f64).collect();
    }
    ensure!(times.iter().all(|time| time.is_finite()), "a time is not finite");
    Ok(times)
}

fn uniform<'a>(
    parser: &ItemParser<'a>,
    grid: XdmfElement<'a>,
    children: &[XdmfElement<'a>],
    reading: &mut Reading,
) -> Result<UniformGrid> {
    let all = |tag: &'static str| children.iter().copied().filter(move |child| child.node.is(tag));
    let only =
        |tag| all(tag).next().ok_or_else(|| Error::malformed(format_args!("<{tag}> is missing")));
    let topology = only("Topology")?;
    let geometry = only("Geometry")?;
    let mut sets = Vec::new();
    for set in all("Set") {
        match parser.items_in(set)?.into_iter().next() {
            Some(item) if type_of(set.node, "SetType") == "cell" => {
                sets.push((set.node.get("Name").unwrap_or("set").into(), item));
            }
            _ => reading.warn("sets of nodes, edges and faces are left out"),
        }
    }
    let mesh = parser.tree.blaming(topology, || {
        let node = topology.node;
        if node.get("Order").is_some() {
            return Err(Error::unsupported("a topology with its own order of nodes is not read"));
        }
        let stated =
            if node.get("Dimensions").is_some() { "Dimensions" } else { "NumberOfElements" };
        Ok(MeshItems {
            topology_type: type_of(node, "TopologyType"),
            dimensions: sizes(node, stated)?,
            nodes_per_element: node.count("NodesPerElement")?,
            base_offset: node.count("BaseOffset")?.unwrap_or(0) as u32,
            connectivity: parser.items_in(topology)?.into_iter().next(),
            geometry_type: type_of(geometry.node, "GeometryType"),
            geometry: parser.items_in(geometry)?,
            sets,
        })
    })?;
    let mut attributes = Vec::new();
    for element in all("Attribute") {
        match parser.tree.blaming(element, || attribute(parser, element)) {
            Ok(attribute) => attributes.push(attribute),
            Err(error) if error.kind() == ErrorKind::Unsupported => {
                let name = element.node.get("Name").unwrap_or("");
                reading.warn(format!("the attribute {name:?} is left out: {}", error.cause()));
            }
            Err(error) => return Err(error),
        }
    }
    let name = grid.node.get("Name").unwrap_or("grid").into();
    Ok(UniformGrid { name, mesh: mesh.into(), attributes })
}

fn attribute<'a>(parser: &ItemParser<'a>, element: XdmfElement<'a>) -> Result<GridAttribute> {
    let node = element.node;
    let centre = if node.keyword("ItemType") == "finiteelementfunction" {
        let degree = node.count("ElementDegree")?.unwrap_or(1);
        match node.keyword("ElementFamily").as_str() {
            "cg" | "p" | "lagrange" => AttributeCentre::Lagrange { degree, is_continuous: true },
            "dg" | "dp" => AttributeCentre::Lagrange { degree, is_continuous: false },
            other => {
                return Err(Error::unsupported(format_args!(
                    "elements of the family {other:?} are not read"
                )));
            }
        }
    } else {
        AttributeCentre::At(match node.keyword("Center").as_str() {
            "" | "node" => Site::Point,
            "cell" => Site::Cell,
            "grid" => Site::Whole,
            other => {
                return Err(Error::unsupported(format_args!("values at {other:?} are not read")));
            }
        })
    };
    let items = parser.items_in(element)?;
    ensure!(!items.is_empty(), "<DataItem> is missing");
    Ok(GridAttribute {
        name: node.get("Name").unwrap_or("attribute").into(),
        is_symmetric_tensor: type_of(node, "AttributeType") == "tensor6",
        centre,
        items,
    })
}
