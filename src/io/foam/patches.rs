//! The patches of a mesh's boundary.

use std::ops::Range;

use super::dictionary::Dictionary;
use crate::io::error::{Result, ensure};

#[derive(Clone)]
pub(super) struct PolyPatch {
    pub(super) name: String,
    /// The groups that it belongs to, by which a field may also name it. Its type is one.
    pub(super) groups: Vec<String>,
    pub(super) faces: Range<usize>,
    pub(super) kind: PatchKind,
}

#[derive(Clone, PartialEq)]
pub(super) enum PatchKind {
    Physical,
    /// A side of a case in fewer dimensions, on which fields have no values.
    Empty,
    /// The faces between this processor and another.
    Processor {
        own: usize,
        other: usize,
    },
    /// The same, where they are also part of the cyclic patch with this name.
    ProcessorCyclic(String),
}

impl PolyPatch {
    pub(super) fn new(name: String, entries: &Dictionary, face_count: usize) -> Result<Self> {
        let start = entries.count("startFace")?;
        let end = start.saturating_add(entries.count("nFaces")?);
        ensure!(
            start == end || end <= face_count,
            "it reaches face {end}, but there are {face_count} faces"
        );
        let type_name = entries.words("type").next().unwrap_or_default();
        let kind = match (type_name, entries.words("referPatch").next()) {
            ("empty", _) => PatchKind::Empty,
            ("processor", _) => PatchKind::Processor {
                own: entries.count("myProcNo")?,
                other: entries.count("neighbProcNo")?,
            },
            ("processorCyclic", Some(cyclic)) => PatchKind::ProcessorCyclic(cyclic.into()),
            _ => PatchKind::Physical,
        };
        let mut groups: Vec<String> = entries.words("inGroups").map(str::to_owned).collect();
        if type_name != "patch" {
            groups.push(type_name.into());
        }
        let faces = start.min(face_count)..end.min(face_count);
        Ok(Self { name, groups, faces, kind })
    }

    /// The name under which users know its faces.
    pub(super) fn title(&self) -> &str {
        match &self.kind {
            PatchKind::ProcessorCyclic(cyclic) => cyclic,
            _ => &self.name,
        }
    }
}
