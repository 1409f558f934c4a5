//! The file system, as a compilation sees it.

use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;

use wyec_project::{Files, Place};
use wyec_source::MAX_FILE_BYTES;

pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        File::open(path)
            .and_then(read_source)
            .map_err(|error| match error.kind() {
                io::ErrorKind::NotFound => "there is no such file".to_owned(),
                other => other.to_string(),
            })
    }

    fn find(&self, path: &str) -> Option<Place> {
        let metadata = fs::metadata(path).ok()?;
        let has_hard_links = metadata.is_file() && metadata.nlink() > 1;
        Some(Place {
            real_path: fs::canonicalize(path).ok()?,
            is_folder: metadata.is_dir(),
            inode: has_hard_links.then(|| (metadata.dev(), metadata.ino())),
        })
    }
}

/// One byte more than the limit is enough to refuse the file, however long it is.
pub fn read_source(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source
        .take(MAX_FILE_BYTES as u64 + 1)
        .read_to_end(&mut bytes)?;
    Ok(bytes)
}
