//! What a layer is coloured by, and the scale of that quantity.

use egui::{Color32, Mesh, Rect, Ui, vec2};

use crate::index::Quantity;
use crate::render::{ColourBar, sample_map};
use crate::scene::{Colour, Content, Layer, Map, Range, Scene};
use crate::stage::Drawing;
use crate::viewer::controls;
use crate::viewer::server::Summary;

const MAPS: [(Map, &str); 9] = [
    (Map::Viridis, "Viridis"),
    (Map::Plasma, "Plasma"),
    (Map::Inferno, "Inferno"),
    (Map::Cividis, "Cividis"),
    (Map::Turbo, "Turbo"),
    (Map::Greys, "Greys"),
    (Map::BlueRed, "Blue to red"),
    (Map::PurpleOrange, "Purple to orange"),
    (Map::Categorical, "Categories"),
];

fn name(colour: &Colour) -> &str {
    match colour {
        Colour::Plain => "plain grey",
        Colour::Solid { .. } => "one colour",
        Colour::Field(quantity) => &quantity.field,
        Colour::Time => "time from seed",
        Colour::NormalComponent => "normal component",
    }
}

pub(super) fn chooser(ui: &mut Ui, Layer { colour, content, .. }: &mut Layer, summary: &Summary) {
    let mut others = vec![Colour::Plain, Colour::Solid { rgb: [224, 130, 60] }];
    let mut fields = &summary.fields[..];
    match content {
        Content::Outline {} => fields = &[],
        Content::Trails { .. } => {}
        Content::Traces { .. } => others.push(Colour::Time),
        Content::Glyphs { on_cuts, .. } => {
            others.extend(on_cuts.then_some(Colour::NormalComponent))
        }
        Content::Surface { .. } => others.extend(
            [Quantity::ELEMENT_SIZE, Quantity::BOUNDARY_TAG].map(|name| Colour::Field(name.into())),
        ),
        _ => others.push(Colour::Field(Quantity::ELEMENT_SIZE.into())),
    }
    let chosen = name(colour).to_owned();
    controls::menu(ui, "Colour", &chosen, |ui| {
        if let Some(chosen) = controls::field_entries(ui, fields.iter(), colour.quantity()) {
            *colour = Colour::Field(chosen);
        }
        if !fields.is_empty() {
            ui.separator();
        }
        for other in others {
            let entry = ui.selectable_label(name(&other) == name(colour), name(&other));
            controls::landmark(ui, format_args!("field {}", name(&other)), entry.rect);
            if entry.clicked() {
                *colour = other;
            }
        }
    });
    match colour {
        Colour::Solid { rgb } => drop(controls::row(ui, "", |ui| ui.color_edit_button_srgb(rgb))),
        // With the layer's own field, the rows above have said it all.
        Colour::Field(quantity)
            if content.quantity() != Some(quantity) || !content.has_levels() =>
        {
            ui.push_id("colour", |ui| controls::quantity_details(ui, quantity, fields));
        }
        _ => {}
    }
}

/// The scale is shared by all layers of its quantity.
pub(super) fn scale(ui: &mut Ui, scene: &mut Scene, layer: &Layer, drawing: &Drawing) {
    let quantity = layer.scale_quantity();
    let Some(legend) =
        drawing.legends.iter().find(|legend| quantity.as_ref() == Some(&legend.default.quantity))
    else {
        return;
    };
    let (mut scale, bar) = (legend.scale(scene).clone(), ColourBar::new(legend, scene));
    ui.separator();
    ui.add(
        egui::Label::new(egui::RichText::new(format!("Scale of {}", legend.title)).heading())
            .truncate(),
    );
    let current = MAPS.iter().find(|known| known.0 == scale.map).map_or("", |known| known.1);
    controls::menu(ui, "Map", current, |ui| {
        for (map, name) in MAPS {
            let entry = ui.selectable_value(&mut scale.map, map, name);
            swatch(
                ui,
                Rect::from_min_size(entry.rect.right_center() - vec2(84.0, 6.0), vec2(80.0, 12.0)),
                map,
            );
        }
    });
    let ranges = [
        (Range::Automatic, "Auto"),
        (Range::Symmetric, "Symmetric"),
        (Range::Fixed(bar.ends()), "Fixed"),
    ];
    let mut chosen = ranges
        .iter()
        .map(|range| range.0)
        .find(|range| std::mem::discriminant(range) == std::mem::discriminant(&scale.range));
    let before = chosen;
    controls::choice(ui, "Range", &mut chosen, &ranges.map(|(range, name)| (Some(range), name)));
    scale.range = chosen.filter(|_| chosen != before).unwrap_or(scale.range);
    if let Range::Fixed([low, high]) = &mut scale.range {
        controls::row(ui, "From, to", |ui| {
            let width = (ui.available_width() - ui.spacing().item_spacing.x) / 2.0;
            if controls::number(ui, low, legend.span.width(), width).changed() {
                *high = high.max(*low);
            }
            controls::number(ui, high, legend.span.width(), width);
            *low = low.min(*high);
        });
    }
    if scale.map != Map::Categorical {
        controls::count(ui, "Bands", &mut scale.bands, 0..=32);
        controls::row(ui, "", |ui| {
            ui.add_enabled(
                bar.high > 0.0,
                egui::Checkbox::new(&mut scale.logarithmic, "Logarithmic"),
            );
            ui.checkbox(&mut scale.reversed, "Reversed");
        });
    }
    if scale != *legend.scale(scene) {
        scene.set_scale(scale);
    }
}

fn swatch(ui: &Ui, area: Rect, map: Map) {
    let mut mesh = Mesh::default();
    for strip in 0..40 {
        let [r, g, b] = sample_map(map, f64::from(strip) / 39.0);
        let left = area.min + vec2(area.width() * strip as f32 / 40.0, 0.0);
        mesh.add_colored_rect(
            Rect::from_min_size(left, vec2(area.width() / 40.0, area.height())),
            Color32::from_rgb(r, g, b),
        );
    }
    ui.painter().add(mesh);
}
