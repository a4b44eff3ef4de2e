//! Files, as one more implementation of the mesh interface.
