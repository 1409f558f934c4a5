//! Links objects with the runtime, by running lld. The result is static, and needs no C library or
//! sysroot.

mod lld;
mod scratch;

use std::{fmt, io};

use self::lld::{LINKERS, Lld};
use crate::Target;

pub enum LinkError {
    NoLinker,
    Io(io::Error),
    Failed(String),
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
            LinkError::Failed(report) => write!(f, "the linker failed: {report}"),
        }
    }
}

/// Gives the bytes of the executable.
pub fn link(
    target: Target,
    objects: &[&[u8]],
    runtime: &[u8],
    keeps_debug_info: bool,
) -> Result<Vec<u8>, LinkError> {
    let mut lld = Lld::new(target, keeps_debug_info);
    lld.options(["-static"]);
    for object in objects {
        lld.input(object)?;
    }
    lld.input(runtime)?;
    lld.run()
}
