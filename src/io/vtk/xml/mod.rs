//! VTK's XML formats: serial data sets, their parallel kin, and collections.
//!
//! Raw appended data is not XML, so the file is cut where that begins, before it is parsed.

mod array;
mod binary;
mod pieces;

use memchr::memmem;

use super::write;
use crate::io::codec::{Codec, Reader, Writer};
use crate::io::content::{Content, Member, Step};
use crate::io::error::{Error, Result, ensure};
use crate::io::reading::Reading;
use crate::io::xml::{self, Node};
use crate::io::{cursor, text};
use array::{Appended, Arrays};

pub(in crate::io) const CODEC: Codec = Codec {
    name: "vtu",
    extensions: &[
        "vtu", "vts", "vtr", "vti", "vtp", "pvtu", "pvts", "pvtr", "pvti", "pvtp", "vtm", "pvd",
    ],
    recognise: |file| recognise(file.head()),
    read: Some(Reader::Bytes(read)),
    write_mesh: Some(Writer { extensions: &["vtu"], prepare: write::xml }),
    write_surface: Some(Writer { extensions: &["vtp"], prepare: write::polydata::surface }),
    write_traces: Some(Writer { extensions: &["vtp"], prepare: write::polydata::traces }),
    ..Codec::BLANK
};

fn recognise(bytes: &[u8]) -> bool {
    let start = bytes[..bytes.len().min(4096)].trim_ascii_start().to_ascii_lowercase();
    start.starts_with(b"<") && memmem::find(&start, b"<vtkfile").is_some()
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    let (markup, appended) = split(bytes)?;
    let markup = text::to_str(markup);
    let root = xml::parse(&markup, appended.is_some())?;
    root.run(|| {
        ensure!(root.is("VTKFile"), "the outermost element is not <VTKFile>");
        let kind = root.keyword("type");
        let body = || root.child(root.get("type").unwrap_or_default().trim());
        match kind.as_str() {
            "collection" => collection(body()?, reading),
            "vtkmultiblockdataset" => {
                let mut members = Vec::new();
                blocks(body()?, "", &mut |node, name| {
                    if let Some(mut member) = member(node, reading) {
                        let numbered = format!("block {}", members.len() + 1);
                        member.block = Some(if name.is_empty() { numbered } else { name.into() });
                        members.push(member);
                    }
                });
                Ok(Content::Members(members))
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
                Ok(Content::Members(members))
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
                Ok(Content::Pieces(pieces))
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
fn member(node: &Node, reading: &Reading) -> Option<Member> {
    let name = node.get("file").or(node.get("Source")).filter(|name| !name.trim().is_empty())?;
    Some(Member { place: Some(node.place()), ..Member::new(reading.beside(name)) })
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
    let step = |parts: &[(f64, Member)]| {
        Step::of_members(parts[0].0, parts.iter().map(|(_, member)| member.clone()).collect())
    };
    Ok(Content::Series(members.chunk_by(|a, b| a.0 == b.0).map(step).collect()))
}
