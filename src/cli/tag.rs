//! Boundary tags as the command line gives them.

use super::Result;
use crate::index::Indexed;

/// The boundary tag with some name, or else with that number.
pub(super) fn find_tag(mesh: &Indexed, name: &str) -> Result<i32> {
    let known = mesh.named_tags();
    let named = known.iter().find(|(_, known)| known == name).map(|&(tag, _)| tag);
    named.or_else(|| name.trim().parse().ok()).ok_or_else(|| {
        let names: Vec<_> = known.iter().map(|(_, name)| format!("{name:?}")).collect();
        let names = if names.is_empty() { "none".into() } else { names.join(", ") };
        format!("no boundary face has the tag {name:?}; the mesh has {names}").into()
    })
}
