//! The floating-point environment: traps, rounding and the flags that have been raised.
//!
//! Vinea and graphics drivers compute with NaN and infinity, which would end a solver that traps
//! them. So each call runs with traps masked, and the threads that it starts inherit that.

use std::ffi::c_int;

/// `FE_TONEAREST`, which is zero wherever Rust runs.
const TO_NEAREST: c_int = 0;

/// Room for a `fenv_t`. The largest, on x86, has 32 bytes.
#[derive(Clone, Copy, Default)]
#[repr(C, align(16))]
pub struct FloatMode([u64; 8]);

// SAFETY: These are C99's declarations. Each function touches no more than one `fenv_t`.
unsafe extern "C" {
    safe fn fegetenv(mode: &mut FloatMode) -> c_int;
    safe fn feholdexcept(mode: &mut FloatMode) -> c_int;
    safe fn fesetenv(mode: &FloatMode) -> c_int;
    safe fn fesetround(direction: c_int) -> c_int;
}

impl FloatMode {
    pub fn current() -> Self {
        let mut mode = Self::default();
        fegetenv(&mut mode);
        mode
    }

    /// Masks all traps, rounds to nearest, and gives the mode that held before.
    pub fn hold() -> Self {
        let mut mode = Self::default();
        feholdexcept(&mut mode);
        fesetround(TO_NEAREST);
        mode
    }

    /// Makes this the thread's mode, and forgets the flags that were raised since.
    pub fn restore(&self) {
        fesetenv(self);
    }
}
