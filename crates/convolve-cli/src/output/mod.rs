//! Where results go.

mod npy;
mod text;

use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::Path;

use crate::failure::{Failure, Result};
use crate::progress::Progress;
use crate::values::Array;

pub struct Output<'a> {
    /// `None` for standard output.
    pub path: Option<&'a Path>,
    pub progress: &'a Progress,
}

impl Output<'_> {
    /// As `.npy` if the file's name says so. Otherwise a sequence has `separator`
    /// between its values, and a matrix has a line for each row.
    pub fn array(&self, array: &Array, separator: u8) -> Result<()> {
        if self.path.and_then(Path::extension).is_some_and(|extension| extension.eq_ignore_ascii_case("npy")) {
            self.write(|writer| npy::write(writer, array))
        } else {
            self.write(|writer| text::write(writer, array, separator))
        }
    }

    pub fn write(&self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let write_to = |sink: &mut dyn Write| {
            let mut writer = BufWriter::with_capacity(1 << 16, sink);
            contents(&mut writer).and_then(|()| writer.flush())
        };
        self.progress.stage("writing");
        let (name, result) = match self.path.filter(|&path| path != Path::new("-")) {
            Some(path) => (path.display().to_string(), replace(path, write_to)),
            None => {
                if io::stdout().is_terminal() {
                    self.progress.pause();
                }
                ("standard output".into(), write_to(&mut io::stdout().lock()))
            }
        };
        result.map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => Failure::ClosedPipe,
            _ => Failure::in_file(&name, error),
        })
    }
}

/// Writes a new file beside the old one, and puts it in its place only when it is whole.
fn replace(path: &Path, write_to: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let permissions = match OpenOptions::new().write(true).open(path) {
        // A device or a pipe has no contents to keep.
        Ok(mut existing) if !existing.metadata()?.is_file() => return write_to(&mut existing),
        Ok(existing) => Some(existing.metadata()?.permissions()),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    // Follow a link, so as to replace its target and not the link.
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut new = tempfile::Builder::new().prefix(".convolve-").make_in(folder, |path| File::create_new(path))?;
    if let Some(permissions) = permissions {
        new.as_file().set_permissions(permissions)?;
    }
    write_to(new.as_file_mut())?;
    // Some file systems report a full disk only now.
    new.as_file().sync_data()?;
    new.persist(path).map(drop).map_err(|failure| failure.error)
}
