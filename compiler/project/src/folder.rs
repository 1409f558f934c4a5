//! Folders, each with two paths. The real one says which folder it is. The other is spelled from
//! the path that the user gave, so that diagnostics, depfiles and debug information stay relative
//! where that was, and do not depend on where the project lies.
//!
//! From `src/main.wye`, the folder above `src/` is `src/../`. That is shortened to nothing, unless
//! `src` is a link, so that the two are different folders.

use std::path::{Component, Path, PathBuf};

use crate::Files;

#[derive(Clone, Debug)]
pub struct Folder {
    /// It is empty or ends in `/`, so that a name can follow.
    pub path: String,
    pub real_path: PathBuf,
}

impl Folder {
    /// The folder at a path, if there is one. The empty path is the current folder.
    pub fn at(files: &dyn Files, path: &str) -> Option<Folder> {
        let real_path = real_folder(files, path)?;
        let short = shortened(path);
        let path = if real_folder(files, &short).as_ref() == Some(&real_path) {
            short
        } else {
            format!("{}/", path.trim_end_matches('/'))
        };
        Some(Folder { path, real_path })
    }

    /// The one that really holds a file, which may be a link to somewhere else.
    pub(crate) fn holding(files: &dyn Files, file: &str) -> Option<Folder> {
        let named = Folder::at(files, folder_of(file))?;
        match files.find(file) {
            Some(place) => named.towards(files, place.real_path.parent()?),
            None => Some(named),
        }
    }

    pub(crate) fn parent(&self, files: &dyn Files) -> Option<Folder> {
        self.towards(files, self.real_path.parent()?)
    }

    /// The path of something in it. An absolute path stays as it is.
    pub fn join(&self, path: &str) -> String {
        if path.starts_with('/') {
            path.to_owned()
        } else {
            format!("{}{path}", self.path)
        }
    }

    /// Its path, for a sentence or a command.
    pub fn name(&self) -> &str {
        match self.path.as_str() {
            "" => ".",
            "/" => "/",
            path => path.trim_end_matches('/'),
        }
    }

    /// The folder with that real path, spelled from this one.
    fn towards(&self, files: &dyn Files, target: &Path) -> Option<Folder> {
        let mut path = self.path.clone();
        for ancestor in self.real_path.ancestors() {
            if let Ok(down) = target.strip_prefix(ancestor) {
                return Folder::at(files, &(path + down.to_str()?));
            }
            path += "../";
        }
        None
    }
}

/// A path up to its last `/`.
pub(crate) fn folder_of(path: &str) -> &str {
    path.trim_end_matches(|character| character != '/')
}

fn real_folder(files: &dyn Files, path: &str) -> Option<PathBuf> {
    let place = files.find(if path.is_empty() { "." } else { path })?;
    place.is_folder.then_some(place.real_path)
}

/// Without each `.`, and each `..` that follows a name, along with that name.
fn shortened(path: &str) -> String {
    let mut kept: Vec<Component> = Vec::new();
    for component in Path::new(path).components() {
        match (kept.last(), component) {
            (_, Component::CurDir) => {}
            (Some(Component::Normal(_)), Component::ParentDir) => {
                kept.pop();
            }
            _ => kept.push(component),
        }
    }
    let mut short = String::new();
    for component in kept {
        if component != Component::RootDir {
            short += &component.as_os_str().to_string_lossy();
        }
        short.push('/');
    }
    short
}
