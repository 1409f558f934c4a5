//! Which files `check`, `test` and `fmt` work on.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use walkdir::{DirEntry, WalkDir};
use wyec_driver::Language;
use wyec_project::{Folder, MANIFEST, root_above};

use crate::disk::Disk;
use crate::failure::Failure;
use crate::input::is_standard_stream;

type Selection = Vec<Result<PathBuf, Failure>>;

/// The paths, with each folder replaced by the Wye files under it. No path at all means the
/// project, or else the current folder. A file that several paths lead to is listed once.
pub fn wye_files(paths: &[PathBuf]) -> Selection {
    let mut files = Vec::new();
    if paths.is_empty() {
        files = match project_around(Path::new(".")) {
            Some(root) => project_files(&root),
            None => search(Path::new(".")),
        };
    }
    for path in paths {
        if path.is_dir() && !is_standard_stream(path) {
            files.extend(search(path));
        } else {
            files.push(Ok(path.clone()));
        }
    }
    let mut seen = HashSet::new();
    files.retain(|file| match file.as_ref().map(|path| path.canonicalize()) {
        Ok(Ok(real_path)) => seen.insert(real_path),
        Ok(Err(_)) | Err(_) => true,
    });
    files
}

/// The root of the project that a folder is in.
pub fn project_around(folder: &Path) -> Option<Folder> {
    root_above(&Disk, folder.join("*").to_str()?)
}

/// It passes over hidden names, and follows no link to a folder.
pub fn search(folder: &Path) -> Selection {
    search_except(folder, |_| false)
}

/// Likewise, and a folder with a manifest of its own is another project.
fn project_files(root: &Folder) -> Selection {
    let is_project = |entry: &DirEntry| entry.path().join(MANIFEST).exists();
    search_except(Path::new(root.name()), is_project)
}

fn search_except(folder: &Path, is_left_out: impl Fn(&DirEntry) -> bool) -> Selection {
    let is_wanted = |entry: &DirEntry| {
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        entry.depth() == 0 || !(is_hidden || is_left_out(entry))
    };
    let walk = WalkDir::new(folder).sort_by_file_name().into_iter();
    let mut files = Vec::new();
    for entry in walk.filter_entry(is_wanted) {
        match entry {
            Ok(entry) => {
                let path = entry.path().strip_prefix(".").unwrap_or(entry.path());
                if Language::of_path(path) == Some(Language::Wye) && path.is_file() {
                    files.push(Ok(path.to_owned()));
                }
            }
            Err(error) => files.push(Err(Failure::Call(format!(
                "cannot search a folder: {error}"
            )))),
        }
    }
    files
}
