//! What all callbacks of one mesh share: the element that they see, and their first failure.

use std::ffi::{c_int, c_void};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use vinea::Point;

/// The header's `vinea_element`.
#[repr(C)]
pub struct Element {
    pub size: usize,
    pub index: usize,
    pub shape: c_int,
    pub ghost: c_int,
    pub points: *mut Point,
    pub vertex_indices: *mut usize,
    pub data: *mut c_void,
    pub position: [usize; 2],
}

impl Element {
    /// An element with no nodes, at the place that [`bookmark`](Self::bookmark) gave.
    pub fn at(index: usize, [data, first, second, shape]: [usize; 4]) -> Self {
        Self {
            size: size_of::<Self>(),
            index,
            shape: shape as c_int,
            ghost: 0,
            points: std::ptr::null_mut(),
            vertex_indices: std::ptr::null_mut(),
            data: std::ptr::with_exposed_provenance_mut(data),
            position: [first, second],
        }
    }

    /// What the crate's element keeps as its position, so that later callbacks get it back.
    pub fn bookmark(&self) -> [usize; 4] {
        [self.data.expose_provenance(), self.position[0], self.position[1], self.shape as usize]
    }
}

pub struct Callbacks {
    /// Whether elements come from callbacks too. Otherwise their positions are not the solver's.
    is_procedural: bool,
    has_failed: AtomicBool,
    failure: Mutex<Option<String>>,
}

impl Callbacks {
    pub fn new(is_procedural: bool) -> Self {
        Self { is_procedural, has_failed: AtomicBool::new(false), failure: Mutex::new(None) }
    }

    /// An element for a callback to read. It points into the crate's.
    #[inline]
    pub fn element(&self, element: &vinea::Element) -> Element {
        let bookmark = if self.is_procedural { element.position } else { [0; 4] };
        let mut seen = Element::at(element.index(), bookmark);
        seen.ghost = element.is_ghost().into();
        seen.points = element.points().as_ptr().cast_mut();
        if !element.vertex_indices().is_empty() {
            seen.vertex_indices = element.vertex_indices().as_ptr().cast_mut();
        }
        seen
    }

    /// Whether a callback has failed within this call. Those of the mesh and its fields are then
    /// called no more.
    #[inline]
    pub fn has_failed(&self) -> bool {
        self.has_failed.load(Relaxed)
    }

    #[cold]
    pub fn fail(&self, cause: String) {
        self.failure.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(cause);
        self.has_failed.store(true, Relaxed);
    }

    pub fn failure(&self) -> Option<String> {
        self.failure.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Gives the failure of the call that is ending, and lets the next one start afresh.
    pub fn take_failure(&self) -> Option<String> {
        if !self.has_failed() {
            return None;
        }
        self.has_failed.store(false, Relaxed);
        self.failure.lock().unwrap_or_else(PoisonError::into_inner).take()
    }
}
