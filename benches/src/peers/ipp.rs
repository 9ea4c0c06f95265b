//! Intel IPP, from the shared libraries that `benches/run` installs.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int};
use std::sync::LazyLock;

use convolve::{Complex, SimdLevel};
use libloading::Library;

use super::Aligned;
use crate::race::Contender;

const ALGORITHMS: [&str; 3] = ["IPP auto", "IPP direct", "IPP FFT"];
const IPP_32F: c_int = 13;
const IPP_64F: c_int = 19;
const NO_SCALING: c_int = 8;
const ROI_VALID: c_int = 0x10000;
const AVX512F: u64 = 0x10_0000;

#[repr(C)]
#[derive(Clone, Copy)]
struct Size {
    width: c_int,
    height: c_int,
}

#[repr(C)]
struct Version {
    numbers: [c_int; 4],
    target: [c_char; 4],
    name: *const c_char,
    version: *const c_char,
}

static LIBRARIES: LazyLock<Vec<Library>> = LazyLock::new(|| {
    // SAFETY: these are IPP's own libraries, in the order in which they need each other.
    let open = |name| unsafe { Library::new(format!("libipp{name}.so.12")) }.ok();
    ["core", "vm", "s", "i"].into_iter().map_while(open).collect()
});

/// Calls a function of IPP with the argument types that are written out, or gives `None`.
macro_rules! call {
    ($name:ident($($argument:expr => $type:ty),*) -> $result:ty) => {
        LIBRARIES.iter().find_map(|library| library.get::<unsafe extern "C" fn($($type),*) -> $result>(stringify!($name)).ok())
            .map(|function| function($($argument),*))
    };
}

/// Has IPP use all that our SIMD level allows, whoever made the CPU. Returns its version and kernels.
pub fn start() -> Option<String> {
    let mut features = 0;
    // SAFETY: the signatures are those of IPP's headers, and the version's strings are static.
    unsafe {
        call!(ippGetCpuFeatures(&mut features => &mut u64, std::ptr::null_mut() => *mut u32) -> c_int)?;
        // The bits from this one up are all of AVX-512 or later.
        let allowed = if SimdLevel::detect() == SimdLevel::Avx512 { u64::MAX } else { AVX512F - 1 };
        call!(ippSetCpuFeatures(features & allowed => u64) -> c_int)?;
        let Version { name, version, .. } = call!(ippiGetLibVersion() -> &'static Version)?;
        Some(format!("{} {}", CStr::from_ptr(*name).to_string_lossy(), CStr::from_ptr(*version).to_string_lossy()))
    }
}

/// `ippiConv` by each of its algorithms, for the full or the valid outputs. Shapes are rows by columns.
pub fn images<'a>(
    a: &[f32],
    a_shape: [usize; 2],
    b: &[f32],
    b_shape: [usize; 2],
    valid: bool,
) -> Vec<Contender<'a, f32>> {
    type Conv = unsafe extern "C" fn(
        *const f32,
        c_int,
        Size,
        *const f32,
        c_int,
        Size,
        *mut f32,
        c_int,
        c_int,
        *mut u8,
    ) -> c_int;
    let shape =
        [0, 1].map(|axis| if valid { a_shape[axis] - b_shape[axis] + 1 } else { a_shape[axis] + b_shape[axis] - 1 });
    let [a_size, b_size, size] =
        [a_shape, b_shape, shape].map(|[height, width]| Size { width: width as _, height: height as _ });
    assert_eq!([a.len(), b.len()], [a_shape, b_shape].map(|[height, width]| height * width));
    let contender = |(algorithm, name): (c_int, _)| {
        let (algorithm, mut bytes) = (algorithm | if valid { ROI_VALID } else { 0 }, 0);
        // SAFETY: the signatures are those of IPP's headers.
        let convolve: Conv = unsafe {
            call!(ippiConvGetBufferSize(a_size => Size, b_size => Size, IPP_32F => c_int, 1 => c_int, algorithm => c_int, &mut bytes => &mut c_int) -> c_int)?;
            *LIBRARIES.last()?.get("ippiConv_32f_C1R").ok()?
        };
        let (a, b) = (Aligned::from(a), Aligned::from(b));
        let (mut out, mut buffer) = (Aligned::<f32>::new(shape[0] * shape[1]), Aligned::<u8>::new(bytes as usize));
        Some(Contender::new(name, move |show| {
            let (into, buffer) = (out.as_mut_ptr(), buffer.as_mut_ptr());
            // SAFETY: the images have their sizes, and the buffer the length that IPP asked for.
            let status = unsafe {
                convolve(
                    a.as_ptr(),
                    4 * a_size.width,
                    a_size,
                    b.as_ptr(),
                    4 * b_size.width,
                    b_size,
                    into,
                    4 * size.width,
                    algorithm,
                    buffer,
                )
            };
            assert_eq!(status, 0);
            show(&out);
        }))
    };
    (0..).zip(ALGORITHMS).filter_map(contender).collect()
}

