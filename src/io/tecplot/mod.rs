//! Tecplot's text files: ordered, finite-element and polyhedral zones, over time.
//!
//! Coordinates are variables like any other, and a zone may share any of them with an earlier
//! zone. So the whole file is read into columns first, and the steps are put together from those.

mod header;
mod scanner;
mod steps;
mod zone;

use super::budget::Budget;
use super::codec::{Codec, FileHead, Reader};
use super::content::Content;
use super::error::{Error, Result, ensure};
use super::lines;
use super::reading::Reading;
use header::ZoneHeader;
use scanner::{RECORDS, TecplotScanner, TecplotToken};
use zone::TecplotZone;

pub(super) const CODEC: Codec = Codec {
    name: "tecplot",
    extensions: &["dat", "tec", "plt", "tp"],
    recognise,
    read: Some(Reader::Bytes(read)),
    ..Codec::BLANK
};

/// The variables or a zone begin within so many lines. Only a title and a few facts come before.
const MAX_OPENING_LINES: usize = 20;

fn is_binary(bytes: &[u8]) -> bool {
    bytes.starts_with(b"#!TDV") || bytes.starts_with(b"#!SZPLT")
}

fn recognise(file: &FileHead) -> bool {
    let begins_data = |line: &[u8]| lines::begins_with_any(line, &["VARIABLES", "ZONE"]);
    let lines = || lines::trimmed(file.head()).filter(|line| !line.starts_with(b"#"));
    // Nastran's decks have a TITLE too.
    let begins_record = |line: &[u8]| lines::begins_with_any(line, &RECORDS);
    let is_text = lines().next().is_some_and(begins_record)
        && lines().take(MAX_OPENING_LINES).any(begins_data);
    is_text || is_binary(file.head())
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    if is_binary(bytes) {
        return Err(Error::unsupported("this is Tecplot's binary format; save it as ASCII"));
    }
    let mut names = Vec::new();
    let mut zones = Vec::new();
    let mut budget = Budget::new(bytes.len());
    reading.cursor(bytes).run(|cursor| {
        read_records(&mut TecplotScanner::new(cursor), &mut names, &mut zones, &mut budget, reading)
    })?;
    ensure!(!zones.is_empty(), "the file has no zones");
    steps::content(names, zones, &mut budget, reading)
}

fn read_records(
    scanner: &mut TecplotScanner,
    names: &mut Vec<String>,
    zones: &mut Vec<TecplotZone>,
    budget: &mut Budget,
    reading: &mut Reading,
) -> Result<()> {
    loop {
        // The first zone needs no record.
        let is_bare = zones.is_empty() && scanner.is_at_number();
        let record = match scanner.peek()? {
            TecplotToken::End => return Ok(()),
            _ if is_bare => "ZONE".into(),
            _ if scanner.is_at_record()? => scanner.name()?.to_ascii_uppercase(),
            other => {
                scanner.next()?;
                let hint = if zones.is_empty() { "" } else { ", so a count may be too small" };
                return Err(Error::malformed(format!("expected a record, found {other}{hint}")));
            }
        };
        match record.as_str() {
            "VARIABLES" => {
                let listed = read_names(scanner)?;
                let fits = zones.is_empty() || listed.len() == names.len();
                ensure!(fits, "the variables change from one zone to the next");
                *names = listed;
            }
            "ZONE" => {
                scanner.set_section(format!("zone {}", zones.len() + 1));
                let header = ZoneHeader::read(scanner)?;
                if names.is_empty() {
                    *names = (1..=scanner.numbers_on_line()).map(|k| format!("V{k}")).collect();
                }
                zones.push(TecplotZone::read(header, names.len(), zones, scanner, budget)?);
            }
            "TITLE" | "FILETYPE" => {
                scanner.accept(b'=')?;
                if record == "FILETYPE" && scanner.name()?.eq_ignore_ascii_case("SOLUTION") {
                    return Err(Error::unsupported("this is a solution without its grid"));
                }
                if record == "TITLE" {
                    scanner.skip_title()?;
                }
            }
            _ => {
                if matches!(record.as_str(), "TEXT" | "GEOMETRY") {
                    reading.tally("texts and drawings, left out".into(), 1);
                }
                while !scanner.is_at_record()? {
                    scanner.next()?;
                }
            }
        }
    }
}

fn read_names(scanner: &mut TecplotScanner) -> Result<Vec<String>> {
    scanner.accept(b'=')?;
    let mut names = Vec::new();
    while !scanner.is_at_number() && !scanner.is_at_record()? {
        let mut name = scanner.name()?;
        // A unit in brackets belongs to a name that has no quotes.
        if let Some(unit) = scanner.touching_group()? {
            name += &unit;
        }
        names.push(name);
    }
    Ok(names)
}
