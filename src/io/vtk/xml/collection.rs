//! The files that name other files: partitions, blocks and time steps.

use std::collections::HashSet;

use crate::io::content::{Content, Member, TimeStep};
use crate::io::error::{Result, ensure};
use crate::io::reading::Reading;
use crate::io::xml::{self, XmlElement};

/// The most characters of a block's name. Each level's name is repeated in all below it.
const MAX_NAME: usize = 256;

/// The file that an element names. An empty block names none.
fn member(node: &XmlElement, reading: &Reading) -> Option<Member> {
    let name = node.get("file").or(node.get("Source")).filter(|name| !name.trim().is_empty())?;
    Some(Member { place: Some(node.place()), ..Member::new(reading.beside(name)) })
}

fn name(node: &XmlElement) -> String {
    node.get("name").unwrap_or_default().trim().chars().take(MAX_NAME).collect()
}

pub(super) fn partitions(body: &XmlElement, reading: &Reading) -> Vec<Member> {
    let mut members: Vec<_> =
        body.descendants().iter().filter_map(|node| member(node, reading)).collect();
    Member::number_partitions(&mut members);
    members
}

/// The data sets of a tree of blocks, each with its name after those of the blocks around it.
pub(super) fn blocks(body: &XmlElement, reading: &Reading) -> Vec<Member> {
    let mut members = Vec::new();
    add_blocks(body, "", &mut members, reading);
    members
}

fn add_blocks(parent: &XmlElement, outer: &str, members: &mut Vec<Member>, reading: &Reading) {
    for child in &parent.children {
        let path = format!("{outer}/{}", name(child));
        let path = path.trim_matches('/');
        let is_partitioned = child.is("Piece") || child.is("Partitions");
        let mut own = match member(child, reading) {
            Some(member) => vec![member],
            None if is_partitioned => partitions(child, reading),
            None => {
                add_blocks(child, path, members, reading);
                continue;
            }
        };
        let numbered = format!("block {}", members.len() + 1);
        for (number, member) in own.iter_mut().enumerate() {
            member.block = Some(if path.is_empty() { numbered.clone() } else { path.into() });
            member.continues_block = number > 0;
        }
        members.extend(own);
    }
}

/// One entry of a `.pvd` file.
struct Entry {
    time: f64,
    /// The part of the mesh that it says it is.
    part: Option<String>,
    member: Member,
}

/// Data sets with equal times are the parts of one step.
pub(super) fn steps(body: &XmlElement, reading: &Reading) -> Result<Content> {
    Ok(Content::Series(read_steps(body, reading)?))
}

fn read_steps(body: &XmlElement, reading: &Reading) -> Result<Vec<TimeStep>> {
    let mut entries = Vec::new();
    for node in body.all("DataSet") {
        let [time]: [f64; 1] = node.numbers("timestep")?.unwrap_or_default();
        node.run(|| {
            ensure!(time.is_finite(), "the time is {time}");
            Ok(())
        })?;
        let Some(mut member) = member(node, reading) else { continue };
        let group = node.get("group").unwrap_or_default();
        member.part = node.get("part").map(|part| format!("{group} {part} {}", name(node)));
        member.block = Some(name(node)).filter(|name| !name.is_empty());
        entries.push(Entry { time, part: member.part.clone(), member });
    }
    ensure!(!entries.is_empty(), "the collection names no file");
    // Only a run that was restarted goes back in time. In any other, many writers give each
    // partition the same part number.
    if entries.is_sorted_by(|a, b| a.time <= b.time) {
        entries.iter_mut().for_each(|entry| entry.member.part = None);
    }
    entries.sort_by(|a, b| a.time.total_cmp(&b.time));
    let is_timed = body.all("DataSet").any(|node| node.get("timestep").is_some());
    let step = |parts: &[Entry]| {
        let mut members: Vec<_> = parts.iter().map(|entry| entry.member.clone()).collect();
        let distinct: HashSet<_> = parts.iter().filter_map(|entry| entry.part.as_ref()).collect();
        if distinct.len() == parts.len() && members.iter().all(|member| member.block.is_none()) {
            Member::number_partitions(&mut members);
        }
        if let [only] = &mut members[..] {
            only.block = None;
        }
        TimeStep { is_timed, ..TimeStep::of_members(parts[0].time, members) }
    };
    Ok(entries.chunk_by(|a, b| a.time == b.time).map(step).collect())
}

/// The whole steps of a collection that a running solver has not closed yet, if `markup` is one.
pub(super) fn unfinished(markup: &str, reading: &mut Reading) -> Option<Content> {
    let (entries, rest) = markup.split_at(markup.rfind('>')? + 1);
    let root = xml::parse(entries, true).ok()?;
    let mut steps = read_steps(root.child("Collection").ok()?, reading).ok()?;
    // The last step may lack some of its parts. A lone one counts if its line was finished.
    let is_last_whole = match &steps[..] {
        [.., before, last] => last.files.len() >= before.files.len(),
        _ => rest.contains('\n') && rest.trim().is_empty(),
    };
    if !is_last_whole {
        steps.pop();
    }
    if steps.is_empty() {
        return None;
    }
    reading.warn("the collection is not closed: it is still being written, or is cut off");
    Some(Content::Series(steps))
}
