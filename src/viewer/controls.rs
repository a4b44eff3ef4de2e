//! The rows of the side panel: a label, and a control that fills the rest of the width.

use std::fmt::Arguments;
use std::ops::RangeInclusive;

use egui::{
    ComboBox, DragValue, Rect, Response, Sense, Slider, SliderClamping, Stroke, Ui, pos2, vec2,
};

use super::style::ACCENT;
use crate::index::{Histogram, Quantity};
use crate::mesh::{FieldInfo, Location, Point};
use crate::notation;

const LABEL_WIDTH: f32 = 74.0;
const NUMBER_WIDTH: f32 = 68.0;

/// Logs where a control is, when that changes, for scripts that drive the window.
pub(super) fn landmark(ui: &Ui, name: Arguments, area: Rect) {
    if log::log_enabled!(log::Level::Debug) && !ui.is_sizing_pass() {
        let (name, centre) = (name.to_string(), (area.center() * ui.pixels_per_point()).round());
        let id = egui::Id::unique(("landmark", &name));
        if ui.data_mut(|data| {
            std::mem::replace(data.get_temp_mut_or_default::<egui::Pos2>(id), centre)
        }) != centre
        {
            log::debug!("landmark {name} at {} {}", centre.x, centre.y);
        }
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
        .speed(scale / 300.0)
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
        let wide = range.end().to_f64() > 200.0;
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

/// A number that may be switched off, and starts at `usual` when switched on.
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
        match value {
            Some(value) => {
                let before = *value;
                number(ui, value, before, 90.0);
                *value = if *value > 0.0 { *value } else { before };
            }
            None => drop(ui.weak(otherwise)),
        }
    });
}

