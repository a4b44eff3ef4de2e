//! The arrays of a legacy VTK file, in all the ways that it can announce one.

use crate::io::cursor::{Cursor, Encoding};
use crate::io::error::{Error, Result, ensure};
use crate::io::number::{Number, NumberType, Values};
use crate::io::piece::{Array, Site};
use crate::io::reading::Reading;
use crate::io::text::{self, quote};
use crate::io::vtk::stored::{self, Globals, Stored};

/// The arrays of a file so far.
#[derive(Default)]
pub(super) struct Attributes {
    /// What the arrays that follow are for, and how many of those there are.
    pub(super) site: Option<(Site, usize)>,
    pub(super) arrays: Vec<Array>,
    pub(super) globals: Globals,
}

/// What may follow an array's values.
#[derive(Default)]
struct Metadata {
    component_names: Vec<String>,
    unit: Option<String>,
}

impl Attributes {
    /// Reads the section that `keyword` opens. False if that is no attribute.
    pub(super) fn read(
        &mut self,
        keyword: &str,
        cursor: &mut Cursor,
        reading: &mut Reading,
    ) -> Result<bool> {
        let fixed = match keyword {
            "FIELD" => return self.field(cursor, reading).map(|()| true),
            "LOOKUP_TABLE" => {
                name(cursor)?;
                let colours = cursor.parse_count()?;
                cursor.begin_data();
                return cursor.values(NumberType::U8, 4 * colours).map(|_| true);
            }
            "SCALARS" | "COLOR_SCALARS" | "TEXTURE_COORDINATES" => None,
            "GLOBAL_IDS" | "PEDIGREE_IDS" | "EDGE_FLAGS" => Some(1),
            "VECTORS" | "NORMALS" => Some(3),
            "TENSORS6" => Some(6),
            "TENSORS" => Some(9),
            _ => return Ok(false),
        };
        let (site, tuples) =
            self.site.ok_or_else(|| Error::malformed("POINT_DATA or CELL_DATA must come first"))?;
        let name = name(cursor)?;
        cursor.section = format!("{keyword} {name:?}");
        let (components, stored) = match (fixed, keyword) {
            (Some(components), _) => (components, stored(cursor)?),
            (_, "COLOR_SCALARS") => (cursor.parse_count()?, Stored::Numbers(NumberType::U8)),
            (_, "TEXTURE_COORDINATES") => (cursor.parse_count()?, stored(cursor)?),
            _ => scalars_heading(cursor)?,
        };
        let Some(mut array) = array(name, site, components, tuples, stored, cursor, reading)?
        else {
            return Ok(true);
        };
        if keyword == "COLOR_SCALARS" && cursor.encoding == Encoding::Text {
            // Text gives as a fraction what the binary form gives as a byte.
            let byte = |fraction: f64| (255.0 * fraction).round() as u8;
            array.values = Values::U8(array.values.into_f64().into_iter().map(byte).collect());
        }
        self.arrays.push(array);
        Ok(true)
    }

    fn field(&mut self, cursor: &mut Cursor, reading: &mut Reading) -> Result<()> {
        name(cursor)?;
        for _ in 0..cursor.parse_count()? {
            if cursor.accept("NULL_ARRAY") {
                continue;
            }
            let name = name(cursor)?;
            cursor.section = format!("FIELD array {name:?}");
            let components = cursor.parse_count()?;
            let tuples = cursor.parse_count()?;
            let stored = stored(cursor)?;
            // Some writers append the time to whichever section is last.
            let owner = self.site.filter(|&(_, count)| count == tuples || !stored::is_time(&name));
            let Some((site, count)) = owner else {
                let values = data(cursor, stored, tuples, components)?;
                metadata(cursor, components)?;
                self.globals.add(&name, values, reading);
                continue;
            };
            match array(name, site, components, tuples, stored, cursor, reading)? {
                Some(array) if tuples == count => self.arrays.push(array),
                Some(Array { name, .. }) => reading.warn(format!(
                    "array {name:?} is left out: it has {tuples} tuples where the mesh needs {count}"
                )),
                None => {}
            }
        }
        Ok(())
    }
}

