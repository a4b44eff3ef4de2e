//! GRAPE's finite-difference files, as text or binary.
//!
//! Their last index runs fastest, and ours the first. The pass that turns the data round also
//! applies the stride.

use super::atomic::Output;
use super::codec::{Codec, Evidence, OptionName, Reader, Writer};
use super::content::Content;
use super::cursor::{self, Cursor, Encoding};
use super::error::{Error, Result, ensure};
use super::listed::{self, Capacity, Listed};
use super::number::{ByteOrder, Scalar, Values, fits_f32};
use super::piece::{self, Array, Geometry, Lattice, Piece, Site, Spacing};
use super::progress::Progress;
use super::reading::Reading;
use super::text;
use crate::mesh::{ElementDescription, Mesh3d};
use crate::shape::Family;

pub(super) const TEXT: Codec = Codec {
    name: "fdiff",
    extensions: &["fdiff"],
    recognise: |file| recognise(file.bytes()),
    evidence: Evidence::Consistency,
    read: Some(Reader::Bytes(read)),
    options: &[OptionName::Stride],
    write_mesh: Some(Writer { extensions: &["fdiff"], prepare: write_text }),
    ..Codec::BLANK
};

pub(super) const BINARY: Codec = Codec {
    name: "fdiff-binary",
    extensions: &["fdiffb"],
    write_mesh: Some(Writer { extensions: &["fdiffb"], prepare: write_binary }),
    ..TEXT
};

/// The length of a name in a binary file.
const NAME_LENGTH: usize = 100;

struct FdiffHeader {
    time: f64,
    /// Whether points have coordinates; otherwise they are one unit apart.
    placed: bool,
    width: usize,
    /// Where each part begins in a point's values, and its name.
    parts: Vec<(usize, String)>,
    size: [usize; 3],
}

fn recognise(bytes: &[u8]) -> bool {
    let mut cursor = open(bytes, Progress::NONE);
    FdiffHeader::read(&mut cursor).is_ok_and(|header| match cursor.encoding {
        Encoding::Text => header.parts.first().is_some_and(|(_, name)| {
            text::parse_float(name.split(' ').next().unwrap_or("").as_bytes()).is_none()
        }),
        Encoding::Binary(_) => {
            header.numbers().is_ok_and(|count| count.checked_mul(4) == Some(cursor.rest().len()))
        }
    })
}

/// The flag, the width and the number of parts are small, which shows the byte order.
fn open<'a>(bytes: &'a [u8], progress: Progress<'a>) -> Cursor<'a> {
    let mut cursor = Cursor::new(bytes, progress);
    let Some(counts) = bytes.get(4..20).filter(|counts| counts.contains(&0)) else {
        return cursor.with_comments();
    };
    let largest =
        |read: fn([u8; 4]) -> u32| counts.as_chunks().0.iter().map(|&count| read(count)).max();
    let big = largest(u32::from_be_bytes) < largest(u32::from_le_bytes);
    cursor.encoding = Encoding::Binary(if big { ByteOrder::Big } else { ByteOrder::Little });
    cursor
}

impl FdiffHeader {
    fn read(cursor: &mut Cursor) -> Result<Self> {
        cursor.section = "the header".into();
        let time = cursor.number(Scalar::F32)?;
        let flag: i64 = cursor.number(Scalar::I32)?;
        ensure!(matches!(flag, 0 | 1), "the flag for coordinates is {flag}, not 0 or 1");
        let width = cursor.count(Scalar::I32)?;
        let mut parts = Vec::new();
        for _ in 0..cursor.count(Scalar::I32)? {
            let start = cursor::count(cursor.number(Scalar::I32)?)?;
            let ascends = parts.last().is_none_or(|&(before, _)| before < start);
            ensure!(
                ascends && start < width,
                "a part begins at {start}; parts must ascend, below the {width} values"
            );
            let name = if cursor.encoding == Encoding::Text {
                cursor.line()
            } else {
                cursor.take(NAME_LENGTH)?
            };
            let name =
                text::to_str(name.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii());
            ensure!(
                !name.is_empty() || cursor.encoding != Encoding::Text,
                "a part needs an index and a name; is the number of parts missing?"
            );
            parts.push((start, name.into_owned()));
        }
        if width > 0 && parts.first().is_none_or(|&(start, _)| start > 0) {
            parts.insert(0, (0, "0".into()));
        }
        let mut size = [0; 3];
        for n in &mut size {
            *n = cursor::count(cursor.number(Scalar::I32)?)?;
            ensure!(*n > 0, "the grid has no points along an index");
        }
        Ok(Self { time, placed: flag == 1, width, parts, size })
    }

