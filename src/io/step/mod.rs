//! STEP files: the array-based meshes of ISO 10303-52, and the volume elements of AP209.
//!
//! Both name a shape, an order and a list of nodes for each cell, and differ only in where those
//! attributes stand.

mod cell;
mod exchange;
mod string;
mod unwrapped;
mod write;

use std::collections::BTreeMap;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::codec::{Codec, Reader, Writer};
use super::content::Content;
use super::error::{Error, Result, ensure};
use super::piece::{Cells, Piece, PieceGeometry, Shape};
use super::reading::Reading;
use crate::mesh::{Point, Region};
use cell::{CellForm, FORMS};
use exchange::{Attribute, Exchange, ExchangeValue, Instance};
use unwrapped::Unwrapped;

pub(super) const CODEC: Codec = Codec {
    name: "step",
    extensions: &["stp", "step", "p21"],
    recognise: |file| exchange::recognise(file.head()),
    read: Some(Reader::Bytes(read)),
    write_mesh: Some(Writer { extensions: &["stp", "step", "p21"], prepare: write::write }),
    ..Codec::BLANK
};

const MESH: &str = "ARRAY_BASED_UNSTRUCTURED_MESH";
const MESH_AND_VERTICES: &str = "ARRAY_BASED_UNSTRUCTURED_MESH_AND_VERTICES";
const CELL: &str = "VERTEX_DEFINED_CELL";
const ELEMENT: &str = "VOLUME_3D_ELEMENT_REPRESENTATION";
const DESCRIPTOR: &str = "VOLUME_3D_ELEMENT_DESCRIPTOR";

/// The most characters that are kept of a material's name, which is copied for each element.
const MAX_NAME: usize = 256;

/// What a file may hold beside its mesh, and that mesh's user would miss.
const LEFT_OUT: [(&str, &str); 8] = [
    ("SURFACE_3D_ELEMENT_REPRESENTATION", "surface elements"),
    ("CURVE_3D_ELEMENT_REPRESENTATION", "curve elements"),
    ("POINT_ELEMENT_REPRESENTATION", "point elements"),
    ("STRUCTURED_MESH", "structured meshes"),
    ("STRUCTURED_MESH_WITH_RIND", "structured meshes"),
    ("MESH_FUNCTION", "mesh functions"),
    ("NODAL_FREEDOM_VALUES", "results at nodes"),
    ("VOLUME_3D_ELEMENT_LOCATION_POINT_VARIABLE_VALUES", "results in elements"),
];

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    let text = Unwrapped::new(bytes);
    let mut meshes = Vec::new();
    let mut elements = Vec::new();
    let file = Exchange::scan(&text, reading.progress, |instance| {
        if instance.is(MESH) || instance.is(MESH_AND_VERTICES) {
            meshes.push(instance.number);
        } else if instance.is(ELEMENT) {
            elements.push(instance.number);
        } else if let Some((_, what)) = LEFT_OUT.iter().find(|(entity, _)| instance.is(entity)) {
            reading.tally(format!("{what}, left out"), 1);
        }
    })?;
    if meshes.is_empty() && elements.is_empty() {
        return Err(Error::unsupported(
            "the file has no array-based mesh and no volume elements; CAD shapes are not read",
        ));
    }
    let mut model = StepMeshes::new(&file, reading);
    for number in meshes {
        file.with(number, |mesh| model.mesh(mesh))?;
    }
    for number in elements {
        file.with(number, |element| model.element(element))?;
    }
    let StepMeshes { points, cells, regions, .. } = model;
    let regions = regions.into_iter().filter(|(name, _)| !name.is_empty());
    let mut regions: Vec<_> = regions.map(|(name, cells)| Region::new(name, cells)).collect();
    regions.sort_by_key(Region::start);
    Ok(Content::Piece(Piece {
        regions,
        ..Piece::new(PieceGeometry::Cells(points, cells), Vec::new())?
    }))
}

#[derive(Clone, Copy)]
struct CellDescriptor {
    /// The position in [`FORMS`].
    form: usize,
    order: usize,
}

/// The mesh so far.
struct StepMeshes<'a, 'r> {
    file: &'a Exchange<'a>,
    reading: &'a mut Reading<'r>,
    points: Vec<Point>,
    cells: Cells,
    regions: BTreeMap<String, Vec<usize>>,
    quadratic: [Option<(Shape, Vec<usize>)>; 8],
    known: ParsedInstances,
    /// The points that stand in for missing nodes, by the ends of their edge.
    middles: FxHashMap<[u32; 2], u32>,
}

