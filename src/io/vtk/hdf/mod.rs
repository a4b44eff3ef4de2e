//! VTKHDF: VTK's data sets in one HDF5 file, with all partitions and steps end to end in each array.
//!
//! A step is first turned into a layout, which says where its partitions lie in those arrays.
//! Steps with the same layout share their mesh.

mod arrays;
mod block;
mod listed;
mod structured;

use std::path::Path;

use rustc_hash::FxHashSet;

use super::CellOrigins;
use crate::io::codec::{Codec, FileHead, Reader};
use crate::io::container::DataFile;
use crate::io::container::hdf5::{self, Hdf5Group};
use crate::io::content::Content;
use crate::io::domain::Domain;
use crate::io::error::{Error, Result, ensure};
use crate::io::piece::{Array, Piece};
use crate::io::reading::Reading;
use crate::io::step_cache::StepCache;
use arrays::PartArray;
use block::{BlockKind, HdfBlock};
use listed::HdfPartition;
use structured::GridLayout;

pub(in crate::io) const CODEC: Codec = Codec {
    name: "vtkhdf",
    extensions: &["vtkhdf", "hdf"],
    recognise,
    read: Some(Reader::Path(read)),
    may_have_pieces: |_| true,
    ..Codec::BLANK
};

const ROOT: &str = "VTKHDF";

/// The newest major version that is understood. Minor ones only add to the format.
const MAJOR_VERSION: u32 = 2;

/// How deeply the groups of an assembly may nest.
const MAX_DEPTH: usize = 16;

fn recognise(file: &FileHead) -> bool {
    let has_root = |file: Hdf5Group| matches!(file.group(ROOT), Ok(Some(_)));
    hdf5::has_signature(file.head()) && Hdf5Group::peek(file.path).is_some_and(has_root)
}

fn read(path: &Path, reading: &mut Reading) -> Result<Content> {
    let root = Hdf5Group::root(DataFile::open(path, reading)?)?.group(ROOT)?;
    let root = root.ok_or_else(|| Error::malformed(format_args!("there is no group {ROOT}")))?;
    let blocks = root.blaming(|| blocks(&root, reading))?;
    let times = blocks.iter().map(|block| &block.times).max_by_key(|times| times.len()).cloned();
    let times = times.unwrap_or_default();
    let file = HdfFile { blocks, mesh: StepCache::default() };
    if times.is_empty() {
        return file.step(0, reading);
    }
    Ok(Content::series(times, move |index, reading| file.step(index, reading)))
}

fn blocks(root: &Hdf5Group, reading: &mut Reading) -> Result<Vec<HdfBlock>> {
    let attributes = root.attributes()?;
    if let Some([major, minor]) = attributes.numbers::<u32, 2>("Version")?
        && major > MAJOR_VERSION
    {
        return Err(Error::unsupported(format_args!("version {major}.{minor} is too new to read")));
    }
    let kind = attributes.text("Type").unwrap_or_default();
    if !matches!(kind.as_str(), "MultiBlockDataSet" | "PartitionedDataSetCollection") {
        return Ok(vec![HdfBlock::new(root.clone(), None)?]);
    }
    let mut assembly = BlockTree { met: FxHashSet::default(), blocks: Vec::new() };
    if let Some(tree) = root.group("Assembly")? {
        assembly.add_members(&tree, &[], reading)?;
    }
    // A collection need not have all of its blocks in its assembly.
    assembly.add_members(root, &[], reading)?;
    ensure!(!assembly.blocks.is_empty(), "there is no block with a mesh");
    Ok(assembly.blocks)
}

/// The blocks of a composite file, named by their place in its tree of groups and links.
struct BlockTree {
    /// Links may lead to one group many times, and in a circle.
    met: FxHashSet<(usize, u64)>,
    blocks: Vec<HdfBlock>,
}

