//! Tables are larger than the processor's caches, so a sentence's reads are started together, ahead of their use.

/// Starts to bring an item into the cache.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], at: usize) {
    // A hint for an address that is not mapped is slow.
    let address = items.as_ptr().wrapping_add(at.min(items.len()));
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has the instruction, and it is only a hint: no address can fault.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}
