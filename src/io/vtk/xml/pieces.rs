//! The `Piece` elements of the five serial data sets.

use glam::{DMat3, DVec3};

use super::array::{self, Arrays, is_array};
use crate::io::error::{Error, Result, ensure};
use crate::io::piece::{self, Array, Cells, Lattice, Piece, PieceGeometry, Shape, Site, Spacing};
use crate::io::reading::Reading;
use crate::io::text;
use crate::io::vtk::cells::{Faces, Listing, Lists};
use crate::io::vtk::types::{self, POLY_LINE, POLY_VERTEX, POLYGON, POLYHEDRON, STRIP};
use crate::io::vtk::{markers, stored};
use crate::io::xml::XmlElement;
use crate::mesh::Point;
use crate::shape::NodeOrder;

pub(super) fn read(
    root: &XmlElement,
    body: &XmlElement,
    arrays: &Arrays,
    reading: &mut Reading,
) -> Result<Vec<Piece>> {
    let is_listed = body.is("UnstructuredGrid") || body.is("PolyData");
    let read = |node| {
        let piece = PieceElement { root, body, node, arrays };
        node.run(|| if is_listed { piece.unstructured(reading) } else { piece.structured(reading) })
    };
    body.all("Piece").map(read).collect()
}

/// A `Piece` element with its surroundings.
struct PieceElement<'a> {
    root: &'a XmlElement<'a>,
    body: &'a XmlElement<'a>,
    node: &'a XmlElement<'a>,
    arrays: &'a Arrays<'a>,
}

fn named<'a>(parent: &'a XmlElement<'a>, name: &str) -> Result<&'a XmlElement<'a>> {
    let found = parent.children.iter().find(|array| array.keyword("Name") == name);
    parent.run(|| found.ok_or_else(|| Error::malformed(format_args!("array {name:?} is missing"))))
}

