//! The widgets that all panels are made of, so that they look and line up alike.

mod buttons;
mod icons;
pub(super) mod landmarks;
mod modal;
mod rows;
mod sections;

pub(super) use buttons::{button, flat_button, icon_button, list_item, pop_up, switch};
pub(super) use icons::{Icon, glyph, install_icons};
pub(super) use landmarks::{landmark, reading};
pub(super) use modal::{answers, modal};
pub(super) use rows::{
    bounded, checkbox, choice, choice_menu, complaint, count, fact, facts, menu, note, number,
    optional, optional_text, rail, row, slider, vector,
};
pub(super) use sections::{EntryClick, ListEntry, PanelSection, fold};
