//! The boundary tags that a mesh uses.

use std::collections::BTreeSet;

use super::Indexed;
use crate::mesh::Element;

impl Indexed<'_> {
    /// The boundary tags in use, ascending.
    pub(crate) fn tags(&self) -> Vec<i32> {
        let mut element = Element::new();
        let mut tags = BTreeSet::new();
        for &(slot, face) in self.boundary_faces() {
            if self.load(slot, &mut element) {
                tags.extend(self.mesh.boundary_tag(&element, face));
            }
        }
        let mut tags = self.ranks.concatenate(Vec::from_iter(tags));
        tags.sort_unstable();
        tags.dedup();
        tags
    }

    /// The boundary tags in use, each with its name, or else its number as text.
    pub fn named_tags(&self) -> Vec<(i32, String)> {
        let names = self.mesh.boundary_names();
        let named = |tag: i32| match names.iter().find(|(number, _)| *number == tag) {
            Some((_, name)) => (tag, name.clone()),
            None => (tag, tag.to_string()),
        };
        self.tags().into_iter().map(named).collect()
    }
}
