//! From the faces of a mesh to its cells, zones and tagged patches.
//!
//! A field has values of its own on the patches. Their faces therefore follow the solids as cells
//! of a lower dimension, and the arrays run on over them. The faces of zones come last.

use std::ops::Range;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::case::{FoamCase, MeshFolders};
use super::patches::PatchKind;
use super::poly_mesh::{PolyMesh, Subdomain};
use super::zones::{self, Zones};
use crate::io::error::{Result, ensure};
use crate::io::piece::{CellFaces, Cells, FileNumbers, Piece, PieceGeometry, Site};
use crate::io::reading::Reading;
use crate::mesh::{Region, vertex_key};

/// How the values in a field's files map onto a piece.
pub(super) struct Addressing {
    pub(super) point_count: usize,
    pub(super) solid_count: usize,
    /// With only those patches whose faces are cells of the piece, in the order of those cells.
    pub(super) subdomains: Vec<Subdomain>,
    /// The solid behind each of those faces.
    pub(super) owners: Vec<u32>,
    /// The solids on both sides of each face of a zone.
    pub(super) zone_sides: Vec<[u32; 2]>,
}

/// Reads the mesh of one region. `last_tag` is the last that a patch has been given.
pub(super) fn read(
    case: &FoamCase,
    folders: &MeshFolders,
    region: Option<&str>,
    last_tag: &mut i32,
    reading: &mut Reading,
) -> Result<(Piece, Addressing)> {
    let mut mesh = PolyMesh::read(case, folders, reading)?;
    let mut subdomains = std::mem::take(&mut mesh.subdomains);
    let faces = &mesh.faces;
    let owner = &mesh.owner;
    let cell_count = mesh.cell_count;
    ensure!(cell_count > 0, "the mesh in {} has no cells", folders.faces.display());
    let mut cells =
        CellFaces::new(cell_count, [owner, &mesh.neighbour])?.solids(faces, &mesh.points);
    reading.progress.report(3, 4)?;

    let qualified = |name: &str| region.map_or_else(|| name.into(), |r| format!("{r}/{name}"));
    let mut tags_by_name = FxHashMap::default();
    for patch in subdomains.iter().flat_map(|subdomain| &subdomain.patches) {
        tags_by_name.entry(patch.title().to_owned()).or_insert_with(|| {
            *last_tag += 1;
            *last_tag
        });
    }
    let mut tags = vec![0; cell_count];
    let mut owners = Vec::new();
    let mut bare_patches = Vec::new();
    for subdomain in &mut subdomains {
        let has_no_values = case.times.is_empty();
        let bare =
            subdomain.patches.extract_if(.., |p| has_no_values || p.kind == PatchKind::Empty);
        bare_patches.extend(bare);
        for patch in &subdomain.patches {
            patch.faces.clone().for_each(|face| cells.add_polygon(faces.get(face)));
            tags.resize(cells.len(), tags_by_name[patch.title()]);
            owners.extend(&owner[patch.faces.clone()]);
        }
    }

    let mut read_zones = |kind: &str, share: fn(&Subdomain) -> Range<usize>| {
        let shares: Vec<_> = subdomains.iter().map(share).collect();
        zones::read(case, &folders.faces, kind, &shares, reading)
    };
    let cell_zones = read_zones("cell", |subdomain| subdomain.cells.clone())?;
    let mut face_zones = read_zones("face", |subdomain| subdomain.faces.clone())?;
    for name in read_zones("point", |subdomain| 0..subdomain.point_count)?.keys() {
        reading.warn(format!("the point zone {name:?} is left out"));
    }
    let zone_sides = add_zone_faces(&mut face_zones, &mesh, &mut cells);
    tags.resize(cells.len(), 0);

    let point_count = mesh.points.len();
    let mut piece =
        Piece::new(PieceGeometry::Cells(std::mem::take(&mut mesh.points), cells), Vec::new())?;
    piece.remove_open_cells(0..tags.len(), reading);
    piece.tags = tags;
    for patch in &bare_patches {
        let tag = tags_by_name[patch.title()];
        for face in patch.faces.clone() {
            piece.tag_face(tag, faces.get(face).iter().copied());
        }
    }
    let mut names: Vec<_> = tags_by_name.iter().map(|(name, &tag)| (tag, name)).collect();
    names.sort_unstable();
    for (tag, name) in names {
        piece.name_tag(2, tag, qualified(name));
    }
    for (name, members) in cell_zones.into_iter().chain(face_zones) {
        piece.regions.push(Region::new(qualified(&name), members));
    }
    read_numbers(case, &folders.faces, &subdomains, &mut piece, reading)?;
    if let Some(name) = region {
        piece = piece.into_block(name);
    }
    Ok((piece, Addressing { point_count, solid_count: cell_count, subdomains, owners, zone_sides }))
}

/// Adds the faces of zones as cells, and puts the indices of those in their place. Returns the
/// solids on both sides of each new cell.
fn add_zone_faces(zones: &mut Zones, mesh: &PolyMesh, cells: &mut Cells) -> Vec<[u32; 2]> {
    let first = cells.len();
    let mut sides: Vec<[u32; 2]> = Vec::new();
    let mut positions = FxHashMap::default();
    for member in zones.values_mut().flatten() {
        let vertices = mesh.faces.get(*member);
        let owner = mesh.owner[*member];
        let position =
            *positions.entry(vertex_key(vertices.iter().copied())).or_insert(sides.len());
        if position == sides.len() {
            cells.add_polygon(vertices);
            sides.push([owner, mesh.neighbour_of(*member).unwrap_or(owner)]);
        } else if sides[position][0] != owner {
            // A face between two processors is listed by both, each with its own cell.
            sides[position][1] = owner;
        }
        *member = first + position;
    }
    sides
}

/// Gives cells and points the numbers that they had before the case was decomposed, if it tells.
fn read_numbers(
    case: &FoamCase,
    folder: &Path,
    subdomains: &[Subdomain],
    piece: &mut Piece,
    reading: &mut Reading,
) -> Result<()> {
    piece.element_numbers = FileNumbers::counted_from(0);
    piece.node_numbers = FileNumbers::counted_from(0);
    let mut lists = |name: &str| -> Result<Vec<Vec<u32>>> {
        if !case.is_decomposed || !case.has(&folder.join(name)) {
            return Ok(Vec::new());
        }
        let documents = case.documents(&folder.join(name), subdomains.len(), reading)?;
        documents.iter().map(|document| document.parse_all(|scanner| scanner.labels())).collect()
    };
    // Refining a decomposed mesh leaves these lists behind, and then their lengths do not fit.
    let of_cells = lists("cellProcAddressing")?;
    if of_cells.iter().map(Vec::len).eq(subdomains.iter().map(|part| part.cells.len())) {
        let mut numbers: Vec<i64> = of_cells.into_iter().flatten().map(i64::from).collect();
        numbers.extend(numbers.len() as i64..piece.geometry.count(Site::Cell) as i64);
        piece.element_numbers = FileNumbers::listed(numbers);
    }
    let of_points = lists("pointProcAddressing")?;
    let indices = || subdomains.iter().filter_map(|subdomain| subdomain.points.as_ref());
    if !of_points.is_empty() && of_points.iter().map(Vec::len).eq(indices().map(Vec::len)) {
        let mut numbers = vec![0; piece.geometry.count(Site::Point)];
        for (&index, number) in indices().flatten().zip(of_points.into_iter().flatten()) {
            numbers[index as usize] = number.into();
        }
        piece.node_numbers = FileNumbers::listed(numbers);
    }
    Ok(())
}