/// The number of components and the type of `SCALARS`. The number may be missing, or follow the
/// type with no blank.
fn scalars_heading(cursor: &mut Cursor) -> Result<(usize, Stored)> {
    let word = cursor.word("a data type")?;
    let (mut components, stored) = match (type_named(word), word) {
        (Err(error), [name @ .., digit @ b'1'..=b'4']) => {
            (usize::from(digit - b'0'), type_named(name).map_err(|_| error)?)
        }
        (stored, _) => (1, stored?),
    };
    if cursor.line_goes_on() && text::parse_integer(cursor.peek()).is_some() {
        components = cursor.parse_count()?;
    }
    if cursor.accept("LOOKUP_TABLE") {
        cursor.word("the name of a table")?;
    }
    Ok((components, stored))
}

/// The values after an array's heading, unless they are text or too few.
///
/// In a text file the next keyword shows where an array ends, so a wrong count spoils only that.
fn array(
    name: String,
    site: Site,
    components: usize,
    tuples: usize,
    stored: Stored,
    cursor: &mut Cursor,
    reading: &mut Reading,
) -> Result<Option<Array>> {
    let has_words = cursor.encoding == Encoding::Text && matches!(stored, Stored::Numbers(_));
    let mut start = cursor.clone();
    let values = match data(cursor, stored, tuples, components) {
        Ok(values) => values,
        Err(error) if !has_words => return Err(error),
        Err(error) => {
            let found = start.skip_numbers();
            if !opens_section(start.peek()) {
                return Err(error);
            }
            stored::skip_short(&name, found, tuples.saturating_mul(components), reading);
            *cursor = start;
            return Ok(None);
        }
    };
    // The name of the next array of a FIELD may look like a number, but has more on its line.
    if has_words
        && !names_array(cursor.clone())
        && let surplus @ 1.. = cursor.skip_numbers()
    {
        reading.tally(format!("values of {name:?} beyond those for the mesh, left out"), surplus);
    }
    let Metadata { component_names, unit } = metadata(cursor, components)?;
    let Some(values) = values else {
        stored::skip_text(&name, tuples, reading);
        return Ok(None);
    };
    let mut array = Array::new(name, site, components, values);
    array.is_wide_integer = stored.is_wide_integer();
    array.unit = unit;
    Ok(Some(array.with_component_names(component_names)))
}

fn opens_section(word: &[u8]) -> bool {
    const KEYWORDS: [&str; 8] =
        ["SCALARS", "VECTORS", "NORMALS", "TENSORS", "FIELD", "POINT_DATA", "CELL_DATA", "CELLS"];
    KEYWORDS.iter().any(|keyword| word.eq_ignore_ascii_case(keyword.as_bytes()))
}

/// Whether the heading of a FIELD's array is next: a name, two counts and a type.
fn names_array(mut cursor: Cursor) -> bool {
    (0..3).all(|_| cursor.next_word().is_some()) && type_named(cursor.peek()).is_ok()
}

/// A name, in which `%20` stands for a space and so on.
fn name(cursor: &mut Cursor) -> Result<String> {
    let comments = std::mem::replace(&mut cursor.comments, false);
    let word = cursor.word("a name")?;
    cursor.comments = comments;
    Ok(unescape(word))
}

fn unescape(mut rest: &[u8]) -> String {
    let mut name = Vec::new();
    while let [first, tail @ ..] = rest {
        let digit = |i: usize| char::from(*tail.get(i)?).to_digit(16);
        if let (b'%', Some(high), Some(low)) = (first, digit(0), digit(1)) {
            name.push((16 * high + low) as u8);
            rest = &tail[2..];
        } else {
            name.push(*first);
            rest = tail;
        }
    }
    text::to_str(&name).into_owned()
}

fn stored(cursor: &mut Cursor) -> Result<Stored> {
    type_named(cursor.word("a data type")?)
}

fn type_named(word: &[u8]) -> Result<Stored> {
    let name = text::to_str(word).to_ascii_lowercase();
    let scalar = match name.as_str() {
        "char" | "signed_char" => NumberType::I8,
        "unsigned_char" => NumberType::U8,
        "short" => NumberType::I16,
        "unsigned_short" => NumberType::U16,
        "int" | "vtkidtype" => NumberType::I32,
        "unsigned_int" => NumberType::U32,
        "long" | "long_long" => NumberType::I64,
        "unsigned_long" | "unsigned_long_long" => NumberType::U64,
        "float" => NumberType::F32,
        "double" => NumberType::F64,
        "utf8_string" => return Ok(Stored::Strings),
        "variant" => return Ok(Stored::Variants),
        _ => {
            let unknown = || Error::malformed(format_args!("{} is no data type", quote(word)));
            return Stored::named(name.trim_start_matches("vtktype")).ok_or_else(unknown);
        }
    };
    Ok(Stored::Numbers(scalar))
}

