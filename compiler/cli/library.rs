//! The outputs of `--emit staticlib`, `sharedlib` and `python`: a library, and beside it a header or
//! a Python module.

use std::fs;
use std::path::{Path, PathBuf};

use wyec_driver::exports::{self, GENERATED};
use wyec_driver::{Checked, Compilation};

use crate::arguments::{Build, Emit};
use crate::back_end::BackEnd;
use crate::failure::Failure;
use crate::input::is_standard_stream;
use crate::output::{Contents, Destination};

/// Where a library and its companion go.
pub struct Library {
    /// The name of the source file, without its extension.
    pub stem: String,
    pub path: PathBuf,
    kind: Emit,
    companion: Destination,
}

impl Library {
    /// None unless the options ask for one.
    pub fn plan(options: &Build, stem: &str) -> Result<Option<Library>, Failure> {
        let kind = options.emit;
        let companion = match kind {
            Emit::Staticlib | Emit::Sharedlib => format!("{stem}.h"),
            Emit::Python => format!("{}.py", exports::identifier(stem)),
            _ => return Ok(None),
        };
        if options.codegen.count_heap || options.codegen.report_copies {
            let why = "report at a program's end, which a library does not have";
            return Err(Failure::Call(format!(
                "--count-heap and --report-copies {why}"
            )));
        }
        let name = format!("lib{stem}{}", kind.extension());
        let (path, companion) = match &options.output {
            None => (Path::new(".").join(name), PathBuf::from(companion)),
            Some(path) if is_standard_stream(path) => {
                let why = "a library comes with a second file; name a file or a folder with -o";
                return Err(Failure::Call(why.to_owned()));
            }
            Some(folder) if folder.is_dir() => (folder.join(name), folder.join(companion)),
            Some(module) if kind == Emit::Python && module.extension() == Some("py".as_ref()) => {
                (module.with_file_name(name), module.clone())
            }
            Some(path) => (path.clone(), path.with_file_name(companion)),
        };
        refuse_to_replace(&companion, &path)?;
        Ok(Some(Library {
            stem: stem.to_owned(),
            path,
            kind,
            companion: Destination::new(&companion, &options.file, Contents::Text)?,
        }))
    }

    /// Gives the bytes of the library, and writes its companion.
    pub fn generate(
        &self,
        back_end: &BackEnd,
        compilation: &mut Compilation,
        mut checked: Checked,
    ) -> Result<Vec<u8>, Failure> {
        let Compilation {
            sources,
            diagnostics,
            ..
        } = compilation;
        let interface = exports::install(&mut checked, &self.stem, sources, diagnostics)
            .ok_or(Failure::Rejected)?;
        let symbols = interface.symbols();
        let name = self.path.file_name().unwrap_or_default().to_string_lossy();
        let bytes =
            back_end.generate_linked(compilation, checked, self.kind, |link| match self.kind {
                Emit::Staticlib => link.static_library(&symbols),
                _ => link.shared_library(&name, &symbols),
            })?;
        let text = match self.kind {
            Emit::Python => exports::python_module(&interface, &name),
            _ => exports::header(&interface),
        };
        self.companion.write(text.as_bytes())?;
        Ok(bytes)
    }
}

/// The user may not have thought of the companion, and may have a file of that name.
fn refuse_to_replace(companion: &Path, library: &Path) -> Result<(), Failure> {
    let old = fs::read(companion).unwrap_or_default();
    let old = String::from_utf8_lossy(&old);
    let why = if companion == library {
        "the library would have that name too"
    } else if old
        .lines()
        .next()
        .is_some_and(|first| !first.contains(GENERATED))
    {
        "it is there already, and wyec did not write it"
    } else {
        return Ok(());
    };
    let path = companion.display();
    Err(Failure::Call(format!(
        "cannot write {path}: {why}; choose another place with -o"
    )))
}