impl BlockTree {
    fn add_members(
        &mut self,
        parent: &Hdf5Group,
        path: &[&str],
        reading: &mut Reading,
    ) -> Result<()> {
        ensure!(path.len() < MAX_DEPTH, "the assembly nests deeper than {MAX_DEPTH}");
        self.met.insert(parent.identity());
        for group in parent.groups()? {
            if !self.met.insert(group.identity()) {
                continue;
            }
            let mut path = [path, &[group.name()]].concat();
            let Some(kind) = group.attributes()?.text("Type") else {
                self.add_members(&group, &path, reading)?;
                continue;
            };
            // VTK puts each block of a collection into a group of the same name.
            path.dedup();
            if BlockKind::named(&kind).is_some() {
                self.blocks.push(HdfBlock::new(group.clone(), Some(path.join("/")))?);
            } else {
                reading.tally(format!("blocks of the type {kind:?}, left out"), 1);
            }
        }
        Ok(())
    }
}

/// Where the points and cells of one piece lie in the arrays of its block.
#[derive(Clone, PartialEq)]
enum PieceLayout {
    Listed(HdfPartition),
    Structured(GridLayout),
}

/// All that the mesh of one piece is made from.
#[derive(Clone, PartialEq)]
struct PieceKey {
    block: usize,
    layout: PieceLayout,
    /// The arrays that shape the mesh, such as the marks of ghosts. Writers repeat them in each
    /// step, so they are compared by value.
    markers: Vec<Array>,
}

struct HdfMesh {
    domain: Domain,
    origins: Vec<CellOrigins>,
}

struct HdfFile {
    blocks: Vec<HdfBlock>,
    mesh: StepCache<Vec<PieceKey>, HdfMesh>,
}

impl HdfFile {
    fn step(&self, step: usize, reading: &mut Reading) -> Result<Content> {
        let mut keys = Vec::new();
        let mut fields: Vec<Vec<PartArray>> = Vec::new();
        for (index, block) in self.blocks.iter().enumerate() {
            // A block with fewer steps than the others stays as it last was.
            let step = step.min(block.times.len().saturating_sub(1));
            for (layout, mut arrays) in block.group.blaming(|| pieces(block, step, reading))? {
                let markers = arrays.extract_if(.., |array| array.shapes_the_mesh());
                let markers = markers.map(|array| array.read()).collect::<Result<_>>()?;
                keys.push(PieceKey { block: index, layout, markers });
                fields.push(arrays);
            }
        }
        let mesh = self.mesh.get_or_make(keys.clone(), || self.read_mesh(&keys, reading))?;
        let variables = fields.into_iter().zip(&mesh.origins).map(|(arrays, origins)| {
            arrays.into_iter().map(|array| array.into_variable(origins)).collect()
        });
        Ok(Content::Domain(mesh.domain.clone(), variables.collect()))
    }

    fn read_mesh(&self, keys: &[PieceKey], reading: &mut Reading) -> Result<HdfMesh> {
        let mut pieces: Vec<Piece> = Vec::new();
        let mut origins = Vec::new();
        for PieceKey { block, layout, markers } in keys {
            reading.progress.report(pieces.len(), keys.len())?;
            let block = &self.blocks[*block];
            let (mut piece, own) = block.group.blaming(|| match layout {
                PieceLayout::Listed(partition) => partition.read(block, markers.clone(), reading),
                PieceLayout::Structured(grid) => {
                    Ok((grid.read(block, markers.clone())?, CellOrigins::default()))
                }
            })?;
            if let Some(name) = &block.name {
                piece = piece.into_block(name);
            }
            pieces.push(piece);
            origins.push(own);
        }
        Ok(HdfMesh { domain: Domain::new(pieces, reading)?, origins })
    }
}

/// The pieces of a block at a step, each with its arrays.
fn pieces(
    block: &HdfBlock,
    step: usize,
    reading: &mut Reading,
) -> Result<Vec<(PieceLayout, Vec<PartArray>)>> {
    let stored = arrays::of_block(block, step, reading)?;
    let mut pieces = Vec::new();
    if matches!(block.kind, BlockKind::Unstructured | BlockKind::Polygonal) {
        for partition in reading.options.share.pieces(listed::partitions(block, step)?) {
            let arrays = stored.iter().filter_map(|array| partition.part_of(array).transpose());
            let arrays = arrays.collect::<Result<_>>()?;
            pieces.push((PieceLayout::Listed(partition), arrays));
        }
    } else if reading.options.share.is_first() {
        let grid = GridLayout::new(block, step)?;
        let arrays =
            stored.iter().map(|array| grid.part_of(array, block, step)).collect::<Result<_>>()?;
        pieces.push((PieceLayout::Structured(grid), arrays));
    }
    Ok(pieces)
}
