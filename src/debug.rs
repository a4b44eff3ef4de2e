//! `Debug` for types that hold meshes, closures or devices, which have none.

/// Implements `Debug` with the type's name and those of its fields that are listed.
macro_rules! debug_by {
    ($name:ident $(<$($param:tt),*>)? $(where [$($bounds:tt)*])? { $($field:ident),* }) => {
        impl $(<$($param),*>)? std::fmt::Debug for $name $(<$($param),*>)? $(where $($bounds)*)? {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_struct(stringify!($name))
                    $(.field(stringify!($field), &self.$field))*
                    .finish_non_exhaustive()
            }
        }
    };
}
pub(crate) use debug_by;
