//! The rows of the side panel: a label, and a control that fills the rest of the width.

use std::fmt::Arguments;
use std::ops::RangeInclusive;

use egui::{ComboBox, DragValue, Rect, Response, Sense, Slider, SliderClamping, Ui, vec2};

use crate::mesh::Point;
use crate::notation;

// The widths of the column of labels and of a slider's number, in points.
const LABEL_WIDTH: f32 = 74.0;
const NUMBER_WIDTH: f32 = 68.0;

/// About the width of the panel in points. A drag across it changes a number by its whole scale.
const DRAG_WIDTH: f64 = 300.0;

/// A slider for a count that goes beyond this is logarithmic, so that small counts can be hit.
const LARGEST_LINEAR_COUNT: f64 = 200.0;

/// Logs where a control is, when that changes, for scripts that drive the window.
pub(super) fn landmark(ui: &Ui, name: Arguments, area: Rect) {
    if !log::log_enabled!(log::Level::Debug) || ui.is_sizing_pass() {
        return;
    }
    let name = name.to_string();
    let centre = (area.center() * ui.pixels_per_point()).round();
    let id = egui::Id::unique(("landmark", &name));
    if ui.data(|data| data.get_temp(id)) != Some(centre) {
        ui.data_mut(|data| data.insert_temp(id, centre));
        log::debug!("landmark {name} at {} {}", centre.x, centre.y);
    }
}

/// A button that scripts can find.
pub(super) fn button(ui: &mut Ui, label: &str) -> Response {
    let response = ui.button(label);
    landmark(ui, format_args!("{label}"), response.rect);
    response
}

pub(super) fn row<R>(ui: &mut Ui, label: &str, control: impl FnOnce(&mut Ui) -> R) -> R {
    let row = ui.horizontal(|ui| {
        let (area, _) =
            ui.allocate_exact_size(vec2(LABEL_WIDTH, ui.spacing().interact_size.y), Sense::hover());
        let font = egui::TextStyle::Body.resolve(ui.style());
        ui.painter().text(
            area.left_center(),
            egui::Align2::LEFT_CENTER,
            label,
            font,
            ui.visuals().weak_text_color(),
        );
        ui.push_id(label, control).inner
    });
    row.inner
}

/// A number to drag or type, which changes by about `scale` over the panel's width.
pub(super) fn number(ui: &mut Ui, value: &mut f64, scale: f64, width: f32) -> Response {
    let parse = |text: &str| {
        crate::io::text::parse_float(text.trim().replace(',', ".").as_bytes())
            .filter(|x| x.is_finite())
    };
    // A narrow field has room for three digits with a sign and an exponent.
    let digits = if width < 62.0 { 3 } else { 4 };
    let editing = ui.memory(|memory| memory.has_focus(ui.next_auto_id()));
    let show = move |value: f64, _| {
        if editing {
            notation::significant(value, 15)
        } else {
            notation::significant(value, digits)
        }
    };
    let field = DragValue::new(value)
        .speed(scale / DRAG_WIDTH)
        .custom_formatter(show)
        .custom_parser(parse)
        .update_while_editing(false);
    ui.add_sized([width, ui.spacing().interact_size.y], field.clip_text(true))
}

/// A slider with its number, which may be typed beyond the slider's ends.
pub(super) fn slider(ui: &mut Ui, label: &str, value: &mut f64, range: RangeInclusive<f64>) {
    row(ui, label, |ui| {
        let scale = range.end() - range.start();
        ui.spacing_mut().slider_width =
            ui.available_width() - NUMBER_WIDTH - ui.spacing().item_spacing.x;
        let response =
            ui.add(Slider::new(value, range).show_value(false).clamping(SliderClamping::Never));
        landmark(ui, format_args!("{label}"), response.rect);
        number(ui, value, scale, NUMBER_WIDTH);
    });
}

/// Like [`slider`], for a number that must stay within the range.
pub(super) fn bounded(ui: &mut Ui, label: &str, value: &mut f64, range: RangeInclusive<f64>) {
    let before = *value;
    slider(ui, label, value, range.clone());
    if *value != before {
        *value = value.clamp(*range.start(), *range.end());
    }
}

