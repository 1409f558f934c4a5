//! The texts that the editor has open, over the files on disk.

use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;

use wyec_driver::{Dialect, Solver};

use crate::Disk;
use crate::analysis::Analysis;

pub struct Workspace {
    pub disk: Disk,
    pub folders: Vec<String>,
    /// By path.
    pub documents: BTreeMap<String, Document>,
}

pub struct Document {
    pub uri: String,
    pub dialect: Dialect,
    pub text: String,
    pub version: Option<i64>,
    /// Until it, or a file that it imports, changes.
    pub analysis: Option<Rc<Analysis>>,
    /// The paths that it was last found to import, or to try to.
    pub imports: Vec<String>,
    pub needs_diagnostics: bool,
}

/// Texts to take the place of some files, by path.
pub type Drafts = BTreeMap<String, String>;

impl Workspace {
    pub fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        self.documents.get(path).map_or_else(
            || (self.disk.read)(path),
            |document| Ok(document.text.clone().into()),
        )
    }

    pub fn note_change(&mut self, path: &str) {
        for (own, document) in &mut self.documents {
            if own == path || document.imports.iter().any(|import| import == path) {
                (document.analysis, document.needs_diagnostics) = (None, true);
            }
        }
    }

    /// That of an open document. With a solver it is made anew.
    pub fn analysis(&mut self, path: &str, solver: Option<&Solver>) -> Option<Rc<Analysis>> {
        let document = self.documents.get(path)?;
        if solver.is_some() || document.analysis.is_none() {
            let imports = std::cell::RefCell::new(Vec::new());
            let read = |path: &str| {
                imports.borrow_mut().push(path.to_owned());
                self.read(path)
            };
            let analysis = Analysis::new(
                document.dialect,
                path,
                document.text.as_bytes(),
                &read,
                solver,
            );
            let document = self.documents.get_mut(path)?;
            (document.analysis, document.imports) = (Some(Rc::new(analysis)), imports.into_inner());
        }
        self.documents[path].analysis.clone()
    }

    /// That of any Wye file, as it would be with the drafts.
    pub fn analyze_wye(&self, path: &str, drafts: &Drafts) -> Option<Analysis> {
        let read = |path: &str| {
            drafts
                .get(path)
                .map_or_else(|| self.read(path), |draft| Ok(draft.clone().into()))
        };
        Some(Analysis::new(
            Dialect::Wye,
            path,
            &read(path).ok()?,
            &read,
            None,
        ))
    }

    /// The Wye files that could import the one at `path`, and itself. An import only leads down the
    /// folders.
    pub fn wye_files(&self, path: &str) -> Vec<String> {
        let own = Path::new(path)
            .parent()
            .and_then(Path::to_str)
            .filter(|folder| !folder.is_empty());
        let folder = self
            .folders
            .iter()
            .map(String::as_str)
            .find(|folder| Path::new(path).starts_with(folder))
            .or(own);
        let mut files = folder.map_or(Vec::new(), self.disk.find);
        files.retain(|file| {
            Path::new(file)
                .parent()
                .is_some_and(|folder| Path::new(path).starts_with(folder))
        });
        files.extend(
            self.documents
                .iter()
                .filter(|(_, document)| matches!(document.dialect, Dialect::Wye))
                .map(|(path, _)| path.clone()),
        );
        files.push(path.to_owned());
        files.sort();
        files.dedup();
        files
    }
}
