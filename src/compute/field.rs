//! Fields in the device's buffers. Each is uploaded by itself, so a changed one costs only its values.

use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;
use wgpu::{Buffer, BufferUsages};

use super::ComputeError;
use super::mesh::{DeviceBlock, DeviceMesh};
use crate::gpu::{Gpu, INVALID, ValueScaling};
use crate::index::{Indexed, Quantity};
use crate::mesh::{Element, Location};

/// So many fields stay on the device: the colours and levels of a few layers.
const KEPT_FIELDS: usize = 6;

/// What a field is needed for, which decides what is uploaded of it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FieldUse {
    /// One number.
    Colour,
    /// The gradient, and one number.
    Level,
    /// A vector, as a share of the longest.
    Velocity,
}

pub(super) struct DeviceField {
    /// The values in each block of the mesh.
    pub buffers: Vec<Buffer>,
    pub on_cells: bool,
    pub scaling: ValueScaling,
    pub has_invalid: bool,
}

/// What tells the fields on the device apart.
#[derive(PartialEq)]
struct FieldKey {
    quantity: Option<Quantity>,
    stamp: Option<u64>,
    purpose: FieldUse,
}

/// The fields that were last used, the most recent first.
#[derive(Default)]
pub(super) struct UploadedFields(Vec<(FieldKey, Arc<DeviceField>)>);

impl UploadedFields {
    /// A quantity on the device, which is uploaded unless it is there already. With no quantity it
    /// gives zeros, since the shaders need something bound.
    pub fn get(
        &mut self,
        gpu: &Gpu,
        uploaded: &DeviceMesh,
        mesh: &Indexed,
        quantity: Option<&Quantity>,
        purpose: FieldUse,
    ) -> Result<Arc<DeviceField>, ComputeError> {
        let sampler = quantity.map(|quantity| mesh.sampler(quantity)).transpose()?;
        let stamp = sampler.map(|sampler| sampler.stamp());
        let key = FieldKey { quantity: quantity.cloned(), stamp, purpose };
        let known = self.0.extract_if(.., |(known, _)| *known == key).next();
        let field = match (known, quantity) {
            (Some((_, field)), _) => field,
            (None, Some(quantity)) => Arc::new(upload(gpu, uploaded, mesh, quantity, purpose)?),
            (None, None) => Arc::new(zeros(gpu, uploaded)),
        };
        self.0.insert(0, (key, field.clone()));
        self.0.truncate(KEPT_FIELDS);
        Ok(field)
    }
}

fn zeros(gpu: &Gpu, uploaded: &DeviceMesh) -> DeviceField {
    let buffers = uploaded
        .blocks
        .iter()
        .map(|block| gpu.buffer(&vec![0f32; block.range.len()], BufferUsages::STORAGE))
        .collect();
    DeviceField { buffers, on_cells: true, scaling: ValueScaling::default(), has_invalid: false }
}

fn upload(
    gpu: &Gpu,
    uploaded: &DeviceMesh,
    mesh: &Indexed,
    quantity: &Quantity,
    purpose: FieldUse,
) -> Result<DeviceField, ComputeError> {
    let sampler =
        if purpose == FieldUse::Velocity { mesh.vector(quantity)? } else { mesh.scalar(quantity)? };
    let on_cells = sampler.location == Location::Element;
    if sampler.is_tag {
        return Err(ComputeError::Unsuited("tags are on the boundary only"));
    }
    if sampler.degree > 1 {
        return Err(ComputeError::Unsuited("a field of higher degree needs refinement"));
    }
    if !sampler.continuous && !on_cells && !mesh.summary().unshared {
        return Err(ComputeError::Unsuited("the field jumps between elements"));
    }
    let span = mesh.span(&sampler);
    let scaling = if purpose == FieldUse::Velocity {
        ValueScaling { start: 0.0, width: span.max.max(f64::MIN_POSITIVE) }
    } else {
        ValueScaling::of(span)
    };
    let block = |block: &DeviceBlock| {
        let mut rows =
            vec![[0f32; 4]; if on_cells { block.range.len() } else { block.vertex_count }];
        let mut cells = block.words.chunks_exact(uploaded.stride).enumerate();
        let mut values = Vec::new();
        mesh.each(uploaded.slots[block.range.clone()].iter().copied(), |element| {
            let Some((cell, words)) = cells.next() else { return };
            values.resize(element.vertices().len() * sampler.components, 0.0);
            sampler.at_vertices(element, &mut values);
            let slope = if purpose == FieldUse::Level {
                direction_of_rise(element, &values)
            } else {
                DVec3::ZERO
            };
            for (&vertex, value) in words[1..].iter().zip(values.chunks_exact(sampler.components)) {
                let row = &mut rows[if on_cells { cell } else { vertex as usize }];
                let components =
                    if purpose == FieldUse::Velocity { &mut row[..] } else { &mut row[3..] };
                components.iter_mut().zip(value).for_each(|(out, &v)| *out = scaling.store(v));
                row.iter_mut().zip(slope.to_array()).for_each(|(sum, part)| *sum += part as f32);
            }
        });
        let has_invalid = rows.as_flattened().contains(&INVALID);
        let buffer = match purpose {
            FieldUse::Colour => {
                gpu.buffer(&Vec::from_iter(rows.iter().map(|row| row[3])), BufferUsages::STORAGE)
            }
            _ => gpu.buffer(&rows, BufferUsages::STORAGE),
        };
        (buffer, has_invalid)
    };
    let (buffers, invalid): (_, Vec<bool>) = uploaded.blocks.par_iter().map(block).unzip();
    Ok(DeviceField { buffers, on_cells, scaling, has_invalid: invalid.contains(&true) })
}

/// The direction of the mean gradient of values at an element's vertices.
fn direction_of_rise(element: &Element, values: &[f64]) -> DVec3 {
    let weighted = |&[a, b, c, d]: &[usize; 4]| {
        let [u, v, w] = [b, c, d].map(|end| element.point(end) - element.point(a));
        let [du, dv, dw] = [b, c, d].map(|end| values[end] - values[a]);
        (v.cross(w) * du + w.cross(u) * dv + u.cross(v) * dw) * u.dot(v.cross(w)).signum()
    };
    element.reference().simplices().iter().map(weighted).sum::<DVec3>().normalize_or_zero()
}
