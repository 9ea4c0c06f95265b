//! `convolve A B`

use std::io::Write;
use std::path::Path;

use convolve::{Boundary, Method, Mode};

use super::compute::{self, Options};
use super::unused_column;
use crate::args::{self, Product};
use crate::audio::Audio;
use crate::failure::{Failure, Result};
use crate::hints;
use crate::input::{Parsed, Source};
use crate::remarks::Remarks;
use crate::values::Array;

/// Returns the result, and what it needs to be audio.
pub fn run(product: &Product, rate: Option<u32>, remarks: Remarks) -> Result<(Array, Option<Audio>)> {
    let mut options = options(product)?;
    let [(a_name, a), (b_name, b)] = read(product, remarks)?;
    let names = format!("{a_name} and {b_name}");
    if product.format.column.is_some() && !a.used_column && !b.used_column {
        return Err(unused_column(&names));
    }
    let rates: Vec<_> = [a.audio, b.audio].into_iter().flatten().map(|audio| audio.rate).chain(rate).collect();
    if let Some(other) = rates.iter().find(|&&other| other != rates[0]) {
        return Err(Failure::in_file(
            &names,
            format_args!("the sample rates {} and {other} Hz differ; resample one first", rates[0]),
        ));
    }

    let is_audio = a.audio.or(b.audio).is_some();
    // The result has the channels of the input that has more.
    let channels = [&a, &b].map(|input| input.array.shape.get(1).copied().unwrap_or(1));
    let mut widest =
        [a.audio, b.audio].into_iter().zip(channels).filter(|&(_, own)| own >= channels[0].max(channels[1]));
    let speakers = widest.find_map(|(audio, _)| audio).and_then(|audio| audio.speakers);
    let mut arrays = [a.array, b.array];
    let names_columns = options.axes.iter().flatten().any(|axis| [1, -2].contains(axis));
    let has_matrix = arrays.iter().any(|array| array.shape.len() == 2);
    if is_audio && has_matrix {
        // Each channel goes on its own.
        arrays
            .iter_mut()
            .filter(|array| array.shape.len() < 2)
            .for_each(|array| array.shape = vec![array.values.count(), 1]);
        options.axes.get_or_insert(vec![0]);
    } else if has_matrix || (names_columns && arrays.iter().all(|array| array.as_written.is_some())) {
        for array in &mut arrays {
            array.shape = array.as_written.map_or(array.shape.clone(), Vec::from);
        }
    }
    let result = compute::convolve(arrays, [&a_name, &b_name], &options, remarks).map_err(|failure| match failure {
        Failure::Data(problem) => Failure::in_file(&names, problem),
        other => other,
    });
    Ok((result?, rates.first().map(|&rate| Audio { rate, speakers })))
}

/// Both inputs, with their names.
fn read(product: &Product, remarks: Remarks) -> Result<[(String, Parsed); 2]> {
    let paths = [&product.a, &product.b].map(|path| path.as_deref().expect("clap requires both"));
    if paths == [Path::new("-"); 2] {
        return Err(Failure::Usage("only one of A and B can be standard input".into()));
    }
    let a = Source::read(paths[0], remarks.progress).map_err(|failure| {
        match (failure, hints::about_command(paths[0].as_os_str())) {
            (Failure::Data(problem), Some(hint)) => Failure::Data(format!("{problem}; {hint}")),
            (failure, _) => failure,
        }
    })?;
    let b = Source::read(paths[1], remarks.progress)?;
    // One file often has a title while the other is bare values, which must not be lost.
    let skips = product.format.skip.map_or([None; 2], |lines| {
        let (in_a, in_b) = (a.starts_with_words(product.format.encoding), b.starts_with_words(product.format.encoding));
        [in_a || !in_b, in_b].map(|applies| applies.then_some(lines))
    });
    let parse = |source: Source, column: &Option<_>, skip| {
        let parsed = source.parse(&product.format.reading(column.as_ref(), skip, product.modulus.clone()))?;
        if column.is_some() && !parsed.used_column {
            return Err(unused_column(&source.name));
        }
        remarks.about_lines(&source.name, &parsed.doubts);
        if product.explain {
            let Array { shape, values, .. } = &parsed.array;
            remarks.progress.pause();
            let _ = writeln!(
                std::io::stderr(),
                "read {}: shape {shape:?}, {}, {}",
                source.name,
                values.type_name(),
                parsed.form
            );
        }
        Ok((source.name, parsed))
    };
    Ok([
        parse(a, &product.column_a, product.skip_a.or(skips[0]))?,
        parse(b, &product.column_b, product.skip_b.or(skips[1]))?,
    ])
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