/// The data after the line that announces it; `None` for text.
fn data(
    cursor: &mut Cursor,
    stored: Stored,
    tuples: usize,
    components: usize,
) -> Result<Option<Values>> {
    ensure!(components > 0, "the array has no components");
    let count = tuples.saturating_mul(components);
    let binary = cursor.encoding != Encoding::Text;
    cursor.begin_data();
    let values = match stored {
        Stored::Numbers(scalar) => Some(cursor.values(scalar, count)?),
        Stored::Bits if binary => Some(stored::unpack_bits(cursor.take(count.div_ceil(8))?, count)),
        Stored::Bits => Some(cursor.values(NumberType::U8, count)?),
        Stored::Strings if binary => {
            for _ in 0..count {
                // The top two bits of a length say how many bytes it has.
                let first = cursor.take(1)?[0];
                let more = cursor.take([7, 3, 1, 0][usize::from(first >> 6)])?;
                let length =
                    more.iter().fold(u64::from(first & 63), |n, &byte| n << 8 | u64::from(byte));
                cursor.take(length.try_into().unwrap_or(usize::MAX))?;
            }
            None
        }
        Stored::Strings | Stored::Variants => {
            let mut blank = 0;
            for _ in 0..count.saturating_add(usize::from(!binary)) {
                ensure!(!cursor.rest().is_empty(), "the data ends early: expected a line of text");
                blank += usize::from(cursor.line().is_empty());
            }
            // A blank line is an empty string, unless an editor has put it there.
            lone_words(cursor, blank);
            None
        }
    };
    Ok(values)
}

/// Names and strings stand alone on their lines, and nearly every section opens with more words.
fn lone_words<'a>(cursor: &mut Cursor<'a>, most: usize) -> Vec<&'a [u8]> {
    let mut words = Vec::new();
    while words.len() < most {
        let mut ahead = cursor.clone();
        let is_keyword =
            ["NULL_ARRAY", "METADATA", "COMPONENT_NAMES"].iter().any(|word| ahead.accept(word));
        match ahead.next_word() {
            Some(word) if !is_keyword && !ahead.line_goes_on() => words.push(word),
            _ => break,
        }
        *cursor = ahead;
    }
    words
}

fn metadata(cursor: &mut Cursor, components: usize) -> Result<Metadata> {
    let mut metadata = Metadata::default();
    if !cursor.accept("METADATA") {
        return Ok(metadata);
    }
    if cursor.accept("COMPONENT_NAMES") {
        metadata.component_names =
            lone_words(cursor, components).into_iter().map(unescape).collect();
    }
    if cursor.accept("INFORMATION") {
        for _ in 0..cursor.parse_count()? {
            cursor.expect("NAME")?;
            let is_unit = cursor.line().starts_with(stored::UNIT_KEY.as_bytes());
            cursor.expect("DATA")?;
            let value = cursor.line();
            if is_unit {
                metadata.unit = Some(unescape(value));
            }
            lone_words(cursor, usize::MAX);
        }
    }
    Ok(metadata)
}

/// A data type and then coordinates, with the precision of that type.
pub(super) fn coordinates(
    cursor: &mut Cursor,
    tuples: usize,
    components: usize,
) -> Result<Vec<f64>> {
    let stored = stored(cursor)?;
    let values = data(cursor, stored, tuples, components)?;
    metadata(cursor, components)?;
    Ok(values.ok_or_else(|| Error::malformed("coordinates cannot be text"))?.into_f64())
}

/// A data type and then whole numbers.
pub(super) fn typed<T: Number>(cursor: &mut Cursor, count: usize) -> Result<Vec<T>> {
    let Stored::Numbers(scalar) = stored(cursor)? else {
        return Err(Error::malformed("expected an integer type"));
    };
    cursor.begin_data();
    let numbers = cursor.numbers(scalar, count)?;
    metadata(cursor, 1)?;
    Ok(numbers)
}
