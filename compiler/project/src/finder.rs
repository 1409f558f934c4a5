//! Finds the project of each file, and from that the places where its imports are sought.
//!
//! ```text
//! app/wye.toml        [dependencies]
//!                     geometry = { path = "../geometry" }
//! app/src/main.wye    import geometry.area;
//! ```
//!
//! That import is sought as `app/src/geometry/area.wye`, then as `app/geometry/area.wye`, and then
//! as `geometry/area.wye`. A project is opened once, with all that it depends on, when the first of
//! its files is loaded.

use std::path::PathBuf;

use rustc_hash::FxHashMap;
use wyec_source::{Diagnostic, Diagnostics, SourceMap, Span};

use crate::folder::folder_of;
use crate::{Dependency, Files, Folder, MANIFEST, Manifest};

#[derive(Clone)]
pub struct Project {
    pub root: Folder,
    pub manifest: Manifest,
    /// The roots of the dependencies that were found, by name.
    pub dependencies: FxHashMap<String, Folder>,
}

/// Where to look for one import.
#[derive(Default)]
pub struct Search {
    /// The first that exists counts.
    pub candidates: Vec<Candidate>,
    /// Those of the importing file's project. None if it is in no project.
    pub dependencies: Option<Vec<String>>,
    /// An error in the manifest has been reported, which may be why nothing is found.
    pub is_excused: bool,
}

pub struct Candidate {
    pub path: String,
    /// It is sought beside the importing file, and not under a root.
    pub is_beside: bool,
}

impl Search {
    fn add(&mut self, path: String, is_beside: bool) {
        if self.candidates.iter().all(|known| known.path != path) {
            self.candidates.push(Candidate { path, is_beside });
        }
    }
}

pub struct Finder<'a> {
    pub files: &'a dyn Files,
    projects: Vec<Project>,
    /// Their places in `projects`, by the real paths of their roots.
    numbers: FxHashMap<PathBuf, usize>,
    /// Those whose dependencies are being opened, outermost first.
    opening: Vec<usize>,
}

/// The folder of the nearest manifest above a file, which need not exist. What counts is where the
/// file really is. Only if that is in no project is it one's by a link that leads out of it.
pub fn root_above(files: &dyn Files, file: &str) -> Option<Folder> {
    if let Some(root) = nearest_root(files, Folder::holding(files, file)) {
        return Some(root);
    }
    let mut path = folder_of(file);
    loop {
        if let Some(root) = nearest_root(files, Folder::at(files, path)) {
            return Some(root);
        }
        let trimmed = path.trim_end_matches('/');
        path = folder_of(trimmed);
        if matches!(&trimmed[path.len()..], "" | "..") {
            return None;
        }
    }
}

fn nearest_root(files: &dyn Files, start: Option<Folder>) -> Option<Folder> {
    let mut folder = start?;
    while !is_root(files, &folder) {
        folder = folder.parent(files)?;
    }
    Some(folder)
}

fn is_root(files: &dyn Files, folder: &Folder) -> bool {
    files.find(&folder.join(MANIFEST)).is_some()
}

