//! Gives a file new content in such a way that the old can be had back until the last moment.
//!
//! One of the two is kept under a spare name in the same folder meanwhile:
//!
//! | [`Order`] | The file's name has | The spare name has | On success | On failure |
//! |---|---|---|---|---|
//! | `NewAside` | the old content | the new | the new is moved in | the new is deleted |
//! | `OldAside` | the new content | the old | the old is deleted | the two change places |

use std::collections::BTreeMap;
use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::{NamedTempFile, TempPath};

use super::identity::{final_name, folder_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Order {
    NewAside,
    /// For packets that come in real time. People follow such a file as it grows, and what it
    /// holds cannot be made again, so it is kept even after a failure.
    OldAside,
}

/// What is under a spare name.
enum Spare {
    New(TempPath),
    Old(TempPath),
}

/// The replacements under way, by the file that is replaced. They are kept here, and not by their
/// outputs, so that the thread that answers Ctrl-C can undo them.
static UNDER_WAY: Mutex<BTreeMap<PathBuf, Spare>> = Mutex::new(BTreeMap::new());

fn under_way() -> MutexGuard<'static, BTreeMap<PathBuf, Spare>> {
    UNDER_WAY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives the file in which to write the new content of `path`. There need be no old content.
pub(super) fn begin(path: &Path, order: Order) -> io::Result<File> {
    let mut under_way = under_way();
    let target = final_name(path);
    let old = fs::metadata(&target).ok();

    if order == Order::OldAside
        && let Some(old) = &old
        && let Ok(spare) = move_aside(&target, old)
    {
        under_way.insert(path.to_owned(), Spare::Old(spare));
        let file = File::create(&target)?;
        inherit(&file, old);
        return Ok(file);
    }

    // A file may be writable in a folder that is not. Its new content is then copied in.
    let spare = match spare_in(folder_of(&target), "partial") {
        Err(_) if old.is_some() => NamedTempFile::new()?,
        spare => spare?,
    };
    let (file, spare) = spare.into_parts();
    if let Some(old) = &old {
        inherit(&file, old);
    }
    under_way.insert(path.to_owned(), Spare::New(spare));
    Ok(file)
}

/// Makes the new content of `path` final, if a replacement is under way.
pub(super) fn commit(path: &Path) -> io::Result<()> {
    // The lock is held throughout, so that Ctrl-C cannot end the process half-way.
    let mut under_way = under_way();
    match under_way.remove(path) {
        Some(Spare::New(new)) => move_in(new, path),
        Some(Spare::Old(old)) => old.close(),
        None => Ok(()),
    }
}

/// Leaves `path` as it was. If the new content is kept, this gives its name.
pub(super) fn undo(path: &Path) -> Option<PathBuf> {
    let mut under_way = under_way();
    restore(path, under_way.remove(path)?)
}

/// Undoes every replacement, and holds up any thread that would begin or commit another.
pub(crate) fn undo_all_before_exit() {
    let mut under_way = under_way();
    while let Some((path, spare)) = under_way.pop_first() {
        restore(&path, spare);
    }
    std::mem::forget(under_way);
}

fn restore(path: &Path, spare: Spare) -> Option<PathBuf> {
    // Dropping new content deletes it.
    let Spare::Old(old) = spare else { return None };
    // From here on nothing is deleted: if a step fails, the old content stays under its spare name.
    let old = old.keep().ok()?;
    let target = final_name(path);
    let new = old.with_extension("partial");
    fs::rename(&target, &new).ok()?;
    fs::rename(&old, &target).ok()?;
    Some(new)
}

fn move_aside(target: &Path, old: &Metadata) -> io::Result<TempPath> {
    if has_other_names(old) {
        return Err(io::Error::other("the other names would keep the old content"));
    }
    let spare = spare_in(folder_of(target), "earlier")?.into_temp_path();
    fs::rename(target, &spare)?;
    Ok(spare)
}

/// Renames `new` to `path`. Where that would break a hard link, or cannot be done, it is copied.
fn move_in(new: TempPath, path: &Path) -> io::Result<()> {
    let is_linked = fs::metadata(path).is_ok_and(|old| has_other_names(&old));
    let new = if is_linked {
        new
    } else {
        match new.persist(final_name(path)) {
            Ok(()) => return Ok(()),
            Err(refused) => refused.path,
        }
    };
    io::copy(&mut File::open(&new)?, &mut File::create(path)?)?;
    Ok(())
}

/// A new file with a name such as `matchline-x7Gh2k.partial`, and the usual permissions.
fn spare_in(folder: &Path, ending: &str) -> io::Result<NamedTempFile> {
    let suffix = format!(".{ending}");
    let mut builder = tempfile::Builder::new();
    builder.prefix("matchline-").suffix(&suffix).make_in(folder, |path| File::create_new(path))
}

/// Gives `file` the owner and the permissions of the one that it replaces, where that is allowed.
fn inherit(file: &File, old: &Metadata) {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let _ = fchown(file, Some(old.uid()), Some(old.gid()));
    }
    let _ = file.set_permissions(old.permissions());
}

/// Whether a file is reached by anything but one name in a folder: by hard links, or only through
/// a descriptor that is still open.
#[cfg(unix)]
fn has_other_names(file: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(file) != 1
}

#[cfg(not(unix))]
fn has_other_names(_: &Metadata) -> bool {
    false
}
