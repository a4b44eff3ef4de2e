//! Fields in the device's buffers. Each is uploaded by itself, so a changed one costs only its values.

use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;
use wgpu::{Buffer, BufferUsages};

use super::ComputeError;
use super::mesh::{DeviceBlock, DeviceMesh};
use crate::gpu::{Gpu, INVALID, RenderError, ValueScaling, in_two_parts, pack_normal};
use crate::index::{Indexed, Quantity};
use crate::mesh::{Element, Location};

/// So many fields stay on the device: the colours and levels of a few layers.
const KEPT_FIELDS: usize = 6;

/// What a field is needed for, which decides what is uploaded of it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FieldUse {
    /// One number.
    Colour,
    /// One number in two parts, and the direction of the gradient.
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
    let scaling = match purpose {
        FieldUse::Colour => ValueScaling::of(span),
        FieldUse::Velocity => ValueScaling { start: 0.0, width: span.max.max(f64::MIN_POSITIVE) },
        FieldUse::Level => {
            // Division by a power of two rounds nothing, so a value that equals the level still does.
            let largest = span.ends().map_or(1.0, |[low, high]| high.max(-low));
            ValueScaling { start: 0.0, width: largest.log2().ceil().clamp(-1000.0, 1023.0).exp2() }
        }
    };
    let block = |block: &DeviceBlock| {
        let count = if on_cells { block.range.len() } else { block.vertex_count };
        let mut rows = vec![FieldRow::default(); count];
        let mut cells = block.words.chunks_exact(uploaded.stride).enumerate();
        let mut values = Vec::new();
        mesh.each(uploaded.slots[block.range.clone()].iter().copied(), |element| {
            let Some((cell, words)) = cells.next() else { return };
            values.resize(element.vertices().len() * sampler.components, 0.0);
            sampler.at_vertices(element, &mut values);
            let rise = if purpose == FieldUse::Level {
                direction_of_rise(element, &values)
            } else {
                DVec3::ZERO
            };
            for (&vertex, value) in words[1..].iter().zip(values.chunks_exact(sampler.components)) {
                let row = &mut rows[if on_cells { cell } else { vertex as usize }];
                row.value[..value.len()].copy_from_slice(value);
                row.rise += rise.as_vec3();
            }
        });
        let has_invalid = rows.iter().flat_map(|row| row.value).any(|value| !value.is_finite());
        let mut words = Vec::new();
        for row in &rows {
            row.store(purpose, scaling, &mut words);
        }
        let buffer = gpu.buffer(&words, BufferUsages::STORAGE);
        // A failure shows only on the thread that has met it.
        gpu.check().map(|()| (buffer, has_invalid))
    };
    let blocks: Result<Vec<_>, RenderError> = uploaded.blocks.par_iter().map(block).collect();
    let (buffers, invalid): (_, Vec<bool>) = blocks?.into_iter().unzip();
    Ok(DeviceField { buffers, on_cells, scaling, has_invalid: invalid.contains(&true) })
}

/// What is known of a field at one vertex or cell.
#[derive(Clone, Default)]
struct FieldRow {
    value: [f64; 3],
    /// The sum of the directions in which the field rises in the elements around.
    rise: glam::Vec3,
}

impl FieldRow {
    /// Appends the words that the shaders read for a purpose.
    fn store(&self, purpose: FieldUse, scaling: ValueScaling, words: &mut Vec<u32>) {
        let [x, y, z] = self.value.map(|value| scaling.store(value).to_bits());
        match purpose {
            FieldUse::Colour => words.push(x),
            FieldUse::Velocity => words.extend([x, y, z, 0]),
            FieldUse::Level => {
                let share = self.value[0] / scaling.width;
                let parts = if share.is_finite() { in_two_parts(share) } else { [INVALID; 2] };
                words.extend(parts.map(f32::to_bits));
                words.push(pack_normal(self.rise.normalize_or_zero().into()));
            }
        }
    }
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
