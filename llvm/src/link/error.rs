//! Why a link has failed, as data. What lld says is read here, and is not shown as it stands.

use std::path::{Path, PathBuf};
use std::{fmt, io};

use super::lld::LINKERS;

pub enum LinkError {
    NoLinker,
    Io(io::Error),
    /// A file or a folder that the user has named.
    Unusable {
        path: PathBuf,
        problem: String,
    },
    NoLibrary {
        name: String,
        /// Where it was sought.
        folders: Vec<PathBuf>,
        /// The target is another machine, of whose folders nothing is known.
        lacks_sysroot: bool,
    },
    /// There is at least one.
    Undefined(Vec<Undefined>),
    Failed(String),
}

/// A symbol that nothing defines.
pub struct Undefined {
    pub symbol: String,
    /// The name of the first file that needs it.
    pub user: String,
    /// One that is defined, and has nearly its name.
    pub similar: Option<String>,
}

impl LinkError {
    /// Each of lld's errors is a line, and then lines of detail that start with `>>>`.
    pub(super) fn of_report(report: &str) -> Option<LinkError> {
        let mut undefined = Vec::new();
        for error in report.split("error: ").skip(1) {
            let title = error.lines().next()?;
            let Some(("undefined symbol" | "undefined reference", symbol)) = title.split_once(": ")
            else {
                return Some(LinkError::Failed(explain(title)));
            };
            let details = || error.lines().filter_map(|line| line.strip_prefix(">>> "));
            let similar = details().find_map(|line| line.strip_prefix("did you mean: "));
            undefined.push(Undefined {
                symbol: symbol.to_owned(),
                user: details()
                    .find_map(file_named)
                    .unwrap_or("a linked file")
                    .to_owned(),
                similar: similar.map(str::to_owned),
            });
        }
        (!undefined.is_empty()).then_some(LinkError::Undefined(undefined))
    }
}

/// The file in a detail such as `/a/b.o:(main)` or `referenced by /a/libb.so (disallowed...)`.
fn file_named(detail: &str) -> Option<&str> {
    let detail = detail.trim_start_matches("referenced by").trim_start();
    let (path, _) = detail
        .split_once(":(")
        .or(detail.split_once(" (disallowed"))?;
    Path::new(path).file_name()?.to_str()
}

fn explain(title: &str) -> String {
    if let Some(symbol) = title.strip_prefix("duplicate symbol: ") {
        format!("`{symbol}` is defined twice")
    } else if title.contains("recompile with -fPIC") {
        "a linked file is not position-independent; compile it with -fPIC".to_owned()
    } else {
        title.to_owned()
    }
}

impl fmt::Display for LinkError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            LinkError::NoLinker => write!(
                f,
                "cannot find the linker `{}`; install the package lld-22",
                LINKERS[0]
            ),
            LinkError::Io(error) => write!(f, "cannot give the linker its input: {error}"),
            LinkError::Unusable { path, problem } => {
                write!(f, "cannot link with {}: {problem}", path.display())
            }
            LinkError::NoLibrary { name, .. } => write!(f, "cannot find the library `{name}`"),
            LinkError::Undefined(symbols) => {
                let Undefined { symbol, user, .. } = &symbols[0];
                write!(
                    f,
                    "{user} needs `{symbol}`, which nothing that is linked defines"
                )?;
                if symbols.len() > 1 {
                    write!(f, ", and {} more", symbols.len() - 1)?;
                }
                write!(f, "; add its library with -l, or its file with --link")
            }
            LinkError::Failed(report) => write!(f, "the linker failed: {report}"),
        }
    }
}
