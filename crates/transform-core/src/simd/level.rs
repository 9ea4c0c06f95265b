//! Which instruction set to use.

use core::fmt;
use core::str::FromStr;

use crate::Error;

/// An instruction set that the transforms can run on.
///
/// The best one is chosen when the program runs. To hold a whole program to a
/// lower one, set the environment variable `CONVOLVE_SIMD` to `avx2`, `neon` or
/// `portable`. Asking for a level that the CPU lacks gives the best below it.
/// The value `avx512-no-ifma` runs the code that a CPU with AVX-512 but no IFMA would.
///
/// ```
/// use transform_core::SimdLevel;
///
/// assert_eq!(SimdLevel::available().last(), Some(SimdLevel::Portable));
/// assert_eq!("avx2".parse(), Ok(SimdLevel::Avx2));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SimdLevel {
    /// Plain Rust, one element at a time.
    Portable,
    /// 128-bit vectors in WebAssembly, in a build with `-C target-feature=+simd128`.
    Simd128,
    /// 128-bit vectors on AArch64.
    Neon,
    /// 256-bit vectors on x86-64, with FMA and BMI2.
    Avx2,
    /// 512-bit vectors on x86-64 (F, DQ, BW and VL), and IFMA where there is that too.
    Avx512,
}

const WITHOUT_IFMA: &str = "avx512-no-ifma";

/// Whether the CPU has all these x86 features, or without `std`, whether the build assumes them.
#[cfg(target_arch = "x86_64")]
macro_rules! x86_has {
    ($($feature:tt),*) => {{
        #[cfg(feature = "std")]
        let found = $(std::arch::is_x86_feature_detected!($feature))&&*;
        #[cfg(not(feature = "std"))]
        let found = cfg!(all($(target_feature = $feature),*));
        found
    }};
}

/// Whether the CPU has IFMA, and `CONVOLVE_SIMD` allows it.
#[cfg(target_arch = "x86_64")]
pub(super) fn allows_ifma() -> bool {
    #[cfg(feature = "std")]
    {
        static IS_REFUSED: std::sync::LazyLock<bool> = std::sync::LazyLock::new(|| {
            std::env::var("CONVOLVE_SIMD").is_ok_and(|name| name.eq_ignore_ascii_case(WITHOUT_IFMA))
        });
        if *IS_REFUSED {
            return false;
        }
    }
    x86_has!("avx512ifma")
}

/// Intel has never had SSE4a.
#[cfg(target_arch = "x86_64")]
pub(super) fn is_amd() -> bool {
    x86_has!("sse4a")
}

impl SimdLevel {
    const BEST_FIRST: [Self; 5] = [Self::Avx512, Self::Avx2, Self::Neon, Self::Simd128, Self::Portable];

    /// The best level that the CPU has and `CONVOLVE_SIMD` allows.
    ///
    /// The variable is read once. A value that names no level is ignored.
    #[inline]
    pub fn detect() -> Self {
        #[cfg(feature = "std")]
        {
            static DETECTED: std::sync::OnceLock<SimdLevel> = std::sync::OnceLock::new();
            *DETECTED.get_or_init(|| {
                let limit = std::env::var("CONVOLVE_SIMD").ok().and_then(|name| name.parse().ok());
                limit.unwrap_or(Self::Avx512).or_lower()
            })
        }
        #[cfg(not(feature = "std"))]
        Self::Avx512.or_lower()
    }

    /// Every level that the CPU has, best first.
    pub fn available() -> impl Iterator<Item = Self> {
        Self::BEST_FIRST.into_iter().filter(|level| level.is_available())
    }

    /// This level if the CPU has it, or else the best that it has below.
    pub fn or_lower(self) -> Self {
        Self::available().find(|&level| level as u8 <= self as u8).unwrap_or(Self::Portable)
    }

    /// How many numbers of `scalar_bytes` bytes a register holds.
    #[inline]
    pub fn lanes(self, scalar_bytes: usize) -> usize {
        [scalar_bytes, 16, 16, 32, 64][self as usize] / scalar_bytes
    }

    /// Whether the CPU has `wanted`, and this level is no lower.
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64", target_arch = "wasm32"))]
    #[inline]
    pub(super) fn allows(self, wanted: Self) -> bool {
        self as u8 >= wanted as u8 && wanted.is_available()
    }

    /// Every call asks, so the answers are kept: a bit for each level.
    #[inline]
    fn is_available(self) -> bool {
        #[cfg(all(feature = "std", target_arch = "x86_64"))]
        {
            use core::sync::atomic::{AtomicU8, Ordering::Relaxed};
            static KNOWN: AtomicU8 = AtomicU8::new(0);
            #[cold]
            fn find_out() -> u8 {
                let found =
                    SimdLevel::BEST_FIRST.iter().map(|&level| u8::from(level.is_supported()) << level as u8).sum();
                KNOWN.store(found, Relaxed);
                found
            }
            let known = KNOWN.load(Relaxed);
            known >> self as u8 & 1 == 1 || (known == 0 && find_out() >> self as u8 & 1 == 1)
        }
        #[cfg(not(all(feature = "std", target_arch = "x86_64")))]
        self.is_supported()
    }

    #[inline]
    fn is_supported(self) -> bool {
        match self {
            Self::Portable => true,
            Self::Simd128 => cfg!(all(target_arch = "wasm32", target_feature = "simd128")),
            Self::Neon => cfg!(all(target_arch = "aarch64", target_endian = "little", target_feature = "neon")),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2 => x86_has!("avx2", "fma", "bmi1", "bmi2", "lzcnt"),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512 => Self::Avx2.is_supported() && x86_has!("avx512f", "avx512dq", "avx512bw", "avx512vl"),
            #[cfg(not(target_arch = "x86_64"))]
            Self::Avx2 | Self::Avx512 => false,
        }
    }

    fn name(self) -> &'static str {
        ["portable", "simd128", "neon", "avx2", "avx512"][self as usize]
    }
}

impl fmt::Display for SimdLevel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for SimdLevel {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let level = Self::BEST_FIRST.into_iter().find(|level| level.name().eq_ignore_ascii_case(name));
        level.or(name.eq_ignore_ascii_case(WITHOUT_IFMA).then_some(Self::Avx512)).ok_or_else(|| Error::UnknownName {
            name: name.into(),
            expected: "avx512, avx2, neon, simd128 or portable",
        })
    }
}
