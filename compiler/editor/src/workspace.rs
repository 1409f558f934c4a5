//! The texts that the editor has open, over the files on disk.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::rc::Rc;

use url::Url;
use wyec_driver::{Dialect, Solver};

use wyec_project::{Files, Place, ReadFile};

use crate::Disk;
use crate::analysis::Analysis;

pub struct Workspace {
    pub disk: Disk,
    pub folders: Vec<String>,
    /// By path.
    pub documents: BTreeMap<String, Document>,
}

pub struct Document {
    pub uri: Url,
    pub text: String,
    pub version: i32,
    dialect: Dialect,
    /// Until it, or a file that it imports, changes.
    analysis: Option<Rc<Analysis>>,
    /// The paths that it was last found to import, or to try to.
    imports: Vec<String>,
    needs_diagnostics: bool,
}

impl Document {
    pub fn new(uri: Url, dialect: Dialect, text: String, version: i32) -> Document {
        Document {
            uri,
            text,
            version,
            dialect,
            analysis: None,
            imports: Vec::new(),
            needs_diagnostics: true,
        }
    }
}

/// Texts to take the place of some files, by path.
pub type Drafts = BTreeMap<String, String>;

struct View<'a> {
    read: ReadFile<'a>,
    disk: &'a dyn Files,
}

impl Files for View<'_> {
    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        (self.read)(path)
    }

    fn find(&self, path: &str) -> Option<Place> {
        self.disk.find(path)
    }
}

impl Workspace {
    fn view<'a>(&self, read: ReadFile<'a>) -> View<'a> {
        let disk = self.disk.files;
        View { read, disk }
    }

    pub fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        match self.documents.get(path) {
            Some(document) => Ok(document.text.clone().into()),
            None => self.disk.files.read(path),
        }
    }

    pub fn note_change(&mut self, path: &str) {
        for (own, document) in &mut self.documents {
            if own == path || document.imports.iter().any(|import| import == path) {
                document.analysis = None;
                document.needs_diagnostics = true;
            }
        }
    }

    /// The paths of the documents that a change has touched since the last call.
    pub fn take_changed(&mut self) -> Vec<String> {
        let mut paths = Vec::new();
        for (path, document) in &mut self.documents {
            if document.needs_diagnostics {
                document.needs_diagnostics = false;
                paths.push(path.clone());
            }
        }
        paths
    }

    /// That of an open document. With a solver it is made anew.
    pub fn analysis(&mut self, path: &str, solver: Option<&Solver>) -> Option<Rc<Analysis>> {
        let document = self.documents.get(path)?;
        if solver.is_none() && document.analysis.is_some() {
            return document.analysis.clone();
        }
        let imports = RefCell::new(Vec::new());
        let read = |path: &str| {
            imports.borrow_mut().push(path.to_owned());
            self.read(path)
        };
        let bytes = document.text.as_bytes();
        let analysis = Analysis::new(document.dialect, path, bytes, &self.view(&read), solver);

        let document = self.documents.get_mut(path)?;
        document.analysis = Some(Rc::new(analysis));
        document.imports = imports.into_inner();
        document.analysis.clone()
    }

    /// That of any Wye file, as it would be with the drafts.
    pub fn analyze_wye(&self, path: &str, drafts: &Drafts) -> Option<Analysis> {
        let read = |path: &str| match drafts.get(path) {
            Some(draft) => Ok(draft.clone().into()),
            None => self.read(path),
        };
        let bytes = read(path).ok()?;
        Some(Analysis::new(
            Dialect::Wye,
            path,
            &bytes,
            &self.view(&read),
            None,
        ))
    }

    /// The Wye files that could import the one at `path`, and itself.
    pub fn wye_files(&self, path: &str) -> BTreeSet<String> {
        let mut files = BTreeSet::from([path.to_owned()]);
        if let Some(root) = self.root_of(path) {
            // An import only leads down the folders.
            let is_above = |file: &String| {
                let folder = Path::new(file).parent();
                folder.is_some_and(|folder| Path::new(path).starts_with(folder))
            };
            files.extend((self.disk.find)(root).into_iter().filter(is_above));
        }
        for (path, document) in &self.documents {
            if matches!(document.dialect, Dialect::Wye) {
                files.insert(path.clone());
            }
        }
        files
    }

    /// The folder of the workspace that has the file, or else the file's own.
    fn root_of<'a>(&'a self, path: &'a str) -> Option<&'a str> {
        let path = Path::new(path);
        match self.folders.iter().find(|folder| path.starts_with(folder)) {
            Some(folder) => Some(folder),
            None => path.parent()?.to_str().filter(|own| !own.is_empty()),
        }
    }
}
