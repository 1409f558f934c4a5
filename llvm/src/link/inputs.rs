//! Finds the files and the libraries that the user names, as a C compiler would, and checks them
//! before the linker sees them.

use std::ffi::OsString;
use std::fs;
use std::path::{self, Path, PathBuf};

use rustc_hash::FxHashSet;

use super::elf::{Elf, Form, kind};
use super::{LinkError, archive};
use crate::Target;

/// What is linked besides the program and the runtime.
#[derive(Clone, Default, PartialEq)]
pub struct Linking {
    /// Objects, archives and shared libraries.
    pub files: Vec<PathBuf>,
    /// `z` stands for `libz.so` or `libz.a`, and `:name` for the file of that name.
    pub libraries: Vec<String>,
    /// Where libraries are sought before the system's folders.
    pub folders: Vec<PathBuf>,
    /// Where those are, if not at the root of this machine.
    pub sysroot: Option<PathBuf>,
}

pub struct Inputs<'a> {
    target: Target,
    linking: &'a Linking,
    /// The user's folders, and then the system's.
    folders: Vec<PathBuf>,
    /// For the linker.
    pub arguments: Vec<OsString>,
    /// The files that those name.
    pub files: Vec<PathBuf>,
    /// Whether any of them only works in a process that the C library has started.
    pub needs_libc: bool,
}

