//! Conduit's nodes, read through its C interface.
//!
//! Conduit reports a mistake by a C++ exception, which must not reach Rust. So a path and a type are
//! always asked for before they are relied on.

use std::ffi::{CStr, CString, c_char, c_int, c_void};

use vinea::grid::NumberType;
use vinea::io::blueprint::{Content, Node};

use crate::array::view_at;
use crate::pointer::null;
use crate::status::{FAILED, Failure, Result};
use crate::symbols::Loaded;

const LIBRARIES: Loaded = Loaded(&[c"libcatalyst.so.3", c"libcatalyst.so"]);

/// How names start in the Conduit that Catalyst has built in, and in an external one.
const BUILT_IN: &str = "catalyst_conduit_";
const EXTERNAL: &str = "conduit_";

/// Conduit's types of number, by their ids.
const FIRST_NUMBER: i64 = 3;
const NUMBERS: [NumberType; 10] = {
    use NumberType::*;
    [I8, I16, I32, I64, U8, U16, U32, U64, F32, F64]
};
const STRING: i64 = 13;

type Raw = *mut c_void;

/// A `conduit_node *` from the loader, which is null or valid for the length of the call.
#[repr(transparent)]
pub struct NodePointer(Raw);

pub struct Conduit {
    has_path: unsafe extern "C" fn(Raw, *const c_char) -> c_int,
    fetch_existing: unsafe extern "C" fn(Raw, *const c_char) -> Raw,
    child: unsafe extern "C" fn(Raw, i64) -> Raw,
    number_of_children: unsafe extern "C" fn(Raw) -> i64,
    name: unsafe extern "C" fn(Raw) -> *mut c_char,
    dtype: unsafe extern "C" fn(Raw) -> Raw,
    element_ptr: unsafe extern "C" fn(Raw, i64) -> *const u8,
    as_char8_str: unsafe extern "C" fn(Raw) -> *const c_char,
    set_path_char8_str: unsafe extern "C" fn(Raw, *const c_char, *const c_char),
    type_id: unsafe extern "C" fn(Raw) -> i64,
    number_of_elements: unsafe extern "C" fn(Raw) -> i64,
    stride: unsafe extern "C" fn(Raw) -> i64,
}

impl Conduit {
    pub fn is_external() -> bool {
        let has = |prefix| LIBRARIES.address(&format!("{prefix}node_dtype")).is_some();
        !has(BUILT_IN) && has(EXTERNAL)
    }

    pub fn find() -> Result<Self> {
        let prefix = if Self::is_external() { EXTERNAL } else { BUILT_IN };
        macro_rules! function {
            ($name:literal) => {{
                let name = format!("{prefix}{}", $name);
                // SAFETY: The struct has the signatures of Conduit's headers.
                unsafe { LIBRARIES.function(&name) }
                    .ok_or_else(|| Failure::new(FAILED, format!("the process has no `{name}`")))?
            }};
        }
        Ok(Self {
            has_path: function!("node_has_path"),
            fetch_existing: function!("node_fetch_existing"),
            child: function!("node_child"),
            number_of_children: function!("node_number_of_children"),
            name: function!("node_name"),
            dtype: function!("node_dtype"),
            element_ptr: function!("node_element_ptr"),
            as_char8_str: function!("node_as_char8_str"),
            set_path_char8_str: function!("node_set_path_char8_str"),
            type_id: function!("datatype_id"),
            number_of_elements: function!("datatype_number_of_elements"),
            stride: function!("datatype_stride"),
        })
    }

    /// The tree at a path, which is empty if there is none. Its numbers are not copied.
    pub fn tree<'n>(&self, root: &'n NodePointer, path: &CStr) -> Result<Node<'n>> {
        let name = path.to_string_lossy();
        // SAFETY: The root is a node, and the path is fetched only if it is there. The solver leaves
        // its nodes alone while it waits in the call that has lent the root.
        unsafe {
            if root.0.is_null() || (self.has_path)(root.0, path.as_ptr()) == 0 {
                return Ok(Node::new(name, Content::Children(Vec::new())));
            }
            Ok(Node::new(name, self.content((self.fetch_existing)(root.0, path.as_ptr()))?))
        }
    }

    /// # Safety
    /// `node` is a node that lasts unchanged for `'n`, with all that it points to.
    unsafe fn content<'n>(&self, node: Raw) -> Result<Content<'n>> {
        // SAFETY: The caller vouches for the node, and each function suits the type that it has.
        unsafe {
            let dtype = (self.dtype)(node);
            let id = (self.type_id)(dtype);
            let count = usize::try_from((self.number_of_elements)(dtype)).unwrap_or(0);
            if id == STRING {
                return Ok(Content::Text(owned((self.as_char8_str)(node))));
            }
            let place = usize::try_from(id - FIRST_NUMBER).ok();
            if let Some(&number) = place.and_then(|place| NUMBERS.get(place)) {
                let data = (self.element_ptr)(node, 0);
                if data.is_null() && count > 0 {
                    return Err(null(&self.name_of(node)));
                }
                let strides = [(self.stride)(dtype) as isize, 0];
                return Ok(Content::Numbers(view_at(data, number, &[count, 1], &strides)?));
            }
            let mut children = Vec::new();
            for place in 0..(self.number_of_children)(node) {
                let child = (self.child)(node, place);
                let name = self.name_of(child);
                let name = if name.is_empty() { place.to_string() } else { name };
                children.push(Node::new(name, self.content(child)?));
            }
            Ok(Content::Children(children))
        }
    }

    /// # Safety
    /// `node` is a node.
    unsafe fn name_of(&self, node: Raw) -> String {
        // SAFETY: Conduit makes a copy of the name, which its caller must free.
        unsafe {
            let copy = (self.name)(node);
            let name = owned(copy);
            libc::free(copy.cast());
            name
        }
    }

    pub fn set_text(&self, node: &NodePointer, path: &CStr, text: &str) -> Result {
        if node.0.is_null() {
            return Err(null("params"));
        }
        let text = CString::new(text).map_err(Failure::argument)?;
        // SAFETY: It is a node, and Conduit copies both strings.
        unsafe { (self.set_path_char8_str)(node.0, path.as_ptr(), text.as_ptr()) };
        Ok(())
    }
}

/// # Safety
/// `text` is null or a string.
unsafe fn owned(text: *const c_char) -> String {
    if text.is_null() {
        return String::new();
    }
    // SAFETY: The caller vouches for it.
    unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned()
}
