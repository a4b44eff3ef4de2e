//! A hint to the system's allocator, for work that is about to be repeated. It holds for the whole
//! process, so only the program gives it, and not the library within a solver.

/// Lets the memory that one step of a drag frees stay at hand for the next.
///
/// glibc hands freed memory back to the system, and must then fault it in again page by page, which
/// for a large surface takes as long as making it. But once a program has freed a block of up to
/// 32 MiB, glibc keeps twice that much (see `M_MMAP_THRESHOLD` in mallopt(3)). This block is never
/// touched, so with any allocator it costs no memory.
pub(super) fn keep_freed_memory() {
    drop(std::hint::black_box(Vec::<u8>::with_capacity(31 << 20)));
}
