//! Buttons, each of which scripts can find by its name.

use egui::containers::menu::MenuButton;
use egui::{Button, IntoAtoms, Response, Ui, Vec2};

use super::icons::{Icon, glyph};
use super::landmarks::landmark;

fn named(ui: &Ui, name: &str, response: Response) -> Response {
    landmark(ui, name, response.rect);
    response
}

pub(in crate::viewer) fn button(ui: &mut Ui, label: &str) -> Response {
    let response = ui.button(label);
    named(ui, label, response)
}

/// A button that has a frame only under the pointer, or while it `is_on`.
pub(in crate::viewer) fn flat_button<'a>(content: impl IntoAtoms<'a>, is_on: bool) -> Button<'a> {
    Button::selectable(is_on, content).gap(5.0)
}

/// A square button with an icon, which tells its `name` under the pointer.
pub(in crate::viewer) fn icon_button(ui: &mut Ui, icon: Icon, name: &str) -> Response {
    let size = Vec2::splat(ui.spacing().interact_size.y);
    let padding = std::mem::take(&mut ui.spacing_mut().button_padding);
    let response = ui.add_sized(size, flat_button(glyph(icon), false));
    ui.spacing_mut().button_padding = padding;
    named(ui, name, response.on_hover_text(name))
}

/// A button that opens a menu.
pub(in crate::viewer) fn pop_up(
    ui: &mut Ui,
    name: &str,
    button: Button,
    entries: impl FnOnce(&mut Ui),
) -> Response {
    let (response, _) = MenuButton::from_button(button).ui(ui, entries);
    named(ui, name, response)
}

/// An entry of a drop-down list. Returns whether it was clicked.
pub(in crate::viewer) fn list_item(ui: &mut Ui, label: &str, is_current: bool) -> bool {
    let response = ui.selectable_label(is_current, label);
    named(ui, label, response).clicked()
}

/// A box to tick, with its text.
pub(in crate::viewer) fn switch(ui: &mut Ui, value: &mut bool, text: &str) -> Response {
    let response = ui.checkbox(value, text);
    named(ui, text, response)
}
