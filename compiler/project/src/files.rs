//! What a compilation may ask of the file system.

use std::path::PathBuf;

/// Gives the bytes of the file at a path, or why it cannot.
pub type ReadFile<'a> = &'a dyn Fn(&str) -> Result<Vec<u8>, String>;

pub trait Files {
    /// The bytes of the file at a path, or why they cannot be had.
    fn read(&self, path: &str) -> Result<Vec<u8>, String>;

    /// What is at a path, if anything is.
    fn find(&self, path: &str) -> Option<Place>;

    /// The paths from which the text called `path` imports, in order. For a file that is its own
    /// path. A REPL's program, which is no file, imports as each of its loaded files would.
    fn homes(&self, path: &str) -> Vec<String> {
        vec![path.to_owned()]
    }

    /// What is equal for all the paths that lead to one file.
    fn identity(&self, path: &str) -> Identity {
        match self.find(path) {
            Some(Place {
                inode: Some(inode), ..
            }) => Identity::Inode(inode),
            Some(place) => Identity::Path(place.real_path),
            None => Identity::Path(path.into()),
        }
    }
}

/// A file or a folder that exists.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    /// Absolute, with no `.`, `..` or symbolic link.
    pub real_path: PathBuf,
    pub is_folder: bool,
    /// The numbers of its device and its inode, if hard links give it several real paths.
    pub inode: Option<(u64, u64)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Identity {
    Path(PathBuf),
    Inode((u64, u64)),
}

/// Files that can only be read. Among them there is no link and no project.
pub struct OnlyReading<'a>(pub ReadFile<'a>);

impl Files for OnlyReading<'_> {
    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        (self.0)(path)
    }

    fn find(&self, _: &str) -> Option<Place> {
        None
    }
}
