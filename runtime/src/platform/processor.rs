//! What the processor can do beyond the least that its architecture has.

#[cfg(target_arch = "x86_64")]
pub fn has_wide_vectors() -> bool {
    use core::arch::x86_64::{__cpuid, __cpuid_count, _xgetbv};

    const FEATURES: u32 = 1;
    const EXTENDED_FEATURES: u32 = 7;
    const OSXSAVE_AND_AVX: u32 = 1 << 27 | 1 << 28;
    const AVX2: u32 = 1 << 5;
    /// The system saves these registers, the low and the high halves, when it switches threads.
    const VECTOR_STATE: u64 = 0b110;

    // SAFETY: every x86-64 has `cpuid`, and `xgetbv` runs only where that reports OSXSAVE.
    unsafe {
        __cpuid(0).eax >= EXTENDED_FEATURES
            && __cpuid(FEATURES).ecx & OSXSAVE_AND_AVX == OSXSAVE_AND_AVX
            && _xgetbv(0) & VECTOR_STATE == VECTOR_STATE
            && __cpuid_count(EXTENDED_FEATURES, 0).ebx & AVX2 != 0
    }
}

/// Every AArch64 has NEON, which all code may use.
#[cfg(target_arch = "aarch64")]
pub fn has_wide_vectors() -> bool {
    false
}
