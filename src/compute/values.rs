//! Fields in the device's buffers. Each is uploaded by itself, so a changed one costs only its values.

use std::sync::Arc;

use glam::DVec3;
use rayon::prelude::*;
use wgpu::{Buffer, BufferUsages};

use super::ComputeError;
use super::mesh::{Block, DeviceMesh};
use crate::gpu::{Gpu, INVALID, Stored};
use crate::index::{Indexed, Quantity};
use crate::mesh::{Element, Location};

/// What a field is needed for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    /// One number.
    Colour,
    /// The gradient, and one number.
    Level,
    /// A vector, as a share of the longest.
    Velocity,
}

pub(super) struct Values {
    /// For each block.
    pub buffers: Vec<Buffer>,
    pub on_cells: bool,
    pub stored: Stored,
    pub has_invalid: bool,
}

/// A quantity with the stamp of its values.
type Stamped = (u64, Quantity);

/// The last few fields, by their stamp and use.
#[derive(Default)]
pub(super) struct Uploaded(Vec<(Option<Stamped>, Use, Arc<Values>)>);

impl Uploaded {
    /// Without a quantity, zeros.
    pub fn get(
        &mut self,
        gpu: &Gpu,
        on: &DeviceMesh,
        mesh: &Indexed,
        quantity: Option<&Quantity>,
        purpose: Use,
    ) -> Result<Arc<Values>, ComputeError> {
        let key = quantity
            .map(|quantity| {
                mesh.channel(quantity).map(|channel| (channel.stamp(), quantity.clone()))
            })
            .transpose()?;
        let values = match self.0.iter().position(|known| known.0 == key && known.1 == purpose) {
            Some(place) => self.0.remove(place).2,
            None => Arc::new(quantity.map_or_else(
                || Ok(zeros(gpu, on)),
                |quantity| upload(gpu, on, mesh, quantity, purpose),
            )?),
        };
        self.0.insert(0, (key, purpose, values.clone()));
        self.0.truncate(6);
        Ok(values)
    }
}

fn zeros(gpu: &Gpu, on: &DeviceMesh) -> Values {
    let buffers = on
        .blocks
        .iter()
        .map(|block| gpu.buffer(&vec![0f32; block.range.len()], BufferUsages::STORAGE))
        .collect();
    Values { buffers, on_cells: true, stored: Stored::default(), has_invalid: false }
}

fn upload(
    gpu: &Gpu,
    on: &DeviceMesh,
    mesh: &Indexed,
    quantity: &Quantity,
    purpose: Use,
) -> Result<Values, ComputeError> {
    let channel =
        if purpose == Use::Velocity { mesh.vector(quantity)? } else { mesh.scalar(quantity)? };
    let on_cells = channel.location == Location::Element;
    if channel.degree > 1 || channel.is_tag {
        return Err(ComputeError::Unsuited(if channel.is_tag {
            "tags are on the boundary only"
        } else {
            "a field of higher degree needs refinement"
        }));
    }
    if !channel.continuous && !on_cells && !mesh.survey().unshared {
        return Err(ComputeError::Unsuited("the field jumps between elements"));
    }
    let span = mesh.span(&channel);
    let stored = if purpose == Use::Velocity {
        Stored { start: 0.0, width: span.max.max(f64::MIN_POSITIVE) }
    } else {
        Stored::of(span)
    };
    let block = |block: &Block| {
        let mut rows =
            vec![[0f32; 4]; if on_cells { block.range.len() } else { block.vertex_count }];
        let (mut cells, mut values) = (block.words.chunks_exact(on.stride).enumerate(), Vec::new());
        mesh.each(on.slots[block.range.clone()].iter().copied(), |element| {
            let Some((cell, words)) = cells.next() else { return };
            values.resize(element.vertices().len() * channel.components, 0.0);
            channel.at_vertices(element, &mut values);
            let slope = if purpose == Use::Level {
                direction_of_rise(element, &values)
            } else {
                DVec3::ZERO
            };
            for (&vertex, value) in words[1..].iter().zip(values.chunks_exact(channel.components)) {
                let row = &mut rows[if on_cells { cell } else { vertex as usize }];
                let components =
                    if purpose == Use::Velocity { &mut row[..] } else { &mut row[3..] };
                components.iter_mut().zip(value).for_each(|(out, &v)| *out = stored.store(v));
                row.iter_mut().zip(slope.to_array()).for_each(|(sum, part)| *sum += part as f32);
            }
        });
        let has_invalid = rows.as_flattened().contains(&INVALID);
        let buffer = match purpose {
            Use::Colour => {
                gpu.buffer(&Vec::from_iter(rows.iter().map(|row| row[3])), BufferUsages::STORAGE)
            }
            _ => gpu.buffer(&rows, BufferUsages::STORAGE),
        };
        (buffer, has_invalid)
    };
    let (buffers, invalid): (_, Vec<bool>) = on.blocks.par_iter().map(block).unzip();
    Ok(Values { buffers, on_cells, stored, has_invalid: invalid.contains(&true) })
}

/// The direction of the mean gradient of values at an element's vertices.
fn direction_of_rise(element: &Element, values: &[f64]) -> DVec3 {
    let weighted = |&[a, b, c, d]: &[usize; 4]| {
        let [(u, du), (v, dv), (w, dw)] =
            [b, c, d].map(|end| (element.point(end) - element.point(a), values[end] - values[a]));
        (v.cross(w) * du + w.cross(u) * dv + u.cross(v) * dw) * u.dot(v.cross(w)).signum()
    };
    element.reference().simplices().iter().map(weighted).sum::<DVec3>().normalize_or_zero()
}
