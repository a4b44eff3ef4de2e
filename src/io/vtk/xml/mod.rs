//! VTK's XML formats: serial data sets, their parallel kin, and collections.
//!
//! Raw appended data is not XML, so the file is cut where that begins, before it is parsed.

mod array;
mod binary;
mod pieces;
mod tree;
mod write;

use std::path::PathBuf;

use memchr::memmem;

use crate::io::error::{Error, Result, ensure};
use crate::io::piece;
use crate::io::reading::{Content, Reading, Step};
use crate::io::{cursor, text};
use array::{Appended, Arrays};
use tree::Node;
pub(crate) use write::{begin_vtk_file, write_data_array};

pub(in crate::io) fn recognise(bytes: &[u8]) -> bool {
    let start = bytes[..bytes.len().min(4096)].trim_ascii_start().to_ascii_lowercase();
    start.starts_with(b"<") && memmem::find(&start, b"<vtkfile").is_some()
}

pub(in crate::io) fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    let (markup, appended) = split(bytes)?;
    let markup = text::to_str(markup);
    let root = tree::parse(&markup, appended.is_some())?;
    root.run(|| {
        ensure!(root.is("VTKFile"), "the outermost element is not <VTKFile>");
        let kind = root.keyword("type");
        let body = || root.child(root.get("type").unwrap_or_default().trim());
        match kind.as_str() {
            "collection" => collection(body()?, reading),
            "vtkmultiblockdataset" => {
                let (mut paths, mut names) = (Vec::new(), Vec::new());
                blocks(body()?, "", &mut |node, name| {
                    if let Some(path) = member(node, reading) {
                        paths.push(path);
                        names.push(if name.is_empty() {
                            format!("block {}", paths.len())
                        } else {
                            name.into()
                        });
                    }
                });
                reading.blocks(&paths, &names, None).map(Content::Piece)
            }
            "vtkmultipiecedataset"
            | "vtkpartitioneddataset"
            | "vtkpartitioneddatasetcollection"
            | "punstructuredgrid"
            | "ppolydata"
            | "pimagedata"
            | "prectilineargrid"
            | "pstructuredgrid" => {
                let nodes = body()?.descendants();
                let members: Vec<_> =
                    nodes.iter().filter_map(|node| member(node, reading)).collect();
                reading.members(&members, None).map(Content::Piece)
            }
            "unstructuredgrid" | "polydata" | "imagedata" | "rectilineargrid"
            | "structuredgrid" => {
                let mut appended = appended.unwrap_or_default();
                appended.raw =
                    root.all("AppendedData").any(|node| node.keyword("encoding") == "raw");
                if !appended.raw {
                    let end = memchr::memchr(b'<', appended.bytes).unwrap_or(appended.bytes.len());
                    appended.bytes = &appended.bytes[..end];
                }
                let arrays = Arrays::new(&root, appended, reading.progress)?;
                let pieces = pieces::read(&root, body()?, &arrays, reading)?;
                piece::join(pieces, reading).map(Content::Piece)
            }
            _ => Err(Error::unsupported(format_args!(
                "type {:?} is not supported",
                root.get("type").unwrap_or_default()
            ))),
        }
    })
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
                    let appended =
                        Appended { bytes: data, start: bytes.len() - data.len(), raw: false };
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

/// Visits the elements below `node`, each with its name after those of the blocks around it.
fn blocks(node: &Node, outer: &str, visit: &mut impl FnMut(&Node, &str)) {
    for child in &node.children {
        let own: String = child.get("name").unwrap_or_default().trim().chars().take(256).collect();
        let name = format!("{outer}/{own}");
        visit(child, name.trim_matches('/'));
        blocks(child, name.trim_matches('/'), visit);
    }
}

/// The file that an element names. An empty block names none.
fn member(node: &Node, reading: &Reading) -> Option<PathBuf> {
    let name = node.get("file").or(node.get("Source")).filter(|name| !name.trim().is_empty())?;
    Some(reading.beside(name))
}

/// Data sets with equal times are the parts of one step.
fn collection(body: &Node, reading: &mut Reading) -> Result<Content> {
    let mut members = Vec::new();
    for node in body.all("DataSet") {
        let [time]: [f64; 1] = node.numbers("timestep")?.unwrap_or_default();
        node.run(|| {
            ensure!(time.is_finite(), "the time is {time}");
            Ok(())
        })?;
        members.extend(member(node, reading).map(|path| (time, path)));
    }
    ensure!(!members.is_empty(), "the collection names no file");
    members.sort_by(|a, b| a.0.total_cmp(&b.0));
    let step = |parts: &[(f64, PathBuf)]| {
        (parts[0].0, Step::Files(parts.iter().map(|(_, path)| path.clone()).collect()))
    };
    Ok(Content::Series(members.chunk_by(|a, b| a.0 == b.0).map(step).collect()))
}
