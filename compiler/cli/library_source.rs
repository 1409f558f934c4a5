//! Copies of the library's source, for an editor to open at a definition.

use std::fs::{self, DirBuilder, Permissions};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Write};
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use tempfile::NamedTempFile;

use crate::cache;

/// Gives the path of a read-only file with this name and this text. It is in the user's cache or,
/// where that cannot be written, in a temporary folder.
pub fn export(name: &str, text: &str) -> Option<String> {
    let write_under = |root: PathBuf| write(&root.join("library"), name, text).ok();
    let path = cache::folder()
        .and_then(write_under)
        .or_else(|| write_under(temporary_folder()?))?;
    path.into_os_string().into_string().ok()
}

/// It is left behind, since the editor may keep its files open after the server has ended.
fn temporary_folder() -> Option<PathBuf> {
    static FOLDER: OnceLock<Option<PathBuf>> = OnceLock::new();
    let make = || Some(tempfile::TempDir::with_prefix("wyec-").ok()?.keep());
    FOLDER.get_or_init(make).clone()
}

/// Each text has a folder of its own, so that two versions of wyec do not overwrite each other's.
fn write(root: &Path, name: &str, text: &str) -> io::Result<PathBuf> {
    let mut hasher = DefaultHasher::new();
    text.hash(&mut hasher);
    let folder = root.join(format!("{:016x}", hasher.finish()));
    let path = folder.join(name);
    if fs::read(&path).is_ok_and(|bytes| bytes == text.as_bytes()) {
        return Ok(path);
    }
    DirBuilder::new()
        .recursive(true)
        .mode(0o700)
        .create(&folder)?;
    let mut file = NamedTempFile::new_in(&folder)?;
    file.write_all(text.as_bytes())?;
    file.as_file()
        .set_permissions(Permissions::from_mode(0o444))?;
    file.persist(&path)?;
    Ok(path)
}
