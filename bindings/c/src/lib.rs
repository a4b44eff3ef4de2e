//! Vinea for solvers in C, C++ and Fortran.
//!
//! `include/vinea.h` documents each function and struct, and a test holds this code to it. Nothing
//! here can be called from Rust. What the header asks of a caller is what makes the `unsafe` blocks
//! sound: a pointer is null or valid, and a callback keeps to its signature and returns.

mod array;
mod call;
#[cfg(target_os = "linux")]
mod catalyst;
mod communicator;
mod float_mode;
mod handle;
mod mesh;
mod monitor;
mod mpi;
mod pointer;
mod query;
mod scene;
mod status;
mod surface;
mod symbols;
mod threads;

use std::ffi::c_char;

#[unsafe(no_mangle)]
extern "C" fn vinea_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
