//! The bulk data of Nastran's input files: grid points, elements, properties and sets.
//!
//! A file may begin with its bulk data, or with sections that say what to compute. Those are
//! passed over, as are the cards of loads and materials.

mod cards;
mod replication;
mod systems;

use std::collections::BTreeMap;
use std::path::Path;

use super::budget::{Budget, include_path};
use super::codec::{Codec, FileHead, Reader};
use super::content::Content;
use super::domain::Domain;
use super::error::{Error, Result, ensure};
use super::lines;
use super::numbered::{self, CombinedMesh, NumberRange, NumberedMesh};
use super::piece::Site;
use super::reading::Reading;
use crate::mesh::Region;
use crate::shape::Family::{self, *};
use cards::{Card, DeckEntry};
use replication::Replicator;
use systems::CoordinateSystems;

pub(super) const CODEC: Codec = Codec {
    name: "nastran",
    extensions: &["bdf", "nas", "fem", "blk", "nastran"],
    recognise,
    read: Some(Reader::Bytes(read)),
    ..Codec::BLANK
};

/// The cards of elements, their family, and the most nodes that they have.
const ELEMENTS: [(&[&str], Family, usize); 10] = [
    (&["CHEXA", "CIHEX1"], Hexahedron, 20),
    (&["CPENTA"], Prism, 15),
    (&["CPYRAM", "CPYRA"], Pyramid, 13),
    (&["CTETRA"], Tetrahedron, 10),
    (&["CQUAD4", "CQUADR", "CSHEAR", "CQUADX4", "CPLSTN4", "CPLSTS4"], Quadrilateral, 4),
    (&["CQUAD8", "CQUADX8", "CPLSTN8", "CPLSTS8"], Quadrilateral, 8),
    (&["CQUAD", "CQUAD9", "CQUADX"], Quadrilateral, 9),
    (&["CTRIA3", "CTRIAR", "CTRAX3", "CPLSTN3", "CPLSTS3"], Triangle, 3),
    (&["CTRIA6", "CTRIAX", "CTRIAX6", "CTRAX6", "CPLSTN6", "CPLSTS6"], Triangle, 6),
    (&["CBAR", "CBEAM", "CBEND", "CROD", "CTUBE", "CONROD"], Segment, 2),
];

/// How the cards begin of elements that have no shape to draw, or none that is supported.
const OTHER_ELEMENTS: [&str; 23] = [
    "CAERO", "CBEAM3", "CBUSH", "CDAMP", "CELAS", "CCONEAX", "CFAST", "CGAP", "CHBDY", "CHEX",
    "CIHEX", "CMASS", "CONM", "CQUAD", "CSEAM", "CTRIA", "CVISC", "CWELD", "PLOTEL", "RBAR", "RBE",
    "RROD", "RSPLINE",
];

fn recognise(file: &FileHead) -> bool {
    let lines = lines::trimmed(file.head()).filter(|line| !line.starts_with(b"$"));
    let mut text = lines.take_while(|line| !line.contains(&0));
    text.any(|line| {
        let is_grid = lines::after(line, "GRID").is_some_and(|rest| {
            let number = rest.iter().find(|byte| !b"*, \t".contains(byte));
            rest.len() > 8 && rest.contains(&b'.') && number.is_some_and(u8::is_ascii_digit)
        });
        is_grid || line.eq_ignore_ascii_case(b"CEND") || lines::after(line, "BEGIN BULK").is_some()
    })
}

struct SetCard {
    number: i64,
    /// `None` where the card does not say whether it lists points or elements.
    site: Option<Site>,
    members: Vec<NumberRange>,
}

/// How far a deck has been read.
#[derive(PartialEq)]
enum DeckSection {
    /// The executive section, or bulk data with no heading.
    Start,
    CaseControl,
    BulkData,
    End,
}

