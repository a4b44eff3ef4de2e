//! The look of the panels.

use egui::{Color32, Context, CornerRadius, FontId, Stroke, TextStyle, Theme};

pub(super) const ACCENT: Color32 = Color32::from_rgb(38, 132, 150);

pub(super) fn install(context: &Context) {
    for theme in [Theme::Light, Theme::Dark] {
        // Each grey has a lightness for either theme, and a touch of blue.
        let grey = |light: u8, dark: u8| match theme {
            Theme::Light => Color32::from_rgb(light, light + 1, light + 4),
            Theme::Dark => Color32::from_rgb(dark, dark + 2, dark + 8),
        };
        context.style_mut_of(theme, |style| {
            for (text, size) in [
                (TextStyle::Body, 13.5),
                (TextStyle::Button, 13.5),
                (TextStyle::Small, 12.0),
                (TextStyle::Heading, 15.5),
            ] {
                style.text_styles.insert(text, FontId::proportional(size));
            }
            style.spacing.item_spacing = egui::vec2(6.0, 4.0);
            style.spacing.button_padding = egui::vec2(7.0, 3.0);
            style.spacing.interact_size = egui::vec2(44.0, 22.0);
            style.spacing.scroll = egui::style::ScrollStyle::solid();
            style.interaction.selectable_labels = false;
            // Animations would cost a software renderer many frames for each click.
            style.animation_time = 0.0;

            let visuals = &mut style.visuals;
            visuals.text_cursor.blink = false;
            visuals.panel_fill = grey(243, 34);
            visuals.window_fill = grey(249, 40);
            visuals.slider_trailing_fill = true;
            visuals.selection.bg_fill =
                grey(243, 34).lerp_to_gamma(ACCENT, if theme == Theme::Light { 0.35 } else { 0.7 });
            visuals.selection.stroke = Stroke::new(1.0, grey(10, 245));
            visuals.weak_text_color = Some(grey(98, 158));
            let widgets = &mut visuals.widgets;
            widgets.noninteractive.fg_stroke.color = grey(30, 216);
            widgets.inactive.fg_stroke.color = grey(24, 224);
            widgets.inactive.bg_fill = grey(218, 60);
            widgets.inactive.weak_bg_fill = grey(225, 54);
            for widget in [
                &mut widgets.inactive,
                &mut widgets.hovered,
                &mut widgets.active,
                &mut widgets.open,
            ] {
                widget.corner_radius = CornerRadius::same(4);
            }
        });
    }
}
