//! The language server. It has no parser or checker of its own: an answer comes from running the
//! compiler's first passes.
//!
//! `server` holds the conversation, in which `notifications` keeps the texts up to date and
//! `requests` answers questions; `protocol` converts their data. `workspace` holds the texts, and
//! `analysis` what the compiler finds in one, which `index` gathers from Core. The rest answer the
//! requests that they are named for, in terms of spans.

mod analysis;
mod completion;
mod hover;
mod index;
mod notifications;
mod protocol;
mod references;
mod requests;
mod server;
mod symbols;
mod workspace;

pub use server::serve;

/// How the server reaches the files that are not open in the editor.
pub struct Disk {
    pub files: &'static dyn wyec_project::Files,
    /// Gives the paths of the Wye files under a folder.
    pub find: fn(&str) -> Vec<String>,
}
