//! The library as its users get it: installed in a prefix, and linked to programs in C, C++ and
//! Fortran. It is the build that Cargo has just made for these tests.

#![cfg(target_os = "linux")]

mod catalyst;
#[allow(dead_code, reason = "the viewer's own tests use the rest")]
#[path = "../../../../tests/program/desktop.rs"]
mod desktop;
mod examples;
mod frames;
mod header;
mod mpi;
mod prefix;
mod programs;
mod ranks;
mod steering;
