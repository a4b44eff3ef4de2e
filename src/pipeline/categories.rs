//! Colours that stand for categories, such as the groups of a mesh.
//!
//! A part carries the place of each value in a list, so that numbers far apart get neighbouring
//! colours. The list is that of the whole mesh, so a group keeps its colour as others are hidden.

use std::sync::Arc;

use crate::extract::Surface;
use crate::index::{Indexed, NamedValue, Quantity};
use crate::scene::{Layer, Scale, Scene};

/// The categories of one quantity, by ascending value.
#[derive(Clone, PartialEq)]
pub(super) struct CategoryList(Arc<Vec<NamedValue>>);

/// The list of each quantity that a scene colours by category.
#[derive(Default)]
pub(super) struct CategoryLists(Vec<(Quantity, CategoryList)>);

impl CategoryLists {
    /// Adds the categories of a mesh. Those that are known keep their places, and so their colours.
    pub fn include(&mut self, whole: &Indexed, scene: &Scene) {
        for quantity in scene.layers.iter().filter_map(Layer::scale_quantity) {
            let Ok(sampler) = whole.scalar(&quantity) else { continue };
            if !sampler.is_tag && !is_listed(scene, &quantity) {
                continue;
            }
            let found = whole.categories(&sampler);
            match self.0.iter_mut().find(|(known, _)| *known == quantity) {
                Some((_, list)) => list.extend(&found, sampler.is_region),
                None if found.is_empty() => {}
                None => self.0.push((quantity, CategoryList(found))),
            }
        }
    }

    pub fn of(&self, quantity: &Quantity) -> Option<&CategoryList> {
        self.0.iter().find(|(known, _)| known == quantity).map(|(_, list)| list)
    }
}

/// Whether the scene wants a list of the quantity's values, which only surfaces can go by.
fn is_listed(scene: &Scene, quantity: &Quantity) -> bool {
    let scale = scene.scale(quantity).cloned().unwrap_or_else(|| Scale::new(quantity));
    let mut users =
        scene.layers.iter().filter(|layer| layer.scale_quantity().as_ref() == Some(quantity));
    scale.lists_categories() && users.all(|layer| layer.content.kind().form().has_patches())
}

impl CategoryList {
    pub fn names(&self) -> Vec<String> {
        self.0.iter().map(|category| category.name.clone()).collect()
    }

    fn extend(&mut self, found: &[NamedValue], is_region: bool) {
        for new in found {
            let is_known = |known: &NamedValue| {
                if is_region { known.name == new.name } else { known.value == new.value }
            };
            if !self.0.iter().any(is_known) {
                Arc::make_mut(&mut self.0).push(new.clone());
            }
        }
    }

    /// Replaces each value on a surface of the `shown` mesh by its place in the list.
    pub fn rank(&self, shown: &Indexed, quantity: &Quantity, surface: &mut Surface) {
        // Regions go by their names, since another mesh or an index plane numbers them otherwise.
        let is_region = shown.scalar(quantity).is_ok_and(|sampler| sampler.is_region);
        let regions = if is_region { shown.at_rest().mesh().regions() } else { Vec::new() };
        let place = |value: f64| match regions.get(value.round() as usize) {
            Some(region) => self.0.iter().position(|known| known.name == region.name()),
            None => self.nearest(value),
        };
        for run in surface.values.chunk_by_mut(|a, b| a == b).filter(|run| run[0].is_finite()) {
            let place = place(run[0]);
            run.fill(place.map_or(f64::NAN, |place| place as f64));
        }
    }

    /// A value may have been rounded where it was interpolated along a cut.
    fn nearest(&self, value: f64) -> Option<usize> {
        let distance = |place: &usize| (self.0[*place].value - value).abs();
        (0..self.0.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }
}