impl<'a> Finder<'a> {
    pub fn new(files: &'a dyn Files) -> Finder<'a> {
        Finder {
            files,
            projects: Vec::new(),
            numbers: FxHashMap::default(),
            opening: Vec::new(),
        }
    }

    /// Those that have been opened. Each comes before the dependencies that it was first to name.
    pub fn into_projects(self) -> Vec<Project> {
        self.projects
    }

    /// Opens the project of a file, and reports what is wrong with it.
    pub fn enter(&mut self, file: &str, sources: &mut SourceMap, diagnostics: &mut Diagnostics) {
        for home in self.files.homes(file) {
            if let Some(root) = root_above(self.files, &home) {
                self.open(root, sources, diagnostics);
            }
        }
    }

    /// For `import a.b;`, `parts` are `a` and `b`. The importer must have been entered.
    pub fn search(&self, importer: &str, parts: &[&str]) -> Search {
        let relative = file_name(parts);
        let mut search = Search::default();
        for home in self.files.homes(importer) {
            let named = folder_of(&home);
            search.add(format!("{named}{relative}"), true);
            if let Some(real) = Folder::holding(self.files, &home)
                && Folder::at(self.files, named).is_some_and(|own| own.path != real.path)
            {
                search.add(real.join(&relative), true);
            }
            if let Some(root) = root_above(self.files, &home)
                && let Some(&number) = self.numbers.get(&root.real_path)
            {
                self.projects[number].extend(&mut search, parts);
            }
        }
        search
    }

    fn open(&mut self, root: Folder, sources: &mut SourceMap, diagnostics: &mut Diagnostics) {
        if self.numbers.contains_key(&root.real_path) {
            return;
        }
        let manifest = self.read_manifest(&root.join(MANIFEST), sources, diagnostics);
        let number = self.projects.len();
        self.numbers.insert(root.real_path.clone(), number);
        self.projects.push(Project {
            root: root.clone(),
            manifest: manifest.clone(),
            dependencies: FxHashMap::default(),
        });

        self.opening.push(number);
        for dependency in manifest.dependencies {
            let Some(path) = &dependency.path else {
                continue;
            };
            let Some(folder) = Folder::at(self.files, &root.join(path)) else {
                diagnostics.push(self.missing(&dependency, &root.join(path)));
                continue;
            };
            if let Some(error) = self.cycle(&dependency, &folder) {
                diagnostics.push(error);
            } else if is_root(self.files, &folder) {
                self.open(folder.clone(), sources, diagnostics);
            }
            let found = &mut self.projects[number].dependencies;
            found.insert(dependency.name, folder);
        }
        self.opening.pop();
    }

    fn read_manifest(
        &self,
        path: &str,
        sources: &mut SourceMap,
        diagnostics: &mut Diagnostics,
    ) -> Manifest {
        // One that cannot be read is added as an empty file, for the error to point at.
        let read = self.files.read(path);
        let added = sources.add_bytes(path, MANIFEST, read.as_deref().unwrap_or_default());
        let error = match (added, read) {
            (Ok(file), Ok(_)) => return Manifest::parse(file, &sources[file], diagnostics),
            (Ok(file), Err(why)) => {
                let message = format!("I cannot read {path}: {why}");
                Diagnostic::error("Unreadable manifest", Span::new(file, 0, 0), message)
            }
            (Err(error), _) => *error,
        };
        diagnostics.push(error);
        Manifest::broken()
    }

    fn missing(&self, dependency: &Dependency, path: &str) -> Diagnostic {
        let name = &dependency.name;
        let message = match self.files.find(path) {
            Some(_) => format!("`{name}` must be a folder, and {path} is a file"),
            None => format!("I cannot find `{name}`: there is no folder {path}"),
        };
        Diagnostic::error("Missing dependency", dependency.span, message).note(format!(
            "A dependency's path starts from the folder of this {MANIFEST}."
        ))
    }

    /// The error, if the dependency leads to a project that is being opened.
    fn cycle(&self, dependency: &Dependency, folder: &Folder) -> Option<Diagnostic> {
        let number = self.numbers.get(&folder.real_path)?;
        let first = self.opening.iter().position(|open| open == number)?;
        let members = self.opening[first..].iter().chain([number]);
        let chain: Vec<String> = members
            .map(|&member| self.projects[member].root.join(MANIFEST))
            .collect();
        let name = &dependency.name;
        let message = format!("`{name}` leads back to a project that depends on it");
        let error = Diagnostic::error("Dependency cycle", dependency.span, message)
            .note(format!("The cycle is {}.", chain.join(" -> ")))
            .hint("Move what they share to a project that depends on none of them.");
        Some(error)
    }
}

impl Project {
    /// Adds the places under its root, and under that of a dependency.
    fn extend(&self, search: &mut Search, parts: &[&str]) {
        search.add(self.root.join(&file_name(parts)), false);
        let declared = self.manifest.dependencies.iter();
        let names: Vec<String> = declared.map(|entry| entry.name.clone()).collect();
        if let [first, rest @ ..] = parts
            && !rest.is_empty()
        {
            match self.dependencies.get(*first) {
                Some(root) => search.add(root.join(&file_name(rest)), false),
                None => {
                    let is_declared = names.iter().any(|name| name == first);
                    search.is_excused |= is_declared || self.manifest.is_broken;
                }
            }
        }
        search.dependencies.get_or_insert_default().extend(names);
    }
}

fn file_name(parts: &[&str]) -> String {
    format!("{}.wye", parts.join("/"))
}
