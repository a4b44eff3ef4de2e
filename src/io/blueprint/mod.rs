//! Conduit's Mesh Blueprint, in which a solver hands its arrays to Catalyst.
//!
//! Points, fields and connectivity are read in place. What Blueprint says in another way than a stock
//! mesh does, such as a polyhedron by its faces, is worked out into tables first. Meshes borrow those
//! tables, and domains borrow meshes, so the result is lent to a closure and not returned.
//!
//! This module is public for the C library alone, and may change in any release.

mod coordset;
mod elements;
mod fields;
mod node;
#[cfg(test)]
mod tests;
mod topology;

use super::error::Result;
use crate::grid::{MultiBlock, Structured};
use crate::mesh::Mesh3d;
pub use node::{Content, Node};
use topology::BlueprintTopology;

/// The meshes of one call of `catalyst_execute`.
pub struct Channels<'n> {
    channels: Vec<Channel<'n>>,
    /// What has been left out, for the user to be told.
    pub notes: Vec<String>,
}

crate::debug::debug_by!(Channels<'n> { notes });

struct Channel<'n> {
    name: &'n str,
    topologies: Vec<BlueprintTopology<'n>>,
}

impl<'n> Channels<'n> {
    /// Reads the children of `catalyst/channels`: all, or `only` the one of this name.
    pub fn read(channels: &'n Node<'n>, only: Option<&str>) -> Result<Self> {
        let mut notes = Vec::new();
        let mut wanted = Vec::new();
        for channel in channels.children() {
            if only.is_none_or(|name| name == channel.name()) {
                let topologies = read_channel(channel, &mut notes)?;
                wanted.push(Channel { name: channel.name(), topologies });
            }
        }
        // A rank with no data may leave out all its channels.
        if let Some(name) = only
            && wanted.is_empty()
            && !channels.children().is_empty()
        {
            let names = Vec::from_iter(channels.children().iter().map(Node::name)).join(", ");
            return Err(channels.fault(format_args!("there is no {name:?}, only {names}")));
        }
        Ok(Self { channels: wanted, notes })
    }

    /// Calls `borrower` with all channels as one mesh, or with the reason why they make none.
    ///
    /// The domains of one channel are joined where they touch. Channels stay apart, since they may
    /// well fill the same space.
    pub fn lend<R>(&self, borrower: impl FnOnce(Result<&dyn Mesh3d>) -> R) -> R {
        let blocks: Result<Vec<Vec<_>>> = self.channels.iter().map(Channel::blocks).collect();
        let blocks = match blocks {
            Ok(blocks) => blocks,
            Err(error) => return borrower(Err(error)),
        };
        let mut channels = Vec::new();
        for (channel, blocks) in self.channels.iter().zip(&blocks) {
            match joined(MultiBlock::new().detect(), blocks) {
                Ok(mesh) => channels.push(NamedMesh { name: channel.name, mesh }),
                Err(error) => return borrower(Err(error)),
            }
        }
        match joined(MultiBlock::new(), &channels) {
            Ok(mesh) => borrower(Ok(&*mesh)),
            Err(error) => borrower(Err(error)),
        }
    }
}

struct NamedMesh<'m> {
    name: &'m str,
    mesh: Box<dyn Mesh3d + 'm>,
}

impl Channel<'_> {
    fn blocks(&self) -> Result<Vec<NamedMesh<'_>>> {
        let mut blocks = Vec::new();
        for topology in &self.topologies {
            blocks.push(NamedMesh { name: &topology.name, mesh: topology.mesh()? });
        }
        // A later block hides what it covers of an earlier one, which must not befall particles
        // and walls that lie within a volume.
        blocks.sort_by_cached_key(|block| std::cmp::Reverse(first_dimension(&*block.mesh)));
        Ok(blocks)
    }
}

fn first_dimension(mesh: &dyn Mesh3d) -> Option<usize> {
    let mut element = crate::mesh::Element::new();
    mesh.first_element(&mut element).then(|| element.reference().dimension())
}

fn joined<'m>(mut domain: MultiBlock<'m>, blocks: &'m [NamedMesh]) -> Result<Box<dyn Mesh3d + 'm>> {
    match blocks {
        [] => Ok(Box::new(Structured::uniform([0; 3], [0.0; 3], [1.0; 3])?)),
        [only] => Ok(Box::new(&*only.mesh)),
        _ => {
            for block in blocks {
                domain = domain.block(block.name, &*block.mesh);
            }
            Ok(Box::new(domain.join()?))
        }
    }
}

fn read_channel<'n>(
    channel: &'n Node<'n>,
    notes: &mut Vec<String>,
) -> Result<Vec<BlueprintTopology<'n>>> {
    let kind = channel.need("type")?.text()?;
    let mut topologies = Vec::new();
    if !matches!(kind, "mesh" | "multimesh") {
        notes.push(format!(
            "the channel {:?} is left out: its type is {kind:?}, and Vinea reads \"mesh\" and \
             \"multimesh\"",
            channel.name()
        ));
    } else if let Some(data) = channel.get("data") {
        read_domains(data, "", &mut topologies, notes)?;
    }
    Ok(topologies)
}

/// Reads one mesh, or the meshes under a node: those of a multimesh, or the domains of one mesh.
fn read_domains<'n>(
    node: &'n Node<'n>,
    name: &str,
    topologies: &mut Vec<BlueprintTopology<'n>>,
    notes: &mut Vec<String>,
) -> Result<()> {
    let below = |child: &Node| match name {
        "" => child.name().to_owned(),
        _ => format!("{name}/{}", child.name()),
    };
    if node.get("coordsets").is_some() || node.get("topologies").is_some() {
        let listed = node.need("topologies")?.children();
        for topology in listed {
            let is_alone = listed.len() == 1 && !name.is_empty();
            let name = if is_alone { name.to_owned() } else { below(topology) };
            topologies.push(BlueprintTopology::read(name, node, topology, notes)?);
        }
        return Ok(());
    }
    if matches!(node.content(), Content::Numbers(_) | Content::Text(_)) {
        return Err(node.fault("this is no mesh, since it has no `coordsets` and `topologies`"));
    }
    // A rank with no cells may still say what time it is.
    for domain in node.children().iter().filter(|child| child.name() != "state") {
        read_domains(domain, &below(domain), topologies, notes)?;
    }
    Ok(())
}
