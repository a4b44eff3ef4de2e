//! Functions and data of libraries that the process has loaded already.

use std::ffi::c_void;
use std::ptr::NonNull;

/// Libraries to look in, beside the process's global symbols. A solver in Python, or one that is a
/// plugin, has loaded them for itself alone.
#[derive(Clone, Copy)]
pub struct Loaded(pub &'static [&'static std::ffi::CStr]);

impl Loaded {
    #[cfg(not(unix))]
    pub fn address(self, _: &str) -> Option<NonNull<c_void>> {
        None
    }

    #[cfg(unix)]
    pub fn address(self, name: &str) -> Option<NonNull<c_void>> {
        let name = std::ffi::CString::new(name).ok()?;
        // SAFETY: The name is a string, and the handle is the default or comes from `dlopen`.
        let look_in = |handle| NonNull::new(unsafe { libc::dlsym(handle, name.as_ptr()) });
        look_in(libc::RTLD_DEFAULT).or_else(|| {
            self.0.iter().find_map(|library| {
                // SAFETY: With `RTLD_NOLOAD` nothing is loaded, and so no code runs. The handle is
                // never closed, which keeps the address valid.
                let handle =
                    unsafe { libc::dlopen(library.as_ptr(), libc::RTLD_LAZY | libc::RTLD_NOLOAD) };
                if handle.is_null() { None } else { look_in(handle) }
            })
        })
    }

    /// # Safety
    /// `F` is a pointer to a function with the signature of the one of this name.
    pub unsafe fn function<F: Copy>(self, name: &str) -> Option<F> {
        // SAFETY: The caller vouches for the type, which has the size of an address.
        self.address(name).map(|address| unsafe { std::mem::transmute_copy(&address) })
    }
}
