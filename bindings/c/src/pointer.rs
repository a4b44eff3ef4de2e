//! The pointers that a caller passes. Only C can make one, and it promises that each is null or
//! valid for the length of the call, so their methods are safe. Each takes the argument's name, for
//! its messages.

use std::ffi::{CStr, c_char, c_void};
use std::mem::MaybeUninit;
use std::path::Path;

use crate::status::{Failure, Result};

/// A struct of the header, which starts with its own size.
///
/// # Safety
/// Its first field is a `usize`, and any bytes make a valid value.
pub unsafe trait Record: Sized {
    /// The size in the first header that had it. A struct that gains a field must state that here,
    /// and put the field beyond it: an old caller may have left anything in the padding.
    const FIRST_SIZE: usize = size_of::<Self>();
}

/// `const T *`.
#[repr(transparent)]
pub struct Given<T>(*const T);

/// `T *`, for a result.
#[repr(transparent)]
pub struct Out<T>(*mut T);

/// `const char *`.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Text(*const c_char);

/// `void *`, which Vinea only hands back.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Context(pub *mut c_void);

impl Context {
    pub const NULL: Self = Self(std::ptr::null_mut());
}

// SAFETY: Vinea never reads through it. Callbacks get it on several threads only if the solver has
// allowed that.
unsafe impl Send for Context {}
// SAFETY: As for `Send`.
unsafe impl Sync for Context {}

pub fn null(name: &str) -> Failure {
    Failure::argument(format!("`{name}` is null"))
}

/// Refuses a null pointer to any items, and a count that no memory could hold.
fn check_items<T>(pointer: *const T, name: &str, count: usize) -> Result {
    if count > 0 && pointer.is_null() {
        return Err(null(name));
    }
    if std::alloc::Layout::array::<T>(count).is_err() {
        return Err(Failure::argument(format!("`{name}` cannot have {count} entries")));
    }
    Ok(())
}

/// The size that a caller's struct states, if some version of the header has it.
fn stated_size<T: Record>(pointer: *const T, name: &str) -> Result<usize> {
    check_items(pointer, name, 1)?;
    // SAFETY: Every version of the struct starts with its size.
    let size = unsafe { pointer.cast::<usize>().read() };
    if (T::FIRST_SIZE..=size_of::<T>()).contains(&size) {
        return Ok(size);
    }
    Err(Failure::argument(format!(
        "`{name}->size` is {size}, but this library's struct has {} bytes. Set it to the struct's \
         sizeof, and use a library that is no older than the header",
        size_of::<T>()
    )))
}

impl<T> Clone for Given<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Given<T> {}

impl<T> Given<T> {
    pub const NULL: Self = Self(std::ptr::null());

    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    pub fn get(&self, name: &str) -> Result<&T> {
        Ok(&self.slice(name, 1)?[0])
    }

    /// The items that the header says are there.
    pub fn slice(&self, name: &str, count: usize) -> Result<&[T]> {
        check_items(self.0, name, count)?;
        if count == 0 {
            return Ok(&[]);
        }
        // SAFETY: The pointer is not null, and the caller vouches for the count.
        Ok(unsafe { std::slice::from_raw_parts(self.0, count) })
    }

    pub fn triple(self, name: &str) -> Result<[T; 3]>
    where
        T: Copy,
    {
        let items = self.slice(name, 3)?;
        Ok([items[0], items[1], items[2]])
    }
}

impl<T: Record> Given<T> {
    /// A copy of the struct, with zero in the fields that the caller's header did not have yet.
    pub fn record(self, name: &str) -> Result<T> {
        let size = stated_size(self.0, name)?;
        let mut record = MaybeUninit::<T>::zeroed();
        // SAFETY: Both structs have at least `size` bytes, and any bytes make a `Record`.
        unsafe {
            record.as_mut_ptr().cast::<u8>().copy_from(self.0.cast(), size);
            Ok(record.assume_init())
        }
    }
}

impl<T> Out<T> {
    pub fn is_null(&self) -> bool {
        self.0.is_null()
    }

    pub fn write(&self, name: &str, value: T) -> Result {
        check_items(self.0, name, 1)?;
        self.write_if_wanted(value);
        Ok(())
    }

    /// For a result that the caller may decline with a null pointer.
    pub fn write_if_wanted(&self, value: T) {
        if !self.is_null() {
            // SAFETY: The pointer is not null.
            unsafe { self.0.write(value) };
        }
    }

    /// The room for so many results, which need not hold any yet.
    pub fn room(&mut self, name: &str, count: usize) -> Result<&mut [MaybeUninit<T>]> {
        check_items(self.0, name, count)?;
        if count == 0 {
            return Ok(&mut []);
        }
        // SAFETY: The pointer is not null, and the caller vouches for the count.
        Ok(unsafe { std::slice::from_raw_parts_mut(self.0.cast(), count) })
    }

    /// The same place, for an argument that is also read.
    pub fn as_given(&self) -> Given<T> {
        Given(self.0)
    }
}

impl<T: Record> Out<T> {
    /// Fills as much of a struct as the caller's header has, and leaves its size. That is checked
    /// before `make` does any work.
    pub fn fill(&self, name: &str, make: impl FnOnce() -> Result<T>) -> Result {
        let size = stated_size(self.0, name)?;
        let record = make()?;
        // SAFETY: Both structs have at least `size` bytes, and start with a `usize`.
        unsafe {
            self.0.cast::<u8>().copy_from((&raw const record).cast(), size);
            self.0.cast::<usize>().write(size);
        }
        Ok(())
    }
}

impl Text {
    pub fn is_null(self) -> bool {
        self.0.is_null()
    }

    pub fn bytes(&self, name: &str) -> Result<&[u8]> {
        check_items(self.0, name, 1)?;
        // SAFETY: The pointer is not null, and C's strings end with a zero.
        Ok(unsafe { CStr::from_ptr(self.0) }.to_bytes())
    }

    pub fn get(&self, name: &str) -> Result<&str> {
        std::str::from_utf8(self.bytes(name)?)
            .map_err(|error| Failure::argument(format!("`{name}` is not UTF-8: {error}")))
    }

    pub fn optional(&self, name: &str) -> Result<Option<&str>> {
        if self.is_null() { Ok(None) } else { self.get(name).map(Some) }
    }

    /// A file's name, which on Unix may be in any encoding.
    pub fn path(&self, name: &str) -> Result<&Path> {
        #[cfg(unix)]
        let path: &std::ffi::OsStr = std::os::unix::ffi::OsStrExt::from_bytes(self.bytes(name)?);
        #[cfg(not(unix))]
        let path = self.get(name)?;
        Ok(Path::new(path))
    }
}
