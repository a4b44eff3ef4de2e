//! Plot3D grids with their solution or function files, in any of the usual layouts.

mod stream;

use std::path::Path;

use super::codec::{Codec, Evidence, OptionName, Reader};
use super::content::Content;
use super::error::{Error, Result};
use super::number::{Scalar, Values};
use super::piece::{self, Array, Geometry, Lattice, Piece, Site, Spacing};
use super::progress::Progress;
use super::reading::Reading;
use stream::{Header, Stream};

pub(super) const CODEC: Codec = Codec {
    name: "plot3d",
    extensions: &["xyz", "x", "g", "p3d"],
    recognise: |file| recognise(file.bytes()),
    evidence: Evidence::Length,
    hint: Some("A Plot3D solution is read only beside its grid"),
    read: Some(Reader::Bytes(read)),
    options: &[OptionName::Solution],
    ..Codec::BLANK
};

/// The ratio of specific heats of air, which a solution file takes for granted.
const GAMMA: f64 = 1.4;

struct Layout {
    header: Header,
    real: Scalar,
    blanked: bool,
}

fn point_count(size: &[usize]) -> usize {
    size.iter().fold(1, |count, &n| count.saturating_mul(n))
}

/// The length of a file in which each block takes `length`, given its sizes.
fn predicted(header: &Header, length: impl Fn(&[usize]) -> usize) -> usize {
    header.blocks.iter().fold(header.end, |sum, size| sum.saturating_add(length(size)))
}

fn layout(stream: &Stream) -> Option<Layout> {
    stream.headers(&[3, 2]).find_map(|header| {
        let fits = |&(real, blanked): &(Scalar, bool)| {
            let point = header.blocks[0].len() * stream.width(real)
                + usize::from(blanked) * stream.width(Scalar::I32);
            predicted(&header, |size| point_count(size).saturating_mul(point)) == stream.len()
        };
        let ways =
            [(Scalar::F64, false), (Scalar::F32, false), (Scalar::F64, true), (Scalar::F32, true)];
        let (real, blanked) = ways.into_iter().find(fits)?;
        Some(Layout { header, real, blanked })
    })
}

fn recognise(bytes: &[u8]) -> bool {
    Stream::new(bytes, Progress::NONE).is_ok_and(|stream| layout(&stream).is_some())
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    let stream = Stream::new(bytes, reading.progress)?;
    let misfit = || {
        let sizes = stream
            .headers(&[3, 2])
            .next()
            .map(|header| format!(" (such as {:?})", header.blocks[0]));
        Error::malformed(format_args!(
            "no Plot3D layout fits the grid sizes{} to the {}: the file is cut off, or is no grid",
            sizes.unwrap_or_default(),
            stream.describe()
        ))
        .within("the header")
    };
    let Layout { header, real, blanked } = layout(&stream).ok_or_else(misfit)?;
    let mut solutions = match reading.options.solution.clone() {
        Some(path) => {
            solution(&path, &header, real, reading).map_err(|error| error.in_file(&path))?
        }
        None => Vec::new(),
    }
    .into_iter();
    let (mut position, mut pieces) = (header.end, Vec::new());
    for size in &header.blocks {
        let (dimension, size) = (size.len(), [size[0], size[1], size.get(2).copied().unwrap_or(1)]);
        let count = Lattice::point_count(size)?;
        let planes =
            stream.read(header.order, &mut position, real, count * dimension).ok_or_else(misfit)?;
        let points = piece::points(&interleave(&planes, count, dimension), dimension);
        let geometry = Geometry::Lattice(Lattice::new(size, Spacing::Curvilinear(points)));
        let mut piece = Piece::new(geometry, solutions.next().unwrap_or_default())?;
        if blanked {
            let flags: Vec<i32> =
                stream.read(header.order, &mut position, Scalar::I32, count).ok_or_else(misfit)?;
            piece.blank_around(|point| flags[point] == 0);
        }
        if header.blocks.len() > 1 {
            piece = piece.into_block(&format!("block {}", pieces.len() + 1));
        }
        pieces.push(piece);
    }
    Ok(Content::Pieces(pieces))
}

