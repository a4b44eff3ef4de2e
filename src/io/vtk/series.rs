//! ParaView's `.series` files: JSON that gives each file of a series its time.

use memchr::memmem;

use crate::io::codec::{Codec, Reader};
use crate::io::content::{Content, Member, TimeStep, sort_keeping_last};
use crate::io::error::{Error, Place, Result};
use crate::io::reading::Reading;

pub(in crate::io) const CODEC: Codec = Codec {
    name: "series",
    extensions: &["series"],
    recognise: |file| {
        file.head().trim_ascii_start().starts_with(b"{")
            && memmem::find(file.head(), b"\"file-series-version\"").is_some()
    },
    read: Some(Reader::Bytes(read)),
    may_have_pieces: |_| true,
    ..Codec::BLANK
};

#[derive(serde::Deserialize)]
struct SeriesIndex {
    files: Vec<TimedFile>,
}

#[derive(serde::Deserialize)]
struct TimedFile {
    name: String,
    time: f64,
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    let SeriesIndex { mut files } = serde_json::from_slice(bytes).map_err(|error| {
        let message = error.to_string();
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        Error::malformed(cause).at(Place::Line(error.line()))
    })?;
    let listed = files.len();
    sort_keeping_last(&mut files, |file| file.time);
    if files.len() < listed {
        let message = "files that a later one with the same time replaces";
        reading.tally(message.into(), listed - files.len());
    }
    let step = |file: &TimedFile| {
        TimeStep::of_members(file.time, vec![Member::new(reading.beside(&file.name))])
    };
    Ok(Content::Series(files.iter().map(step).collect()))
}
