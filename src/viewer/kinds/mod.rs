//! The panel of each kind of layer, in a file named as the kind's own is in `layer/kinds`.

mod extremes;
mod glyphs;
pub(super) mod isosurface;
mod lower_elements;
mod outline;
mod panel;
mod ruler;
pub(super) mod shrunken;
pub(super) mod slice;
mod surface;
mod tracery;
pub(super) mod traces;
mod trails;
mod volume;
mod volume_rendering;
mod worst_elements;

pub(super) use panel::{LayerPanel, PanelInput, Preset, WayPastSurface};

use super::controls::Icon;
use crate::layer::kinds::{self as settings, list_kinds};
use crate::scene::Content;

macro_rules! define_panels {
    ($(
        $(#[$doc:meta])*
        $variant:ident($module:ident::$settings:ident) { $($field:ident: $type:ty),* }
    )*) => {
        /// The entries of the menu that adds a layer.
        pub(super) fn presets() -> Vec<Preset> {
            vec![$(<settings::$module::$settings>::preset()),*]
        }

        pub(super) fn icon(content: &Content) -> Icon {
            match content {
                $(Content::$variant { .. } => <settings::$module::$settings>::preset().icon,)*
            }
        }

        /// Works on a content through its panel.
        pub(super) fn edit<R>(
            content: &mut Content,
            work: impl FnOnce(&mut dyn LayerPanel) -> R,
        ) -> R {
            match content.clone() {
                $(Content::$variant { $($field),* } => {
                    let mut settings = settings::$module::$settings { $($field),* };
                    let result = work(&mut settings);
                    *content = settings.into();
                    result
                })*
            }
        }
    };
}

list_kinds!(define_panels);
