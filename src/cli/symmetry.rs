//! The options that complete a symmetric model with copies.

use super::values;
use crate::mesh::Point;
use crate::scene::Symmetry;

#[derive(clap::Args)]
#[command(next_help_heading = "Scene")]
pub(super) struct SymmetryArgs {
    /// Add the mirror image in a plane, such as x for x = 0; may be repeated
    #[arg(long, value_name = "x|y|z|nx,ny,nz,d", allow_hyphen_values = true, value_parser = mirror)]
    mirror: Vec<Symmetry>,
    /// Make N copies in all, evenly round the axis x, y, z or ax,ay,az through cx,cy,cz, after any mirrors
    #[arg(long, value_name = "N,AXIS[,cx,cy,cz]", value_parser = rotation)]
    rotational_copies: Option<Symmetry>,
}

impl SymmetryArgs {
    pub fn symmetries(&self) -> impl Iterator<Item = Symmetry> {
        self.mirror.iter().copied().chain(self.rotational_copies)
    }
}

fn named_axis(name: &str) -> Option<Point> {
    let axis = ["x", "y", "z"].iter().position(|axis| axis.eq_ignore_ascii_case(name.trim()))?;
    Some(glam::DVec3::AXES[axis].into())
}

fn mirror(text: &str) -> Result<Symmetry, String> {
    if let Some(normal) = named_axis(text) {
        return Ok(Symmetry::mirror(normal, 0.0));
    }
    let [x, y, z, distance] = values::numbers(text)?;
    Ok(Symmetry::mirror([x, y, z], distance))
}

fn rotation(text: &str) -> Result<Symmetry, String> {
    const FORM: &str =
        "it takes a count and an axis, as in 6,z or 6,0,0,1, and perhaps a point on it";
    let (count, rest) = text.split_once(',').ok_or(FORM)?;
    let mut numbers = Vec::new();
    for (place, word) in rest.split(',').enumerate() {
        match named_axis(word) {
            Some(axis) if place == 0 => numbers.extend(axis),
            Some(_) | None => numbers.push(values::number(word)?),
        }
    }
    let (axis, centre) = match numbers.as_chunks() {
        (&[axis], []) => (axis, [0.0; 3]),
        (&[axis, centre], []) => (axis, centre),
        _ => return Err(FORM.into()),
    };
    Ok(Symmetry::rotation(axis, centre, values::whole(count)?))
}
