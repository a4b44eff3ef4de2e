//! VTK's XML formats: serial data sets, their parallel kin, and collections.
//!
//! Raw appended data is not XML, so the file is cut where that begins, before it is parsed.

mod array;
mod binary;
mod collection;
mod pieces;
mod steps;

use std::sync::Arc;

use memchr::memmem;

use super::stored::{self, Globals};
use super::write;
use crate::io::codec::{Codec, Reader, Writer};
use crate::io::content::{Content, TimeStep};
use crate::io::error::{Error, Result, ensure};
use crate::io::progress::Progress;
use crate::io::reading::Reading;
use crate::io::xml::{self, XmlElement};
use crate::io::{cursor, text};
use array::{Appended, Arrays};

pub(in crate::io) const CODEC: Codec = Codec {
    name: "vtu",
    extensions: &[
        "vtu", "vts", "vtr", "vti", "vtp", "pvtu", "pvts", "pvtr", "pvti", "pvtp", "vtm", "pvd",
        "vtpd", "vtpc", "vthb",
    ],
    recognise: |file| recognise(file.head()),
    read: Some(Reader::Bytes(|bytes, reading| read(bytes, None, reading))),
    may_have_pieces: |file| !is_data_set(file.head()),
    peek_time: |file| peek_time(file.head()),
    write_mesh: Some(Writer { extensions: &["vtu"], prepare: write::xml::prepare }),
    write_surface: Some(Writer { extensions: &["vtp"], prepare: write::polydata::surface }),
    write_traces: Some(Writer { extensions: &["vtp"], prepare: write::polydata::traces }),
    ..Codec::BLANK
};

/// How far into a file `<VTKFile` is sought: past a declaration and an opening comment.
const SIGNATURE_WINDOW: usize = 4096;

fn recognise(bytes: &[u8]) -> bool {
    let start = bytes[..bytes.len().min(SIGNATURE_WINDOW)].trim_ascii_start().to_ascii_lowercase();
    start.starts_with(b"<") && memmem::find(&start, b"<vtkfile").is_some()
}

/// The types of file that hold a mesh, and list no other files.
const DATA_SETS: [&str; 5] =
    ["unstructuredgrid", "polydata", "imagedata", "rectilineargrid", "structuredgrid"];

/// Whether the outermost tag names one of the [`DATA_SETS`].
fn is_data_set(head: &[u8]) -> bool {
    // The last such tag is the true one, since a comment may come before it.
    let start = memmem::rfind(&head.to_ascii_lowercase(), b"<vtkfile").unwrap_or(0);
    let length = memchr::memchr(b'>', &head[start..]).map_or(0, |last| last + 1);
    let tag = text::to_str(&head[start..][..length]);
    xml::parse(&tag, true).is_ok_and(|root| DATA_SETS.contains(&root.keyword("type").as_str()))
}

/// The time in the field data, which writers put first.
fn peek_time(head: &[u8]) -> Option<f64> {
    const END: &[u8] = b"</FieldData>";
    let (mut markup, appended) = split(head).ok()?;
    if appended.is_none() {
        markup = &markup[..memmem::find(markup, END)? + END.len()];
    }
    let markup = text::to_str(markup);
    let root = xml::parse(&markup, true).ok()?;
    let body = body(&root).ok()?;
    if body.get("TimeValues").is_some() {
        return None;
    }
    let arrays = Arrays::new(&root, appended.unwrap_or_default(), Progress::NONE).ok()?;
    let mut globals = body.all("FieldData").flat_map(|data| &data.children);
    let time = globals.find(|node| stored::is_time(node.get("Name").unwrap_or_default()))?;
    let values = arrays.whole(time).ok()??;
    (values.len() > 0).then(|| values.get(0))
}

