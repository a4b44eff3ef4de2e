//! Opaque handles to things that calls change.
//!
//! A call locks its handles without waiting. So a second thread, or a callback that calls Vinea
//! again, gets an error where it would otherwise race or hang.

use std::sync::{Mutex, MutexGuard, TryLockError};

use crate::pointer::{Out, null};
use crate::status::{BUSY, Failure, Result};

/// `T *`, as the caller got it from [`Out::create`] or [`Handle::lend`], or null.
#[repr(transparent)]
pub struct Handle<T>(*mut Mutex<T>);

impl<T> Handle<T> {
    pub fn is_null(&self) -> bool {
        self.0.is_null()
    }

    /// Calls `borrower` with a handle that lasts as long as that call.
    pub fn lend(value: T, borrower: impl FnOnce(Self)) {
        let mut shared = Mutex::new(value);
        borrower(Self(&raw mut shared));
    }

    pub fn lock(&self, name: &str) -> Result<MutexGuard<'_, T>> {
        // SAFETY: The caller passes only handles that it has not freed.
        let shared = unsafe { self.0.as_ref() }.ok_or_else(|| null(name))?;
        match shared.try_lock() {
            Ok(guard) => Ok(guard),
            // The call that panicked has said so. Handles are changed in single steps, so this one
            // is still whole.
            Err(TryLockError::Poisoned(poisoned)) => Ok(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => {
                Err(Failure::new(BUSY, format!("`{name}` is in use by another call")))
            }
        }
    }

    /// Frees a handle that was created, not lent.
    pub fn free(self, name: &str) -> Result {
        if !self.is_null() {
            drop(self.lock(name)?);
            // SAFETY: `create` made the box, no call is using it, and the caller gives it up.
            drop(unsafe { Box::from_raw(self.0) });
        }
        Ok(())
    }
}

impl<T> Out<Handle<T>> {
    /// Writes a new handle, or null if `make` fails.
    pub fn create(&self, name: &str, make: impl FnOnce() -> Result<T>) -> Result {
        self.write(name, Handle(std::ptr::null_mut()))?;
        self.write(name, Handle(Box::into_raw(Box::new(Mutex::new(make()?)))))
    }
}