impl<'a> Inputs<'a> {
    pub fn find(target: Target, linking: &'a Linking) -> Result<Inputs<'a>, LinkError> {
        let mut inputs = Inputs {
            target,
            linking,
            folders: linking.folders.clone(),
            arguments: Vec::new(),
            files: Vec::new(),
            needs_libc: !linking.libraries.is_empty(),
        };
        inputs.add_system_folders()?;
        for folder in &inputs.folders {
            inputs.arguments.extend(["-L".into(), folder.into()]);
        }
        // One file may be named both by an option and by a project.
        let mut seen = FxHashSet::default();
        for file in &linking.files {
            if seen.insert(fs::canonicalize(file).map_err(|error| unusable(file, error))?) {
                inputs.add_file(file)?;
            }
        }
        for library in &linking.libraries {
            inputs.add_library(library)?;
        }
        Ok(inputs)
    }

    fn add_system_folders(&mut self) -> Result<(), LinkError> {
        let root = match &self.linking.sysroot {
            Some(root) if root.is_dir() => root,
            Some(root) => return Err(unusable(root, "the sysroot is not a folder")),
            None if self.target == Target::HOST => Path::new("/"),
            None => return Ok(()),
        };
        // The script `libc.so` names files by where they are on the target. One that a package for
        // cross-compiling has put in a plain `lib` names them by where they are here.
        if self.linking.sysroot.is_some() && root.join("usr/lib").is_dir() {
            self.arguments.extend(["--sysroot".into(), root.into()]);
        }
        let own = format!("lib/{}-linux-gnu", self.target.architecture);
        for prefix in ["usr/local", "", "usr"] {
            for name in [&own, "lib64", "lib"] {
                let folder = root.join(prefix).join(name);
                if folder.is_dir() {
                    self.folders.push(folder);
                }
            }
        }
        Ok(())
    }

    fn add_file(&mut self, path: &Path) -> Result<(), LinkError> {
        let bytes = fs::read(path).map_err(|error| unusable(path, error))?;
        // Otherwise a name that starts with `-` or `@` would mean something else.
        let absolute = path::absolute(path).map_err(|error| unusable(path, error))?;
        if Elf::new(&bytes).is_some_and(|elf| elf.form() == Form::SharedLibrary) {
            self.needs_libc = true;
            self.look_in_at_run_time(absolute.parent().unwrap_or(&absolute));
        }
        self.examine(path, &bytes)?;
        for name in archive::named_members(&bytes) {
            let member = path.with_file_name(name);
            let bytes = fs::read(&member).map_err(|error| unusable(&member, error))?;
            self.examine(&member, &bytes)?;
        }
        self.arguments.push(absolute.into());
        Ok(())
    }

    /// Checks a file that the linker will read, and notes what it needs.
    fn examine(&mut self, path: &Path, bytes: &[u8]) -> Result<(), LinkError> {
        let objects = match Elf::new(bytes) {
            Some(elf) if elf.form() != Form::Other => vec![elf],
            _ => {
                let members = archive::members(bytes).ok_or_else(|| not_an_object(path))?;
                members.into_iter().filter_map(Elf::new).collect()
            }
        };
        for object in objects {
            if object.architecture() != Some(self.target.architecture) {
                let problem = format!("it was not built for {}", self.target.architecture);
                return Err(unusable(path, problem));
            }
            let sections = object.sections();
            let sections = sections.ok_or_else(|| unusable(path, "it is cut short"))?;
            self.needs_libc |= sections.iter().any(|section| {
                section.is_thread_local
                    || [kind::INIT_ARRAY, kind::FINI_ARRAY].contains(&section.kind)
                    || object.has_indirect_function(section)
            });
        }
        self.files.push(path.to_owned());
        Ok(())
    }

    /// The C library and, as a C compiler does, what C++ and Rust need for their exceptions.
    pub fn add_libc(&mut self) -> Result<(), LinkError> {
        self.add_library("c")?;
        if let Some((_, unwinder)) = self.search(":libgcc_s.so.1") {
            let only_if_needed = ["--as-needed", &format!("-l:{unwinder}"), "--no-as-needed"];
            self.arguments.extend(only_if_needed.map(OsString::from));
        }
        Ok(())
    }

    fn add_library(&mut self, name: &str) -> Result<(), LinkError> {
        let Some((folder, file)) = self.search(name) else {
            return Err(LinkError::NoLibrary {
                name: name.to_owned(),
                folders: self.folders.clone(),
                lacks_sysroot: self.target != Target::HOST && self.linking.sysroot.is_none(),
            });
        };
        if self.linking.folders.contains(&folder) && !file.ends_with(".a") {
            self.look_in_at_run_time(&folder);
        }
        self.arguments.push(format!("-l:{file}").into());
        self.files.push(folder.join(file));
        Ok(())
    }

    fn look_in_at_run_time(&mut self, folder: &Path) {
        let folder = fs::canonicalize(folder).unwrap_or_else(|_| folder.to_owned());
        self.arguments.extend(["-rpath".into(), folder.into()]);
    }

    /// The folder and the file of a library.
    fn search(&self, name: &str) -> Option<(PathBuf, String)> {
        let files = match name.strip_prefix(':') {
            Some(exact) => vec![exact.to_owned()],
            None => vec![format!("lib{name}.so"), format!("lib{name}.a")],
        };
        for folder in &self.folders {
            if let Some(file) = files.iter().find(|file| folder.join(file).is_file()) {
                return Some((folder.clone(), file.clone()));
            }
        }
        // A machine with no package for developers has only `libz.so.1`, which serves as well.
        let versioned = |folder: &PathBuf| Some((folder.clone(), newest_version(folder, name)?));
        self.folders.iter().find_map(versioned)
    }
}

fn newest_version(folder: &Path, name: &str) -> Option<String> {
    let prefix = format!("lib{name}.so.");
    let version = |entry: fs::DirEntry| {
        let file = entry.file_name().into_string().ok()?;
        file.strip_prefix(&prefix)?.parse::<u32>().ok()
    };
    let newest = fs::read_dir(folder)
        .ok()?
        .flatten()
        .filter_map(version)
        .max()?;
    Some(format!("{prefix}{newest}"))
}

fn not_an_object(path: &Path) -> LinkError {
    let is_source = |extension| {
        ["c", "cc", "cpp", "rs", "s"]
            .map(Into::into)
            .contains(&extension)
    };
    if path.extension().map(OsString::from).is_some_and(is_source) {
        unusable(path, "it is source code; compile it to an object first")
    } else {
        unusable(path, "it is not an object, an archive or a shared library")
    }
}

fn unusable(path: &Path, problem: impl ToString) -> LinkError {
    LinkError::Unusable {
        path: path.to_owned(),
        problem: problem.to_string(),
    }
}
