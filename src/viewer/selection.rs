//! Which entry of a list stays selected as the list is clicked and shortened.

use super::controls::EntryClick;

/// Obeys a click on the entry at a `place`. A second click folds that entry's settings away.
pub(super) fn obey<T>(
    list: &mut Vec<T>,
    selected: &mut Option<usize>,
    place: usize,
    click: EntryClick,
) {
    match click {
        EntryClick::Select if *selected == Some(place) => *selected = None,
        EntryClick::Select => *selected = Some(place),
        EntryClick::Remove => {
            list.remove(place);
            *selected = selected.map(|selected| after_removal(selected, place, list.len()));
        }
    }
}

/// The place of the selected entry, or else of its neighbour, once one is `removed` and so many
/// are `left`.
pub(super) fn after_removal(selected: usize, removed: usize, left: usize) -> usize {
    if removed < selected { selected - 1 } else { selected.min(left.saturating_sub(1)) }
}

#[test]
fn an_entry_stays_selected_when_another_is_removed() {
    for (before, removed, after) in [(1, 0, 'b'), (1, 2, 'b'), (1, 1, 'c'), (2, 2, 'b')] {
        let mut list = vec!['a', 'b', 'c'];
        let mut selected = Some(before);
        obey(&mut list, &mut selected, removed, EntryClick::Remove);
        assert_eq!(selected.map(|place| list[place]), Some(after));
    }
}
