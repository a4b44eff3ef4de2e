//! Parts, instances, and the sets and surfaces that name their nodes and elements.
//!
//! Each part and each instance is a scope with numbers and names of its own, and so is the model
//! outside them. An instance begins as a copy of its part. Sets hold numbers, which are looked up
//! only at the end, since they may come before what they name.

use std::collections::BTreeMap;

use glam::{DAffine3, DQuat, DVec3};
use rustc_hash::FxHashMap;

use crate::io::budget::Budget;
use crate::io::error::{Error, Result, ensure};
use crate::io::numbered::{NumberRange, NumberedMesh};
use crate::io::reading::Reading;

/// What a set or a member of one takes of the budget: about its size in numbers.
const SET_COST: usize = 32;
const MEMBER_COST: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum SetKind {
    Nodes,
    Elements,
    Surface,
}

#[derive(Clone, Copy)]
pub(super) struct SetMember {
    /// The instance that the numbers belong to, if not to the set's own scope.
    pub(super) instance: Option<usize>,
    pub(super) numbers: NumberRange,
    /// In a surface, the number of the elements' face. Zero stands for the elements themselves.
    pub(super) side: usize,
}

#[derive(Clone, Default)]
pub(super) struct NamedSet {
    /// The name as it was first spelt.
    pub(super) name: String,
    /// Whether a preprocessor made it for its own use.
    pub(super) is_internal: bool,
    /// How many sets its scope had before it.
    pub(super) rank: usize,
    pub(super) members: Vec<SetMember>,
}

#[derive(Clone, Default)]
pub(super) struct PartScope {
    /// Empty for the model outside all parts and instances.
    pub(super) name: String,
    pub(super) is_part: bool,
    pub(super) placement: DAffine3,
    pub(super) mesh: NumberedMesh,
    /// By their names in capitals.
    pub(super) sets: BTreeMap<(SetKind, String), NamedSet>,
}

pub(super) struct AbaqusModel {
    scopes: Vec<PartScope>,
    current: usize,
    /// The positions of scopes, by their names in capitals.
    parts: FxHashMap<String, usize>,
    instances: FxHashMap<String, usize>,
    pub(super) budget: Budget,
}

impl AbaqusModel {
    pub(super) fn new(budget: Budget) -> Self {
        let scopes = vec![PartScope::default()];
        Self {
            scopes,
            current: 0,
            parts: FxHashMap::default(),
            instances: FxHashMap::default(),
            budget,
        }
    }

    /// The mesh of the scope that is being read.
    pub(super) fn mesh(&mut self) -> &mut NumberedMesh {
        &mut self.scopes[self.current].mesh
    }

    pub(super) fn begin_part(&mut self, name: &str) -> Result<()> {
        self.parts.insert(name.to_ascii_uppercase(), self.scopes.len());
        self.begin(PartScope { name: name.into(), is_part: true, ..PartScope::default() })
    }

    pub(super) fn begin_instance(&mut self, name: &str, part: &str) -> Result<()> {
        let missing = || Error::malformed(format_args!("the part {part:?} is not defined"));
        let part = &self.scopes[*self.parts.get(&part.to_ascii_uppercase()).ok_or_else(missing)?];
        let size = |set: &NamedSet| SET_COST + set.name.len() + MEMBER_COST * set.members.len();
        let sets: usize = part.sets.values().map(size).sum();
        self.budget.spend(part.mesh.size() + sets, "the instances")?;
        self.instances.insert(name.to_ascii_uppercase(), self.scopes.len());
        self.begin(PartScope { name: name.into(), is_part: false, ..part.clone() })
    }

    fn begin(&mut self, scope: PartScope) -> Result<()> {
        ensure!(self.current == 0, "{:?} has not ended", self.scopes[self.current].name);
        self.current = self.scopes.len();
        self.scopes.push(scope);
        Ok(())
    }

    pub(super) fn end_scope(&mut self) {
        self.current = 0;
    }

    /// All scopes, with the model's own first, and what is left of the budget.
    pub(super) fn finish(self) -> Result<(Vec<PartScope>, Budget)> {
        let open = &self.scopes[self.current].name;
        ensure!(self.current == 0, "the data ends early: {open:?} has not ended");
        Ok((self.scopes, self.budget))
    }

    /// Turns the instance about the origin, and then shifts it.
    pub(super) fn move_instance(&mut self, rotation: DQuat, shift: DVec3) {
        let placement = &mut self.scopes[self.current].placement;
        *placement = DAffine3::from_rotation_translation(rotation, shift) * *placement;
    }

    fn set(&mut self, kind: SetKind, name: &str) -> &mut NamedSet {
        let sets = &mut self.scopes[self.current].sets;
        let rank = sets.len();
        let new = || NamedSet { name: name.into(), rank, ..NamedSet::default() };
        sets.entry((kind, name.to_ascii_uppercase())).or_insert_with(new)
    }

    pub(super) fn declare_set(&mut self, kind: SetKind, name: &str, is_internal: bool) {
        self.set(kind, name).is_internal = is_internal;
    }