    fn numbers(&self) -> Result<usize> {
        Ok(Lattice::point_count(self.size)?
            .saturating_mul(3 * usize::from(self.placed) + self.width))
    }
}

/// The file's index of each point that lies on these planes, in our order.
fn file_order([i, j, k]: &[Vec<usize>; 3], [_, nj, nk]: [usize; 3]) -> impl Iterator<Item = usize> {
    k.iter()
        .flat_map(move |k| j.iter().flat_map(move |j| i.iter().map(move |i| (i * nj + j) * nk + k)))
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    let stride = reading.options.stride.max(1);
    open(bytes, reading.progress).run(|cursor| {
        let header = FdiffHeader::read(cursor)?;
        let FdiffHeader { placed, width, size, .. } = &header;
        let count = Lattice::point_count(header.size)?;
        ensure!(*placed || *width > 0, "the file has neither coordinates nor values");
        cursor.section = "the points".into();
        let is_text = cursor.encoding == Encoding::Text;
        let scalar = if is_text { Scalar::F64 } else { Scalar::F32 };
        let numbers = cursor.values(scalar, header.numbers()?)?;
        cursor.expect_end()?;

        // Text has a row for each point. Binary has all coordinates before all values.
        let lead = 3 * usize::from(*placed);
        let (places, values) = if is_text {
            ((0, lead + width), (lead, lead + width))
        } else {
            ((0, 3), (lead * count, *width))
        };
        let planes = size.map(|n| (0..n - 1).step_by(stride).chain([n - 1]).collect::<Vec<_>>());
        let pick = |(first, row): (usize, usize), columns: std::ops::Range<usize>| -> Vec<f64> {
            let indices = file_order(&planes, *size)
                .flat_map(|point| columns.clone().map(move |c| first + point * row + c));
            indices.map(|index| numbers.get(index)).collect()
        };
        let spacing = if *placed {
            Spacing::Curvilinear(piece::points(&pick(places, 0..3), 3))
        } else {
            Spacing::Rectilinear(
                planes.each_ref().map(|axis| axis.iter().map(|&i| i as f64).collect()),
            )
        };
        let ends = header.parts.iter().skip(1).map(|(start, _)| *start).chain([*width]);
        let array = |((start, name), end): (&(usize, String), usize)| {
            Array::new(
                name,
                Site::Point,
                end - start,
                Values::narrowed(pick(values, *start..end), scalar),
            )
        };
        let geometry = Geometry::Lattice(Lattice::new(planes.each_ref().map(Vec::len), spacing));
        let mut piece = Piece::new(geometry, header.parts.iter().zip(ends).map(array).collect())?;
        piece.time = Some(header.time);
        Ok(Content::Piece(piece))
    })
}

fn write_text<'m>(mesh: &'m dyn Mesh3d, notes: &mut Vec<String>) -> Result<Output<'m>> {
    let (header, rows) = tabulate(mesh, notes)?;
    Ok(Box::new(move |out| {
        let FdiffHeader { time, width, parts, size: [ni, nj, nk], .. } = header;
        writeln!(out, "{time:?}\n1\n{width}\n{}", parts.len())?;
        parts.iter().try_for_each(|(start, name)| writeln!(out, "{start} {name}"))?;
        writeln!(out, "{ni} {nj} {nk}")?;
        for row in rows.chunks(3 + width) {
            writeln!(
                out,
                "{}",
                row.iter().map(|x| format!("{x:?}")).collect::<Vec<_>>().join(" ")
            )?;
        }
        Ok(())
    }))
}

