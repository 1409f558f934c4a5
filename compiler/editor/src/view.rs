//! The files as the compiler is to see them: an open document takes the place of its file, by
//! whatever path or link that is reached, and whether or not it has been saved yet.

use std::collections::BTreeMap;
use std::path::Path;

use rustc_hash::FxHashMap;
use wyec_project::{Files, Identity, Place};

use crate::document::Document;

pub struct View<'a> {
    disk: &'a dyn Files,
    /// By path.
    documents: &'a BTreeMap<String, Document>,
    open: FxHashMap<Identity, &'a Document>,
    drafts: FxHashMap<Identity, &'a str>,
}

impl<'a> View<'a> {
    pub fn new(disk: &'a dyn Files, documents: &'a BTreeMap<String, Document>) -> View<'a> {
        let mut view = View {
            disk,
            documents,
            open: FxHashMap::default(),
            drafts: FxHashMap::default(),
        };
        for (path, document) in documents {
            let identity = match view.unsaved(path) {
                Some(place) if document.home.is_none() => Identity::Path(place.real_path),
                _ => disk.identity(path),
            };
            view.open.insert(identity, document);
        }
        view
    }

    /// Lets a text stand in for a file, to see what would come of it.
    pub fn try_out(&mut self, path: &str, text: &'a str) {
        self.drafts.insert(self.identity(path), text);
    }

    /// The open document that a path leads to.
    pub fn document(&self, path: &str) -> Option<&'a Document> {
        let by_identity = || self.open.get(&self.identity(path)).copied();
        self.documents.get(path).or_else(by_identity)
    }

    /// Where a file that is not on the disk would be.
    fn unsaved(&self, path: &str) -> Option<Place> {
        if self.disk.find(path).is_some() {
            return None;
        }
        let path = Path::new(path);
        let real_path = path.ancestors().skip(1).find_map(|folder| {
            let place = self.disk.find(folder.to_str()?)?;
            Some(place.real_path.join(path.strip_prefix(folder).ok()?))
        })?;
        Some(Place {
            real_path,
            is_folder: false,
            inode: None,
        })
    }
}

impl Files for View<'_> {
    fn read(&self, path: &str) -> Result<Vec<u8>, String> {
        if let Some(&draft) = self.drafts.get(&self.identity(path)) {
            return Ok(draft.into());
        }
        match self.document(path) {
            Some(document) => Ok(document.text.as_str().into()),
            None => self.disk.read(path),
        }
    }

    fn find(&self, path: &str) -> Option<Place> {
        let is_open = |place: &Place| {
            let identity = Identity::Path(place.real_path.clone());
            self.open.contains_key(&identity)
        };
        let on_disk = self.disk.find(path);
        on_disk.or_else(|| self.unsaved(path).filter(is_open))
    }

    fn homes(&self, path: &str) -> Vec<String> {
        let home = self.documents.get(path).and_then(|open| open.home.clone());
        vec![home.unwrap_or_else(|| path.to_owned())]
    }
}
