//! From the faces of a mesh to its cells, zones and tagged patches.
//!
//! A field has values of its own on the patches. Their faces therefore follow the solids as cells
//! of a lower dimension, and the arrays run on over them.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::case::{FoamCase, MeshFolders};
use super::dictionary::{Parser, ValueItem};
use super::patches::PatchKind;
use super::poly_mesh::{PolyMesh, Subdomain};
use crate::io::error::{Error, Result, ensure};
use crate::io::piece::{CellFaces, FileNumbers, Geometry, Piece, Site, check_growth};
use crate::io::reading::Reading;
use crate::mesh::Region;

/// How the values in a field's files map onto a piece.
pub(super) struct Addressing {
    pub(super) point_count: usize,
    pub(super) solid_count: usize,
    /// With only those patches whose faces are cells of the piece, in the order of those cells.
    pub(super) subdomains: Vec<Subdomain>,
    /// The solid behind each of those faces.
    pub(super) owners: Vec<u32>,
}

/// Reads the mesh of one region. `last_tag` is the last that a patch has been given.
pub(super) fn read(
    case: &FoamCase,
    folders: &MeshFolders,
    region: Option<&str>,
    last_tag: &mut i32,
    reading: &mut Reading,
) -> Result<(Piece, Addressing)> {
    let PolyMesh { points, faces, owner, neighbour, cell_count, mut subdomains } =
        PolyMesh::read(case, folders, reading)?;
    ensure!(cell_count > 0, "the mesh in {} has no cells", folders.faces.display());
    let mut cells = CellFaces::new(cell_count, [&owner, &neighbour])?.solids(&faces, &points);
    drop(neighbour);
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

    let point_count = points.len();
    let mut piece = Piece::new(Geometry::Cells(points, cells), Vec::new())?;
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
    for (name, members) in read_zones(case, &folders.faces, &subdomains, reading)? {
        piece.regions.push(Region::new(qualified(&name), members));
    }
    read_numbers(case, &folders.faces, &subdomains, &mut piece, reading)?;
    if let Some(name) = region {
        piece = piece.into_block(name);
    }
    Ok((piece, Addressing { point_count, solid_count: cell_count, subdomains, owners }))
}

/// The cells of each zone that has any.
fn read_zones(
    case: &FoamCase,
    folder: &Path,
    subdomains: &[Subdomain],
    reading: &mut Reading,
) -> Result<BTreeMap<String, Vec<usize>>> {
    let mut zones: BTreeMap<String, Vec<usize>> = BTreeMap::new();
    for file in ["cellZones", "faceZones", "pointZones"] {
        if !case.has(&folder.join(file)) {
            continue;
        }
        let documents = case.documents(&folder.join(file), subdomains.len(), reading)?;
        for (document, Subdomain { cells, .. }) in documents.iter().zip(subdomains) {
            for (name, zone) in Parser::new(document, &case.folder).named_list(document, reading)? {
                if file != "cellZones" {
                    reading.warn(format!("{name:?} of the {file} is left out"));
                    continue;
                }
                let members = zones.entry(name.clone()).or_default();
                for &label in zone.value("cellLabels").unwrap_or_default().iter().flat_map(labels) {
                    if !(0.0..cells.len() as f64).contains(&label) {
                        let cause = format!("cell {label} is not among the {}", cells.len());
                        let error = Error::malformed(cause).within(&format!("zone {name:?}"));
                        return Err(error.in_file(&document.path));
                    }
                    members.push(cells.start + label as usize);
                }
                // A macro could name one long list many times.
                check_growth(members.len(), document.len() + cells.end)?;
            }
        }
    }
    zones.retain(|_, members| !members.is_empty());
    Ok(zones)
}

fn labels(item: &ValueItem) -> &[f64] {
    match item {
        ValueItem::Numbers(list) => &list.numbers,
        ValueItem::Number(label) => std::slice::from_ref(label),
        _ => &[],
    }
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
