//! The runtime's archives, which `build.rs` embeds so that an installed wyec needs no checkout.

use wyec_llvm::{Flavour, Target};

static ARCHIVES: &[(&str, Flavour, &[u8])] = include!(concat!(env!("OUT_DIR"), "/runtimes.rs"));

/// The error says how to get a wyec that has it.
pub fn archive(target: Target, flavour: Flavour) -> Result<&'static [u8], String> {
    let found = ARCHIVES
        .iter()
        .find(|&&(triple, its_flavour, _)| triple == target.triple() && its_flavour == flavour);
    found.map(|&(_, _, archive)| archive).ok_or(format!(
        "this wyec has no runtime for {target}; run `rustup target add {target}`, \
         or install the packages rustc-web and rust-web-src, and then build wyec again"
    ))
}
