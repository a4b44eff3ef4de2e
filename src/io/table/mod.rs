//! Tables of points and of samples, as CSV.

mod read;
mod write;

pub use read::read_points;
pub(crate) use write::write_table;
