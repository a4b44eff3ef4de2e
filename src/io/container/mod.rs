//! The general-purpose binary files in which solvers keep their arrays: HDF5, netCDF and ADF.
//!
//! Each hands out [`StoredArray`]s, which know their shape and number type and read no value
//! until they are asked. A format's reader therefore sees one kind of array, whatever holds it.

pub(super) mod adf;
mod array;
mod file;
pub(super) mod hdf5;
mod hyperslab;
pub(super) mod netcdf;
mod plain;

pub(super) use array::StoredArray;
pub(super) use file::DataFile;
pub(super) use hyperslab::{Hyperslab, SlabAxis};
pub(super) use plain::raw_array;