impl PieceElement<'_> {
    fn unstructured(&self, reading: &mut Reading) -> Result<Piece> {
        let count = |name: &str| self.node.count(&format!("NumberOf{name}"));
        let required = |name| {
            count(name)?.ok_or_else(|| Error::malformed(format!("NumberOf{name} is missing")))
        };
        let points = self.points(required("Points")?)?;
        let version = self.root.get("version").and_then(|v| text::parse_float(v.trim().as_bytes()));
        let mut listing =
            Listing { old_numbering: version.is_none_or(|v| v < 2.1), ..Listing::default() };
        if self.body.is("PolyData") {
            let sections = [
                ("Verts", POLY_VERTEX),
                ("Lines", POLY_LINE),
                ("Polys", POLYGON),
                ("Strips", STRIP),
            ];
            for (tag, cell_type) in sections {
                if let Some(count @ 1..) = count(tag)? {
                    let lists =
                        self.lists(self.node.child(tag)?, "offsets", "connectivity", Some(count))?;
                    listing.extend(cell_type, &lists);
                }
            }
        } else if let count @ 1.. = required("Cells")? {
            let cells = self.node.child("Cells")?;
            let connectivity = named(cells, "connectivity")?;
            listing.types = self.arrays.integers(named(cells, "types")?, Some(count))?;
            if let Some(shape) = self.regular_shape(&listing, connectivity) {
                let nodes = self.arrays.integers(connectivity, Some(count * shape.node_count()))?;
                let mut arrays = self.data(points.len(), count, reading)?;
                arrays.retain(|array| array.name != types::DEGREES);
                let geometry = PieceGeometry::Cells(points, Cells::uniform(shape, nodes)?);
                return markers::piece(geometry, arrays);
            }
            listing.nodes = self.lists(cells, "offsets", "connectivity", Some(count))?;
            if listing.types.contains(&POLYHEDRON) {
                listing.faces = self.faces(cells, count)?;
            }
        }
        let arrays = self.data(points.len(), listing.types.len(), reading)?;
        listing.into_piece(points, arrays, reading)
    }

    /// The shape of all cells, if they are many, their one type fixes their size, and the connectivity
    /// has just that many nodes. Their offsets then tell nothing, and need not be inflated.
    fn regular_shape(&self, listing: &Listing, connectivity: &XmlElement) -> Option<Shape> {
        /// For fewer cells, the offsets take no time that anyone would notice.
        const MANY: usize = 1 << 16;

        let count = listing.types.len();
        let first = listing.types[0];
        let has_fixed_size = types::FAMILIES.iter().any(|(_, codes)| codes[..2].contains(&first));
        let is_uniform = listing.types.iter().fold(true, |all, &other| all & (other == first));
        if count < MANY || !has_fixed_size || !is_uniform {
            return None;
        }
        let nodes = self.arrays.count(connectivity)?;
        let shape = types::shape(first, nodes / count, None, NodeOrder::Vtk)?;
        (count * shape.node_count() == nodes).then_some(shape)
    }

    fn faces(&self, cells: &XmlElement, count: usize) -> Result<Faces> {
        if named(cells, "polyhedron_to_faces").is_ok() {
            let faces = self.lists(cells, "face_offsets", "face_connectivity", None)?;
            let of_cells =
                self.lists(cells, "polyhedron_offsets", "polyhedron_to_faces", Some(count))?;
            return Ok(Faces::Shared(faces, of_cells));
        }
        let offsets = named(cells, "faceoffsets")?;
        let mut ends: Vec<u32> = self.arrays.integers(offsets, Some(count))?;
        // Other cells have −1 here, or with some writers zero.
        let mut last = 0;
        for end in &mut ends {
            last = if matches!(*end, 0 | u32::MAX) { last } else { *end };
            *end = last;
        }
        let streams = self.arrays.integers(named(cells, "faces")?, None)?;
        offsets.run(|| Lists::new(ends, streams)).map(Faces::Streams)
    }

    fn lists(
        &self,
        parent: &XmlElement,
        ends: &str,
        items: &str,
        count: Option<usize>,
    ) -> Result<Lists> {
        let offsets = named(parent, ends)?;
        let most = count.map_or(usize::MAX, |count| count + 1);
        let mut ends: Vec<u32> = self.arrays.integers_up_to(offsets, most)?;
        // Some writers begin with the zero that VTK leaves out.
        if count.is_some_and(|count| ends.len() == count + 1) && ends[0] == 0 {
            ends.remove(0);
        }
        let count = count.unwrap_or(ends.len());
        ends.truncate(count);
        offsets.run(|| array::check_length(ends.len(), count))?;
        let used = ends.iter().max().map_or(0, |&end| end as usize);
        let items = self.arrays.integers_up_to(named(parent, items)?, used)?;
        offsets.run(|| Lists::new(ends, items))
    }

    fn points(&self, count: usize) -> Result<Vec<Point>> {
        if count == 0 {
            return Ok(Vec::new());
        }
        let array = self.node.child("Points")?.child("DataArray")?;
        let dimension = array.count("NumberOfComponents")?.unwrap_or(3);
        ensure!((1..=3).contains(&dimension), "points cannot have {dimension} coordinates");
        Ok(piece::points(&self.arrays.coordinates(array, count * dimension)?, dimension))
    }

    fn structured(&self, reading: &mut Reading) -> Result<Piece> {
        let extent = self.node.numbers("Extent")?.or(self.body.numbers("WholeExtent")?);
        let extent: [i32; 6] = extent.ok_or_else(|| Error::malformed("Extent is missing"))?;
        let size = [0, 2, 4].map(|k| stored::extent_length(extent[k], extent[k + 1]));
        let count = Lattice::point_count(size)?;
        let spacing = if count == 0 || self.body.is("StructuredGrid") {
            Spacing::Curvilinear(self.points(count)?)
        } else if self.body.is("ImageData") {
            let origin = self.body.numbers("Origin")?.map_or(DVec3::ZERO, DVec3::from_array);
            let spacing = self.body.numbers("Spacing")?.map_or(DVec3::ONE, DVec3::from_array);
            let rows = self
                .body
                .numbers("Direction")?
                .map_or(DMat3::IDENTITY, |m| DMat3::from_cols_array(&m));
            Spacing::Uniform(origin, rows.transpose() * DMat3::from_diagonal(spacing))
        } else {
            let axes: Vec<_> = self.node.child("Coordinates")?.all("DataArray").collect();
            ensure!(axes.len() == 3, "<Coordinates> has {} arrays, not three", axes.len());
            let [x, y, z] = [0, 1, 2].map(|k| self.arrays.coordinates(axes[k], size[k]));
            Spacing::Rectilinear([x?, y?, z?])
        };
        let geometry = PieceGeometry::Lattice(Lattice {
            size,
            spacing,
            start: Some([0, 2, 4].map(|k| extent[k])),
        });
        let arrays = self.data(count, geometry.count(Site::Cell), reading)?;
        markers::piece(geometry, arrays)
    }

    fn data(&self, points: usize, cells: usize, reading: &mut Reading) -> Result<Vec<Array>> {
        let mut arrays = Vec::new();
        for (tag, site, tuples) in
            [("PointData", Site::Point, points), ("CellData", Site::Cell, cells)]
        {
            if tuples == 0 {
                continue;
            }
            for section in self.node.all(tag) {
                for node in section.children.iter().filter(|node| is_array(node)) {
                    arrays.extend(self.array(section, node, site, tuples, reading)?);
                }
            }
        }
        Ok(arrays)
    }

    /// One array of point or cell data, unless it is text or is too short.
    fn array(
        &self,
        section: &XmlElement,
        node: &XmlElement,
        site: Site,
        tuples: usize,
        reading: &mut Reading,
    ) -> Result<Option<Array>> {
        let name = node.get("Name").filter(|name| !name.is_empty()).unwrap_or("unnamed");
        // The section says which arrays describe the cells, whatever they are called.
        let role =
            [types::DEGREES, types::WEIGHTS].into_iter().find(|r| section.get(r) == Some(name));
        let components = node.count("NumberOfComponents")?.unwrap_or(1).max(1);
        let needed = tuples.saturating_mul(components);
        let Some(values) = self.arrays.values(node, needed)? else {
            stored::skip_text(name, tuples, reading);
            return Ok(None);
        };
        if values.len() < needed {
            stored::skip_short(name, values.len(), needed, reading);
            return Ok(None);
        }
        let mut array = Array::new(role.unwrap_or(name), site, components, values);
        array.is_wide_integer = array::stored(node)?.is_wide_integer();
        let mut keys = node.all("InformationKey");
        let unit = keys.find(|key| key.get("name") == Some(stored::UNIT_KEY)).map(XmlElement::text);
        array.unit = unit.map(|unit| unescape(&text::to_str(unit.trim_ascii())));
        let component_name = |k| node.get(&format!("ComponentName{k}")).map(String::from);
        Ok(Some(array.with_component_names((0..components).map_while(component_name).collect())))
    }
}

fn unescape(text: &str) -> String {
    quick_xml::escape::unescape(text).map_or_else(|_| text.into(), Into::into)
}
