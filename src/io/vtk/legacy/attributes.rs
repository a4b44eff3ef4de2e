//! The arrays of a legacy VTK file, in all the ways that it can announce one.

use crate::io::cursor::{Cursor, Encoding};
use crate::io::error::{Error, Result, ensure};
use crate::io::number::{Number, Scalar, Values};
use crate::io::piece::{Array, Site};
use crate::io::reading::Reading;
use crate::io::text::{self, quote};
use crate::io::vtk::stored::{self, Stored};

/// Reads the section that `keyword` opens. False if that is no attribute.
pub(super) fn read(
    keyword: &str,
    site: Option<(Site, usize)>,
    arrays: &mut Vec<Array>,
    cursor: &mut Cursor,
    reading: &mut Reading,
) -> Result<bool> {
    let fixed = match keyword {
        "FIELD" => return field(site, arrays, cursor, reading).map(|()| true),
        "LOOKUP_TABLE" => {
            let (_, colours) = (name(cursor)?, cursor.parse_count()?);
            cursor.begin_data();
            return cursor.values(Scalar::U8, 4 * colours).map(|_| true);
        }
        "SCALARS" | "COLOR_SCALARS" | "TEXTURE_COORDINATES" => None,
        "GLOBAL_IDS" | "PEDIGREE_IDS" | "EDGE_FLAGS" => Some(1),
        "VECTORS" | "NORMALS" => Some(3),
        "TENSORS6" => Some(6),
        "TENSORS" => Some(9),
        _ => return Ok(false),
    };
    let (site, tuples) =
        site.ok_or_else(|| Error::malformed("POINT_DATA or CELL_DATA must come first"))?;
    let name = name(cursor)?;
    cursor.section = format!("{keyword} {name:?}");
    let (components, stored) = match (fixed, keyword) {
        (Some(components), _) => (components, stored(cursor)?),
        (_, "COLOR_SCALARS") => (cursor.parse_count()?, Stored::Numbers(Scalar::U8)),
        (_, "TEXTURE_COORDINATES") => (cursor.parse_count()?, stored(cursor)?),
        _ => {
            let stored = stored(cursor)?;
            let counted = cursor.line_goes_on() && text::parse_integer(cursor.peek()).is_some();
            let components = if counted { cursor.parse_count()? } else { 1 };
            if cursor.accept("LOOKUP_TABLE") {
                cursor.word("the name of a table")?;
            }
            (components, stored)
        }
    };
    let mut values = data(cursor, stored, tuples, components)?;
    if keyword == "COLOR_SCALARS" && cursor.encoding == Encoding::Text {
        // Text gives as a fraction what the binary form gives as a byte.
        let byte = |fraction: f64| (255.0 * fraction).round() as u8;
        values = values.map(|values| Values::U8(values.into_f64().into_iter().map(byte).collect()));
    }
    match values {
        Some(values) => arrays.push(Array::new(name, site, components, values)),
        None => stored::skip_text(&name, tuples, reading),
    }
    Ok(true)
}

fn field(
    site: Option<(Site, usize)>,
    arrays: &mut Vec<Array>,
    cursor: &mut Cursor,
    reading: &mut Reading,
) -> Result<()> {
    name(cursor)?;
    for _ in 0..cursor.parse_count()? {
        if cursor.accept("NULL_ARRAY") {
            continue;
        }
        let name = name(cursor)?;
        cursor.section = format!("FIELD array {name:?}");
        let (components, tuples) = (cursor.parse_count()?, cursor.parse_count()?);
        let stored = stored(cursor)?;
        match (data(cursor, stored, tuples, components)?, site) {
            (Some(values), Some((site, count))) if count == tuples => {
                arrays.push(Array::new(name, site, components, values));
            }
            (None, Some(_)) => stored::skip_text(&name, tuples, reading),
            (_, Some((_, count))) => reading.warn(format!(
                "array {name:?} is left out: it has {tuples} tuples where the mesh needs {count}"
            )),
            (_, None) => stored::skip_global(&name, reading),
        }
    }
    Ok(())
}

