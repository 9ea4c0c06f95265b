//! Loops and choices that are resolved at compile time.

/// `for $index in 0..$count`, with `$count` a constant up to 16 or the limit that is named, written out in
/// full so that an array indexed by `$index` is sure to live in registers.
///
/// ```
/// let mut squares = [0; 3];
/// transform_core::unrolled!(for index in 0..3, at most 4 => { squares[index] = index * index });
/// assert_eq!(squares, [0, 1, 4]);
/// ```
#[macro_export]
macro_rules! unrolled {
    (for $index:ident in 0..$count:expr, at most 4 => $body:block) => {
        $crate::unrolled!(@ $index, $count, $body, 0 1 2 3)
    };
    (for $index:ident in 0..$count:expr, at most 8 => $body:block) => {
        $crate::unrolled!(@ $index, $count, $body, 0 1 2 3 4 5 6 7)
    };
    (for $index:ident in 0..$count:expr, at most 32 => $body:block) => {
        $crate::unrolled!(@ $index, $count, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31)
    };
    (for $index:ident in 0..$count:expr => $body:block) => {
        $crate::unrolled!(@ $index, $count, $body, 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15)
    };
    (@ $index:ident, $count:expr, $body:block, $($value:literal)*) => {{
        const { assert!($count as usize <= [$($value),*].len()) };
        $(#[allow(unconditional_panic, reason = "an index past the count is never reached")]
        if const { $value < $count } {
            let $index: usize = $value;
            $body
        })*
    }};
}
pub(crate) use crate::unrolled;

/// Evaluates `$call` with the constant `$name` set to `$value`, which is one of
/// the `$case`s. Only the cases for which `$possible` holds are compiled.
macro_rules! with_constant {
    ($name:ident = $value:expr, in [$($case:literal),*] if $possible:expr => $call:expr) => {
        'found: {
            $({
                const $name: usize = $case;
                if const { $possible } {
                    if $value == $name {
                        let result = $call;
                        break 'found result;
                    }
                }
            })*
            unreachable!("nothing is compiled for {}", $value)
        }
    };
}
pub(crate) use with_constant;

/// Evaluates `$call` with the constant `$name` set to the width of the lanes `$lanes`.
macro_rules! with_width {
    ($name:ident of $lanes:ident => $call:expr) => {
        crate::support::unrolled::with_constant!($name = $lanes::WIDTH, in [1, 2, 4, 8, 16] if $name == $lanes::WIDTH => $call)
    };
}
pub(crate) use with_width;

/// Runs `work` in line, but in a stack frame of its own if nothing is optimised:
/// sixteen copies of its temporaries would then fill a small stack.
#[cfg_attr(not(unoptimized), inline(always))]
pub fn framed<T>(work: impl FnOnce() -> T) -> T {
    work()
}

/// Calls `work` with each index below `len / STEP`. `LEN` is `len` if that is to be written out in full, and else 0.
#[inline(always)]
pub(crate) fn each_index<const LEN: usize, const STEP: usize>(len: usize, mut work: impl FnMut(usize)) {
    // Without optimisation, the copies would fill a small stack.
    if const { LEN == 0 || cfg!(unoptimized) } {
        for index in 0..len / STEP {
            work(index);
        }
    } else {
        unrolled!(for index in 0..LEN / STEP, at most 32 => { work(index) });
    }
}
