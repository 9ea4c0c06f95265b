//! `convolve A B`

use std::path::Path;

use convolve::{Boundary, Method, Mode};

use super::compute::{self, Options};
use super::unused_column;
use crate::args::{self, Product};
use crate::failure::{Failure, Result};
use crate::input::Source;
use crate::progress::Progress;
use crate::values::Array;

pub fn run(product: &Product, progress: &Progress) -> Result<Array> {
    let options = options(product)?;
    let paths = [&product.a, &product.b].map(|path| path.as_deref().expect("clap requires both"));
    if paths == [Path::new("-"); 2] {
        return Err(Failure::Usage("only one of A and B can be standard input".into()));
    }
    let read = |path, column: &Option<_>| {
        let source = Source::read(path, progress)?;
        let parsed = source.parse(&product.format.reading(column.as_ref(), product.modulus))?;
        if column.is_some() && !parsed.used_column {
            Err(unused_column(&source.name))
        } else {
            Ok((source.name, parsed))
        }
    };
    let ((a_name, a), (b_name, b)) = (read(paths[0], &product.column_a)?, read(paths[1], &product.column_b)?);
    let names = format!("{a_name} and {b_name}");
    if product.format.column.is_some() && !a.used_column && !b.used_column {
        return Err(unused_column(&names));
    }

    let mut arrays = [a.array, b.array];
    let names_columns = options.axes.iter().flatten().any(|axis| [1, -2].contains(axis));
    if arrays.iter().any(|array| array.shape.len() == 2)
        || (names_columns && arrays.iter().all(|array| array.as_written.is_some()))
    {
        for array in &mut arrays {
            array.shape = array.as_written.map_or(array.shape.clone(), Vec::from);
        }
    }
    compute::convolve(arrays, &options, progress).map_err(|failure| match failure {
        Failure::Data(problem) => Failure::in_file(&names, problem),
        other => other,
    })
}

fn options(product: &Product) -> Result<Options> {
    let mode = match (product.mode, product.cyclic, product.negacyclic) {
        (args::Mode::Full, Some(len), _) => Mode::Cyclic(len as usize),
        (args::Mode::Full, _, Some(len)) => Mode::Negacyclic(len as usize),
        (args::Mode::Full, None, None) => Mode::Full,
        (args::Mode::Same, None, None) => Mode::Same,
        (args::Mode::Valid, None, None) => Mode::Valid,
        _ => {
            return Err(Failure::Usage(
                "--mode same and --mode valid cannot be used with --cyclic or --negacyclic".into(),
            ));
        }
    };
    let mode = match &product.window {
        None => mode,
        Some(window) if mode == Mode::Full => Mode::Window { start: window.start, len: window.len() },
        Some(_) => {
            return Err(Failure::Usage("--window counts the outputs of --mode full, and takes no other mode".into()));
        }
    };
    if product.boundary != args::Boundary::Zero && matches!(mode, Mode::Cyclic(_) | Mode::Negacyclic(_)) {
        return Err(Failure::Usage("--boundary cannot be used with --cyclic or --negacyclic".into()));
    }
    let boundary = match product.boundary {
        args::Boundary::Zero => Boundary::Zero,
        args::Boundary::Reflect => Boundary::Reflect,
        args::Boundary::Mirror => Boundary::Mirror,
        args::Boundary::Nearest => Boundary::Nearest,
        args::Boundary::Wrap => Boundary::Wrap,
    };
    let method = match product.method {
        args::Method::Auto => Method::Auto,
        args::Method::Direct => Method::Direct,
        args::Method::Transform => Method::Transform,
        args::Method::Exact => Method::Exact,
    };
    Ok(Options {
        mode,
        method,
        boundary,
        axes: product.axes.clone(),
        correlate: product.correlate,
        explain: product.explain,
    })
}
