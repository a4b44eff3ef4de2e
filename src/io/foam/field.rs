//! The fields of one time: on cells with their values on the patches, or on points.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::case::FoamCase;
use super::conditions::{Conditions, constant_value};
use super::dictionary::{Dictionary, DictionaryParser, ValueItem};
use super::document::FoamDocument;
use super::patches::PolyPatch;
use super::piece::Addressing;
use super::unit::unit;
use crate::io::error::{Error, Result, ensure};
use crate::io::lines;
use crate::io::number::Values;
use crate::io::piece::{Site, Variable};
use crate::io::reading::Reading;

/// The kinds of value as classes name them, each with its number of components.
const KINDS: [(&str, usize); 5] =
    [("Scalar", 1), ("Vector", 3), ("SphericalTensor", 1), ("SymmTensor", 6), ("Tensor", 9)];
/// How the names end of files that editors and people leave beside a field.
const BACKUPS: [&str; 7] = ["~", ".orig", ".org", ".bak", ".old", ".save", ".template"];

struct FieldFiles {
    case: Arc<FoamCase>,
    addressing: Arc<Addressing>,
    /// Within each root of the case.
    path: PathBuf,
    site: Site,
    components: usize,
}

/// The fields in `folder`, which is that of one time and region.
pub(super) fn variables(
    case: &Arc<FoamCase>,
    folder: &Path,
    addressing: &Arc<Addressing>,
    reading: &mut Reading,
) -> Result<Vec<Variable>> {
    let entries = std::fs::read_dir(case.roots[0].join(folder)).into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.sort();
    let mut variables = Vec::new();
    for path in paths {
        let Some(file_name) = path.file_name().and_then(|name| name.to_str()) else { continue };
        let name = file_name.strip_suffix(".gz").unwrap_or(file_name);
        if name == "lagrangian" {
            reading.warn("the Lagrangian particles are left out");
        }
        let is_double = name != file_name && path.with_file_name(name).exists();
        let is_backup =
            name.starts_with(['.', '#']) || BACKUPS.iter().any(|end| name.ends_with(end));
        if is_double || is_backup || !path.is_file() {
            continue;
        }
        let Some(head) = FoamDocument::peek(&path, reading)? else {
            reading.warn(format!("the file {name:?} is left out: it has no FoamFile header"));
            continue;
        };
        let class = &head.header.class;
        let Some((site, components)) = site_and_components(class) else {
            if class.contains("Field") {
                reading.warn(format!("the {class} {name:?} is left out"));
            }
            continue;
        };
        let files = FieldFiles {
            case: case.clone(),
            addressing: addressing.clone(),
            path: folder.join(name),
            site,
            components,
        };
        let mut variable =
            Variable::new(name, site, components, move |reading| files.read(reading));
        variable.heading.unit = unit(&head);
        variable.heading.has_patch_values = site == Site::Cell;
        variables.push(variable);
    }
    Ok(variables)
}

fn site_and_components(class: &str) -> Option<(Site, usize)> {
    let class = class.strip_suffix("::Internal").unwrap_or(class).strip_suffix("Field")?;
    let (site, kind) = match class.strip_prefix("vol") {
        Some(kind) => (Site::Cell, kind),
        None => (Site::Point, class.strip_prefix("point")?),
    };
    KINDS.iter().find(|(known, _)| *known == kind).map(|&(_, components)| (site, components))
}

impl FieldFiles {
    fn read(&self, reading: &mut Reading) -> Result<Values> {
        let Addressing { point_count, solid_count, subdomains, owners, zone_sides } =
            &*self.addressing;
        let width = self.components;
        let first_of_zones = solid_count + owners.len();
        let cell_count = first_of_zones + zone_sides.len();
        let tuples = if self.site == Site::Cell { cell_count } else { *point_count };
        let mut values = vec![0.0; tuples * width];
        let mut next_face = 0;
        let documents = self.case.documents(&self.path, subdomains.len(), reading)?;
        for (document, subdomain) in documents.into_iter().zip(subdomains) {
            let field = DictionaryParser::new(&document, &self.case.folder)
                .dictionary(&document, reading)?;
            let path = document.path.clone();
            drop(document);
            let inside = field.value("internalField").or_else(|| field.value("value"));
            let mut fill_inside = |values: &mut [f64]| {
                let items = inside.ok_or_else(|| Error::malformed("the entry is missing"));
                let outcome = items.and_then(|items| self.fill(values, items, reading));
                outcome.map_err(|error| error.within("internalField").in_file(&path))
            };
            match (self.site, &subdomain.points) {
                (Site::Cell, _) => {
                    let cells = &subdomain.cells;
                    fill_inside(&mut values[cells.start * width..cells.end * width])?;
                    let outcome = self.fill_patches(
                        &mut values,
                        &mut next_face,
                        &subdomain.patches,
                        &field,
                        reading,
                    );
                    outcome.map_err(|error| error.in_file(&path))?;
                }
                (_, None) => fill_inside(&mut values)?,
                (_, Some(indices)) => {
                    let mut own = vec![0.0; indices.len() * width];
                    fill_inside(&mut own)?;
                    for (&index, tuple) in indices.iter().zip(own.chunks(width)) {
                        values[index as usize * width..][..width].copy_from_slice(tuple);
                    }
                }
            }
        }
        if self.site == Site::Cell {
            for (cell, sides) in (first_of_zones..).zip(zone_sides) {
                for k in 0..width {
                    let [a, b] = sides.map(|solid| values[solid as usize * width + k]);
                    values[cell * width + k] = a.midpoint(b);
                }
            }
        }
        if width == 6 {
            for tensor in values.as_chunks_mut().0 {
                let [xx, xy, xz, yy, yz, zz] = *tensor;
                *tensor = [xx, yy, zz, xy, yz, xz];
            }
        }
        Ok(Values::F64(values))
    }

