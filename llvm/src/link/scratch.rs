//! Files through which bytes reach another program.
//!
//! They are in memory where the system allows, so that there is nothing to clean up however wyec
//! ends. That takes `memfd_create` and a mounted `/proc`; without either they are temporary files.

use std::fs::File;
use std::io::{self, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use rustix::fs::{MemfdFlags, memfd_create};
use tempfile::NamedTempFile;

/// It lasts until it is dropped.
pub enum Scratch {
    InMemory { _open: File, path: PathBuf },
    OnDisk(NamedTempFile),
}

impl Scratch {
    pub fn new(bytes: &[u8]) -> io::Result<Scratch> {
        if let Ok((file, path)) = memory_file(bytes)
            && Path::new(&path).exists()
        {
            return Ok(Scratch::InMemory {
                _open: file,
                path: path.into(),
            });
        }
        let mut file = NamedTempFile::with_prefix("wyec-")?;
        file.write_all(bytes)?;
        Ok(Scratch::OnDisk(file))
    }

    /// By this, the processes that wyec starts can open it.
    pub fn path(&self) -> &Path {
        match self {
            Scratch::InMemory { path, .. } => path,
            Scratch::OnDisk(file) => file.path(),
        }
    }
}

/// A file that has no place on any disk, and the path by which this process and those that it
/// starts can open it.
fn memory_file(bytes: &[u8]) -> io::Result<(File, String)> {
    let mut file = File::from(memfd_create("wyec-program", MemfdFlags::empty())?);
    file.write_all(bytes)?;
    let path = format!("/proc/self/fd/{}", file.as_raw_fd());
    Ok((file, path))
}
