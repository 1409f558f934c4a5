//! Projects: where a file's root is, what its `wye.toml` says, and where an import is sought.
//!
//! Nothing here touches a file. All that it learns comes through [`Files`], so an editor can put
//! unsaved text in a file's place, and a [`Recorder`] can list what a compilation depends on.

mod files;
mod finder;
mod folder;
mod manifest;
mod record;

pub use files::{Files, Identity, OnlyReading, Place, ReadFile};
pub use finder::{Candidate, Finder, Project, Search, root_above};
pub use folder::Folder;
pub use manifest::{Dependency, MANIFEST, Manifest};
pub use record::{Record, Recorder};
