//! What pieces say about sets of their cells and faces, for the joined mesh: roles, blocks,
//! regions and boundary tags.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::assembly::Assembly;
use super::placement::Placement;
use crate::grid::Role;
use crate::io::names::UniqueNames;
use crate::io::piece::{Piece, Site};
use crate::mesh::{Element, Layout, Region, Topology, VertexKey, vertex_key};

/// The pieces, emptied of their geometry, beside the mesh that they were joined into.
pub(super) struct Sets<'a> {
    pieces: &'a [Piece],
    assembly: &'a Assembly,
    /// The highest dimension of any cell.
    top: usize,
}

/// The tags of faces, by their vertices.
#[derive(Default)]
pub(super) struct BoundaryTags {
    pub(super) faces: FxHashMap<VertexKey<u32>, i32>,
    pub(super) names: Vec<(i32, String)>,
}

/// The partitions of one named block.
struct NamedBlock<'a> {
    name: &'a str,
    first_indices: [i64; 3],
    placements: Vec<&'a Placement>,
}

impl<'a> Sets<'a> {
    pub(super) fn new(pieces: &'a [Piece], assembly: &'a Assembly) -> Self {
        let placed = assembly.placements.iter().filter(|placement| !placement.is_empty());
        let top = placed.map(|placement| placement.dimension).max().unwrap_or(0);
        Self { pieces, assembly, top }
    }

