//! What `--depfile` writes.

use std::path::Path;

use wyec_source::SourceMap;

use crate::input::is_standard_stream;

/// A rule in make's syntax. Each import also gets an empty one, so that make goes on when the file
/// has been removed. `source` is the main file, as the command line has it.
pub fn rules(output: &Path, source: &Path, sources: &SourceMap) -> String {
    let read = sources.files().filter(|file| !file.is_built_in);
    let files: Vec<String> = read.map(|file| escape(&file.path)).collect();
    let imports = &files[1..];
    let needed = if is_standard_stream(source) {
        imports
    } else {
        &files
    };

    let mut text = format!(
        "{}: {}\n",
        escape(&output.to_string_lossy()),
        needed.join(" ")
    );
    for import in imports {
        text += &format!("{import}:\n");
    }
    text
}

fn escape(path: &str) -> String {
    path.replace('$', "$$")
        .replace('#', "\\#")
        .replace(' ', "\\ ")
        .replace(':', "\\:")
}
