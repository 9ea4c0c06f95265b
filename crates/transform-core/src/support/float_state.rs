//! The CPU's rounding mode and its treatment of subnormals, which a host in another language may have changed.
//!
//! Rust assumes the standard state. So that is the only one that is ever entered, and the host's is put back after.
#![allow(unsafe_code)]

use core::hint::black_box;

/// The control bits of one thread.
#[derive(Clone, Copy, PartialEq)]
pub struct FloatState(usize);

/// Puts a state back when it is dropped.
pub struct Restore(FloatState);

impl FloatState {
    /// Whether [`standard`](Self::standard) is sure to give that state on this target. WebAssembly has no other.
    pub const IS_CONTROLLED: bool = cfg!(any(target_arch = "x86_64", target_arch = "aarch64", target_arch = "wasm32"));

    /// Rounding to nearest, with subnormals and no traps.
    const STANDARD: Self = Self(if cfg!(target_arch = "x86_64") { 0x1f80 } else { 0 });

    /// That of this thread. On other CPUs than x86-64 and AArch64, no exact result uses rounding.
    #[inline]
    fn current() -> Self {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse", not(miri)))]
        {
            let mut bits = 0_u32;
            // SAFETY: it writes the four bytes of `bits`.
            unsafe { core::arch::asm!("stmxcsr [{}]", in(reg) &raw mut bits, options(nostack, preserves_flags)) };
            // The lowest bits only record what has happened.
            Self(bits as usize & !0x3f)
        }
        #[cfg(all(target_arch = "aarch64", target_feature = "neon", not(miri)))]
        {
            let bits;
            // SAFETY: it reads a register.
            unsafe { core::arch::asm!("mrs {}, fpcr", out(reg) bits, options(nostack, preserves_flags)) };
            Self(bits)
        }
        #[cfg(not(any(
            all(target_arch = "x86_64", target_feature = "sse", not(miri)),
            all(target_arch = "aarch64", target_feature = "neon", not(miri))
        )))]
        Self::STANDARD
    }

    fn install(self) {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse", not(miri)))]
        // SAFETY: the state is the one that Rust assumes, or the one that this thread came with.
        unsafe {
            core::arch::asm!("ldmxcsr [{}]", in(reg) &(self.0 as u32), options(nostack));
        }
        #[cfg(all(target_arch = "aarch64", target_feature = "neon", not(miri)))]
        // SAFETY: as above.
        unsafe {
            core::arch::asm!("msr fpcr, {}", in(reg) self.0, options(nostack, preserves_flags));
        }
    }

    /// Enters the standard state while the result lives. That covers arithmetic on what is loaded and stored meanwhile.
    #[inline(never)]
    #[must_use]
    pub fn standard() -> Option<Restore> {
        let before = Self::current();
        (before != Self::STANDARD).then(|| {
            Self::STANDARD.install();
            Restore(before)
        })
    }

    /// Enters the standard state unless rounding is to nearest already, which is quicker to find out.
    #[inline(always)]
    #[must_use]
    pub fn round_to_nearest() -> Option<Restore> {
        let whole = black_box((1_u64 << 52) as f64);
        if (whole + 0.75) - (whole + 0.25) == 1.0 { None } else { Self::standard() }
    }
}

impl Drop for Restore {
    #[cold]
    fn drop(&mut self) {
        self.0.install();
    }
}