struct NastranDeck {
    mesh: NumberedMesh,
    systems: CoordinateSystems,
    /// The positions of the elements, by the number of their property.
    properties: BTreeMap<i64, Vec<usize>>,
    sets: Vec<SetCard>,
    budget: Budget,
    section: DeckSection,
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    let mut deck = NastranDeck {
        mesh: NumberedMesh::default(),
        systems: CoordinateSystems::default(),
        properties: BTreeMap::new(),
        sets: Vec::new(),
        budget: Budget::new(bytes.len()),
        section: DeckSection::Start,
    };
    deck.read_file(bytes, &reading.beside(""), reading)?;
    if deck.section == DeckSection::BulkData {
        reading.warn("the file lacks its ENDDATA, and may be cut off");
    }
    deck.into_content(reading)
}

impl NastranDeck {
    /// `folder` holds the file that was opened.
    fn read_file(&mut self, bytes: &[u8], folder: &Path, reading: &mut Reading) -> Result<()> {
        let mut replicator = Replicator::default();
        cards::for_each_entry(reading.cursor(bytes), |entry| {
            match entry {
                DeckEntry::Card(_) if self.section == DeckSection::CaseControl => {}
                DeckEntry::Card(card) if card.name == "CEND" => {
                    self.section = DeckSection::CaseControl
                }
                DeckEntry::Card(card) => {
                    for _ in 0..replicator.take(card, &mut self.budget)? {
                        self.add_card(replicator.next_card()?, reading)?;
                    }
                }
                DeckEntry::Include(name) => {
                    let path = include_path(&name, folder, reading)?;
                    reading.in_file(&path, |reading| {
                        let bytes = self.budget.include(&path, reading)?;
                        self.read_file(&bytes, folder, reading)
                    })?;
                }
                DeckEntry::BeginBulk => self.section = DeckSection::BulkData,
                DeckEntry::BeginPart => {
                    if self.mesh.elements.numbers.is_empty() {
                        let cause = "the model lies in part superelements, which are not read";
                        return Err(Error::unsupported(cause));
                    }
                    reading.warn("part superelements and auxiliary models are left out");
                    self.section = DeckSection::End;
                }
                DeckEntry::End => self.section = DeckSection::End,
            }
            Ok(self.section != DeckSection::End)
        })
    }

    fn add_card(&mut self, card: &Card, reading: &mut Reading) -> Result<()> {
        let name = card.name.as_str();
        if name == "GRID" {
            let number = card.integer(0)?;
            self.systems.place_grid(number, card.optional_integer(1)?);
            return self.mesh.add_node(number, card.vector(2)?.into());
        }
        if let Some(&(_, family, most)) = ELEMENTS.iter().find(|(cards, ..)| cards.contains(&name))
        {
            return self.add_element(card, family, most, reading);
        }
        match name {
            "GRDSET" => self.systems.default = card.optional_integer(1)?.unwrap_or(0),
            "CORD1R" | "CORD1C" | "CORD1S" | "CORD2R" | "CORD2C" | "CORD2S" => {
                self.systems.define(card)?;
            }
            "GRIDG" | "CGEN" => return Err(Error::unsupported("MSGMESH is not supported")),
            "SET1" => self.add_set(card, None, 1)?,
            "SET3" if card.field(1).eq_ignore_ascii_case(b"GRID") => {
                self.add_set(card, Some(Site::Point), 2)?;
            }
            "SET3" if card.field(1).eq_ignore_ascii_case(b"ELEM") => {
                self.add_set(card, Some(Site::Cell), 2)?;
            }
            _ if OTHER_ELEMENTS.iter().any(|start| name.starts_with(start)) => {
                reading.tally(format!("{name} elements, left out"), 1);
            }
            _ => {}
        }
        Ok(())
    }