/// A name, in which `%20` stands for a space and so on.
fn name(cursor: &mut Cursor) -> Result<String> {
    let comments = std::mem::replace(&mut cursor.comments, false);
    let (mut rest, mut name) = (cursor.word("a name")?, Vec::new());
    cursor.comments = comments;
    while let [first, tail @ ..] = rest {
        let digit = |i: usize| char::from(*tail.get(i)?).to_digit(16);
        let (byte, used) = match (first, digit(0), digit(1)) {
            (b'%', Some(high), Some(low)) => ((16 * high + low) as u8, 2),
            _ => (*first, 0),
        };
        name.push(byte);
        rest = &tail[used..];
    }
    Ok(text::to_str(&name).into_owned())
}

fn stored(cursor: &mut Cursor) -> Result<Stored> {
    let word = cursor.word("a data type")?;
    let name = text::to_str(word).to_ascii_lowercase();
    let scalar = match name.as_str() {
        "char" | "signed_char" => Scalar::I8,
        "unsigned_char" => Scalar::U8,
        "short" => Scalar::I16,
        "unsigned_short" => Scalar::U16,
        "int" | "vtkidtype" => Scalar::I32,
        "unsigned_int" => Scalar::U32,
        "long" | "long_long" => Scalar::I64,
        "unsigned_long" | "unsigned_long_long" => Scalar::U64,
        "float" => Scalar::F32,
        "double" => Scalar::F64,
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
    let (count, binary) = (tuples.saturating_mul(components), cursor.encoding != Encoding::Text);
    cursor.begin_data();
    let values = match stored {
        Stored::Numbers(scalar) => Some(cursor.values(scalar, count)?),
        Stored::Bits if binary => Some(stored::unpack_bits(cursor.take(count.div_ceil(8))?, count)),
        Stored::Bits => Some(cursor.values(Scalar::U8, count)?),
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
            skip_lone_words(cursor, blank);
            None
        }
    };
    skip_metadata(cursor, components)?;
    Ok(values)
}

/// Names and strings stand alone on their lines, and nearly every section opens with more words.
fn skip_lone_words(cursor: &mut Cursor, most: usize) {
    for _ in 0..most {
        let mut ahead = cursor.clone();
        let keyword =
            ["NULL_ARRAY", "METADATA", "COMPONENT_NAMES"].iter().any(|word| ahead.accept(word));
        if keyword || ahead.next_word().is_none() || ahead.line_goes_on() {
            break;
        }
        *cursor = ahead;
    }
}

fn skip_metadata(cursor: &mut Cursor, components: usize) -> Result<()> {
    if !cursor.accept("METADATA") {
        return Ok(());
    }
    if cursor.accept("COMPONENT_NAMES") {
        skip_lone_words(cursor, components);
    }
    if cursor.accept("INFORMATION") {
        for _ in 0..cursor.parse_count()? {
            for keyword in ["NAME", "DATA"] {
                cursor.expect(keyword)?;
                cursor.line();
            }
            skip_lone_words(cursor, usize::MAX);
        }
    }
    Ok(())
}

/// A data type and then coordinates, with the precision of that type.
pub(super) fn coordinates(
    cursor: &mut Cursor,
    tuples: usize,
    components: usize,
) -> Result<Vec<f64>> {
    let stored = stored(cursor)?;
    let values = data(cursor, stored, tuples, components)?;
    Ok(values.ok_or_else(|| Error::malformed("coordinates cannot be text"))?.into_f64())
}

/// A data type and then whole numbers.
pub(super) fn typed<T: Number>(cursor: &mut Cursor, count: usize) -> Result<Vec<T>> {
    let Stored::Numbers(scalar) = stored(cursor)? else {
        return Err(Error::malformed("expected an integer type"));
    };
    cursor.begin_data();
    let numbers = cursor.numbers(scalar, count)?;
    skip_metadata(cursor, 1)?;
    Ok(numbers)
}
