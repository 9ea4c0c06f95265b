//! Writes a file so that a failure leaves it as it was, and success changes only its contents.

use std::fs::{File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};

#[cfg(unix)]
use super::interrupts;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

pub fn write(path: &Path, write_to: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let (path, is_descriptor) = follow_links(path);
    let old = match OpenOptions::new().write(true).open(&path) {
        Ok(old) => Some((old.metadata()?, old)),
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    match old {
        // A device or a pipe has no contents to keep.
        Some((metadata, mut device)) if !metadata.is_file() => write_to(&mut device),
        // What the shell has opened goes on from where it is.
        Some((metadata, _)) if is_open_as(&metadata, &io::stdout()) => write_to(&mut io::stdout().lock()),
        Some((metadata, _)) if is_open_as(&metadata, &io::stderr()) => write_to(&mut io::stderr().lock()),
        Some(_) if is_descriptor => write_to(&mut OpenOptions::new().append(true).open(&path)?),
        old => replace(&path, old, write_to),
    }
}

/// The file that `path` names in the end, even if there is none yet. Says whether it is an open descriptor instead.
fn follow_links(path: &Path) -> (PathBuf, bool) {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = folder_of(&path);
        if folder
            .canonicalize()
            .is_ok_and(|folder| folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")))
        {
            return (path, true);
        }
        let Ok(target) = path.read_link() else { break };
        path = folder.join(target);
    }
    (path, false)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes a new file beside the old one, and puts it in its place only when it is whole.
fn replace(
    path: &Path,
    old: Option<(Metadata, File)>,
    write_to: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    #[cfg(unix)]
    let is_new = old.is_none();
    let create = |path: &Path| {
        #[cfg(unix)]
        interrupts::remove_on_exit(path);
        let mut options = OpenOptions::new();
        // Until it has the old file's permissions, nobody else may open it.
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, if is_new { 0o666 } else { 0o600 });
        options.read(true).write(true).create_new(true).open(path)
    };
    let (mut new, old) = match (tempfile::Builder::new().prefix(".convolve-").make_in(folder_of(path), create), old) {
        (Ok(new), old) => (new, old),
        (Err(error), Some((_, mut old))) if error.kind() == ErrorKind::PermissionDenied => {
            let mut elsewhere = tempfile::tempfile()?;
            write_to(&mut elsewhere)?;
            return copy_over(&mut elsewhere, &mut old);
        }
        (Err(error), _) => return Err(error),
    };
    write_to(new.as_file_mut())?;
    if let Some((metadata, mut old)) = old
        && !can_stand_in(new.as_file(), &old, &metadata)
    {
        return copy_over(new.as_file_mut(), &mut old);
    }
    // Some file systems report a full disk only now.
    new.as_file().sync_data()?;
    new.persist(path).map(drop).map_err(|failure| failure.error)
}

/// Gives `old` the contents of `new`. It grows first, so that a full disk leaves it as it was.
fn copy_over(new: &mut File, old: &mut File) -> io::Result<()> {
    #[cfg(unix)]
    let _until_done = interrupts::defer();
    let (len, old_len) = (new.metadata()?.len(), old.seek(io::SeekFrom::End(0))?);
    new.seek(io::SeekFrom::Start(old_len))?;
    if let Err(error) = io::copy(new, old).and_then(|_| old.sync_data()) {
        return old.set_len(old_len).and(Err(error));
    }
    new.rewind().and_then(|()| old.rewind())?;
    io::copy(&mut io::Read::take(new, old_len), old)?;
    old.set_len(len).and_then(|()| old.sync_data())
}

#[cfg(unix)]
fn is_open_as(metadata: &Metadata, stream: &impl std::os::fd::AsFd) -> bool {
    use std::os::unix::fs::MetadataExt;
    let open = stream.as_fd().try_clone_to_owned().and_then(|descriptor| File::from(descriptor).metadata());
    open.is_ok_and(|open| (open.dev(), open.ino()) == (metadata.dev(), metadata.ino()))
}

/// Gives `new` the owner, attributes and permissions of `old`. Says whether that worked, and `old` has no other names.
#[cfg(unix)]
fn can_stand_in(new: &File, old: &File, metadata: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};
    // macOS does not show access control lists as attributes.
    cfg!(target_os = "linux")
        && metadata.nlink() == 1
        && fchown(new, Some(metadata.uid()), Some(metadata.gid())).is_ok()
        && copy_attributes(old, new).is_ok()
        && new.set_permissions(metadata.permissions()).is_ok()
}

/// Access control lists are among them. `new` may have inherited one from its folder.
#[cfg(unix)]
fn copy_attributes(old: &File, new: &File) -> io::Result<()> {
    use xattr::FileExt;
    let names = |file: &File| match file.list_xattr() {
        Err(error) if error.kind() == ErrorKind::Unsupported => Ok(Vec::new()),
        names => names.map(Iterator::collect),
    };
    let kept = names(old)?;
    names(new)?.iter().filter(|name| !kept.contains(name)).try_for_each(|name| new.remove_xattr(name))?;
    kept.iter().try_for_each(|name| new.set_xattr(name, &old.get_xattr(name)?.unwrap_or_default()))
}

#[cfg(not(unix))]
fn is_open_as<Stream>(_: &Metadata, _: &Stream) -> bool {
    false
}

/// A new file would lose the old one's access control list.
#[cfg(not(unix))]
fn can_stand_in(_: &File, _: &File, _: &Metadata) -> bool {
    false
}
