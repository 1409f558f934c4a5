//! Source text, places in it, and what the compiler has to say about them.
//!
//! A [`Diagnostic`] is plain data, and [`render`] gives it a form. Nothing here touches a file.

mod decode;
mod diagnostic;
mod files;
mod render;
mod wording;

pub use decode::{Decoded, decode};
pub use diagnostic::{Diagnostic, Diagnostics, Edit, Fix, Label, Severity, SyntaxFault};
pub use files::{FileId, MAX_FILE_BYTES, Position, SourceFile, SourceMap, Span, not_utf_8};
pub use render::{Color, Format, printable, render};
pub use wording::{closest, count, did_you_mean, one_of};