pub(super) fn count<N: egui::emath::Numeric>(
    ui: &mut Ui,
    label: &str,
    value: &mut N,
    range: RangeInclusive<N>,
) {
    row(ui, label, |ui| {
        ui.spacing_mut().slider_width =
            ui.available_width() - NUMBER_WIDTH - ui.spacing().item_spacing.x;
        let wide = range.end().to_f64() > LARGEST_LINEAR_COUNT;
        ui.add(
            Slider::new(value, range.clone())
                .show_value(false)
                .logarithmic(wide)
                .clamping(SliderClamping::Edits),
        );
        let field = DragValue::new(value)
            .range(range)
            .clamp_existing_to_range(false)
            .update_while_editing(false);
        ui.add_sized([NUMBER_WIDTH, ui.spacing().interact_size.y], field.clip_text(true));
    });
}

/// A positive number that may be switched off, and starts at `usual` when switched on.
pub(super) fn optional(
    ui: &mut Ui,
    label: &str,
    value: &mut Option<f64>,
    usual: f64,
    otherwise: &str,
) {
    row(ui, label, |ui| {
        let mut given = value.is_some();
        if ui.checkbox(&mut given, "").changed() {
            *value = given.then_some(usual);
        }
        let Some(value) = value else {
            ui.weak(otherwise);
            return;
        };
        let before = *value;
        number(ui, value, before, 90.0);
        if *value <= 0.0 {
            *value = before;
        }
    });
}

pub(super) fn vector(ui: &mut Ui, label: &str, value: &mut Point, scale: f64) {
    row(ui, label, |ui| {
        let width = (ui.available_width() - 2.0 * ui.spacing().item_spacing.x) / 3.0;
        for (component, axis) in value.iter_mut().zip(["x", "y", "z"]) {
            let field = number(ui, component, scale, width);
            landmark(ui, format_args!("{label} {axis}"), field.rect);
        }
    });
}

/// A few choices side by side.
pub(super) fn choice<T: PartialEq + Clone>(
    ui: &mut Ui,
    label: &str,
    value: &mut T,
    choices: &[(T, &str)],
) {
    row(ui, label, |ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.spacing_mut().button_padding.x = 4.0;
        let width = (ui.available_width() + 2.0) / choices.len() as f32 - 2.0;
        for (choice, name) in choices {
            let button = egui::Button::selectable(value == choice, *name).frame_when_inactive(true);
            if ui.add_sized([width, ui.spacing().interact_size.y], button).clicked() {
                *value = choice.clone();
            }
        }
    });
}

/// A drop-down list.
pub(super) fn menu(ui: &mut Ui, label: &str, selected: &str, entries: impl FnOnce(&mut Ui)) {
    row(ui, label, |ui| {
        let list =
            ComboBox::from_id_salt(label).width(ui.available_width()).height(420.0).truncate();
        let response = list.selected_text(selected).show_ui(ui, entries).response;
        landmark(ui, format_args!("{label}"), response.rect);
    });
}

pub(super) fn checkbox(ui: &mut Ui, value: &mut bool, text: &str) -> Response {
    row(ui, "", |ui| ui.push_id(text, |ui| ui.checkbox(value, text)).inner)
}

/// A section's title, with buttons at its right.
pub(super) fn heading(ui: &mut Ui, title: &str, buttons: impl FnOnce(&mut Ui)) {
    ui.horizontal(|ui| {
        ui.heading(title);
        ui.with_layout(egui::Layout::right_to_left(egui::Align::Center), buttons);
    });
}

/// What a click on an entry of a list asks for.
pub(super) enum EntryClick {
    Select,
    Remove,
}

/// The entry at a place in the list of layers or of clips: a switch, its name and a button to
/// remove it.
pub(super) fn entry(
    ui: &mut Ui,
    place: usize,
    is_on: &mut bool,
    title: &str,
    detail: &str,
    is_selected: bool,
) -> Option<EntryClick> {
    let row = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.add(egui::Checkbox::without_text(is_on)).on_hover_text("Switch on or off");
        let height = ui.spacing().interact_size.y;
        let name = egui::Button::selectable(is_selected, "").left_text(title).shortcut_text(detail);
        let name = ui.add_sized([ui.available_width() - 26.0, height], name.truncate());
        landmark(ui, format_args!("entry {title}"), name.rect);
        let remove = egui::Button::new("×").frame_when_inactive(false);
        if ui.add_sized([24.0, height], remove).on_hover_text("Remove").clicked() {
            return Some(EntryClick::Remove);
        }
        name.clicked().then_some(EntryClick::Select)
    };
    ui.push_id(place, |ui| ui.horizontal(row).inner).inner
}
