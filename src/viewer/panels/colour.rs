//! What a layer is coloured by, and the scale of that quantity.

use egui::{Color32, Mesh, Rect, Ui, vec2};

use crate::index::Quantity;
use crate::layer::Form;
use crate::pipeline::{Drawing, Legend};
use crate::render::{ColourBar, sample_map};
use crate::scene::{Colour, Layer, Map, Range, Scale, Scene};
use crate::viewer::controls::PanelSection;
use crate::viewer::field_controls::FieldMenu;
use crate::viewer::overview::MeshOverview;
use crate::viewer::{controls, field_controls, kinds};

/// The colour that a solid one starts from, which stands out from grey and from viridis.
const ORANGE: [u8; 3] = [224, 130, 60];

/// A map's sample in the menu has so many strips, each two points wide.
const STRIPS: u8 = 40;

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
        Colour::Plain => "Grey",
        Colour::Solid { .. } => "Solid colour",
        Colour::Field(quantity) => &quantity.field,
        Colour::Time => "Time from seed",
        Colour::NormalComponent => "Normal component",
    }
}

pub(super) fn chooser(ui: &mut Ui, layer: &mut Layer, overview: &MeshOverview) {
    let kind = layer.content.kind();
    let has_levels = layer.levels().is_some();
    let mut others = vec![Colour::Plain, Colour::Solid { rgb: ORANGE }];
    others.extend(kinds::edit(&mut layer.content, |panel| panel.other_colours()));

    if overview.regions.len() > 1 && kind.form().has_patches() {
        others.push(Colour::Field(Quantity::REGION.into()));
    }

    let colour = &mut layer.colour;
    let current = name(colour).to_owned();
    let mut chosen = None;
    let other_entries = |ui: &mut Ui| {
        for other in others {
            let entry = ui.selectable_label(name(&other) == current, name(&other));
            controls::landmark(ui, format_args!("field {}", name(&other)), entry.rect);
            if entry.clicked() {
                chosen = Some(other);
            }
        }
    };
    if kind.form() == Form::Hairlines {
        controls::menu(ui, "Colour", &current, other_entries);
    } else if let Some(quantity) =
        FieldMenu::new("Colour", colour.quantity(), overview).show(ui, &current, other_entries)
    {
        chosen = Some(Colour::Field(quantity));
    }
    if let Some(chosen) = chosen {
        *colour = chosen;
    }
    if let Colour::Solid { rgb } = colour {
        controls::row(ui, "", |ui| ui.color_edit_button_srgb(rgb));
    }
    if let Colour::Field(quantity) = colour {
        // The quantity of the layer's levels has these rows already, above its histogram.
        let is_shown_above = has_levels && kind.quantity() == Some(quantity);
        if !is_shown_above {
            ui.push_id("colour", |ui| field_controls::quantity_details(ui, quantity, overview));
        }
    }
}

/// The rows for the scale of a layer's colour, which all layers of that quantity share.
pub(super) fn scale(
    ui: &mut Ui,
    scene: &mut Scene,
    layer: &Layer,
    drawing: &Drawing,
    has_steps: bool,
) {
    let Some(legend) = layer.scale_quantity().and_then(|quantity| drawing.legend(&quantity)) else {
        return;
    };
    let mut scale = legend.scale(scene).clone();
    let bar = ColourBar::new(legend, scene);
    PanelSection::open("Colour scale").show(ui, |ui| {
        map_menu(ui, &mut scale.map);
        let is_continuous = legend.categories.is_empty();
        if is_continuous {
            range_rows(ui, &mut scale, legend, &bar);
        }
        if is_continuous && has_steps && !matches!(scale.range, Range::Fixed(_)) {
            controls::checkbox(ui, &mut scale.all_steps, "Over all steps");
        }
        controls::fold(ui, "Title and more", |ui| {
            controls::optional_text(ui, "Title", &mut scale.title, &legend.name);
            if !is_continuous {
                return;
            }
            controls::count(ui, "Bands", &mut scale.bands, 0..=32);
            ui.add_enabled_ui(bar.high > 0.0, |ui| {
                controls::checkbox(ui, &mut scale.logarithmic, "Logarithmic");
            });
            controls::checkbox(ui, &mut scale.reversed, "Reversed");
        });
    });
    if scale != *legend.scale(scene) {
        scene.set_scale(scale);
    }
}

fn map_menu(ui: &mut Ui, current: &mut Map) {
    let name = MAPS.iter().find(|(map, _)| map == current).map_or("", |(_, name)| name);
    controls::menu(ui, "Map", name, |ui| {
        for (map, name) in MAPS {
            let entry = ui.selectable_value(current, map, name);
            let corner = entry.rect.right_center() - vec2(84.0, 6.0);
            swatch(ui, Rect::from_min_size(corner, vec2(80.0, 12.0)), map);
        }
    });
}

fn range_rows(ui: &mut Ui, scale: &mut Scale, legend: &Legend, bar: &ColourBar) {
    // A range that becomes fixed starts as the bar is now, and one that is fixed keeps its ends.
    let fixed = if let Range::Fixed(ends) = scale.range { ends } else { bar.ends() };
    let ranges = [
        (Range::Automatic, "Auto"),
        (Range::Symmetric, "Symmetric"),
        (Range::Fixed(fixed), "Fixed"),
    ];
    controls::choice(ui, "Range", &mut scale.range, &ranges);
    let Range::Fixed([low, high]) = &mut scale.range else { return };
    controls::row(ui, "From, to", |ui| {
        let width = (ui.available_width() - ui.spacing().item_spacing.x) / 2.0;
        if controls::number(ui, low, legend.span.width(), width).changed() {
            *high = high.max(*low);
        }
        controls::number(ui, high, legend.span.width(), width);
        *low = low.min(*high);
    });
}

fn swatch(ui: &Ui, area: Rect, map: Map) {
    let mut mesh = Mesh::default();
    let size = vec2(area.width() / f32::from(STRIPS), area.height());
    for strip in 0..STRIPS {
        let [r, g, b] = sample_map(map, f64::from(strip) / f64::from(STRIPS - 1));
        let corner = area.min + vec2(size.x * f32::from(strip), 0.0);
        mesh.add_colored_rect(Rect::from_min_size(corner, size), Color32::from_rgb(r, g, b));
    }
    ui.painter().add(mesh);
}
