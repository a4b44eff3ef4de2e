//! The input files of Abaqus and CalculiX: parts and their instances, with sets and surfaces.
//!
//! A keyword line says what the data lines after it mean. An include is plain text and may stand
//! among data lines, so the reader is a state that lines are fed to, from whatever file.

mod assemble;
mod elements;
mod generate;
mod keyword;
mod model;

use std::path::Path;

use glam::{DQuat, DVec3};

use super::budget::{Budget, include_path};
use super::codec::{Codec, FileHead, Reader};
use super::content::Content;
use super::coordinate_system::{CoordinateSystem, Coordinates};
use super::error::{Error, Place, Result, ensure};
use super::lines;
use super::numbered::NumberRange;
use super::reading::Reading;
use super::text::{quote, to_str};
use crate::shape::Family;
use elements::ElementType;
use keyword::{DataLine, KeywordLine};
use model::{AbaqusModel, SetKind};

pub(super) const CODEC: Codec = Codec {
    name: "abaqus",
    extensions: &["inp"],
    recognise,
    read: Some(Reader::Bytes(read)),
    ..Codec::BLANK
};

/// The most entries that a data line may have.
const FULL_LINE: usize = 16;

fn recognise(file: &FileHead) -> bool {
    let first = lines::trimmed(file.head()).find(|line| !line.starts_with(b"**"));
    first.and_then(|line| line.strip_prefix(b"*")).is_some_and(|line| {
        let known = ["HEADING", "PREPRINT", "PART", "NODE", "INCLUDE"];
        known.contains(&KeywordLine::parse(line).name.as_str())
    })
}

/// What the data lines mean.
enum DataKind {
    /// No keyword has come yet.
    Start,
    /// They say nothing about the mesh.
    Other,
    Nodes {
        set: Option<String>,
        coordinates: Coordinates,
    },
    Elements {
        set: Option<String>,
        element_type: ElementType,
        numbers: Vec<i64>,
    },
    UnknownElements {
        name: String,
    },
    Set {
        kind: SetKind,
        name: String,
        generate: bool,
        instance: Option<String>,
    },
    Surface {
        name: String,
        of_nodes: bool,
    },
    /// The numbers so far of a coordinate system.
    System(Vec<f64>),
    /// The place of an instance: first a shift, and then a rotation.
    Placement,
    Generated(KeywordLine),
}

struct AbaqusDeck {
    model: AbaqusModel,
    section: DataKind,
    /// The system in which nodes are given.
    frame: Option<CoordinateSystem>,
}

fn read(bytes: &[u8], reading: &mut Reading) -> Result<Content> {
    if !lines::trimmed(bytes).any(|line| line.starts_with(b"*")) {
        let found = quote(lines::trimmed(bytes).next().unwrap_or_default());
        let hint = "the .inp files of AVS and other programs are not read";
        let cause = format!("expected a keyword of Abaqus, found {found}; {hint}");
        return Err(Error::malformed(cause).at(Place::Line(1)));
    }
    let model = AbaqusModel::new(Budget::new(bytes.len()));
    let mut deck = AbaqusDeck { model, section: DataKind::Start, frame: None };
    deck.read_file(bytes, &reading.beside(""), reading)?;
    deck.end_section()?;
    assemble::content(deck.model, reading)
}

impl AbaqusDeck {
    /// `folder` holds the file that was opened.
    fn read_file(&mut self, bytes: &[u8], folder: &Path, reading: &mut Reading) -> Result<()> {
        reading.cursor(bytes).run(|cursor| {
            while let Some(line) = cursor.next_line()? {
                match line.trim_ascii() {
                    [b'*', b'*', ..] => {}
                    [b'*', rest @ ..] => {
                        let keyword = KeywordLine::read(rest, cursor)?;
                        let input = keyword.value("INPUT").map(str::to_owned);
                        if keyword.name != "INCLUDE" {
                            self.end_section()?;
                            cursor.section = format!("*{}", keyword.name);
                            self.section = self.begin_section(keyword, reading)?;
                            if matches!(self.section, DataKind::Other) {
                                continue;
                            }
                        }
                        if let Some(name) = input {
                            let path = include_path(&name, folder, reading)?;
                            reading.in_file(&path, |reading| {
                                let bytes = self.model.budget.include(&path, reading)?;
                                self.read_file(&bytes, folder, reading)
                            })?;
                        }
                    }
                    line => self.add_line(line, reading)?,
                }
            }
            Ok(())
        })
    }

