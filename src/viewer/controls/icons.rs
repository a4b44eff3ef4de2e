//! Icons, which are the glyphs of the Lucide font.

use egui::epaint::text::{FontInsert, FontPriority, InsertFontFamily};
use egui::{Context, FontData, FontFamily, FontTweak, RichText};
pub(in crate::viewer) use lucide_icons::Icon;

/// An icon's height in points. A little more than the text's makes the two look equally heavy.
const SIZE: f32 = 15.0;

/// The icons are a family of their own, since the text's face uses some of their code points.
fn family() -> FontFamily {
    FontFamily::Name("icons".into())
}

pub(in crate::viewer) fn install_icons(context: &Context) {
    // The icons stand on the baseline, and so a little higher than the middle of the letters.
    let lowered = FontTweak { y_offset: 1.0, ..FontTweak::default() };
    let face = FontData::from_static(lucide_icons::LUCIDE_FONT_BYTES).tweak(lowered);
    let family = InsertFontFamily { family: family(), priority: FontPriority::Highest };
    context.add_font(FontInsert::new("Lucide", face, vec![family]));
}

pub(in crate::viewer) fn glyph(icon: Icon) -> RichText {
    RichText::new(icon.unicode()).family(family()).size(SIZE)
}
