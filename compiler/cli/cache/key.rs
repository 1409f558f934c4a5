//! The hashes by which entries are found and checked, and what stands for a program in one.

use std::collections::BTreeSet;
use std::env;
use std::fmt;
use std::fs;
use std::hash::{Hash, Hasher};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Key(pub [u8; Key::BYTES]);

impl Key {
    pub const BYTES: usize = blake3::OUT_LEN;

    /// `Hash` writes the length of each part that has one, so different values give different bytes.
    pub fn of(value: impl Hash) -> Key {
        let mut digest = Digest(blake3::Hasher::new());
        value.hash(&mut digest);
        Key(digest.0.finalize().into())
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        blake3::Hash::from(self.0).fmt(f)
    }
}

struct Digest(blake3::Hasher);

impl Hasher for Digest {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        let mut start = [0; 8];
        self.0.finalize_xof().fill(&mut start);
        u64::from_le_bytes(start)
    }
}

/// It changes whenever a file is written or replaced, since nobody can set the time of the last
/// change of status. To read LLVM's 100 MB would take longer than most builds.
#[derive(Hash)]
pub struct Stamp {
    inode: u64,
    bytes: u64,
    times: [i64; 4],
}

impl Stamp {
    fn of(path: impl AsRef<Path>) -> Option<Stamp> {
        let file = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        Some(Stamp {
            inode: file.ino(),
            bytes: file.size(),
            times: [
                file.mtime(),
                file.mtime_nsec(),
                file.ctime(),
                file.ctime_nsec(),
            ],
        })
    }
}

/// Stands for all the code that this process runs: wyec with its library and runtimes, LLVM, and
/// the libraries under that. None if any has been replaced since it was loaded.
pub fn own_build() -> Option<Key> {
    let maps = fs::read("/proc/self/maps").ok()?;
    let maps = String::from_utf8_lossy(&maps);
    let mut paths = BTreeSet::new();
    for line in maps.lines() {
        let is_code = line.split(' ').nth(1)?.contains('x');
        if is_code && let Some(start) = line.find('/') {
            paths.insert(&line[start..]);
        }
    }
    let mut stamps = vec![Stamp::of("/proc/self/exe")?];
    for path in paths {
        stamps.push(Stamp::of(path)?);
    }
    Some(Key::of(stamps))
}

/// Stands for whatever program a command of this name would start.
pub fn program_stamp(name: &str) -> Vec<Stamp> {
    if name.contains('/') {
        return Vec::from_iter(Stamp::of(name));
    }
    let folders = env::var_os("PATH").unwrap_or_default();
    let candidates = env::split_paths(&folders).map(|folder| folder.join(name));
    candidates.filter_map(Stamp::of).collect()
}