pub(super) fn vector(ui: &mut Ui, label: &str, value: &mut Point, scale: f64) {
    row(ui, label, |ui| {
        let width = (ui.available_width() - 2.0 * ui.spacing().item_spacing.x) / 3.0;
        value.iter_mut().for_each(|component| drop(number(ui, component, scale, width)));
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

/// Entries of a drop-down list for fields; returns the one that was clicked.
pub(super) fn field_entries<'a>(
    ui: &mut Ui,
    fields: impl Iterator<Item = &'a FieldInfo>,
    current: Option<&Quantity>,
) -> Option<Quantity> {
    let mut chosen = None;
    for info in fields {
        let quantity = Quantity::from(info);
        let selected = current.is_some_and(|current| {
            current.field == info.name && current.location.is_none_or(|l| l == info.location)
        });
        let kind = match (info.components, info.location) {
            (1, Location::Element) => "on elements",
            (1, _) => "",
            (2 | 3, Location::Element) => "vector on elements",
            (2 | 3, _) => "vector",
            _ => "tensor",
        };
        let entry = ui.add(egui::Button::selectable(selected, &*info.name).shortcut_text(kind));
        landmark(ui, format_args!("field {}", info.name), entry.rect);
        chosen = chosen.or(entry.clicked().then_some(quantity));
    }
    chosen
}

/// The rows for a quantity's component, and for averaging it, where its field has need of them.
pub(super) fn quantity_details(ui: &mut Ui, quantity: &mut Quantity, fields: &[FieldInfo]) {
    let Some(info) = quantity.find(fields).map(|number| &fields[number]) else { return };
    if let components @ (2 | 3) = info.components {
        let choices = [(None, "Length"), (Some(0), "x"), (Some(1), "y"), (Some(2), "z")];
        choice(ui, "Component", &mut quantity.component, &choices[..=components]);
    } else if info.components > 3 {
        let name =
            |component: Option<usize>| component.map_or("Magnitude".into(), |k| k.to_string());
        menu(ui, "Component", &name(quantity.component), |ui| {
            for component in [None].into_iter().chain((0..info.components).map(Some)) {
                ui.selectable_value(&mut quantity.component, component, name(component));
            }
        });
    }
    if !info.continuous {
        checkbox(ui, &mut quantity.averaged, "Average to vertices");
    }
}

/// Chooses a quantity that is one number.
pub(super) fn scalar_chooser(
    ui: &mut Ui,
    label: &str,
    quantity: &mut Quantity,
    fields: &[FieldInfo],
) {
    menu(ui, label, &quantity.field.clone(), |ui| {
        field_entries(ui, fields.iter(), Some(quantity))
            .into_iter()
            .for_each(|chosen| *quantity = chosen);
    });
    ui.push_id(label, |ui| quantity_details(ui, quantity, fields));
}

pub(super) fn vector_chooser(ui: &mut Ui, quantity: &mut Quantity, fields: &[FieldInfo]) {
    menu(ui, "Field", &quantity.field.clone(), |ui| {
        let vectors = fields.iter().filter(|info| matches!(info.components, 2 | 3));
        field_entries(ui, vectors, Some(quantity))
            .into_iter()
            .for_each(|chosen| *quantity = chosen);
    });
}

/// A slider for levels that sits on the field's histogram. A drag takes the nearest level.
pub(super) fn levels_on_histogram(ui: &mut Ui, levels: &mut [&mut f64], histogram: &Histogram) {
    let (frame, response) =
        ui.allocate_exact_size(vec2(ui.available_width(), 62.0), Sense::click_and_drag());
    let Some([low, high]) = histogram.range.ends() else { return };
    let bars = Rect::from_min_max(frame.min + vec2(7.0, 3.0), frame.max - vec2(7.0, 19.0));
    let x = |value: f64| {
        bars.left()
            + bars.width()
                * ((value - low) / (high - low).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0) as f32
    };
    if let Some(pointer) = response.interact_pointer_pos() {
        let nearest = (0..levels.len())
            .min_by_key(|&i| (x(*levels[i]) - pointer.x).abs() as u32)
            .unwrap_or(0);
        let is_new = ui.input(|input| input.pointer.any_pressed());
        let held = ui.data_mut(|data| {
            let held = data.get_temp_mut_or(response.id, nearest);
            *held = if is_new { nearest } else { *held };
            *held
        });
        let value = |x: f32| {
            low + (high - low) * f64::from(((x - bars.left()) / bars.width()).clamp(0.0, 1.0))
        };
        if let Some(level) = levels.get_mut(held) {
            **level = egui::emath::smart_aim::best_in_range_f64(
                value(pointer.x - 0.5),
                value(pointer.x + 0.5),
            );
        }
    }

    let (painter, visuals) = (ui.painter(), ui.visuals());
    painter.rect_filled(frame.with_max_y(bars.bottom() + 1.0), 3.0, visuals.extreme_bg_color);
    // By the square root, so that rare values show beside a peak.
    let tallest = histogram.counts.iter().copied().max().unwrap_or(0).max(1) as f32;
    let width = bars.width() / histogram.counts.len() as f32;
    for (bin, &count) in histogram.counts.iter().enumerate() {
        let (left, height) =
            (bars.left() + width * bin as f32, bars.height() * (count as f32 / tallest).sqrt());
        let bar = Rect::from_min_max(
            pos2(left, bars.bottom() - height),
            pos2(left + width, bars.bottom()),
        );
        painter.rect_filled(bar, 0.0, visuals.weak_text_color().gamma_multiply(0.5));
    }
    for (value, corner) in [(low, egui::Align2::LEFT_BOTTOM), (high, egui::Align2::RIGHT_BOTTOM)] {
        let font = egui::TextStyle::Small.resolve(ui.style());
        painter.text(
            corner.pos_in_rect(&frame),
            corner,
            notation::significant(value, 4),
            font,
            visuals.weak_text_color(),
        );
    }
    for level in levels.iter() {
        let knob = pos2(x(**level), bars.bottom());
        painter.vline(knob.x, bars.y_range(), Stroke::new(2.0, ACCENT));
        painter.circle(knob, 6.0, ACCENT, Stroke::new(1.5, visuals.panel_fill));
    }
    landmark(ui, format_args!("histogram"), bars);
    response.on_hover_cursor(egui::CursorIcon::ResizeHorizontal);
}
