//! The choice between the CPU and the compute shaders. Work is offered to the device, and what the
//! device declines is left to the CPU, with the reason.

#[cfg(not(feature = "render"))]
mod absent;
#[cfg(feature = "render")]
mod device;
#[cfg(feature = "render")]
mod drag;
mod work;

#[cfg(not(feature = "render"))]
pub(crate) use absent::Offload;
#[cfg(feature = "render")]
pub(crate) use device::Offload;
pub use work::Compute;
pub(crate) use work::{DeviceWork, Offer};
