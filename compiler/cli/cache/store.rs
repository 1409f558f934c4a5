//! The cache's folder, which any number of builds may use at once, with no lock.
//!
//! An entry is a file named after its key: a hash of the key and the contents, and then the
//! contents. It is written under another name and renamed, and is believed only if the hash is right.
//!
//! To list the folder in each build would cost too much. So each entry also adds a byte to a
//! *ledger* for each block that it takes. When the ledger says that the folder is full, the entries
//! that were used longest ago are removed, and it is set to what is really there.

use std::fs::{self, DirBuilder, File, Metadata, OpenOptions, Permissions};
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::key::Key;

/// Only files with this ending are ever changed or removed. The folder may be a link to one that
/// has other uses.
const ENDING: &str = ".wyec-cache";
const LEDGER: &str = "ledger.wyec-cache";
const BLOCK_BYTES: u64 = 4096;
const PRIVATE_FOLDER: u32 = 0o700;
const PRIVATE_FILE: u32 = 0o600;

pub struct Store {
    folder: PathBuf,
    /// In blocks.
    limit: u64,
}

impl Store {
    /// None unless the folder is this user's alone: whoever can write to it chooses the code that
    /// `wyec run` runs.
    pub fn open(folder: PathBuf, limit_in_bytes: u64) -> Option<Store> {
        let mut builder = DirBuilder::new();
        builder.recursive(true).mode(PRIVATE_FOLDER);
        builder.create(&folder).ok()?;
        let metadata = fs::metadata(&folder).ok().filter(is_ours)?;
        if metadata.mode() & 0o077 != 0 {
            let own_rights = Permissions::from_mode(metadata.mode() & PRIVATE_FOLDER);
            fs::set_permissions(&folder, own_rights).ok()?;
        }
        Some(Store {
            folder,
            limit: limit_in_bytes / BLOCK_BYTES,
        })
    }

    pub fn read(&self, key: Key) -> Option<Vec<u8>> {
        let mut file = plain_file().read(true).open(self.path_of(key)).ok()?;
        let metadata = file.metadata().ok()?;
        if !metadata.is_file() || !is_ours(&metadata) || blocks(metadata.len()) > self.limit {
            return None;
        }
        let mut seal = Key([0; Key::BYTES]);
        let mut contents = Vec::new();
        file.read_exact(&mut seal.0).ok()?;
        file.read_to_end(&mut contents).ok()?;
        if seal != Key::of((key, &contents[..])) {
            return None;
        }
        // Failing that, it is only removed sooner.
        let _ = file.set_modified(SystemTime::now());
        Some(contents)
    }

    pub fn write(&self, key: Key, contents: &[u8]) -> io::Result<()> {
        let size = blocks((Key::BYTES + contents.len()) as u64);
        if size > self.limit / 2 {
            return Err(ErrorKind::FileTooLarge.into());
        }
        self.reserve(size)?;
        let mut file = tempfile::Builder::new()
            .prefix("unfinished-")
            .suffix(ENDING)
            .permissions(Permissions::from_mode(PRIVATE_FILE))
            .tempfile_in(&self.folder)?;
        file.write_all(&Key::of((key, contents)).0)?;
        file.write_all(contents)?;
        file.persist(self.path_of(key))?;
        Ok(())
    }

    fn path_of(&self, key: Key) -> PathBuf {
        self.folder.join(format!("{key}{ENDING}"))
    }

    /// Enters so many blocks in the ledger, having made room for them.
    fn reserve(&self, size: u64) -> io::Result<()> {
        let mut options = plain_file();
        options.append(true).create(true).mode(PRIVATE_FILE);
        let mut ledger = options.open(self.folder.join(LEDGER))?;
        let entered = ledger.metadata()?.len();
        // An empty ledger may be one that was lost.
        if entered == 0 || entered + size > self.limit {
            ledger.set_len(self.trim()?)?;
        }
        ledger.write_all(&vec![0; size as usize])
    }

    /// Leaves at most half the limit, so that this is seldom needed. Gives what is left.
    fn trim(&self) -> io::Result<u64> {
        let mut files = own_files(&self.folder)?;
        files.sort_by_key(|(_, metadata)| metadata.modified().ok());
        let mut left: u64 = files.iter().map(|(_, file)| blocks(file.len())).sum();
        for (path, metadata) in files {
            if left <= self.limit / 2 {
                break;
            }
            if !path.ends_with(LEDGER) && remove(&path).is_ok() {
                left -= blocks(metadata.len());
            }
        }
        Ok(left)
    }
}

/// Gives how many files it has removed, and their bytes. What wyec did not put there stays.
pub fn empty(folder: &Path) -> io::Result<(usize, u64)> {
    let files = match own_files(folder) {
        Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
        listed => listed?,
    };
    for (path, _) in &files {
        remove(path)?;
    }
    // It is not empty if a build is running, or if something else is there.
    let _ = fs::remove_dir(folder);
    Ok((files.len(), files.iter().map(|(_, file)| file.len()).sum()))
}

fn own_files(folder: &Path) -> io::Result<Vec<(PathBuf, Metadata)>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        // Another build may have removed it by now.
        if entry.file_name().to_str().is_some_and(is_own_name)
            && let Ok(metadata) = entry.metadata()
            && !metadata.is_dir()
        {
            files.push((entry.path(), metadata));
        }
    }
    Ok(files)
}

fn is_own_name(name: &str) -> bool {
    name.ends_with(ENDING)
}

fn remove(path: &Path) -> io::Result<()> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
        outcome => outcome,
    }
}

/// For opening a file without following a link, or waiting at a pipe.
fn plain_file() -> OpenOptions {
    let mut options = File::options();
    options.custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK);
    options
}

fn is_ours(metadata: &Metadata) -> bool {
    // SAFETY: this has no precondition.
    metadata.uid() == unsafe { libc::geteuid() }
}

fn blocks(bytes: u64) -> u64 {
    bytes.div_ceil(BLOCK_BYTES)
}
