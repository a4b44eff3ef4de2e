//! The parameters of a zone, in today's words and in those of older versions.

use std::ops::RangeInclusive;

use super::scanner::{TecplotScanner, TecplotToken};
use crate::io::cursor;
use crate::io::error::{Error, Result, ensure};
use crate::io::lines;
use crate::shape::Family;

#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum ZoneType {
    #[default]
    Ordered,
    Elements(Family),
    Polygons,
    Polyhedra,
}

/// Variables by their numbers, counted from one.
pub(super) type VariableRanges = Vec<RangeInclusive<usize>>;

/// The zone whose variables or elements another one shares.
#[derive(Clone, Copy)]
pub(super) enum SharedZone {
    Previous,
    /// Counted from one.
    Numbered(usize),
}

#[derive(Default)]
pub(super) struct ZoneHeader {
    pub(super) title: Option<String>,
    pub(super) zone_type: ZoneType,
    /// Whether the values come variable by variable, and not point by point. `None` if only the
    /// data can tell.
    pub(super) is_block: Option<bool>,
    /// `I`, `J` and `K`.
    pub(super) size: [Option<usize>; 3],
    pub(super) nodes: Option<usize>,
    pub(super) elements: Option<usize>,
    pub(super) faces: usize,
    pub(super) on_cells: VariableRanges,
    pub(super) passive: VariableRanges,
    /// Variables that are those of another zone.
    pub(super) shared: Vec<(VariableRanges, SharedZone)>,
    pub(super) shared_connectivity: Option<SharedZone>,
    pub(super) time: Option<f64>,
    pub(super) strand: Option<i64>,
    /// Whether tables follow that say how the zone's faces meet those of others.
    pub(super) has_connections: bool,
}

impl ZoneHeader {
    pub(super) fn read(scanner: &mut TecplotScanner) -> Result<Self> {
        let mut header = Self::default();
        let mut is_finite_element = false;
        let mut is_modern = false;
        while !scanner.is_at_number() && !scanner.is_at_record()? {
            let key = scanner.name()?.to_ascii_uppercase();
            if key == "AUXDATA" {
                scanner.name()?;
            }
            ensure!(scanner.accept(b'=')?, "expected \"=\" after {key:?}");
            if scanner.accept(b'(')? {
                header.set_list(&key, scanner)?;
                continue;
            }
            if key == "PASSIVEVARLIST" && scanner.accept(b'[')? {
                header.passive.extend(read_selection(scanner)?);
                continue;
            }
            let value = scanner.name()?;
            is_finite_element |= key == "F" && value.to_ascii_uppercase().starts_with("FE");
            is_modern |= key == "ZONETYPE";
            header.set(&key, value).map_err(|error| error.within(&key))?;
        }
        if is_finite_element && header.zone_type == ZoneType::Ordered {
            header.zone_type = ZoneType::Elements(Family::Quadrilateral);
        }
        if header.zone_type != ZoneType::Ordered {
            // The oldest files count nodes and elements with I and J.
            header.nodes = header.nodes.or(header.size[0]);
            header.elements = header.elements.or(header.size[1]);
        }
        let has_faces = matches!(header.zone_type, ZoneType::Polygons | ZoneType::Polyhedra);
        if has_faces || !header.on_cells.is_empty() {
            header.is_block = Some(true);
        } else if !is_modern {
            // Points were the default until the keyword ZONETYPE came. Today's manual says blocks.
            header.is_block.get_or_insert(false);
        }
        Ok(header)
    }

