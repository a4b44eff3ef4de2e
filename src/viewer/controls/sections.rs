//! The parts of a panel: sections, folds within them, and the entries of lists.

use egui::{Align, Atom, Button, Id, Layout, RichText, Sense, Ui, UiBuilder, vec2};

use super::buttons::{flat_button, icon_button};
use super::icons::{Icon, glyph};
use super::landmarks::landmark;

/// The height of a section's band, in points.
const BAND_HEIGHT: f32 = 26.0;

/// A band with a title, and the rows under it, which a click on the band folds away.
pub(in crate::viewer) struct PanelSection<'a> {
    title: &'a str,
    is_open_at_first: bool,
}

impl<'a> PanelSection<'a> {
    pub fn open(title: &'a str) -> Self {
        Self { title, is_open_at_first: true }
    }

    /// A section that stays folded until it `is_in_use` or is clicked.
    pub fn folded_unless(title: &'a str, is_in_use: bool) -> Self {
        Self { title, is_open_at_first: is_in_use }
    }

    pub fn show(self, ui: &mut Ui, rows: impl FnOnce(&mut Ui)) {
        self.show_with_buttons(ui, &mut (), |_, ()| {}, |ui, ()| rows(ui));
    }

    /// The `buttons` come at the band's right end, from right to left. Both parts get the `state`.
    pub fn show_with_buttons<T>(
        self,
        ui: &mut Ui,
        state: &mut T,
        buttons: impl FnOnce(&mut Ui, &mut T),
        rows: impl FnOnce(&mut Ui, &mut T),
    ) {
        let id = Id::unique(("section", self.title));
        let size = vec2(ui.available_width(), BAND_HEIGHT);
        let (band, response) = ui.allocate_exact_size(size, Sense::click());
        landmark(ui, format_args!("section {}", self.title), band.with_max_x(band.center().x));
        let is_open = toggled(ui, id, self.is_open_at_first, response.clicked());

        let visuals = ui.visuals();
        let hovered = visuals.widgets.inactive.weak_bg_fill;
        let fill = if response.hovered() { hovered } else { visuals.faint_bg_color };
        ui.painter().rect_filled(band, visuals.widgets.inactive.corner_radius, fill);
        let within = UiBuilder::new().max_rect(band.shrink2(vec2(3.0, 0.0))).id_salt(id);
        let mut head = ui.new_child(within.layout(Layout::right_to_left(Align::Center)));
        head.spacing_mut().item_spacing.x = 3.0;
        buttons(&mut head, state);
        head.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.label(chevron(is_open).weak());
            ui.add(egui::Label::new(RichText::new(self.title).strong()).truncate());
        });

        if is_open {
            let within = UiBuilder::new().id_salt(self.title);
            let body = ui.scope_builder(within, |ui| rows(ui, state)).response;
            if response.clicked() {
                ui.scroll_to_rect(band.union(body.rect), None);
            }
            ui.add_space(ui.spacing().item_spacing.y);
        }
    }
}

/// Rows that are seldom needed, behind a line that unfolds them.
pub(in crate::viewer) fn fold(ui: &mut Ui, title: &str, rows: impl FnOnce(&mut Ui)) {
    let id = Id::unique(("fold", title));
    let was_open = toggled(ui, id, false, false);
    let label = (chevron(was_open).weak(), RichText::new(title).weak());
    let response = ui.add(Button::new(label).frame(false).small().gap(3.0));
    landmark(ui, title, response.rect);
    if toggled(ui, id, false, response.clicked()) {
        let body = ui.push_id(title, rows).response;
        if response.clicked() {
            body.scroll_to_me(None);
        }
    }
}

fn chevron(is_open: bool) -> RichText {
    glyph(if is_open { Icon::ChevronDown } else { Icon::ChevronRight })
}

/// Whether something is open. What has once been open stays so until it is clicked.
fn toggled(ui: &Ui, id: Id, at_first: bool, is_clicked: bool) -> bool {
    let is_open = ui.data(|data| data.get_temp(id)).unwrap_or(at_first) != is_clicked;
    if is_open || is_clicked {
        ui.data_mut(|data| data.insert_temp(id, is_open));
    }
    is_open
}

/// What a click on an entry of a list asks for.
pub(in crate::viewer) enum EntryClick {
    Select,
    Remove,
}

/// An entry of a list such as that of layers: its name, an eye, and a button to remove it.
pub(in crate::viewer) struct ListEntry<'a> {
    pub icon: Icon,
    pub title: &'a str,
    pub detail: &'a str,
    pub is_selected: bool,
}

impl ListEntry<'_> {
    /// `place` is the entry's number in its list.
    pub fn show(self, ui: &mut Ui, place: usize, is_on: &mut bool) -> Option<EntryClick> {
        let Self { icon, title, detail, is_selected } = self;
        let row = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            ui.spacing_mut().button_padding.x = 4.0;
            let height = ui.spacing().interact_size.y;
            let dimmed = |text: RichText| if *is_on { text } else { text.weak() };
            let detail = Atom::from(RichText::new(detail).small().weak());
            let content = (
                dimmed(glyph(icon)),
                dimmed(title.into()),
                Atom::grow(),
                egui::AtomExt::atom_shrink(detail, true),
            );
            let size = [ui.available_width() - 2.0 * height, height];
            let name = ui.add_sized(size, flat_button(content, is_selected).truncate());
            landmark(ui, format_args!("entry {title}"), name.rect);

            let (eye, verb) = if *is_on { (Icon::Eye, "Hide") } else { (Icon::EyeOff, "Show") };
            *is_on ^= icon_button(ui, eye, &format!("{verb} {title}")).clicked();
            if icon_button(ui, Icon::X, &format!("Remove {title}")).clicked() {
                return Some(EntryClick::Remove);
            }
            name.clicked().then_some(EntryClick::Select)
        };
        ui.push_id(place, |ui| ui.horizontal(row).inner).inner
    }
}