/// Tuples of `width` from the planes of each component. Missing planes are zero.
fn interleave(planes: &[f64], count: usize, width: usize) -> Vec<f64> {
    let value = |i: usize| planes.get(i % width * count + i / width).copied().unwrap_or(0.0);
    (0..count * width).map(value).collect()
}

/// The arrays of each block of `grid`.
fn solution(
    path: &Path,
    grid: &Header,
    grid_real: Scalar,
    reading: &mut Reading,
) -> Result<Vec<Vec<Array>>> {
    let bytes = reading.bytes(path)?;
    let stream = Stream::new(&bytes, Progress::NONE)?;
    let dimension = grid.blocks[0].len();
    // A function file adds its number of variables to the sizes. A solution has four reals first.
    let contents = |size: &[usize]| {
        size.get(dimension).map_or((4, dimension + 2), |&variables| (0, variables))
    };
    let length = |header: &Header, real| {
        predicted(header, |size| {
            let (conditions, variables) = contents(size);
            let reals = point_count(&size[..dimension])
                .saturating_mul(variables)
                .saturating_add(conditions);
            reals.saturating_mul(stream.width(real))
        })
    };
    let matches =
        |header: &Header| header.blocks.iter().map(|size| &size[..dimension]).eq(&grid.blocks);
    let headers: Vec<Header> =
        stream.headers(if dimension == 3 { &[3, 4] } else { &[2, 3] }).filter(matches).collect();
    let first = headers.first().ok_or_else(|| {
        let (blocks, size) = (grid.blocks.len(), &grid.blocks[0]);
        Error::malformed(format_args!(
            "the sizes are not those of the grid: {blocks} blocks, the first {size:?}"
        ))
        .within("the header")
    })?;
    let mut ways = headers.iter().flat_map(|header| [(header, Scalar::F64), (header, Scalar::F32)]);
    let (header, real) = ways
        .find(|&(header, real)| length(header, real) == stream.len())
        .unwrap_or((first, grid_real));
    let misfit = || {
        let needed = length(header, real);
        Error::malformed(format_args!(
            "there are {}, but a solution on this grid has {needed}",
            stream.describe()
        ))
    };
    // Old files are padded to whole disk blocks. More than that would be variables of unknown order.
    match stream.len().checked_sub(length(header, real)) {
        Some(0) => {}
        Some(extra @ ..4096) if stream.breaks.is_empty() && extra < stream.len() / 8 => {
            reading.tally("bytes after the solution, left out".into(), extra);
        }
        _ => return Err(misfit()),
    }
    let mut position = header.end;
    let block = |size: &Vec<usize>| {
        let (count, (conditions, variables)) = (point_count(&size[..dimension]), contents(size));
        let numbers: Vec<f64> =
            stream.read(header.order, &mut position, real, conditions + count * variables)?;
        let planes = &numbers[conditions..];
        let real = if stream.width(real) == 1 { Scalar::F64 } else { real };
        let array = |name: &str, width, values| {
            Array::new(name, Site::Point, width, Values::narrowed(values, real))
        };
        if conditions == 0 {
            let function =
                |(k, plane): (usize, &[f64])| array(&format!("Function{k}"), 1, plane.to_vec());
            return Some(planes.chunks(count).enumerate().map(function).collect());
        }
        let (density, energy) = (&planes[..count], &planes[(variables - 1) * count..]);
        let momentum = interleave(&planes[count..(variables - 1) * count], count, 3);
        let velocity: Vec<f64> =
            momentum.iter().enumerate().map(|(i, m)| m / density[i / 3]).collect();
        let kinetic =
            |i: usize| (3 * i..3 * i + 3).map(|k| momentum[k] * velocity[k]).sum::<f64>() / 2.0;
        let pressure = (0..count).map(|i| (GAMMA - 1.0) * (energy[i] - kinetic(i))).collect();
        Some(vec![
            array("Density", 1, density.to_vec()),
            array("Momentum", 3, momentum),
            array("StagnationEnergy", 1, energy.to_vec()),
            array("Velocity", 3, velocity),
            array("Pressure", 1, pressure),
        ])
    };
    header.blocks.iter().map(block).collect::<Option<_>>().ok_or_else(misfit)
}
