//! The native part of the Python package.
//!
//! It takes arrays that are of one type already, or nearly, and gives `None` for any others.
//! Promotion, the docstrings and the public names are in `python/convolve`.

mod dft;
mod errors;
mod kernel;
mod memory;
mod numbers;
mod poly;
mod products;
mod settings;
mod shortcuts;
mod stream;
mod threads;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::dft::{complex_dft, last_axes_dft, modular_dft, real_dft};
    #[pymodule_export]
    use crate::kernel::Kernel;
    #[pymodule_export]
    use crate::poly::polynomials;
    #[pymodule_export]
    use crate::products::{error_bound, explain, output_shape, product, spans};
    #[pymodule_export]
    use crate::stream::Stream;
    #[pymodule_export]
    use crate::threads::note_fork;
    #[pymodule_export]
    #[expect(non_upper_case_globals, reason = "it is Python's name")]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
