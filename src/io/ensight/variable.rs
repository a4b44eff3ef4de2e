//! The files of variables. One holds the values for all parts at one step.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::case::DeclaredVariable;
use super::geometry::{PartCounts, PartIndex};
use super::stream::{EnsightStream, unexpected};
use crate::io::budget::check_growth;
use crate::io::cursor::Encoding;
use crate::io::error::{Error, Result};
use crate::io::number::{NumberType, Values};
use crate::io::piece::{Site, Variable};
use crate::io::reading::Reading;

/// The variable on each part at a time. The first part that is asked reads the file for them all.
pub(super) fn of_parts(
    declared: &Arc<DeclaredVariable>,
    time: f64,
    index: &Arc<PartIndex>,
) -> impl Iterator<Item = Variable> {
    let unclaimed: Arc<Mutex<Vec<Option<Values>>>> = Arc::default();
    (0..index.parts.len()).map(move |part| {
        let unclaimed = unclaimed.clone();
        let own = declared.clone();
        let index = index.clone();
        let claim = move |reading: &mut Reading| {
            let mut unclaimed = unclaimed.lock().unwrap_or_else(PoisonError::into_inner);
            if let Some(values) = unclaimed.get_mut(part).and_then(Option::take) {
                return Ok(values);
            }
            let location = own.files.at(time);
            let read_all = |stream: &mut EnsightStream, _: &mut Reading| read(stream, &own, &index);
            let all = own.files.parse(&location, Some(index.encoding), reading, read_all)?;
            *unclaimed = all.into_iter().map(Some).collect();
            Ok(unclaimed[part].take().expect("the file was read for every part"))
        };
        Variable::new(&declared.name, declared.site, declared.components, claim)
    })
}

/// The values on each part, with NaN where the file gives none.
fn read(
    stream: &mut EnsightStream,
    declared: &DeclaredVariable,
    index: &PartIndex,
) -> Result<Vec<Values>> {
    let width = declared.components;
    let length = |part: &PartCounts| {
        width * if declared.site == Site::Cell { part.cells } else { part.points }
    };
    check_growth(index.parts.iter().map(length).sum(), index.size + stream.cursor.rest().len())?;
    let mut all: Vec<_> = index.parts.iter().map(|part| vec![f64::NAN; length(part)]).collect();
    let positions: FxHashMap<i64, usize> =
        index.parts.iter().enumerate().map(|(position, part)| (part.number, position)).collect();

    // The description comes first. In text it may be blank, or follow a blank line.
    let is_blank = stream.string()?.is_empty();
    let mut keyword = stream.keyword()?;
    if is_blank && keyword != "part" && !stream.is_binary() {
        keyword = stream.keyword()?;
    }
    while !keyword.is_empty() {
        if keyword != "part" {
            return Err(unexpected(&keyword, "a part"));
        }
        let number = stream.integer()?;
        stream.cursor.section = format!("part {number}");
        let missing = || Error::malformed("the geometry has no such part");
        let position = *positions.get(&number).ok_or_else(missing)?;
        keyword = read_part(stream, declared, &index.parts[position], &mut all[position])?;
    }
    if width == 6 {
        // EnSight has XZ before YZ.
        all.iter_mut().flat_map(|values| values.chunks_mut(6)).for_each(|tensor| tensor.swap(4, 5));
    }
    let scalar = if index.encoding == Encoding::Text { NumberType::F64 } else { NumberType::F32 };
    Ok(all.into_iter().map(|values| Values::narrowed(values, scalar)).collect())
}

/// Reads the sections of one part, and returns the keyword after them.
fn read_part(
    stream: &mut EnsightStream,
    declared: &DeclaredVariable,
    part: &PartCounts,
    values: &mut [f64],
) -> Result<String> {
    let width = declared.components;
    // A type of element may have several sections, which come in the geometry's order.
    let mut unread: FxHashMap<&str, Vec<_>> = FxHashMap::default();
    for section in part.sections.iter().rev() {
        unread.entry(&section.keyword).or_default().push(section.cells.clone());
    }
    loop {
        let keyword = stream.keyword()?;
        if keyword.is_empty() || keyword == "part" {
            return Ok(keyword);
        }
        let (name, option) = keyword.split_once([' ', '\t']).unwrap_or((&keyword, ""));
        let tuples = match (declared.site, name) {
            (Site::Point, "coordinates" | "block") => 0..part.points,
            (Site::Point, _) => return Err(unexpected(&keyword, "coordinates or block")),
            _ => match unread.get_mut(name).and_then(Vec::pop) {
                Some(cells) => cells,
                None if part.cells == 0 => 0..0,
                None => return Err(unexpected(&keyword, "a type of element that the part has")),
            },
        };
        let values = &mut values[tuples.start * width..tuples.end * width];
        read_section(stream, option.trim(), width, values)?;
    }
}

/// Reads one component after another. `option` may say that only some tuples are defined.
fn read_section(
    stream: &mut EnsightStream,
    option: &str,
    width: usize,
    values: &mut [f64],
) -> Result<()> {
    let mut count = values.len() / width;
    let mut undefined = None;
    let mut listed = None;
    match option {
        "" => {}
        "undef" => undefined = Some(stream.reals(1)?[0]),
        "partial" => {
            let defined = stream.count()?;
            listed = Some(stream.indices("entry", defined, count)?);
            count = defined;
        }
        _ => return Err(unexpected(option, "undef or partial")),
    }
    for component in 0..width {
        for (i, value) in stream.reals(count)?.into_iter().enumerate() {
            let tuple = listed.as_ref().map_or(i, |indices| indices[i] as usize);
            if Some(value) != undefined {
                values[tuple * width + component] = value;
            }
        }
    }
    Ok(())
}