/// What has been made of the instances that many others may name, so that each is parsed once.
#[derive(Default)]
struct ParsedInstances {
    positions: FxHashMap<u64, Point>,
    /// `None` for a dummy node.
    nodes: FxHashMap<u64, Option<u32>>,
    cells: FxHashMap<u64, usize>,
    descriptors: FxHashMap<u64, CellDescriptor>,
    materials: FxHashMap<u64, String>,
    /// The coordinate system of the nodes.
    context: Option<u64>,
}

impl<'a, 'r> StepMeshes<'a, 'r> {
    fn new(file: &'a Exchange<'a>, reading: &'a mut Reading<'r>) -> Self {
        let quadratic = FORMS.each_ref().map(CellForm::quadratic);
        Self {
            file,
            reading,
            points: Vec::new(),
            cells: Cells::default(),
            regions: BTreeMap::new(),
            quadratic,
            known: ParsedInstances::default(),
            middles: FxHashMap::default(),
        }
    }

    fn mesh(&mut self, mesh: &Instance) -> Result<()> {
        let counted = |count, list, what: &str| {
            let count = mesh.get(count)?.number()?;
            let list = mesh.get(list)?.list()?;
            ensure!(
                count == list.len() as f64,
                "it announces {count} {what}, but lists {}",
                list.len()
            );
            Ok(list)
        };
        if mesh.is(MESH_AND_VERTICES) {
            let [count, list] = [0, 1].map(|n| Attribute::new(MESH_AND_VERTICES, n, 5 + n));
            for vertex in counted(count, list, "vertices")? {
                self.node(vertex)?;
            }
        }
        let mut members = Vec::new();
        for cell in
            counted(Attribute::new("UNSTRUCTURED_MESH", 0, 3), Attribute::new(MESH, 0, 4), "cells")?
        {
            let number = cell.reference()?;
            let next = self.cells.len();
            members.push(*self.known.cells.entry(number).or_insert(next));
            if members.last() == Some(&next) {
                self.file.with(number, |cell| {
                    cell.require(CELL)?;
                    let [shape, order, nodes] =
                        [0, 1, 2].map(|n| cell.get(Attribute::new(CELL, n, 3 + n)));
                    self.cell(form_and_order(shape?, order?)?, nodes?.list()?)
                })?;
            }
        }
        let name = mesh.get(Attribute::new("REPRESENTATION_ITEM", 0, 0))?.text();
        self.regions.entry(name).or_default().extend(members);
        Ok(())
    }

    fn element(&mut self, element: &Instance) -> Result<()> {
        let descriptor = element.get(Attribute::new(ELEMENT, 1, 5))?.reference()?;
        if !self.known.descriptors.contains_key(&descriptor) {
            let kind = self.file.with(descriptor, |descriptor| {
                descriptor.require(DESCRIPTOR)?;
                let order = descriptor.get(Attribute::new("ELEMENT_DESCRIPTOR", 0, 0))?;
                form_and_order(descriptor.get(Attribute::new(DESCRIPTOR, 1, 3))?, order)
            })?;
            self.known.descriptors.insert(descriptor, kind);
        }
        if let Ok(material) = element.get(Attribute::new(ELEMENT, 2, 6))?.reference() {
            if !self.known.materials.contains_key(&material) {
                let id = Attribute::new("ELEMENT_MATERIAL", 0, 0);
                let name = self.file.with(material, |material| Ok(material.get(id)?.text()))?;
                self.known.materials.insert(material, name.chars().take(MAX_NAME).collect());
            }
            self.regions
                .entry(self.known.materials[&material].clone())
                .or_default()
                .push(self.cells.len());
        }
        let nodes = element.get(Attribute::new("ELEMENT_REPRESENTATION", 0, 3))?.list()?;
        self.cell(self.known.descriptors[&descriptor], nodes)
    }