/// A DFT of IPP's from `I`s to `outputs` complex numbers, by the functions whose names end in `kind` and `forward`.
fn dft<'a, I: Copy + Default + 'a, F: Copy + Default + 'a>(
    [kind, forward]: [&str; 2],
    signal: &'a [I],
    outputs: usize,
) -> Option<Contender<'a, Complex<F>>> {
    type GetSize = unsafe extern "C" fn(c_int, c_int, c_int, &mut c_int, &mut c_int, &mut c_int) -> c_int;
    type Init = unsafe extern "C" fn(c_int, c_int, c_int, *mut u8, *mut u8) -> c_int;
    type Forward<I, O> = unsafe extern "C" fn(*const I, *mut O, *const u8, *mut u8) -> c_int;
    let (library, len, mut sizes) = (LIBRARIES.get(2)?, signal.len() as c_int, [0; 3]);
    // SAFETY: the signatures are those of IPP's headers, and each buffer has the length that IPP asked for.
    let (forward, spec, mut buffer) = unsafe {
        let [spec, init, buffer] = &mut sizes;
        library.get::<GetSize>(&*format!("ippsDFTGetSize_{kind}")).ok()?(len, NO_SCALING, 0, spec, init, buffer);
        let [mut spec, mut init, buffer] = sizes.map(|bytes| Aligned::<u8>::new(bytes as usize));
        library.get::<Init>(&*format!("ippsDFTInit_{kind}")).ok()?(
            len,
            NO_SCALING,
            0,
            spec.as_mut_ptr(),
            init.as_mut_ptr(),
        );
        (*library.get::<Forward<I, Complex<F>>>(&*format!("ippsDFTFwd_{forward}")).ok()?, spec, buffer)
    };
    let (signal, mut out) = (Aligned::from(signal), Aligned::new(outputs));
    Some(Contender::new("IPP", move |show| {
        // SAFETY: the plan is for this length.
        assert_eq!(unsafe { forward(signal.as_ptr(), out.as_mut_ptr(), spec.as_ptr(), buffer.as_mut_ptr()) }, 0);
        show(&out);
    }))
}

pub fn complex_dft(signal: &[Complex<f64>]) -> Option<Contender<'_, Complex<f64>>> {
    dft(["C_64fc", "CToC_64fc"], signal, signal.len())
}

pub fn real_dft(signal: &[f32]) -> Option<Contender<'_, Complex<f32>>> {
    dft(["R_32f", "RToCCS_32f"], signal, signal.len() / 2 + 1)
}

/// `ippsConvolve` by direct sums and by transforms, for `f32` or `f64`.
pub fn signals<'a, F: convolve::Float>(a: &[F], b: &[F]) -> Vec<Contender<'a, F>> {
    type Convolve<F> = unsafe extern "C" fn(*const F, c_int, *const F, c_int, *mut F, c_int, *mut u8) -> c_int;
    let (kind, function) =
        if size_of::<F>() == 4 { (IPP_32F, "ippsConvolve_32f") } else { (IPP_64F, "ippsConvolve_64f") };
    let (n, m) = (a.len() as c_int, b.len() as c_int);
    let contender = |(algorithm, name): (c_int, _)| {
        let mut bytes = 0;
        // SAFETY: the signatures are those of IPP's headers.
        let convolve: Convolve<F> = unsafe {
            call!(ippsConvolveGetBufferSize(n => c_int, m => c_int, kind => c_int, algorithm => c_int, &mut bytes => &mut c_int) -> c_int)?;
            *LIBRARIES.get(2)?.get(function).ok()?
        };
        let (a, b) = (Aligned::from(a), Aligned::from(b));
        let (mut out, mut buffer) = (Aligned::new(a.len() + b.len() - 1), Aligned::<u8>::new(bytes as usize));
        Some(Contender::new(name, move |show| {
            // SAFETY: the slices have these lengths, and the buffer the one that IPP asked for.
            let status =
                unsafe { convolve(a.as_ptr(), n, b.as_ptr(), m, out.as_mut_ptr(), algorithm, buffer.as_mut_ptr()) };
            assert_eq!(status, 0);
            show(&out);
        }))
    };
    // Its automatic choice, which is no faster, gives wrong `f64` outputs after every 4,096 with AVX-512.
    (0..).zip(ALGORITHMS).skip(1).filter_map(contender).collect()
}