fn write_binary<'m>(mesh: &'m dyn Mesh3d, notes: &mut Vec<String>) -> Result<Output<'m>> {
    let (FdiffHeader { time, width, parts, size, .. }, rows) = tabulate(mesh, notes)?;
    if !fits_f32(&rows) {
        notes.push("coordinates and values are rounded to single precision".into());
    }
    let long = parts.iter().filter(|(_, name)| name.len() >= NAME_LENGTH);
    notes.extend(
        long.map(|(_, name)| format!("the name {name:?} is cut to {} bytes", NAME_LENGTH - 1)),
    );
    Ok(Box::new(move |out| {
        let integers = |numbers: &[usize]| {
            numbers.iter().flat_map(|&n| (n as u32).to_le_bytes()).collect::<Vec<_>>()
        };
        out.write_all(&(time as f32).to_le_bytes())?;
        out.write_all(&integers(&[1, width, parts.len()]))?;
        for (start, name) in parts {
            let name = &name.as_bytes()[..name.floor_char_boundary(NAME_LENGTH - 1)];
            out.write_all(&[&integers(&[start]), name, &[0; NAME_LENGTH][name.len()..]].concat())?;
        }
        out.write_all(&integers(&size))?;
        let columns = |range: std::ops::Range<usize>| {
            rows.chunks(3 + width).flat_map(move |row| &row[range.clone()])
        };
        columns(0..3)
            .chain(columns(3..3 + width))
            .try_for_each(|&x| out.write_all(&(x as f32).to_le_bytes()))
    }))
}

/// The header, and for each point in the file's order its coordinates and values.
fn tabulate(mesh: &dyn Mesh3d, notes: &mut Vec<String>) -> Result<(FdiffHeader, Vec<f64>)> {
    let time = mesh.time().unwrap_or(0.0);
    let top = listed::dimension(mesh);
    let plan = |shape: &dyn ElementDescription| {
        (shape.reference().dimension() == top).then(|| (Family::of(shape), listed::vertices(shape)))
    };
    // A grid that is read gets the names of its sides anew.
    let is_side = |name: &str| matches!(name.get(1..), Some("min" | "max"));
    let boundary_names = mesh.boundary_names().iter().all(|(_, name)| is_side(name));
    let capacity =
        Capacity { vertex_fields: true, time: true, boundary_names, ..Capacity::GEOMETRY };
    let mesh = Listed::gather(mesh, capacity, notes, plan, |_| ())?;
    let size = grid_size(&mesh).ok_or_else(|| {
        Error::unsupported(
            "the finite-difference format needs one whole structured grid, which this mesh is not",
        )
    })?;
    let mut width = 0;
    let mut parts = Vec::new();
    for array in &mesh.arrays {
        let name = array.name.replace(char::is_control, " ");
        parts.push((width, if name.trim().is_empty() { "unnamed".into() } else { name }));
        width += array.components;
    }
    let [ni, nj, nk] = size;
    let mut rows = Vec::new();
    for point in file_order(&[nk, nj, ni].map(|n| (0..n).collect()), [nk, nj, ni]) {
        rows.extend(mesh.points[point]);
        for Array { components, values, .. } in &mesh.arrays {
            rows.extend((0..*components).map(|k| values.get(point * components + k)));
        }
    }
    Ok((FdiffHeader { time, placed: true, width, parts, size }, rows))
}

/// The size of the grid whose numbering the mesh has, if there is one.
fn grid_size(mesh: &Listed<Option<Family>>) -> Option<[usize; 3]> {
    let count = mesh.points.len();
    let size = match (&mesh.kinds[..], mesh.nodes(mesh.cells.first()?)) {
        ([Some(Family::Segment)], _) => [count, 1, 1],
        ([Some(Family::Quadrilateral)], &[.., row]) => {
            [row as usize, count.checked_div(row as usize)?, 1]
        }
        ([Some(Family::Hexahedron)], &[_, _, _, row, plane, ..]) => {
            [row as usize, plane.checked_div(row)? as usize, count.checked_div(plane as usize)?]
        }
        _ => return None,
    };
    let lattice = Lattice::new(size, Spacing::Curvilinear(Vec::new()));
    let whole = size.iter().product::<usize>() == count
        && lattice.cells().iter().product::<usize>() == mesh.cells.len();
    let agrees =
        |(index, cell)| lattice.corners(index).eq(mesh.nodes(cell).iter().map(|&v| v as usize));
    (whole && mesh.cells.iter().enumerate().all(agrees)).then_some(size)
}