    fn cell(&mut self, descriptor: CellDescriptor, listed: &[ExchangeValue]) -> Result<()> {
        let CellDescriptor { form: number, order } = descriptor;
        let form = &FORMS[number];
        let linear = form.linear();
        let vertices = linear.vertex_count();
        let least = vertices + (order - 1) * form.edges.len();
        let most = least + order.checked_sub(2).map_or(0, |n| form.optional[n]);
        let name = form.name.to_lowercase();
        let found = listed.len();
        let allowed = if most > least { format!("{least} to {most}") } else { least.to_string() };
        ensure!(
            (least..=most).contains(&found),
            "a {name} of order {order} has {allowed} nodes, not {found}"
        );
        let given: Vec<_> = listed.iter().map(|node| self.node(node)).collect::<Result<_>>()?;
        let corners: Option<Vec<u32>> = given[..vertices].iter().copied().collect();
        let mut nodes = corners
            .ok_or_else(|| Error::malformed(format_args!("a vertex of the {name} is missing")))?;
        let (Some((shape, places)), 2) = (&self.quadratic[number], order) else {
            if found > vertices {
                self.reading.tally("cubic cells, read by their vertices alone".into(), 1);
            }
            self.cells.add(&linear, &nodes);
            return Ok(());
        };
        nodes.resize(least, 0);
        for ((&place, edge), node) in places.iter().zip(form.edges).zip(&given[vertices..]) {
            let [a, b] = edge.map(|end| nodes[end]);
            nodes[place] = node.unwrap_or_else(|| {
                *self.middles.entry([a.min(b), a.max(b)]).or_insert_with(|| {
                    let [a, b] = [a, b].map(|end| DVec3::from(self.points[end as usize]));
                    self.points.push(a.midpoint(b).into());
                    self.points.len() as u32 - 1
                })
            });
        }
        if let inner @ 1.. = given[least..].iter().flatten().count() {
            self.reading.tally("nodes on faces and inside cells, left out".into(), inner);
        }
        self.cells.add(shape, &nodes);
        Ok(())
    }

    /// The point of a vertex or a node, if it is one.
    fn node(&mut self, node: &ExchangeValue) -> Result<Option<u32>> {
        if node.is_unset() {
            return Ok(None);
        }
        let number = node.reference()?;
        if let Some(&known) = self.known.nodes.get(&number) {
            return Ok(known);
        }
        let point = self.file.with(number, |node| self.position(node))?.map(|point| {
            self.points.push(point);
            self.points.len() as u32 - 1
        });
        self.known.nodes.insert(number, point);
        Ok(point)
    }

    fn position(&mut self, node: &Instance) -> Result<Option<Point>> {
        if node.is("DUMMY_NODE") {
            return Ok(None);
        }
        let point = if node.is("VERTEX_POINT") {
            node.get(Attribute::new("VERTEX_POINT", 0, 1))?
        } else {
            ensure!(!node.is("VERTEX"), "the vertex has no point, so the mesh has no geometry");
            let context = node.get(Attribute::new("REPRESENTATION", 2, 2))?.reference()?;
            if *self.known.context.get_or_insert(context) != context {
                return Err(Error::unsupported("the nodes are in several coordinate systems"));
            }
            let items = node.get(Attribute::new("REPRESENTATION", 1, 1))?.list()?;
            items.first().ok_or_else(|| Error::malformed("the node has no point"))?
        };
        let number = point.reference()?;
        if !self.known.positions.contains_key(&number) {
            self.known.positions.insert(number, self.file.with(number, coordinates)?);
        }
        Ok(Some(self.known.positions[&number]))
    }
}

fn coordinates(point: &Instance) -> Result<Point> {
    point.require("CARTESIAN_POINT")?;
    let listed = point.get(Attribute::new("CARTESIAN_POINT", 0, 1))?.list()?;
    let count = listed.len();
    ensure!((1..=3).contains(&count), "the point has {count} coordinates; is a comma decimal?");
    let [x, y, z] = [0, 1, 2].map(|k| listed.get(k).map_or(Ok(0.0), ExchangeValue::number));
    Ok([x?, y?, z?])
}

fn form_and_order(shape: &ExchangeValue, order: &ExchangeValue) -> Result<CellDescriptor> {
    let order = match order.enumerator()?.trim_end_matches("_ORDER") {
        "LINEAR" => 1,
        "QUADRATIC" => 2,
        "CUBIC" => 3,
        other => return Err(Error::unsupported(format_args!("the order {other:?} is not known"))),
    };
    Ok(CellDescriptor { form: CellForm::named(&shape.enumerator()?)?, order })
}