    /// Fills in the values on `patches`, whose first face is `next_face` among all patches' faces.
    fn fill_patches(
        &self,
        values: &mut [f64],
        next_face: &mut usize,
        patches: &[PolyPatch],
        field: &Dictionary,
        reading: &mut Reading,
    ) -> Result<()> {
        let width = self.components;
        let (on_solids, on_faces) = values.split_at_mut(self.addressing.solid_count * width);
        let none = Dictionary::default();
        let conditions = Conditions::new(field.dictionary("boundaryField").unwrap_or(&none))?;
        for patch in patches {
            let faces = *next_face..*next_face + patch.faces.len();
            *next_face = faces.end;
            let values = &mut on_faces[faces.start * width..faces.end * width];
            let condition = conditions.of(patch).unwrap_or(&none);
            let type_name = condition.words("type").next().unwrap_or_default();
            if let Some(items) = condition.value("value").or_else(|| constant_value(condition)) {
                // A patch that has been meshed anew must not take the cells' values with it.
                if let Err(error) = self.fill(values, items, reading) {
                    let path = self.path.display();
                    reading.warn(format!("{path} is NaN on the patch {:?}: {error}", patch.name));
                    values.fill(f64::NAN);
                }
            } else if type_name != "noSlip" {
                // Conditions that write no value, as `zeroGradient`, take it from the cells.
                for (tuple, &cell) in values.chunks_mut(width).zip(&self.addressing.owners[faces]) {
                    tuple.copy_from_slice(&on_solids[cell as usize * width..][..width]);
                }
            }
        }
        Ok(())
    }

    /// Fills `values` from an entry such as `uniform (1 0 0)` or `nonuniform List<scalar> 2(4 5)`.
    fn fill(&self, values: &mut [f64], items: &[ValueItem], reading: &mut Reading) -> Result<()> {
        let width = self.components;
        // A processor's share of a patch may be empty, and is then written as a bare count.
        if values.is_empty() {
            return Ok(());
        }
        let mut is_uniform = true;
        let mut list = None;
        let mut loose = Vec::new();
        for item in items {
            match item {
                ValueItem::Number(number) => loose.push(*number),
                ValueItem::Numbers(typed) => list = Some(typed),
                ValueItem::Word(word) => match &**word {
                    "nonuniform" => is_uniform = false,
                    "uniform" | "constant" => {}
                    _ => return self.fill_unknown(values, items, word, reading),
                },
                ValueItem::Unknown(_) => return self.fill_unknown(values, items, "", reading),
            }
        }
        let numbers = list.map_or(&loose, |list| &list.numbers);
        let needed = values.len() / width;
        let listed = list.map_or(loose.len() / width, |list| list.count);
        ensure!(is_uniform || listed == needed, "{listed} values are given for {needed} places");
        if numbers.len() == width {
            values.chunks_mut(width).for_each(|tuple| tuple.copy_from_slice(numbers));
            return Ok(());
        }
        ensure!(numbers.len() == values.len(), "the values do not have {width} components");
        values.copy_from_slice(numbers);
        Ok(())
    }

    /// Fills in NaN for an entry that holds code or an unknown macro. `word` is one out of place.
    fn fill_unknown(
        &self,
        values: &mut [f64],
        items: &[ValueItem],
        word: &str,
        reading: &mut Reading,
    ) -> Result<()> {
        let reason = items.iter().find_map(|item| match item {
            ValueItem::Unknown(reason) => Some(reason),
            _ => None,
        });
        let Some(reason) = reason else {
            return lines::number::<f64>(word.as_bytes()).map(drop);
        };
        reading.warn(format!("a value of {} is NaN: {reason}", self.path.display()));
        values.fill(f64::NAN);
        Ok(())
    }
}
