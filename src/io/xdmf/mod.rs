//! XDMF 2 and 3: XML that describes grids, whose arrays are within it, in HDF5 or in raw files.
//!
//! Opening a file reads the XML alone. Steps that name the same arrays for their mesh share it.

mod attributes;
mod document;
mod entities;
mod function;
mod grids;
mod heavy;
mod item;
mod mesh;
mod xpath;

use std::sync::Arc;

use super::codec::{Codec, FileHead, Reader};
use super::content::{Content, TimeStep};
use super::domain::Domain;
use super::error::{Result, ensure};
use super::piece::Variable;
use super::reading::Reading;
use super::step_cache::StepCache;
use document::{XdmfTexts, XdmfTree};
use grids::{MeshItems, TimedGrids, UniformGrid};
use heavy::HeavyFiles;
use item::ItemParser;
use mesh::GridCounts;

pub(super) const CODEC: Codec = Codec {
    name: "xdmf",
    extensions: &["xdmf", "xmf", "xdmf2", "xdmf3", "xmf2", "xmf3"],
    recognise,
    read: Some(Reader::Bytes(read)),
    ..Codec::BLANK
};

fn recognise(file: &FileHead) -> bool {
    let head = file.head().trim_ascii_start();
    head.starts_with(b"<") && head.windows(5).any(|word| word.eq_ignore_ascii_case(b"<Xdmf"))
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    let texts = XdmfTexts::load(bytes, reading)?;
    let roots = texts.parse()?;
    let tree = XdmfTree::new(&texts, &roots);
    let root = tree.root()?;
    ensure!(root.node.is("Xdmf"), "the root element is <{}>, not <Xdmf>", root.node.tag);
    let snapshots = grids::snapshots(&ItemParser::new(&tree), root, reading)?;
    ensure!(!snapshots.is_empty(), "there is no grid");

    let latest = Arc::new(StepCache::default());
    if let [TimedGrids { time: None, grids }] = &snapshots[..] {
        return content(grids, &latest, reading);
    }
    let step = |TimedGrids { time, grids }| {
        let latest = latest.clone();
        TimeStep::new(time.unwrap_or(0.0), move |reading: &mut Reading| {
            content(&grids, &latest, reading)
        })
    };
    Ok(Content::Series(snapshots.into_iter().map(step).collect()))
}

/// The mesh that the grids of a step make together.
struct JoinedGrids {
    domain: Domain,
    counts: Vec<GridCounts>,
    /// For each grid, the piece that it has become.
    pieces: Vec<usize>,
}

fn content(
    grids: &[Arc<UniformGrid>],
    latest: &StepCache<Vec<Arc<MeshItems>>, JoinedGrids>,
    reading: &mut Reading,
) -> Result<Content> {
    let mut files = HeavyFiles::default();
    let key = grids.iter().map(|grid| grid.mesh.clone()).collect();
    let joined = latest.get_or_make(key, || join(grids, &mut files, reading))?;
    let mut variables: Vec<Vec<Variable>> = joined.counts.iter().map(|_| Vec::new()).collect();
    for (grid, &piece) in grids.iter().zip(&joined.pieces) {
        for attribute in &grid.attributes {
            let counts = &joined.counts[piece];
            let variable = attributes::variable(attribute, &grid.mesh, counts, &mut files, reading);
            let section =
                || format!("the attribute {:?} of the grid {:?}", attribute.name, grid.name);
            variables[piece].extend(variable.map_err(|error| error.within(&section()))?);
        }
    }
    Ok(Content::Domain(joined.domain.clone(), variables))
}

/// FEniCS writes a grid for each function, and all include one mesh. Such grids are one piece,
/// which has the attributes of all.
fn join(
    grids: &[Arc<UniformGrid>],
    files: &mut HeavyFiles,
    reading: &mut Reading,
) -> Result<JoinedGrids> {
    let mut distinct: Vec<&UniformGrid> = Vec::new();
    let mut piece_numbers = Vec::new();
    for grid in grids {
        let known = distinct.iter().position(|other| other.mesh == grid.mesh);
        piece_numbers.push(known.unwrap_or(distinct.len()));
        if known.is_none() {
            distinct.push(grid);
        }
    }

    let mut pieces = Vec::new();
    let mut counts = Vec::new();
    for grid in &distinct {
        reading.progress.report(pieces.len(), distinct.len())?;
        let (piece, own) = mesh::read(&grid.mesh, files, reading)
            .map_err(|error| error.within(&format!("the grid {:?}", grid.name)))?;
        pieces.push(if distinct.len() > 1 { piece.into_block(&grid.name) } else { piece });
        counts.push(own);
    }
    Ok(JoinedGrids { domain: Domain::new(pieces, reading)?, counts, pieces: piece_numbers })
}
