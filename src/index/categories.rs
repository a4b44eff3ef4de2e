//! Quantities whose values are labels and not amounts: regions, boundary tags and material numbers.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Indexed, Sampler};
use crate::mesh::{Element, Field, FieldInfo, Region};
use crate::parallel::Wire;

/// With more distinct values than this, a field is an amount or numbers the elements themselves.
const MAX_CATEGORIES: usize = 256;

/// One of the values that a quantity takes, and what to call it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct NamedValue {
    pub value: f64,
    pub name: String,
}

/// The place of each element's region among the mesh's, and NaN outside all of them.
pub(super) struct RegionNumbers {
    /// The smallest comes first, so that a group shows within its block or within a set of all.
    by_size: Vec<(usize, Region)>,
}

impl RegionNumbers {
    pub fn new(mesh: &Indexed) -> Self {
        let regions = mesh.mesh.regions();
        let size = |region: &Region| region.runs.iter().map(ExactSizeIterator::len).sum::<usize>();
        let sizes = mesh.ranks.reduce(regions.iter().map(size).collect(), |a: Vec<usize>, b| {
            a.iter().zip(b).map(|(a, b)| a + b).collect()
        });
        let mut by_size: Vec<_> = regions.into_iter().enumerate().collect();
        by_size.sort_by_key(|&(number, _)| sizes[number]);
        Self { by_size }
    }

    fn of(&self, element: &Element) -> Option<usize> {
        let found = self.by_size.iter().find(|(_, region)| region.contains(element.index()));
        found.map(|&(number, _)| number)
    }
}

impl Field for RegionNumbers {
    fn info(&self) -> FieldInfo {
        FieldInfo::on_elements("", 1)
    }

    fn at_vertex(&self, element: &Element, _: usize, value: &mut [f64]) {
        self.at_vertices(element, 1, value);
    }

    fn at(&self, element: &Element, _: &[f64], value: &mut [f64]) {
        self.at_vertices(element, 1, value);
    }

    fn at_vertices(&self, element: &Element, _: usize, values: &mut [f64]) {
        values.fill(self.of(element).map_or(f64::NAN, |number| number as f64));
    }
}

/// Where the elements that have some value are.
#[derive(Clone, Copy, PartialEq)]
enum Home {
    Region(usize),
    /// They are patches or other elements of a lower dimension.
    Lower,
    Scattered,
}

impl Wire for Home {
    fn put(&self, bytes: &mut Vec<u8>) {
        let region = if let Self::Region(number) = *self { Some(number) } else { None };
        (region, *self == Self::Lower).put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        Some(match Wire::take(bytes)? {
            (Some(number), _) => Self::Region(number),
            (None, true) => Self::Lower,
            (None, false) => Self::Scattered,
        })
    }
}

/// The home of each value, by its bits.
#[derive(Default)]
struct Homes(FxHashMap<u64, Home>);

impl Homes {
    fn add(&mut self, bits: u64, home: Home) {
        if self.0.len() <= MAX_CATEGORIES && *self.0.entry(bits).or_insert(home) != home {
            self.0.insert(bits, Home::Scattered);
        }
    }

    fn count(&self, home: Home) -> usize {
        self.0.values().filter(|&&own| own == home).count()
    }
}

impl Indexed<'_> {
    /// The values of boundary tags or of cell data, ascending. It is empty for any other quantity,
    /// and for one with very many values.
    ///
    /// A value that marks one region, as a Gmsh group's number does, has that region's name.
    pub(crate) fn categories(&self, sampler: &Sampler) -> Arc<Vec<NamedValue>> {
        let find = || {
            if sampler.is_tag {
                let named = |(tag, name)| NamedValue { value: f64::from(tag), name };
                return self.named_tags().into_iter().map(named).collect();
            }
            if sampler.degree == 0 { self.named_cell_values(sampler) } else { Vec::new() }
        };
        if !self.ranks.is_parallel() {
            return sampler.cache.categories.get_or(sampler.reduction, find);
        }
        // They are found together, which must not depend on what a rank has kept.
        Arc::new(find())
    }

    fn named_cell_values(&self, sampler: &Sampler) -> Vec<NamedValue> {
        let regions = self.mesh.regions();
        let homes = self.homes(sampler, &RegionNumbers::new(self));
        if homes.0.len() > MAX_CATEGORIES {
            return Vec::new();
        }
        let tags = self.mesh.boundary_names();
        let named = |(&bits, &home): (&u64, &Home)| {
            let value = f64::from_bits(bits);
            let name = match home {
                Home::Region(number) if homes.count(home) == 1 => Some(&regions[number].name),
                Home::Lower => {
                    tags.iter().find(|(tag, _)| f64::from(*tag) == value).map(|(_, name)| name)
                }
                Home::Region(_) | Home::Scattered => None,
            };
            let name = name.cloned().unwrap_or_else(|| crate::notation::significant(value, 9));
            NamedValue { value, name }
        };
        let mut values: Vec<_> = homes.0.iter().map(named).collect();
        values.sort_by(|a, b| a.value.total_cmp(&b.value));
        values
    }

    fn homes(&self, sampler: &Sampler, regions: &RegionNumbers) -> Homes {
        let is_lower = self.is_lower();
        let note = |homes: &mut Homes, element: &Element| {
            // Adding zero makes −0 the same as 0.
            let value = sampler.scalar_at(element, element.reference().centre()) + 0.0;
            if value.is_finite() && !element.is_ghost() {
                let otherwise = if is_lower(element) { Home::Lower } else { Home::Scattered };
                homes.add(value.to_bits(), regions.of(element).map_or(otherwise, Home::Region));
            }
        };
        let mut homes = Homes::default();
        for (bits, home) in self.scan(Homes::default, note).into_iter().flat_map(|part| part.0) {
            homes.add(bits, home);
        }
        for (bits, home) in self.ranks.concatenate(homes.0.clone().into_iter().collect()) {
            homes.add(bits, home);
        }
        homes
    }
}
