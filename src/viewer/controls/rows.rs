//! The rows of the side panel: a label, and a control that fills the rest of the width.

use std::ops::RangeInclusive;

use egui::{
    Align, ComboBox, DragValue, Label, Layout, Response, RichText, Slider, SliderClamping, Stroke,
    Ui, vec2,
};

use super::buttons::{list_item, switch};
use super::icons::{Icon, glyph};
use super::landmarks::{landmark, reading};
use crate::mesh::Point;
use crate::notation;

// The widths of the column of labels and of a slider's number, in points.
const LABEL_WIDTH: f32 = 74.0;
const NUMBER_WIDTH: f32 = 62.0;

/// The height of a row that is only read, which needs no room for the pointer.
const FACT_HEIGHT: f32 = 15.0;

/// The room around the name of each of several choices, and that between two of them.
const CHOICE_PADDING: f32 = 3.0;
const CHOICE_GAP: f32 = 2.0;

/// About the width of the panel in points. A drag across it changes a number by its whole scale.
const DRAG_WIDTH: f64 = 300.0;

/// A slider for a count that goes beyond this is logarithmic, so that small counts can be hit.
const LARGEST_LINEAR_COUNT: f64 = 200.0;

pub(in crate::viewer) fn row<R>(ui: &mut Ui, label: &str, control: impl FnOnce(&mut Ui) -> R) -> R {
    let row = ui.horizontal(|ui| {
        label_column(ui, label, vec2(LABEL_WIDTH, ui.spacing().interact_size.y));
        ui.push_id(label, control).inner
    });
    row.inner
}

fn label_column(ui: &mut Ui, label: &str, size: egui::Vec2) {
    ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Center), |ui| {
        ui.set_min_size(size);
        ui.add(Label::new(RichText::new(label).weak()).truncate());
    });
}

/// A row with a text that can be read and copied.
pub(in crate::viewer) fn fact(ui: &mut Ui, label: &str, text: &str) {
    facts(ui, &[(label, text.into())]);
}

/// Such rows, whose column of labels is widened for long names.
pub(in crate::viewer) fn facts(ui: &mut Ui, rows: &[(&str, String)]) {
    let widest = rows.iter().map(|(label, _)| text_width(ui, label)).fold(0.0, f32::max);
    let width = widest.ceil().min(ui.available_width() / 2.0).max(LABEL_WIDTH);
    for (label, text) in rows {
        let size = vec2(ui.available_width(), FACT_HEIGHT);
        ui.allocate_ui_with_layout(size, Layout::left_to_right(Align::Min), |ui| {
            label_column(ui, label, vec2(width, FACT_HEIGHT));
            let shown = ui.add(Label::new(text).selectable(true).wrap());
            reading(ui, label, shown.rect, text);
        });
    }
}

fn text_width(ui: &Ui, text: &str) -> f32 {
    let font = egui::TextStyle::Body.resolve(ui.style());
    ui.painter().layout_no_wrap(text.into(), font, ui.visuals().text_color()).size().x
}

/// A remark in small print.
pub(in crate::viewer) fn note(ui: &mut Ui, text: &str) {
    let shown = ui.add(Label::new(RichText::new(text).small().weak()).wrap());
    reading(ui, "note", shown.rect, text);
}

/// What is wrong, in the colour of errors.
pub(in crate::viewer) fn complaint(ui: &mut Ui, text: &str) {
    let shown = ui.add(Label::new(RichText::new(text).color(ui.visuals().error_fg_color)).wrap());
    reading(ui, "complaint", shown.rect, text);
}

/// A text to type in place of the `usual` one, which comes back when the field is emptied.
pub(in crate::viewer) fn optional_text(
    ui: &mut Ui,
    label: &str,
    text: &mut Option<String>,
    usual: &str,
) {
    row(ui, label, |ui| {
        let mut typed = text.clone().unwrap_or_default();
        let field = egui::TextEdit::singleline(&mut typed).hint_text(usual);
        let response = ui.add(field.desired_width(f32::INFINITY));
        landmark(ui, label, response.rect);
        if response.changed() {
            *text = (!typed.is_empty()).then_some(typed);
        }
    });
}

