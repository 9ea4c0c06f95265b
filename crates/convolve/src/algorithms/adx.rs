//! Rows of long multiplication, on x86-64's two carry flags. The compiler uses only one.
#![allow(unsafe_code)]

use std::arch::asm;

use crate::SimdLevel;

/// Proof that the CPU has ADX and BMI2.
#[derive(Clone, Copy)]
pub struct Adx(());

impl Adx {
    /// The proof, if the CPU and `level` allow it.
    #[inline]
    pub fn allowed_by(level: SimdLevel) -> Option<Self> {
        (level != SimdLevel::Portable && is_x86_feature_detected!("adx") && is_x86_feature_detected!("bmi2"))
            .then_some(Self(()))
    }

    /// Works out `sums + limbs·x + low`, for 1 to 8 limbs. Returns its lowest limb, and leaves the others in `sums`.
    #[inline(always)]
    pub fn add_row<const LEN: usize>(self, sums: &mut [u64; LEN], limbs: &[u64; LEN], x: u64, mut low: u64) -> u64 {
        const { assert!(1 <= LEN && LEN <= 8) };
        let sums = &mut sums[..];
        // Each limb takes the old limb above it on one flag, and the low half of a product on the other.
        macro_rules! row {
            ($($index:literal: $this:ident $above:ident)*, $top:ident) => {
                // SAFETY: `self` exists, so the CPU has these instructions. They read `LEN` limbs and no other memory.
                unsafe {
                    asm!(
                        "xor {half:e}, {half:e}",
                        $(
                            concat!("adox {", stringify!($this), "}, {", stringify!($above), "}"),
                            concat!("mulx {", stringify!($above), "}, {half}, [{limbs} + 8 * ", $index, "]"),
                            concat!("adcx {", stringify!($this), "}, {half}"),
                        )*
                        "mov {half:e}, 0",
                        concat!("adox {", stringify!($top), "}, {half}"),
                        concat!("adcx {", stringify!($top), "}, {half}"),
                        $($above = inout(reg) sums[$index],)*
                        low = inout(reg) low,
                        half = out(reg) _,
                        limbs = in(reg) limbs,
                        in("rdx") x,
                        options(pure, readonly, nostack),
                    )
                }
            };
        }
        match LEN {
            1 => row!(0: low a, a),
            2 => row!(0: low a 1: a b, b),
            3 => row!(0: low a 1: a b 2: b c, c),
            4 => row!(0: low a 1: a b 2: b c 3: c d, d),
            5 => row!(0: low a 1: a b 2: b c 3: c d 4: d e, e),
            6 => row!(0: low a 1: a b 2: b c 3: c d 4: d e 5: e f, f),
            7 => row!(0: low a 1: a b 2: b c 3: c d 4: d e 5: e f 6: f g, g),
            _ => row!(0: low a 1: a b 2: b c 3: c d 4: d e 5: e f 6: f g 7: g h, h),
        }
        low
    }
}
