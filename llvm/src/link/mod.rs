//! Links objects with the runtime, by running lld. No C compiler takes part.
//!
//! An executable is static, and needs no C library or sysroot, unless something that is linked into
//! it needs one.

mod archive;
mod elf;
mod error;
mod inputs;
mod libraries;
mod lld;
mod localize;
mod scratch;

use std::path::PathBuf;

pub use self::error::{LinkError, Undefined};
use self::inputs::Inputs;
pub use self::inputs::Linking;
pub use self::lld::LINKERS;
use self::lld::Lld;
use crate::{Architecture, Target};

/// Where the runtime starts an executable that has the C library.
const START_WITH_LIBC: &str = "wyec_start_with_libc";

/// A compiled program, and what it is linked with.
pub struct Link<'a> {
    pub target: Target,
    pub objects: &'a [&'a [u8]],
    pub runtime: &'a [u8],
    pub linking: &'a Linking,
    pub keeps_debug_info: bool,
}

impl Linking {
    /// The files that a link reads for these settings, or none if it cannot find them all.
    pub fn files_read(&self, target: Target) -> Vec<PathBuf> {
        Inputs::find(target, self).map_or(Vec::new(), |inputs| inputs.files)
    }
}

impl Link<'_> {
    pub fn executable(&self) -> Result<Vec<u8>, LinkError> {
        let mut inputs = Inputs::find(self.target, self.linking)?;
        if inputs.needs_libc {
            inputs.add_libc()?;
            return self.dynamic_executable(&inputs);
        }
        let mut lld = self.lld(&inputs)?;
        lld.options(["-static"]);
        let outcome = lld.run();
        // Only now does it show whether the files call the C library.
        if matches!(outcome, Err(LinkError::Undefined(_)))
            && !self.linking.files.is_empty()
            && inputs.add_libc().is_ok()
        {
            return self.dynamic_executable(&inputs);
        }
        outcome
    }

    fn dynamic_executable(&self, inputs: &Inputs<'_>) -> Result<Vec<u8>, LinkError> {
        let loader = match self.target.architecture {
            Architecture::X86_64 => "/lib64/ld-linux-x86-64.so.2",
            Architecture::Aarch64 => "/lib/ld-linux-aarch64.so.1",
        };
        let mut lld = self.lld(inputs)?;
        lld.options(["--dynamic-linker", loader, "--entry", START_WITH_LIBC]);
        // Or the libraries would use the runtime's `memcpy` in place of their own.
        lld.options(["--exclude-libs", "ALL"]);
        lld.options(["--eh-frame-hdr", "-z", "now"]);
        lld.run()
    }

    /// The runtime comes last, since it has some of C's functions too.
    fn lld(&self, inputs: &Inputs<'_>) -> Result<Lld, LinkError> {
        let mut lld = Lld::new(self.target, self.keeps_debug_info);
        for object in self.objects {
            lld.input(object)?;
        }
        lld.options(&inputs.arguments);
        lld.input(self.runtime)?;
        Ok(lld)
    }
}
