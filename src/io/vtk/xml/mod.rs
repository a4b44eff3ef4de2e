//! VTK's XML formats: serial data sets, their parallel kin, and collections.

mod array;
mod binary;
mod collection;
mod document;
mod payload;
mod pieces;
mod steps;

use std::path::Path;
use std::sync::Arc;

use memchr::memmem;

use super::stored::{self, Globals};
use super::write;
use crate::io::codec::{Codec, Reader, Writer};
use crate::io::content::{Content, TimeStep};
use crate::io::error::{Error, Result, ensure};
use crate::io::progress::Progress;
use crate::io::reading::Reading;
use crate::io::text;
use crate::io::xml::{self, XmlElement};
use array::Arrays;
use document::XmlFile;

pub(in crate::io) const CODEC: Codec = Codec {
    name: "vtu",
    extensions: &[
        "vtu", "vts", "vtr", "vti", "vtp", "pvtu", "pvts", "pvtr", "pvti", "pvtp", "vtm", "pvd",
        "vtpd", "vtpc", "vthb",
    ],
    recognise: |file| recognise(file.head()),
    read: Some(Reader::Path(open)),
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
    let document = XmlFile::whole(head.into()).ok()?;
    let mut markup = document.markup();
    if document.appended().is_none() {
        markup = &markup[..memmem::find(markup, END)? + END.len()];
    }
    let markup = text::to_str(markup);
    let root = xml::parse(&markup, true).ok()?;
    let body = body(&root).ok()?;
    if body.get("TimeValues").is_some() {
        return None;
    }
    let arrays = Arrays::new(&root, &document, Progress::NONE).ok()?;
    let mut globals = body.all("FieldData").flat_map(|data| &data.children);
    let time = globals.find(|node| stored::is_time(node.get("Name").unwrap_or_default()))?;
    let values = arrays.whole(time).ok()??;
    (values.len() > 0).then(|| values.get(0))
}

fn open(path: &Path, reading: &mut Reading) -> Result<Content> {
    read(&Arc::new(XmlFile::open(path, reading)?), None, reading)
}

/// Reads a file, or the given `step` of one that has several.
fn read(document: &Arc<XmlFile>, step: Option<usize>, reading: &mut Reading) -> Result<Content> {
    ensure!(!document.markup().trim_ascii().is_empty(), "the file is empty");
    let markup = text::to_str(document.markup());
    let mut root = match xml::parse(&markup, document.appended().is_some()) {
        Ok(root) => root,
        Err(error) => return collection::unfinished(&markup, reading).ok_or(error),
    };
    let arrays = root.run(|| {
        ensure!(root.is("VTKFile"), "the outermost element is not <VTKFile>");
        Arrays::new(&root, document, reading.progress)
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
                return series(document, &times, reading);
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
fn series(document: &Arc<XmlFile>, times: &[f64], reading: &mut Reading) -> Result<Content> {
    // The solver may write the file anew before the last step is asked for.
    let document = if document.is_whole() {
        document.clone()
    } else {
        let path = reading.path().to_owned();
        Arc::new(XmlFile::whole(reading.bytes(&path)?)?)
    };
    let step = |(number, &time): (usize, &f64)| {
        let document = document.clone();
        TimeStep::new(time, move |reading| read(&document, Some(number), reading))
    };
    Ok(Content::Series(times.iter().enumerate().map(step).collect()))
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
