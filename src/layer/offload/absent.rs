//! A build without the `render` feature has no device, and declines all work.

use std::time::Duration;

use super::work::{Compute, DeviceWork, Offer};
use crate::extract::Accuracy;
use crate::index::{Indexed, Quantity};
use crate::layer::LayerError;
use crate::mesh::BoxError;

#[derive(Default)]
pub(crate) struct Offload {}

impl Offload {
    pub fn for_figures(_: Compute) -> Result<Self, BoxError> {
        Ok(Self {})
    }

    pub fn part_took(&mut self, _: Duration) {}

    pub fn end_update(&mut self) {}

    pub fn offer(
        &mut self,
        _: &Indexed,
        _: DeviceWork,
        _: Option<&Quantity>,
        compute: Compute,
        _: Accuracy,
    ) -> Result<Offer, LayerError> {
        Offer::declined(compute, "this build has no `render` feature")
    }
}
