//! Vector instructions, chosen when the program runs.

/// Runs a loop as compiled for the widest vectors that the processor has.
///
/// Only what is inlined into the closure is compiled that way, so mark it `#[inline(always)]`.
/// Results are the same to the last bit, since Rust never fuses or reorders floating-point operations.
#[inline(always)]
pub(crate) fn widest<R>(work: impl FnOnce() -> R) -> R {
    struct Work<F>(F);
    impl<R, F: FnOnce() -> R> pulp::WithSimd for Work<F> {
        type Output = R;

        #[inline(always)]
        fn with_simd<S: pulp::Simd>(self, _: S) -> R {
            self.0()
        }
    }
    pulp::Arch::new().dispatch(Work(work))
}
