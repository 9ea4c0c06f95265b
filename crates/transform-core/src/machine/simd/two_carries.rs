//! Rows of long multiplication, on x86-64's two carry flags. The compiler uses only one.
#![allow(unsafe_code)]

use core::arch::asm;

use super::level::has_adx;

/// Proof that the CPU has ADX and BMI2.
#[derive(Clone, Copy)]
pub struct TwoCarries(());

impl TwoCarries {
    /// The proof, if the CPU allows it.
    #[inline]
    pub fn detect() -> Option<Self> {
        has_adx().then_some(Self(()))
    }

    /// Works out `sums + limbs·x + low`. Returns its lowest limb, and leaves the others in `sums`.
    #[inline(always)]
    pub fn add_row(self, sums: &mut [u64; 8], limbs: &[u64; 8], x: u64, mut low: u64) -> u64 {
        // Each limb takes the low half of a product on one flag, and the old limb above it on the other.
        macro_rules! row {
            ($($index:literal: $this:ident $above:ident)*) => {
                asm!(
                    "xor {half:e}, {half:e}",
                    $(
                        concat!("adox {", stringify!($this), "}, {", stringify!($above), "}"),
                        concat!("mulx {", stringify!($above), "}, {half}, [{limbs} + 8 * ", $index, "]"),
                        concat!("adcx {", stringify!($this), "}, {half}"),
                    )*
                    "mov {half:e}, 0",
                    "adox {s7}, {half}",
                    "adcx {s7}, {half}",
                    $($above = inout(reg) sums[$index],)*
                    low = inout(reg) low,
                    half = out(reg) _,
                    limbs = in(reg) limbs,
                    in("rdx") x,
                    options(pure, readonly, nostack),
                )
            };
        }
        // SAFETY: `self` exists, so the CPU has these instructions. They read the eight `limbs` and no other memory.
        unsafe { row!(0: low s0 1: s0 s1 2: s1 s2 3: s2 s3 4: s3 s4 5: s4 s5 6: s5 s6 7: s6 s7) };
        low
    }
}
