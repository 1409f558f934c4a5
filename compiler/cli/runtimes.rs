//! The runtime's archives, which `build.rs` embeds so that an installed wyec needs no checkout.

use wyec_llvm::Target;

static ARCHIVES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/runtimes.rs"));

/// The error says how to get a wyec that has it.
pub fn archive(target: Target) -> Result<&'static [u8], String> {
    let found = ARCHIVES
        .iter()
        .find(|(triple, _)| *triple == target.triple());
    found.map(|&(_, archive)| archive).ok_or(format!(
        "this wyec has no runtime for {target}; run `rustup target add {target}`, \
         or install the packages rustc-web and rust-web-src, and then build wyec again"
    ))
}