    fn placed(&self) -> impl Iterator<Item = (&'a Piece, &'a Placement)> + use<'a> {
        let all = self.pieces.iter().zip(&self.assembly.placements);
        all.filter(|(_, placement)| !placement.is_empty())
    }

    /// The role of each cell; empty if all are kept. A ghost stands in for a cell of another
    /// piece, so once that piece is here it is a ghost no more. If the mesh `may_have_gaps`, cells
    /// that no piece has are removed.
    pub(super) fn roles(&self, may_have_gaps: bool) -> Vec<Role> {
        let all_kept = |roles: &[Role]| roles.iter().all(|&role| role == Role::Kept);
        if !may_have_gaps && self.placed().all(|(_, placement)| all_kept(&placement.roles)) {
            return Vec::new();
        }
        let mut roles = vec![Role::Removed; self.assembly.cell_count];
        for (_, placement) in self.placed() {
            for (cell, target) in placement.cell_indices().enumerate() {
                if placement.role(cell) == Role::Kept || roles[target] == Role::Removed {
                    roles[target] = placement.role(cell);
                }
            }
        }
        if all_kept(&roles) { Vec::new() } else { roles }
    }

    fn blocks(&self) -> Vec<NamedBlock<'a>> {
        let mut blocks: Vec<NamedBlock> = Vec::new();
        for (piece, placement) in self.placed() {
            let Some(name) = &piece.block else { continue };
            match blocks.last_mut() {
                Some(last) if last.placements[0].block == placement.block => {
                    last.placements.push(placement);
                }
                _ => {
                    let first_indices = piece.first_indices;
                    blocks.push(NamedBlock { name, first_indices, placements: vec![placement] });
                }
            }
        }
        blocks
    }

    /// The cells of each block of the highest dimension, ascending and apart, for finding seams.
    pub(super) fn block_ranges(&self) -> Vec<Range<usize>> {
        let solid = self.blocks().into_iter().filter(|block| block.dimension() == self.top);
        let mut ends: Vec<Range<usize>> = solid.filter_map(|block| block.span()).collect();
        ends.sort_by_key(|range| range.end);
        let mut ranges: Vec<Range<usize>> = Vec::new();
        for range in ends {
            let start = ranges.last().map_or(0, |last| last.end).max(range.start);
            if start < range.end {
                ranges.push(start..range.end);
            }
        }
        ranges
    }

    /// The blocks, or the grid if there is only that, and then the other named sets.
    pub(super) fn regions(&self) -> Vec<Region> {
        let mut regions: Vec<Region> = self.blocks().iter().map(NamedBlock::region).collect();
        if regions.is_empty() {
            regions = self.assembly.bare.regions();
            for (region, (piece, _)) in regions.iter_mut().zip(self.placed()) {
                region.layout.iter_mut().for_each(|layout| layout.first = piece.first_indices);
            }
        }
        // A cell has one tag, so further members of a tag's region come as a set of its name.
        let mut sets = self.named_sets();
        let mut tagged = self.tagged_regions(sets.is_empty());
        for region in &mut tagged {
            if let Some(position) = sets.iter().position(|set| set.name == region.name) {
                let set = sets.remove(position);
                let cells = region.runs.iter().chain(&*set.runs).flat_map(Range::clone);
                *region = Region::new(set.name.clone(), cells);
            }
        }
        regions.extend(tagged);
        regions.extend(sets);
        let mut names = UniqueNames::default();
        regions.iter_mut().for_each(|region| region.name = names.claim(&region.name));
        regions
    }

    fn named_sets(&self) -> Vec<Region> {
        let mut sets: Vec<(&str, Vec<usize>)> = Vec::new();
        let mut positions = FxHashMap::default();
        for (piece, placement) in self.placed() {
            // Two sets of one piece stay apart, even if they have one name.
            let mut names = UniqueNames::default();
            for region in &piece.regions {
                let position = *positions.entry(names.claim(&region.name)).or_insert(sets.len());
                if position == sets.len() {
                    sets.push((&region.name, Vec::new()));
                }
                let cells = region.runs.iter().flat_map(Range::clone);
                let cells = cells.take_while(|&cell| cell < placement.count(Site::Cell));
                sets[position].1.extend(cells.map(|cell| placement.cells.get(cell)));
            }
        }
        sets.into_iter().map(|(name, cells)| Region::new(name, cells)).collect()
    }

    /// The cells of the highest dimension by their tags, unless one nameless tag is all there is.
    fn tagged_regions(&self, has_no_sets: bool) -> Vec<Region> {
        let mut members: BTreeMap<i32, Vec<usize>> = BTreeMap::new();
        self.for_each_tagged(self.top, |tag, element| {
            members.entry(tag).or_default().push(element.index());
        });
        let names: FxHashMap<i32, String> = self.names(self.top).into_iter().collect();
        if members.len() == 1 && names.is_empty() && has_no_sets {
            return Vec::new();
        }
        let name = |tag| names.get(&tag).cloned().unwrap_or_else(|| format!("tag {tag}"));
        members.into_iter().map(|(tag, cells)| Region::new(name(tag), cells)).collect()
    }

    /// Of two tags for one face, the first holds.
    pub(super) fn boundary_tags(&self) -> BoundaryTags {
        let Some(dimension) = self.top.checked_sub(1) else { return BoundaryTags::default() };
        let mut faces = FxHashMap::default();
        for (piece, placement) in self.placed() {
            for (tag, vertices) in &piece.tagged_faces {
                if vertices.iter().all(|&vertex| (vertex as usize) < placement.count(Site::Point)) {
                    let joined = vertices.iter().map(|&v| placement.points.get(v as usize) as u32);
                    faces.entry(vertex_key(joined)).or_insert(*tag);
                }
            }
        }
        self.for_each_tagged(dimension, |tag, element| {
            faces.entry(corners(element)).or_insert(tag);
        });

        // A block that is a patch gives its name to the faces that it covers.
        let mut names = self.names(dimension);
        let taken = faces.values().chain(names.iter().map(|(tag, _)| tag));
        let mut tag = taken.copied().max().unwrap_or(0).max(0);
        let mut element = Element::new();
        for block in self.blocks().iter().filter(|block| block.dimension() == dimension) {
            tag = tag.saturating_add(1);
            names.push((tag, block.name.into()));
            for cell in block.cells() {
                self.assembly.bare.element(cell, &mut element);
                faces.entry(corners(&element)).or_insert(tag);
            }
        }
        BoundaryTags { faces, names }
    }

    /// The names of the tags of one dimension. Of two names for a tag, the first holds.
    fn names(&self, dimension: usize) -> Vec<(i32, String)> {
        let mut seen = FxHashSet::default();
        let all = self.pieces.iter().flat_map(|piece| &piece.names);
        let own = all.filter(|name| name.dimension == dimension && seen.insert(name.tag));
        own.map(|own| (own.tag, own.name.clone())).collect()
    }

    fn for_each_tagged(&self, dimension: usize, mut visit: impl FnMut(i32, &Element)) {
        let mut element = Element::new();
        for (piece, placement) in self.placed() {
            for (&tag, cell) in piece.tags.iter().zip(placement.cell_indices()) {
                if tag != 0
                    && self.assembly.bare.element(cell, &mut element)
                    && element.reference().dimension() == dimension
                {
                    visit(tag, &element);
                }
            }
        }
    }
}

fn corners(element: &Element) -> VertexKey<u32> {
    let vertices = &element.vertex_indices()[..element.reference().vertex_count()];
    vertex_key(vertices.iter().map(|&vertex| vertex as u32))
}

impl NamedBlock<'_> {
    fn dimension(&self) -> usize {
        self.placements.iter().map(|placement| placement.dimension).max().unwrap_or(0)
    }

    fn cells(&self) -> impl Iterator<Item = usize> {
        self.placements.iter().flat_map(|placement| placement.cell_indices())
    }

    /// From its lowest cell to its highest.
    fn span(&self) -> Option<Range<usize>> {
        if let [only] = self.placements[..]
            && let Some(start) = only.cells.shift()
        {
            return Some(start..start + only.count(Site::Cell));
        }
        Some(self.cells().min()?..self.cells().max()? + 1)
    }

    fn region(&self) -> Region {
        let size = self.placements[0].grid_size;
        let is_one_grid = self.placements.iter().all(|placement| placement.grid_size == size);
        if is_one_grid
            && let Some(size) = size
            && let Some(span) = self.span()
        {
            let mut layout = Layout::new(size, Topology::Rectangular);
            layout.first = self.first_indices;
            if span.len() == layout.cell_count() {
                return Region::structured(self.name, span.start, layout);
            }
        }
        Region::new(self.name, self.cells())
    }
}