/// A number to drag or type, which changes by about `scale` over the panel's width.
pub(in crate::viewer) fn number(ui: &mut Ui, value: &mut f64, scale: f64, width: f32) -> Response {
    let parse = |text: &str| {
        crate::io::text::parse_float(text.trim().replace(',', ".").as_bytes())
            .filter(|x| x.is_finite())
    };
    // A narrow field has room for three digits with a sign and an exponent.
    let digits = if width < NUMBER_WIDTH { 3 } else { 4 };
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
pub(in crate::viewer) fn slider(
    ui: &mut Ui,
    label: &str,
    value: &mut f64,
    range: RangeInclusive<f64>,
) {
    row(ui, label, |ui| {
        let scale = range.end() - range.start();
        rail(
            ui,
            label,
            Slider::new(value, range).clamping(SliderClamping::Never),
            width_beside_number(ui),
        );
        let field = number(ui, value, scale, NUMBER_WIDTH);
        landmark(ui, format_args!("{label} value"), field.rect);
    });
}

fn width_beside_number(ui: &Ui) -> f32 {
    ui.available_width() - NUMBER_WIDTH - ui.spacing().item_spacing.x
}

/// A slider with no number.
pub(in crate::viewer) fn rail(ui: &mut Ui, name: &str, slider: Slider, width: f32) {
    ui.scope(|ui| {
        ui.spacing_mut().slider_width = width;
        // The knob's size follows the height.
        ui.spacing_mut().interact_size.y = 15.0;
        let visuals = ui.visuals_mut();
        visuals.selection.bg_fill = visuals.hyperlink_color;
        visuals.widgets.inactive.fg_stroke = Stroke::new(1.5, visuals.hyperlink_color);
        let response = ui.add(slider.show_value(false));
        landmark(ui, name, response.rect);
    });
}

/// Like [`slider`], for a number that must stay within the range.
pub(in crate::viewer) fn bounded(
    ui: &mut Ui,
    label: &str,
    value: &mut f64,
    range: RangeInclusive<f64>,
) {
    let before = *value;
    slider(ui, label, value, range.clone());
    if *value != before {
        *value = value.clamp(*range.start(), *range.end());
    }
}

pub(in crate::viewer) fn count<N: egui::emath::Numeric>(
    ui: &mut Ui,
    label: &str,
    value: &mut N,
    range: RangeInclusive<N>,
) {
    row(ui, label, |ui| {
        let is_wide = range.end().to_f64() > LARGEST_LINEAR_COUNT;
        let slider = Slider::new(value, range.clone()).logarithmic(is_wide);
        rail(ui, label, slider.clamping(SliderClamping::Edits), width_beside_number(ui));
        let field = DragValue::new(value)
            .range(range)
            .clamp_existing_to_range(false)
            .update_while_editing(false);
        let field =
            ui.add_sized([NUMBER_WIDTH, ui.spacing().interact_size.y], field.clip_text(true));
        landmark(ui, format_args!("{label} value"), field.rect);
    });
}

/// A positive number that may be switched off, and starts at `usual` when switched on.
pub(in crate::viewer) fn optional(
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

pub(in crate::viewer) fn vector(ui: &mut Ui, label: &str, value: &mut Point, scale: f64) {
    row(ui, label, |ui| {
        ui.spacing_mut().item_spacing.x = CHOICE_GAP;
        ui.spacing_mut().button_padding.x = CHOICE_PADDING;
        let width = (ui.available_width() - 2.0 * ui.spacing().item_spacing.x) / 3.0;
        for (component, axis) in value.iter_mut().zip(["x", "y", "z"]) {
            let field = number(ui, component, scale, width);
            landmark(ui, format_args!("{label} {axis}"), field.rect);
        }
    });
}

/// A few choices side by side, or in a drop-down list where they have no room for that.
pub(in crate::viewer) fn choice<T: PartialEq + Clone>(
    ui: &mut Ui,
    label: &str,
    value: &mut T,
    choices: &[(T, &str)],
) {
    let width_of = |name: &str| text_width(ui, name) + 2.0 * CHOICE_PADDING;
    let widths: Vec<f32> = choices.iter().map(|(_, name)| width_of(name)).collect();
    let needed = widths.iter().map(|width| width + CHOICE_GAP).sum::<f32>() - CHOICE_GAP;
    let spare = ui.available_width() - LABEL_WIDTH - ui.spacing().item_spacing.x - needed;
    if spare < 0.0 {
        return choice_menu(ui, label, value, choices);
    }
    row(ui, label, |ui| {
        ui.spacing_mut().item_spacing.x = CHOICE_GAP;
        ui.spacing_mut().button_padding.x = CHOICE_PADDING;
        for ((choice, name), width) in choices.iter().zip(widths) {
            let size = [width + spare / choices.len() as f32, ui.spacing().interact_size.y];
            let button = egui::Button::selectable(value == choice, *name).frame_when_inactive(true);
            let response = ui.add_sized(size, button);
            landmark(ui, format!("{label} {name}").trim(), response.rect);
            if response.clicked() {
                *value = choice.clone();
            }
        }
    });
}

/// A few choices in a drop-down list.
pub(in crate::viewer) fn choice_menu<T: PartialEq + Clone>(
    ui: &mut Ui,
    label: &str,
    value: &mut T,
    choices: &[(T, &str)],
) {
    let current = choices.iter().find(|(choice, _)| choice == value).map_or("", |(_, name)| name);
    menu(ui, label, current, |ui| {
        for (choice, name) in choices {
            if list_item(ui, name, choice == value) {
                *value = choice.clone();
            }
        }
    });
}

/// A drop-down list.
pub(in crate::viewer) fn menu(
    ui: &mut Ui,
    label: &str,
    selected: &str,
    entries: impl FnOnce(&mut Ui),
) {
    row(ui, label, |ui| {
        let height = 0.6 * ui.ctx().content_rect().height();
        let list = ComboBox::from_id_salt(label).width(ui.available_width()).height(height);
        let list = list.truncate().selected_text(selected).icon(|ui, area, _, _| {
            let text = egui::WidgetText::from(glyph(Icon::ChevronDown));
            let chevron = text.into_galley(ui, None, f32::INFINITY, egui::TextStyle::Button);
            let corner = area.center() - chevron.size() / 2.0;
            ui.painter().galley(corner, chevron, ui.visuals().weak_text_color());
        });
        let response = list.show_ui(ui, entries).response;
        landmark(ui, label, response.rect);
        reading(ui, label, response.rect, selected);
    });
}

/// A box to tick, in line with the other controls.
pub(in crate::viewer) fn checkbox(ui: &mut Ui, value: &mut bool, text: &str) -> Response {
    row(ui, "", |ui| ui.push_id(text, |ui| switch(ui, value, text)).inner)
}
