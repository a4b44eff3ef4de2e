//! The look of the panels.

use egui::style::{HandleShape, ScrollStyle};
use egui::{Color32, Context, CornerRadius, FontId, Margin, Stroke, Style, TextStyle, Theme, vec2};

pub(super) const ACCENT: Color32 = Color32::from_rgb(30, 128, 156);

pub(super) fn install(context: &Context) {
    super::controls::install_icons(context);
    for theme in [Theme::Light, Theme::Dark] {
        context.style_mut_of(theme, |style| {
            set_sizes(style);
            set_colours(style, theme);
            style.interaction.selectable_labels = false;
            // Animations would cost a software renderer many frames for each click.
            style.animation_time = 0.0;
            style.scroll_animation = egui::style::ScrollAnimation::none();
            style.visuals.text_cursor.blink = false;
        });
    }
}

fn set_sizes(style: &mut Style) {
    for (text, size) in [
        (TextStyle::Body, 12.5),
        (TextStyle::Button, 12.5),
        (TextStyle::Small, 11.5),
        (TextStyle::Heading, 14.5),
    ] {
        style.text_styles.insert(text, FontId::proportional(size));
    }
    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(6.0, 4.0);
    spacing.button_padding = vec2(7.0, 3.0);
    spacing.interact_size = vec2(22.0, 22.0);
    spacing.menu_margin = Margin::same(6);
    spacing.window_margin = Margin::same(10);
    spacing.slider_rail_height = 4.0;
    spacing.icon_width = 15.0;
    spacing.icon_spacing = 6.0;
    spacing.scroll = ScrollStyle { bar_width: 5.0, bar_inner_margin: 3.0, ..ScrollStyle::solid() };
    style.visuals.handle_shape = HandleShape::Circle;
    style.visuals.slider_trailing_fill = true;
}

fn set_colours(style: &mut Style, theme: Theme) {
    // Each grey has a lightness for either theme, and a touch of blue.
    let grey = |light: u8, dark: u8| match theme {
        Theme::Light => Color32::from_rgb(light, light + 1, light + 4),
        Theme::Dark => Color32::from_rgb(dark, dark + 2, dark + 7),
    };
    let visuals = &mut style.visuals;
    visuals.panel_fill = grey(247, 27);
    visuals.window_fill = grey(250, 34);
    visuals.faint_bg_color = grey(233, 40);
    visuals.extreme_bg_color = grey(251, 16);
    visuals.text_edit_bg_color = Some(grey(228, 48));
    visuals.window_stroke = Stroke::new(1.0, grey(206, 62));
    let tint = if theme == Theme::Light { 0.3 } else { 0.55 };
    visuals.selection.bg_fill = visuals.panel_fill.lerp_to_gamma(ACCENT, tint);
    visuals.selection.stroke = Stroke::new(1.0, grey(10, 245));
    visuals.hyperlink_color = ACCENT;
    visuals.weak_text_color = Some(grey(88, 168));

    let widgets = &mut visuals.widgets;
    widgets.noninteractive.fg_stroke.color = grey(34, 216);
    widgets.noninteractive.bg_stroke.color = grey(218, 50);
    for (widget, fill, text) in [
        (&mut widgets.inactive, grey(228, 48), grey(34, 220)),
        (&mut widgets.hovered, grey(216, 62), grey(10, 245)),
        (&mut widgets.open, grey(216, 62), grey(10, 245)),
        (&mut widgets.active, grey(204, 74), grey(10, 245)),
    ] {
        widget.weak_bg_fill = fill;
        // Rails and boxes to tick are small, and need more contrast than a button.
        widget.bg_fill = fill.lerp_to_gamma(text, 0.08);
        widget.fg_stroke = Stroke::new(1.3, text);
        widget.bg_stroke = Stroke::NONE;
        widget.corner_radius = CornerRadius::same(4);
        widget.expansion = 0.0;
    }
}
