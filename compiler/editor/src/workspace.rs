//! The documents that the editor has open, and what is known of each.
//!
//! An analysis keeps all that it asked of the files, and is asked again before each answer. So none
//! rests on stale text, whether or not the editor tells us of a change on the disk.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use wyec_driver::{Dialect, Solver};
use wyec_project::{Files, root_above};

use crate::analysis::Analysis;
use crate::client::Client;
use crate::document::{Document, Kind};
use crate::view::View;
use crate::{Disk, library};

pub struct Workspace {
    pub disk: Disk,
    pub client: Client,
    pub folders: Vec<String>,
    /// By path.
    pub documents: BTreeMap<String, Document>,
}

impl Workspace {
    pub fn new(disk: Disk) -> Workspace {
        Workspace {
            disk,
            client: Client::default(),
            folders: Vec::new(),
            documents: BTreeMap::new(),
        }
    }

    pub fn view(&self) -> View<'_> {
        View::new(self.disk.files, &self.documents)
    }

    /// Drops what is known of one document, at once, so that its memory serves the next analysis.
    pub fn note_change(&mut self, path: &str) {
        if let Some(document) = self.documents.get_mut(path) {
            document.analysis = None;
            document.needs_diagnostics = true;
        }
    }

    /// Does so for each that imports a file which has been opened or closed. Even if its text is the
    /// same, the editor now has another URI for it, or counts its first line in another way.
    pub fn note_opened_or_closed(&mut self, path: &str) {
        let view = self.view();
        let identity = view.identity(path);
        let mut importers = Vec::new();
        for (own, document) in &self.documents {
            let mut read = document
                .analysis
                .iter()
                .flat_map(|own| own.record.read.keys());
            if read.any(|import| view.identity(import) == identity) {
                importers.push(own.clone());
            }
        }
        for importer in importers {
            self.note_change(&importer);
        }
    }

    /// Does so for each whose imports or project have changed. Says whether there was any.
    pub fn refresh(&mut self) -> bool {
        let view = self.view();
        let mut stale = Vec::new();
        for (path, document) in &self.documents {
            if let Some(analysis) = &document.analysis
                && !analysis.record.is_current(&view)
            {
                stale.push(path.clone());
            }
        }
        for path in &stale {
            self.note_change(path);
        }
        !stale.is_empty()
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

    /// That of an open document. With a solver, its refinements have been checked too.
    pub fn analysis(&mut self, path: &str, solver: Option<&Solver>) -> Option<Rc<Analysis>> {
        let document = self.documents.get_mut(path)?;
        if let Some(known) = &document.analysis
            && (solver.is_none() || !known.awaits_solver)
        {
            return Some(known.clone());
        }
        let mut trees = std::mem::take(&mut document.trees);
        let Document { text, kind, .. } = &self.documents[path];
        let view = self.view();
        let analysis = Rc::new(match *kind {
            Kind::Manifest => Analysis::of_manifest(path, text, &view),
            Kind::Source(dialect) => library::analyze(path, text, &view).unwrap_or_else(|| {
                Analysis::with_trees(dialect, path, text.as_bytes(), &view, solver, &mut trees)
            }),
        });
        let document = self.documents.get_mut(path)?;
        document.analysis = Some(analysis.clone());
        document.trees = trees;
        Some(analysis)
    }

    /// The Wye files that could import any of these, and those themselves: all that are open, in
    /// the workspace, or in their projects. Each is listed once.
    pub fn wye_files(&self, paths: [&str; 2]) -> BTreeSet<String> {
        let view = self.view();
        let mut folders: BTreeSet<String> = self.folders.iter().cloned().collect();
        for path in paths.iter().filter(|path| path.starts_with('/')) {
            let is_inside = |folder: &String| Path::new(path).starts_with(folder);
            if let Some(root) = root_above(&view, path) {
                folders.insert(root.name().to_owned());
            } else if !self.folders.iter().any(is_inside)
                && let Some((folder, _)) = path.rsplit_once('/')
            {
                folders.insert(folder.to_owned());
            }
        }

        // Of several paths to one file, that by which the editor knows it is kept.
        let mut files = Vec::new();
        for (path, document) in &self.documents {
            if document.is_editable_wye() {
                files.push(path.clone());
            }
        }
        files.extend(paths.map(str::to_owned));
        for folder in &folders {
            files.extend((self.disk.find)(folder));
        }
        let mut seen = FxHashSet::default();
        files.retain(|path| seen.insert(view.identity(path)));
        files.into_iter().collect()
    }
}

/// That of any Wye file, open or not.
pub fn analyze_wye(path: &str, view: &View<'_>) -> Option<Analysis> {
    let bytes = view.read(path).ok()?;
    Some(Analysis::new(Dialect::Wye, path, &bytes, view, None))
}