/// Reads a file, or the given `step` of one that has several.
fn read(bytes: &[u8], step: Option<usize>, reading: &mut Reading) -> Result<Content> {
    let (markup, appended) = split(bytes)?;
    let markup = text::to_str(markup);
    let mut root = match xml::parse(&markup, appended.is_some()) {
        Ok(root) => root,
        Err(error) => return collection::unfinished(&markup, reading).ok_or(error),
    };
    let arrays = root.run(|| {
        ensure!(root.is("VTKFile"), "the outermost element is not <VTKFile>");
        Arrays::new(&root, appended.unwrap_or_default(), reading.progress)
    })?;
    if let Some(step) = step {
        steps::select(&mut root, step);
    }
    root.run(|| match root.keyword("type").as_str() {
        "collection" => collection::steps(body(&root)?, reading),
        "vtkmultiblockdataset"
        | "vtkpartitioneddatasetcollection"
        | "vtkoverlappingamr"
        | "vtknonoverlappingamr"
        | "vtkhierarchicalboxdataset" => {
            let members = collection::blocks(body(&root)?, reading);
            Ok(match globals(&root, &arrays, reading)?.time {
                Some(time) => Content::Series(vec![TimeStep::of_members(time, members)]),
                None => Content::Members(members),
            })
        }
        "vtkmultipiecedataset"
        | "vtkpartitioneddataset"
        | "punstructuredgrid"
        | "ppolydata"
        | "pimagedata"
        | "prectilineargrid"
        | "pstructuredgrid" => Ok(Content::Members(collection::partitions(body(&root)?, reading))),
        kind if DATA_SETS.contains(&kind) => {
            let times = steps::times(body(&root)?)?;
            if step.is_none() && !times.is_empty() {
                return Ok(series(bytes, &times));
            }
            let globals = globals(&root, &arrays, reading)?;
            let mut pieces = pieces::read(&root, body(&root)?, &arrays, reading)?;
            globals.apply(&mut pieces);
            arrays.report(reading);
            Ok(Content::Pieces(pieces))
        }
        "table" | "ptable" | "selection" if reading.is_included() => {
            reading.warn(format!("{} is no mesh, and is left out", reading.path().display()));
            Ok(Content::Pieces(Vec::new()))
        }
        _ => Err(Error::unsupported(format_args!(
            "type {:?} is not supported",
            root.get("type").unwrap_or_default()
        ))),
    })
}

/// The element that is named for the file's type.
fn body<'n, 'a>(root: &'n XmlElement<'a>) -> Result<&'n XmlElement<'a>> {
    root.child(root.get("type").unwrap_or_default().trim())
}

/// The steps within one file, each of which is parsed when it is asked for.
fn series(bytes: &[u8], times: &[f64]) -> Content {
    let bytes: Arc<[u8]> = bytes.into();
    let step = |(number, &time): (usize, &f64)| {
        let bytes = bytes.clone();
        TimeStep::new(time, move |reading| read(&bytes, Some(number), reading))
    };
    Content::Series(times.iter().enumerate().map(step).collect())
}

/// The field data, which a multi-block file has beside its body and any other within it.
fn globals(root: &XmlElement, arrays: &Arrays, reading: &mut Reading) -> Result<Globals> {
    let mut globals = Globals::default();
    let sections = root.all("FieldData").chain(body(root)?.all("FieldData"));
    for node in sections.flat_map(|data| &data.children) {
        let name = node.get("Name").unwrap_or_default();
        let values = if Globals::wants(name) { arrays.whole(node)? } else { None };
        globals.add(name, values, reading);
    }
    Ok(globals)
}

/// The XML up to the appended data, and that data.
fn split(bytes: &[u8]) -> Result<(&[u8], Option<Appended<'_>>)> {
    const TAG: &[u8] = b"<AppendedData";
    let mut position = 0;
    while let Some(found) = memchr::memchr(b'<', &bytes[position..]) {
        position += found;
        let rest = &bytes[position..];
        if rest.starts_with(b"<!--") {
            position += memmem::find(rest, b"-->").unwrap_or(rest.len());
        } else if rest.get(..TAG.len()).is_some_and(|tag| tag.eq_ignore_ascii_case(TAG)) {
            let end = position + memchr::memchr(b'>', rest).map_or(rest.len(), |end| end + 1);
            return match bytes[end..].trim_ascii_start() {
                [b'_', data @ ..] => {
                    let appended = Appended { bytes: data, start: bytes.len() - data.len() };
                    Ok((&bytes[..end], Some(appended)))
                }
                [b'<', ..] => break,
                _ => Err(Error::malformed("appended data must begin with an underscore")
                    .at(cursor::line_at(bytes, end))),
            };
        } else {
            position += 1;
        }
    }
    Ok((bytes, None))
}
