//! Libraries for a host, which see to it that nothing but their exports is visible.

use super::inputs::Inputs;
use super::localize::localize;
use super::{Link, LinkError, Linking, archive};

/// Rust's own archives carry these, of which a host's linker could only complain.
const USELESS_SECTIONS: &str = ".llvmbc .llvmcmd .llvm_addrsig";

impl Link<'_> {
    /// `name` is that of its file.
    pub fn shared_library(&self, name: &str, exports: &[String]) -> Result<Vec<u8>, LinkError> {
        let mut inputs = Inputs::find(self.target, self.linking)?;
        // For another machine with no sysroot, the host's C library is only met at run time.
        let knows_libc = inputs.add_libc().is_ok();
        let mut lld = self.lld(&inputs)?;
        lld.options(["-shared", "-soname", name, "--eh-frame-hdr", "-z", "now"]);
        // A thread that has called it runs some of its code when it ends.
        lld.options(["-z", "nodelete"]);
        if knows_libc {
            lld.options(["-z", "defs"]);
        }
        lld.options(["--version-script"]);
        lld.input(format!("{{ global: {}; local: *; }};", exports.join("; ")).as_bytes())?;
        lld.run()
    }

    /// It holds one object, with all of the runtime and of the linked files that the exports need.
    /// The libraries are left to the host's link.
    pub fn static_library(&self, exports: &[String]) -> Result<Vec<u8>, LinkError> {
        let only_files = Linking {
            files: self.linking.files.clone(),
            ..Linking::default()
        };
        let mut lld = self.lld(&Inputs::find(self.target, &only_files)?)?;
        lld.options(["-r", "--force-group-allocation", "--script"]);
        // With `-r`, lld keeps debug information whatever its options say.
        let debug_info = if self.keeps_debug_info {
            ""
        } else {
            ".debug_*"
        };
        let script = format!("SECTIONS {{ /DISCARD/ : {{ *({USELESS_SECTIONS} {debug_info}) }} }}");
        lld.input(script.as_bytes())?;
        for export in exports {
            lld.options(["--undefined", export]);
        }
        let mut object = lld.run()?;
        let unreadable = || LinkError::Failed("its output is not as expected".to_owned());
        localize(&mut object, exports).ok_or_else(unreadable)?;
        Ok(archive::of_one_object(&object, exports))
    }
}
