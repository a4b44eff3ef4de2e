//! A surface's triangles as binary STL, in single precision.

use crate::extract::Surface;
use crate::io::codec::{Output, note_left_out};
use crate::io::error::{Error, Result};

pub(super) fn prepare<'a>(surface: &'a Surface, notes: &mut Vec<String>) -> Result<Output<'a>> {
    let count = u32::try_from(surface.triangles.len())
        .map_err(|_| Error::unsupported("STL holds at most 2³² − 1 triangles"))?;
    note_left_out("segments", surface.segments.len(), notes);
    note_left_out("dots", surface.dots.len(), notes);
    note_left_out("fields", surface.point_data().len() + surface.cell_data().len(), notes);
    Ok(Box::new(move |out| {
        write!(out, "{:80}", "Written by Vinea")?;
        out.write_all(&count.to_le_bytes())?;
        for triangle in &surface.triangles {
            let normal = surface.doubled_area(triangle).normalize_or_zero();
            for vector in [normal].into_iter().chain(triangle.map(|point| surface.point(point))) {
                out.write_all(vector.as_vec3().to_array().map(f32::to_le_bytes).as_flattened())?;
            }
            // The count of attribute bytes.
            out.write_all(&[0; 2])?;
        }
        Ok(())
    }))
}