    fn begin_section(&mut self, keyword: KeywordLine, reading: &mut Reading) -> Result<DataKind> {
        let value = |name: &str| keyword.value(name).map(str::to_owned);
        Ok(match keyword.name.as_str() {
            "NODE" => {
                let coordinates = match value("SYSTEM").map(|s| s.to_ascii_uppercase()).as_deref() {
                    Some("C") => Coordinates::Cylindrical,
                    Some("S") => Coordinates::Spherical,
                    _ => Coordinates::Rectangular,
                };
                DataKind::Nodes { set: value("NSET"), coordinates }
            }
            "ELEMENT" => {
                let name = keyword.required("TYPE")?.to_ascii_uppercase();
                match ElementType::named(&name) {
                    Some(element_type) => DataKind::Elements {
                        set: value("ELSET"),
                        element_type,
                        numbers: Vec::new(),
                    },
                    None => DataKind::UnknownElements { name },
                }
            }
            "NSET" | "ELSET" => {
                let kind = if keyword.name == "NSET" { SetKind::Nodes } else { SetKind::Elements };
                let name = keyword.required(&keyword.name)?.to_owned();
                self.model.declare_set(kind, &name, keyword.has("INTERNAL"));
                if let (SetKind::Nodes, Some(elements)) = (kind, keyword.value("ELSET")) {
                    self.model.add_nodes_of(&name, elements, reading)?;
                }
                let instance = value("INSTANCE");
                DataKind::Set { kind, name, generate: keyword.has("GENERATE"), instance }
            }
            "SURFACE" => {
                let name = keyword.required("NAME")?.to_owned();
                let kind = value("TYPE").map(|kind| kind.to_ascii_uppercase());
                if !matches!(kind.as_deref(), None | Some("ELEMENT" | "NODE"))
                    || keyword.has("COMBINE")
                    || keyword.has("CROP")
                {
                    reading.tally("analytical or combined surfaces, left out".into(), 1);
                    return Ok(DataKind::Other);
                }
                DataKind::Surface { name, of_nodes: kind.as_deref() == Some("NODE") }
            }
            "SYSTEM" => DataKind::System(Vec::new()),
            "PART" | "ENDPART" | "ENDINSTANCE" => {
                self.frame = None;
                match keyword.name.as_str() {
                    "PART" => self.model.begin_part(keyword.required("NAME")?)?,
                    _ => self.model.end_scope(),
                }
                DataKind::Other
            }
            "INSTANCE" => {
                self.model.begin_instance(keyword.required("NAME")?, keyword.required("PART")?)?;
                DataKind::Placement
            }
            "NGEN" | "NFILL" | "ELGEN" => DataKind::Generated(keyword),
            "NCOPY" | "NMAP" | "ELCOPY" | "IMPORT" | "SYMMETRICMODELGENERATION" => {
                return Err(Error::unsupported("this way to make a mesh is not supported"));
            }
            _ => DataKind::Other,
        })
    }