    fn add_element(
        &mut self,
        card: &Card,
        family: Family,
        most: usize,
        reading: &mut Reading,
    ) -> Result<()> {
        let number = card.integer(0)?;
        let has_property = card.name != "CONROD";
        let first = if has_property { 2 } else { 1 };
        let mut nodes = Vec::with_capacity(most);
        for field in first..first + most {
            nodes.push(card.optional_integer(field)?.unwrap_or(0));
        }
        if card.name == "CTRIAX6" {
            // This card alone lists its nodes around the edge.
            nodes = [0, 2, 4, 1, 3, 5].map(|k| nodes[k]).into();
        }
        let corners = family.reference().vertex_count();
        ensure!(!nodes[..corners].contains(&0), "element {number} lacks one of {corners} corners");
        if nodes.len() == 9 && nodes[8] == 0 {
            nodes.pop();
        }
        // Gmsh adds the centres of faces, which no card has room for, in an order of its own.
        let has_more = matches!(card.name.as_str(), "CHEXA" | "CPENTA" | "CPYRAM" | "CTETRA")
            && !card.field(first + most).is_empty();
        if has_more || nodes[corners..].contains(&0) {
            if nodes[corners..].iter().any(|&node| node != 0) {
                let what = "elements with too few or too many further nodes, read as linear";
                reading.tally(what.into(), 1);
            }
            nodes.truncate(corners);
        }
        numbered::put_rising_edges_last(family, &mut nodes);
        if has_property {
            let property = card.optional_integer(1)?.unwrap_or(number);
            self.properties.entry(property).or_default().push(self.mesh.elements.numbers.len());
        }
        self.mesh.add_element(number, family, &nodes)
    }

    /// Adds a set whose members, such as `3 7 THRU 20 BY 2`, begin at field `first`.
    fn add_set(&mut self, card: &Card, site: Option<Site>, first: usize) -> Result<()> {
        let mut members: Vec<NumberRange> = Vec::new();
        let mut fields = (first..card.len()).map(|k| card.field(k)).filter(|f| !f.is_empty());
        while let Some(field) = fields.next() {
            match (&field.to_ascii_uppercase()[..], members.last_mut()) {
                (b"THRU", Some(range)) => range.last = lines::next_number(&mut fields)?,
                (b"BY", Some(range)) => {
                    range.step = lines::next_number::<i64>(&mut fields)?.unsigned_abs().max(1);
                }
                (b"SKIN", _) => {}
                _ => members.push(NumberRange::single(lines::number(field)?)),
            }
        }
        self.sets.push(SetCard { number: card.integer(0)?, site, members });
        Ok(())
    }

    fn into_content(mut self, reading: &mut Reading) -> Result<Content> {
        if self.mesh.points.is_empty() {
            return Err(Error::malformed("the file has no GRID cards"));
        }
        self.systems.move_to_basic(&mut self.mesh)?;
        let mut assembly = CombinedMesh::default();
        assembly.add(&self.mesh)?;
        let mut piece = assembly.into_piece()?;
        for (number, elements) in self.properties {
            let tag = i32::try_from(number).unwrap_or(i32::MAX);
            numbered::add_element_set(&mut piece, &format!("property {number}"), tag, elements);
        }
        let mut variables = Vec::new();
        for SetCard { number, site, members } in self.sets {
            let are_points = || members.iter().all(|m| self.mesh.nodes.position(m.first).is_some());
            let of_points = site.map_or_else(are_points, |site| site == Site::Point);
            let numbers = if of_points { &self.mesh.nodes } else { &self.mesh.elements };
            let mut positions = Vec::new();
            for range in members {
                positions.extend(numbers.positions(range, &mut self.budget)?);
            }
            if of_points {
                let count = self.mesh.points.len();
                let name = number.to_string();
                variables.extend(numbered::node_set(&name, positions, count, &mut self.budget)?);
            } else if !positions.is_empty() {
                piece.regions.push(Region::new(format!("set {number}"), positions));
            }
        }
        Ok(Content::Domain(Domain::new(vec![piece], reading)?, vec![variables]))
    }
}
