//! The language server. It has no parser or checker of its own: an answer comes from running the
//! compiler's first passes.
//!
//! `server` speaks the protocol, with `protocol` for its data. `workspace` holds the texts, and
//! `analysis` what the compiler finds in one. The rest answer the requests that they are named for,
//! in terms of spans.

mod analysis;
mod completion;
mod hover;
mod protocol;
mod references;
mod server;
mod symbols;
mod workspace;

pub use server::serve;

/// How the server reaches the files that are not open in the editor.
pub struct Disk {
    pub read: fn(&str) -> Result<Vec<u8>, String>,
    /// Gives the paths of the Wye files under a folder.
    pub find: fn(&str) -> Vec<String>,
}