    fn set(&mut self, key: &str, value: String) -> Result<()> {
        let count = || cursor::count(lines::number(value.as_bytes())?);
        match key {
            "T" => self.title = Some(value).filter(|title| !title.is_empty()),
            "I" => self.size[0] = Some(count()?),
            "J" => self.size[1] = Some(count()?),
            "K" => self.size[2] = Some(count()?),
            "N" | "NODES" => self.nodes = Some(count()?),
            "E" | "ELEMENTS" => self.elements = Some(count()?),
            "FACES" => self.faces = count()?,
            "F" | "DATAPACKING" => {
                self.is_block = Some(value.to_ascii_uppercase().ends_with("BLOCK"))
            }
            "ET" | "ZONETYPE" => self.zone_type = zone_type(&value)?,
            "CONNECTIVITYSHAREZONE" => {
                self.shared_connectivity = Some(SharedZone::Numbered(count()?))
            }
            "SOLUTIONTIME" => {
                let time: f64 = lines::number(value.as_bytes())?;
                ensure!(time.is_finite(), "the time is {time}");
                self.time = Some(time);
            }
            "STRANDID" => self.strand = Some(lines::number(value.as_bytes())?),
            "FACENEIGHBORCONNECTIONS" | "NUMCONNECTEDBOUNDARYFACES" => {
                self.has_connections |= count()? > 0;
            }
            "NV" => {
                return Err(Error::unsupported(
                    "nodes with numbers of their own are not supported",
                ));
            }
            _ => {}
        }
        Ok(())
    }

    /// Reads a value in brackets, such as `([1-3,5]=2, [4])`, after the first of them.
    fn set_list(&mut self, key: &str, scanner: &mut TecplotScanner) -> Result<()> {
        let mut position = 0;
        while !scanner.accept(b')')? {
            if !scanner.accept(b'[')? {
                let word = scanner.name()?.to_ascii_uppercase();
                position += 1;
                match (key, word.as_str()) {
                    ("D", "FECONNECT") => self.shared_connectivity = Some(SharedZone::Previous),
                    ("D", _) => self.shared.push((vec![range(&word)?], SharedZone::Previous)),
                    ("PASSIVEVARLIST", _) => self.passive.push(range(&word)?),
                    ("VARLOCATION", "CELLCENTERED") => self.on_cells.push(position..=position),
                    ("VARLOCATION", _) if scanner.accept(b'=')? => {
                        let location = scanner.name()?;
                        if location.eq_ignore_ascii_case("CELLCENTERED") {
                            self.on_cells.push(range(&word)?);
                        }
                    }
                    _ => {}
                }
                continue;
            }
            let selection = read_selection(scanner)?;
            let value = if scanner.accept(b'=')? { scanner.name()? } else { String::new() };
            match key {
                "VARLOCATION" if value.eq_ignore_ascii_case("CELLCENTERED") => {
                    self.on_cells.extend(selection);
                }
                "VARSHARELIST" if value.is_empty() => {
                    self.shared.push((selection, SharedZone::Previous))
                }
                "VARSHARELIST" => {
                    let zone = SharedZone::Numbered(lines::number(value.as_bytes())?);
                    self.shared.push((selection, zone));
                }
                "PASSIVEVARLIST" => self.passive.extend(selection),
                _ => {}
            }
        }
        Ok(())
    }
}

fn zone_type(name: &str) -> Result<ZoneType> {
    let name = name.to_ascii_uppercase();
    Ok(match name.strip_prefix("FE").unwrap_or(&name) {
        "ORDERED" => ZoneType::Ordered,
        "LINESEG" => ZoneType::Elements(Family::Segment),
        "TRIANGLE" => ZoneType::Elements(Family::Triangle),
        "QUADRILATERAL" => ZoneType::Elements(Family::Quadrilateral),
        "TETRAHEDRON" => ZoneType::Elements(Family::Tetrahedron),
        "BRICK" => ZoneType::Elements(Family::Hexahedron),
        "POLYGON" => ZoneType::Polygons,
        "POLYHEDRON" => ZoneType::Polyhedra,
        _ => {
            return Err(Error::unsupported(format_args!(
                "zones of type {name:?} are not supported"
            )));
        }
    })
}

/// Reads numbers and ranges up to the square bracket that closes them.
fn read_selection(scanner: &mut TecplotScanner) -> Result<VariableRanges> {
    let mut text = String::new();
    while scanner.peek()? != TecplotToken::Mark(b']') {
        let word = scanner.name()?;
        // A range may have blanks around its dash.
        if !word.starts_with('-') && !text.ends_with('-') {
            text.push(' ');
        }
        text += &word;
    }
    scanner.next()?;
    text.split_whitespace().map(range).collect()
}

fn range(word: &str) -> Result<RangeInclusive<usize>> {
    let (first, last) = word.split_once('-').unwrap_or((word, word));
    Ok(lines::number(first.as_bytes())?..=lines::number(last.as_bytes())?)
}
