//! From a path to a mesh: finds the format, runs its reader, and follows collections to their
//! members. Readers only name those, so none of them depends on the list of formats.

use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use super::codec::{Codec, FileHead, OptionName, Reader};
use super::content::{Content, Member, TimeStep};
use super::domain::Domain;
use super::error::{Error, Result, ensure};
use super::format::Format;
use super::names::UniqueNames;
use super::piece::{Piece, Variable, stated_time};
use super::reading::{Checkpoint, Reading, real_path};
use crate::mesh::SharedMesh;

/// Reads the current file of `reading`.
pub(super) fn read_file(format: Option<Format>, reading: &mut Reading) -> Result<Content> {
    let path = reading.path().to_owned();
    reading.watch(&path);
    let file = FileHead::open(&path)?;
    reading.progress.report(0, 1)?;
    let format = format.map_or_else(|| Format::detect(&file), Ok)?;
    note_unused_options(format.codec(), reading);
    if !reading.options.share.is_first() && !(format.codec().may_have_pieces)(&file) {
        return Ok(Content::Pieces(Vec::new()));
    }
    match format.codec().read {
        Some(Reader::Bytes(read)) => {
            let bytes = file.into_bytes()?;
            ensure!(!bytes.trim_ascii().is_empty(), "the file is empty");
            read(&bytes, reading)
        }
        Some(Reader::Path(read)) => {
            drop(file);
            read(&path, reading)
        }
        None => Err(Error::unsupported(format_args!("the format {format} is only written"))),
    }
}

fn note_unused_options(codec: &Codec, reading: &mut Reading) {
    let given = [
        (OptionName::Solution, "solution file", reading.options.solution.is_some()),
        (OptionName::Stride, "stride", reading.options.stride > 1),
    ];
    for (option, noun, is_given) in given {
        if is_given && !codec.options.contains(&option) {
            let takers = Format::readable().filter(|f| f.codec().options.contains(&option));
            let takers: Vec<_> = takers.map(|format| format.codec().name).collect();
            reading.warn(format!("the {noun} is not used: it is for {} only", takers.join(", ")));
        }
    }
}

/// The mesh of one step, before it is built.
#[derive(Default)]
pub(super) struct Loaded {
    pieces: Vec<Piece>,
    built: Option<Built>,
    pub(super) time: Option<f64>,
}

/// A mesh that its reader has built already, with this step's fields and the file they are in.
struct Built {
    domain: Domain,
    variables: Vec<Vec<Variable>>,
    checkpoint: Checkpoint,
}

impl Loaded {
    /// Reads whatever other files `content` names.
    pub(super) fn new(content: Content, reading: &mut Reading) -> Result<Self> {
        MemberReader::default().resolve(content, reading)
    }

    pub(super) fn into_mesh(self, reading: &mut Reading) -> Result<SharedMesh<'static>> {
        let Built { domain, variables, checkpoint } = match self.built {
            Some(built) => built,
            None => {
                let domain = Domain::new(self.pieces, reading)?;
                Built { domain, variables: Vec::new(), checkpoint: reading.checkpoint() }
            }
        };
        let mesh = domain.mesh(variables, self.time, &checkpoint, reading)?;
        reading.progress.report(1, 1)?;
        Ok(mesh)
    }

    /// The same as content, in which no other file is left to read.
    pub(super) fn into_content(self) -> Content {
        match self.built {
            Some(built) => Content::Domain(built.domain, built.variables),
            None => Content::Pieces(self.pieces),
        }
    }

    fn of_pieces(pieces: Vec<Piece>) -> Self {
        let time = stated_time(&pieces);
        Self { pieces, built: None, time }
    }

    fn field_names(&self) -> FxHashSet<&str> {
        self.pieces.iter().flat_map(|piece| &piece.arrays).map(|array| &*array.name).collect()
    }
}

#[derive(Default)]
struct MemberReader {
    /// The members so far. Reading each once keeps nested collections from multiplying.
    met: FxHashSet<PathBuf>,
}

impl MemberReader {
    fn resolve(&mut self, content: Content, reading: &mut Reading) -> Result<Loaded> {
        match content {
            Content::Piece(piece) => Ok(Loaded::of_pieces(vec![piece])),
            Content::Pieces(pieces) => Ok(Loaded::of_pieces(pieces)),
            Content::Domain(domain, variables) => {
                let time = domain.time();
                let built = Built { domain, variables, checkpoint: reading.checkpoint() };
                Ok(Loaded { pieces: Vec::new(), built: Some(built), time })
            }
            Content::Members(members) => self.members(&members, reading),
            Content::Series(steps) => match &steps[..] {
                [only] => self.step(only, reading),
                _ => Err(Error::unsupported("a time series cannot be part of a collection")),
            },
        }
    }

    fn step(&mut self, step: &TimeStep, reading: &mut Reading) -> Result<Loaded> {
        let content = (step.build)(reading)?;
        let mut loaded = self.resolve(content, reading)?;
        if step.is_timed {
            loaded.time = Some(step.time);
        }
        Ok(loaded)
    }

    fn members(&mut self, members: &[Member], reading: &mut Reading) -> Result<Loaded> {
        let whole = reading.progress;
        let mut read: Vec<(&Member, Loaded)> = Vec::new();
        for (index, member) in members.iter().enumerate() {
            let [number, count] = member.partition;
            let Some(share) = reading.options.share.of_piece(number, count) else {
                // It still counts in the names of the blocks.
                read.push((member, Loaded::default()));
                continue;
            };
            reading.progress = whole.part(index, members.len());
            let loaded = reading.sharing(share, |reading| self.member(&member.path, reading));
            let loaded = loaded.map_err(|error| match member.place {
                Some(place) if error.path().is_none() => error.at(place),
                _ => error,
            })?;
            let Some(loaded) = loaded else { continue };
            let is_superseded = |(earlier, content): &(&Member, Loaded)| {
                member.part.is_some()
                    && earlier.part == member.part
                    && content.field_names() == loaded.field_names()
            };
            if let Some(position) = read.iter().position(is_superseded) {
                let (earlier, _) = read.remove(position);
                let earlier = earlier.path.display();
                let later = member.path.display();
                reading.warn(format!("{later} replaces {earlier}, listed for the same time"));
            }
            read.push((member, loaded));
        }
        reading.progress = whole;
        combine(read)
    }

    /// Reads one member, unless it has been read before.
    fn member(&mut self, path: &Path, reading: &mut Reading) -> Result<Option<Loaded>> {
        reading.in_file(path, |reading| {
            if !self.met.insert(real_path(path)) {
                reading.warn(format!("{} is listed more than once, and read once", path.display()));
                return Ok(None);
            }
            let content = read_file(None, reading)?;
            self.resolve(content, reading).map(Some)
        })
    }
}

/// The pieces of all members, each under the name of its block.
fn combine(members: Vec<(&Member, Loaded)>) -> Result<Loaded> {
    let count = members.len();
    let mut whole = Loaded::default();
    let mut names = UniqueNames::default();
    let mut block = None;
    for (member, loaded) in members {
        if loaded.built.is_some() && count > 1 {
            let cause = "a file of this format cannot be one of several parts of a mesh";
            return Err(Error::unsupported(cause).in_file(&member.path));
        }
        whole.built = loaded.built;
        whole.time = whole.time.or(loaded.time);
        if !member.continues_block || block.is_none() {
            block = member.block.as_deref().map(|name| names.claim(name));
        }
        for piece in loaded.pieces {
            whole.pieces.push(match &block {
                Some(name) => piece.into_block(name),
                None => piece,
            });
        }
    }
    Ok(whole)
}
