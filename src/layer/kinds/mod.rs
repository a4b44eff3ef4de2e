//! The list of all kinds of layer, from which [`Content`] and the viewer's panels are made.
//!
//! A kind's settings are a struct in its own file, with their defaults and their names in scene
//! files. Programs match on the fields of `Content`'s variants, so the list repeats those fields,
//! and the compiler holds the two to one another.

pub(crate) mod extremes;
pub(crate) mod glyphs;
pub(crate) mod isosurface;
pub(crate) mod lower_elements;
pub(crate) mod outline;
pub(crate) mod ruler;
pub(crate) mod shrunken;
pub(crate) mod slice;
pub(crate) mod surface;
pub(crate) mod tracery;
pub(crate) mod traces;
pub(crate) mod trails;
pub(crate) mod volume;
pub(crate) mod volume_rendering;
pub(crate) mod worst_elements;

use serde::{Deserialize, Serialize};

use super::kind::LayerKind;
use crate::cut::Cut;
use crate::index::Quantity;
use crate::mesh::Point;
use crate::trace::{Seeds, Settings};
use crate::tracery::Order;
use shrunken::Selection;
use traces::Lines;

/// Hands the list of kinds to the macro `$define`. The viewer offers them in this order.
macro_rules! list_kinds {
    ($define:ident) => { $define! {
        /// The boundary. `caps` closes it at the clips; with `whole_elements` they cut no element.
        Surface(surface::SurfaceLayer) { caps: bool, whole_elements: bool }
        /// A cut alone.
        Slice(slice::SliceLayer) { cut: Cut }
        /// The surfaces on which the quantity `of` takes each of `levels`.
        Isosurface(isosurface::IsosurfaceLayer) { levels: Vec<f64>, of: Quantity }
        /// The volume in which the quantity `of` is at least `min` and at most `max`.
        Volume(volume::VolumeLayer) { min: Option<f64>, max: Option<f64>, of: Quantity }
        /// The quantity `of` as a cloud, with `opacities` at some of its values. It is sampled on
        /// `resolution` voxels along the mesh's longest side.
        VolumeRendering(volume_rendering::VolumeRenderingLayer) {
            of: Quantity, opacities: Vec<[f64; 2]>, resolution: usize
        }
        /// The chosen `elements`, drawn apart.
        Shrunken(shrunken::ShrunkenLayer) { elements: Selection }
        /// Streamlines, pathlines or streaklines of the vector field `of`.
        Traces(traces::TracesLayer) { lines: Lines, of: Quantity, seeds: Seeds, settings: Settings }
        /// Particles that move with the vector field `of`, and leave fading trails.
        Trails(trails::TrailsLayer) { of: Quantity, seeds: Seeds }
        /// About `count` arrows of the vector field `of`: throughout, or projected `on_cuts`.
        Glyphs(glyphs::GlyphsLayer) { count: usize, on_cuts: bool, of: Quantity }
        /// The tracery mesh: one `solid` or shrunken elements, perhaps with the `removed` ones.
        Tracery(tracery::TraceryLayer) { order: Order, solid: bool, removed: bool }
        /// The boundary's creases and borders.
        Outline(outline::OutlineLayer) {}
        /// The elements of lower dimension than the mesh.
        LowerElements(lower_elements::LowerElementsLayer) {}
        /// The `count` elements in which the quantity `of` is lowest, or else `highest`.
        WorstElements(worst_elements::WorstElementsLayer) {
            count: usize, highest: bool, of: Quantity
        }
        /// Marks where the quantity `of` has its `max` and its `min`, with the values.
        Extremes(extremes::ExtremesLayer) { max: bool, min: bool, of: Quantity }
        /// A line `from` one point `to` another, with its length.
        Ruler(ruler::RulerLayer) { from: Point, to: Point }
    } };
}
pub(crate) use list_kinds;

macro_rules! define_content {
    ($(
        $(#[$doc:meta])*
        $variant:ident($module:ident::$settings:ident) { $($field:ident: $type:ty),* }
    )*) => {
        /// What a layer shows. Variants may gain fields, so they are made by the functions below.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(from = "SavedContent", into = "SavedContent")]
        #[non_exhaustive]
        #[allow(missing_docs, reason = "each variant's documentation explains its fields")]
        pub enum Content {
            $($(#[$doc])* #[non_exhaustive] $variant { $($field: $type),* },)*
        }

        /// A content as scene files have it.
        #[derive(Serialize, Deserialize)]
        #[serde(tag = "kind", rename_all = "kebab-case")]
        enum SavedContent {
            $($variant($module::$settings),)*
        }

        $(impl From<$module::$settings> for Content {
            fn from($module::$settings { $($field),* }: $module::$settings) -> Self {
                Self::$variant { $($field),* }
            }
        })*

        impl From<SavedContent> for Content {
            fn from(saved: SavedContent) -> Self {
                match saved {
                    $(SavedContent::$variant(settings) => settings.into(),)*
                }
            }
        }

        impl From<Content> for SavedContent {
            fn from(content: Content) -> Self {
                match content {
                    $(Content::$variant { $($field),* } => {
                        Self::$variant($module::$settings { $($field),* })
                    })*
                }
            }
        }

        impl Content {
            /// A copy of the settings, behind the trait that all kinds share.
            pub(crate) fn kind(&self) -> Box<dyn LayerKind> {
                match self.clone().into() {
                    $(SavedContent::$variant(settings) => Box::new(settings),)*
                }
            }

            /// Changes the settings through the trait that all kinds share.
            pub(crate) fn edit<R>(&mut self, change: impl FnOnce(&mut dyn LayerKind) -> R) -> R {
                let mut saved = SavedContent::from(self.clone());
                let result = match &mut saved {
                    $(SavedContent::$variant(settings) => change(settings),)*
                };
                *self = saved.into();
                result
            }
        }
    };
}

list_kinds!(define_content);