    pub(super) fn extend_set(
        &mut self,
        kind: SetKind,
        name: &str,
        members: impl IntoIterator<Item = SetMember>,
    ) {
        let known = &mut self.set(kind, name).members;
        for member in members {
            match known.last_mut() {
                Some(last) if last.is_continued_by(&member) => {
                    last.numbers.last = member.numbers.last;
                }
                _ => known.push(member),
            }
        }
    }

    /// Puts a node or an element of the current scope into a set, if one is named.
    pub(super) fn add_to_set(&mut self, kind: SetKind, set: Option<&str>, number: i64) {
        if let Some(name) = set {
            let member =
                SetMember { instance: None, numbers: NumberRange::single(number), side: 0 };
            self.extend_set(kind, name, [member]);
        }
    }

    pub(super) fn member(&self, instance: Option<&str>, numbers: NumberRange) -> Result<SetMember> {
        Ok(SetMember { instance: self.instance(instance)?, numbers, side: 0 })
    }

    fn instance(&self, name: Option<&str>) -> Result<Option<usize>> {
        let Some(name) = name else { return Ok(None) };
        let missing = || Error::malformed(format_args!("the instance {name:?} is not defined"));
        self.instances.get(&name.to_ascii_uppercase()).copied().map(Some).ok_or_else(missing)
    }

    /// What a word in a list stands for: a number or a set, perhaps after an instance and a dot.
    pub(super) fn lookup(
        &mut self,
        kind: SetKind,
        instance: Option<&str>,
        word: &str,
        reading: &mut Reading,
    ) -> Result<Vec<SetMember>> {
        let mut instance = self.instance(instance)?;
        let mut name = word.replace('"', "").to_ascii_uppercase();
        if let Some((prefix, rest)) = name.split_once('.')
            && let Some(&named) = self.instances.get(prefix)
        {
            instance = Some(named);
            name = rest.into();
        }
        if let Ok(number) = name.parse() {
            return Ok(vec![SetMember { instance, numbers: NumberRange::single(number), side: 0 }]);
        }
        let Some(set) = self.scopes[instance.unwrap_or(self.current)].sets.get(&(kind, name))
        else {
            reading.tally("references to sets that are not defined, left out".into(), 1);
            return Ok(Vec::new());
        };
        self.budget.spend(MEMBER_COST * set.members.len(), "the sets")?;
        let placed =
            |member: &SetMember| SetMember { instance: member.instance.or(instance), ..*member };
        Ok(set.members.iter().map(placed).collect())
    }

    /// Adds a side of some elements, such as `S3` or `SPOS`, to a surface.
    pub(super) fn extend_surface(
        &mut self,
        name: &str,
        elements: &str,
        side: &str,
        reading: &mut Reading,
    ) -> Result<()> {
        let side = match side.strip_prefix(['S', 'E']).map(str::parse) {
            Some(Ok(number)) => number,
            _ => 0,
        };
        let members = self.lookup(SetKind::Elements, None, elements, reading)?;
        let sides = members.into_iter().map(|member| SetMember { side, ..member });
        self.extend_set(SetKind::Surface, name, sides);
        Ok(())
    }

    /// Adds the nodes of a set of elements to the node set `name`.
    pub(super) fn add_nodes_of(
        &mut self,
        name: &str,
        elements: &str,
        reading: &mut Reading,
    ) -> Result<()> {
        for member in self.lookup(SetKind::Elements, None, elements, reading)? {
            let mesh = &self.scopes[member.instance.unwrap_or(self.current)].mesh;
            let positions = mesh.elements.positions(member.numbers, &mut self.budget)?;
            let mut nodes: Vec<i64> =
                positions.iter().flat_map(|&element| mesh.element(element).1).copied().collect();
            self.budget.spend(nodes.len(), "the sets")?;
            nodes.sort_unstable();
            nodes.dedup();
            let node = |number| SetMember { numbers: NumberRange::single(number), ..member };
            self.extend_set(SetKind::Nodes, name, nodes.into_iter().map(node));
        }
        Ok(())
    }

    /// The numbers in a node set of the current scope, ascending.
    pub(super) fn node_numbers(&mut self, set: &str, reading: &mut Reading) -> Result<Vec<i64>> {
        let mut numbers = Vec::new();
        for member in self.lookup(SetKind::Nodes, None, set, reading)? {
            let nodes = &self.scopes[self.current].mesh.nodes;
            let positions = nodes.positions(member.numbers, &mut self.budget)?;
            numbers.extend(positions.into_iter().map(|position| nodes.numbers[position]));
        }
        numbers.sort_unstable();
        numbers.dedup();
        Ok(numbers)
    }
}

impl SetMember {
    /// Whether both together are one unbroken range.
    fn is_continued_by(&self, next: &Self) -> bool {
        self.instance == next.instance
            && self.side == next.side
            && self.numbers.step == 1
            && next.numbers.step == 1
            && self.numbers.first <= self.numbers.last
            && next.numbers.first <= next.numbers.last
            && self.numbers.last.checked_add(1) == Some(next.numbers.first)
    }
}
