//! The fields of a Medit mesh, which a `.sol` file or the mesh file itself holds without names.

use std::collections::BTreeMap;

use super::sections::KeywordReader;
use crate::io::budget::check_growth;
use crate::io::cursor::Cursor;
use crate::io::error::{Error, Result, ensure};
use crate::io::number::{NumberType, Values};
use crate::io::piece::{Array, Site};
use crate::shape::Family;

/// One section of fields.
pub(super) struct Solution {
    /// The cells that it is for, or none for the vertices.
    family: Option<Family>,
    /// The names of each field's components; one empty name for a scalar.
    fields: Vec<&'static [&'static str]>,
    /// A row with all fields for each vertex or cell.
    rows: Vec<f64>,
}

impl Solution {
    pub(super) fn read(
        family: Option<Family>,
        sections: &KeywordReader,
        cursor: &mut Cursor,
    ) -> Result<Self> {
        let count = cursor.count(sections.integer)?;
        let mut fields = Vec::new();
        for _ in 0..cursor.count(NumberType::I32)? {
            fields.push(match (cursor.number::<i32>(NumberType::I32)?, sections.dimension) {
                (1, _) => &[""][..],
                (2, 2) => &["X", "Y"],
                (2, _) => &["X", "Y", "Z"],
                (3, 2) => &["XX", "XY", "YY"],
                (3, _) => &["XX", "XY", "YY", "XZ", "YZ", "ZZ"],
                (4, 2) => &["XX", "XY", "YX", "YY"],
                (4, _) => &["XX", "XY", "XZ", "YX", "YY", "YZ", "ZX", "ZY", "ZZ"],
                (kind, _) => return Err(Error::malformed(format!("{kind} is no type of field"))),
            });
        }
        let width: usize = fields.iter().map(|names| names.len()).sum();
        let rows = cursor.numbers(sections.real, count.saturating_mul(width))?;
        Ok(Self { family, fields, rows })
    }
}

/// The fields of all sections. Those of one place and type in sections for different cells are
/// one field, which is NaN on the other cells. `families` has an entry for each cell.
pub(super) fn arrays(
    solutions: &[Solution],
    points: usize,
    families: &[Family],
) -> Result<Vec<Array>> {
    let held: usize = solutions.iter().map(|solution| solution.rows.len()).sum();
    let mut needed = 0;
    let mut fields: BTreeMap<_, Vec<f64>> = BTreeMap::new();
    for solution in solutions.iter().filter(|solution| !solution.fields.is_empty()) {
        let (tuples, targets): (_, Vec<usize>) = match solution.family {
            None => (points, (0..points).collect()),
            Some(family) => {
                (families.len(), (0..families.len()).filter(|&c| families[c] == family).collect())
            }
        };
        let width: usize = solution.fields.iter().map(|names| names.len()).sum();
        let found = solution.rows.len() / width;
        let wanted = targets.len();
        ensure!(found == wanted, "the solution has {found} entries, but the mesh needs {wanted}");
        let mut column = 0;
        for (number, &names) in solution.fields.iter().enumerate() {
            let components = names.len();
            needed += tuples * components;
            check_growth(needed, held + tuples)?;
            let field = fields.entry((solution.family.is_some(), number, names));
            let values = field.or_insert_with(|| vec![f64::NAN; tuples * components]);
            for (row, target) in solution.rows.chunks(width).zip(&targets) {
                let tuple = &row[column..column + components];
                values[target * components..][..components].copy_from_slice(tuple);
            }
            column += components;
        }
    }
    let is_alone = fields.len() == 1;
    let array = |((is_on_cells, number, names), values): ((bool, usize, &[&str]), _)| {
        let name = if is_alone { "solution".into() } else { format!("solution {}", number + 1) };
        let site = if is_on_cells { Site::Cell } else { Site::Point };
        let named = names.iter().filter(|name| !name.is_empty()).map(|name| name.to_string());
        let array = Array::new(name, site, names.len(), Values::F64(values));
        array.with_component_names(named.collect())
    };
    Ok(fields.into_iter().map(array).collect())
}
