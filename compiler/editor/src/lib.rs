//! The language server. It has no parser or checker of its own: an answer comes from running the
//! compiler's first passes.
//!
//! `transport` reads and writes messages, and `server` holds the conversation, in which
//! `notifications` keeps the texts up to date and `requests` answers questions. `protocol` and `uri`
//! convert their data, within what `client` says that the editor can take. `workspace` holds the
//! documents, which `view` lays over the disk, and `analysis` what the compiler finds in one, which
//! `index` gathers from Core. The rest answer the requests that they are named for, in terms of
//! spans.

mod analysis;
mod client;
mod completion;
mod document;
mod hover;
mod index;
mod inlay_hints;
mod library;
mod notifications;
mod protocol;
mod quick_fixes;
mod references;
mod requests;
mod server;
mod signature;
mod symbols;
mod transport;
mod uri;
mod view;
mod workspace;

use wyec_project::Files;

pub use server::serve;

/// How the server reaches the files that are not open in the editor.
pub struct Disk {
    pub files: &'static dyn Files,
    /// Gives the paths of the Wye files under a folder.
    pub find: fn(&str) -> Vec<String>,
    /// Puts a text of the library where an editor can open it, in a file of that name. Gives the
    /// path.
    pub export: fn(name: &str, text: &str) -> Option<String>,
}