    fn end_section(&mut self) -> Result<()> {
        match std::mem::replace(&mut self.section, DataKind::Other) {
            DataKind::Elements { numbers, element_type, set } if !numbers.is_empty() => {
                self.add_element(&numbers, element_type, set.as_deref())
            }
            DataKind::System(numbers) => {
                self.frame = system(&numbers)?;
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn add_line(&mut self, line: &[u8], reading: &mut Reading) -> Result<()> {
        let data = DataLine::new(line);
        match &mut self.section {
            DataKind::Start => reading.tally("lines before the first keyword, left out".into(), 1),
            DataKind::Other => {}
            DataKind::Nodes { set, coordinates } => {
                let number = data.integer(0)?;
                // The three numbers after the position, if any, are the normal of a shell.
                ensure!(data.len() <= 7, "node {number} has too many numbers; use decimal points");
                let mut position = data.vector(1)?;
                if let Coordinates::Spherical = coordinates {
                    // Abaqus gives the angle about z first, and then the one above the plane.
                    position = DVec3::new(position.x, 90.0 - position.z, position.y);
                }
                position = coordinates.to_rectangular(position);
                let position = self.frame.map_or(position, |frame| frame.to_world(position));
                self.model.mesh().add_node(number, position.into())?;
                self.model.add_to_set(SetKind::Nodes, set.as_deref(), number);
            }
            DataKind::Elements { set, element_type, numbers } => {
                for field in data.fields() {
                    numbers.push(if field.is_empty() { 0 } else { lines::number(field)? });
                }
                // Gmsh writes shapes that Abaqus lacks under the name of their linear kin, and
                // then only the comma after a full line tells that more nodes follow.
                let needed = element_type.node_count + 1;
                let goes_on =
                    numbers.len() > needed && data.len() == FULL_LINE && line.ends_with(b",");
                if numbers.len() >= needed && !goes_on {
                    if numbers.len() > needed && element_type.family != Family::Segment {
                        reading.tally("elements with more nodes than their type uses".into(), 1);
                    }
                    let numbers = std::mem::take(numbers);
                    let element_type = *element_type;
                    let set = set.clone();
                    self.add_element(&numbers, element_type, set.as_deref())?;
                }
            }
            DataKind::UnknownElements { name } => {
                let goes_on = line.ends_with(b",") && data.len() > 2;
                if !goes_on {
                    reading.tally(format!("elements of type {name}, left out"), 1);
                }
            }
            DataKind::Set { kind, name, generate: true, instance } => {
                let step = data.optional_integer(2)?.unwrap_or(1).unsigned_abs().max(1);
                let range = NumberRange { first: data.integer(0)?, last: data.integer(1)?, step };
                let member = self.model.member(instance.as_deref(), range)?;
                self.model.extend_set(*kind, name, [member]);
            }
            DataKind::Set { kind, name, instance, .. } => {
                for field in data.fields().filter(|field| !field.is_empty()) {
                    let word = to_str(field);
                    let members = self.model.lookup(*kind, instance.as_deref(), &word, reading)?;
                    self.model.extend_set(*kind, name, members);
                }
            }
            DataKind::Surface { name, of_nodes: true } => {
                let word = to_str(data.field(0));
                let members = self.model.lookup(SetKind::Nodes, None, &word, reading)?;
                self.model.extend_set(SetKind::Nodes, name, members);
            }
            DataKind::Surface { name, of_nodes: false } => {
                let word = to_str(data.field(0));
                let side = to_str(data.field(1)).to_ascii_uppercase();
                self.model.extend_surface(name, &word, &side, reading)?;
            }
            DataKind::System(numbers) => {
                for field in 0..data.len() {
                    numbers.push(data.real(field)?);
                }
            }
            DataKind::Placement if data.len() <= 3 => {
                let shift = data.vector(0)?;
                self.model.move_instance(DQuat::IDENTITY, shift);
            }
            DataKind::Placement => {
                let pivot = data.vector(0)?;
                let angle = data.real(6)?.to_radians();
                let axis = (data.vector(3)? - pivot).try_normalize();
                ensure!(axis.is_some() || angle == 0.0, "the axis of rotation has no length");
                let rotation = DQuat::from_axis_angle(axis.unwrap_or(DVec3::Z), angle);
                self.model.move_instance(rotation, pivot - rotation * pivot);
            }
            DataKind::Generated(keyword) => {
                generate::run(keyword, &data, &mut self.model, reading)?
            }
        }
        Ok(())
    }

    /// `numbers` holds the element's own, and then those of its nodes.
    fn add_element(
        &mut self,
        numbers: &[i64],
        element_type: ElementType,
        set: Option<&str>,
    ) -> Result<()> {
        let number = numbers[0];
        let nodes = element_type.in_vtk_order(number, &numbers[1..])?;
        self.model.mesh().add_element(number, element_type.family, &nodes)?;
        self.model.add_to_set(SetKind::Elements, set, number);
        Ok(())
    }
}

/// The frame of `*SYSTEM`: its origin, perhaps a point on its x axis, perhaps one in its xy plane.
fn system(numbers: &[f64]) -> Result<Option<CoordinateSystem>> {
    let mut points = numbers
        .chunks(3)
        .map(|given| DVec3::from(std::array::from_fn(|k| given.get(k).copied().unwrap_or(0.0))));
    let Some(origin) = points.next() else { return Ok(None) };
    let mut x = points.next().map_or(DVec3::X, |point| point - origin);
    let y = match points.next() {
        Some(point) => point - origin,
        None => {
            // With two points the z axis stays as it is.
            x.z = 0.0;
            DVec3::Z.cross(x)
        }
    };
    CoordinateSystem::new(Coordinates::Rectangular, origin, x, y).map(Some)
}
