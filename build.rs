//! Builds both flavours of `runtime/` for each target, and writes `runtimes.rs`, which embeds the
//! archives in wyec.
//!
//! The runtime needs Rust's `core` for its target. For the other architecture that comes from
//! rustup's target or, failing that, is compiled from the library's source. With neither, wyec is
//! built without that target, as it is if `WYEC_HOST_ONLY` is set.

use std::env;
use std::error::Error;
use std::ffi::OsString;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;

const TARGETS: [&str; 2] = ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu"];
/// Where Debian's `rustc-web` is, for which `rust-web-src` has the library's source.
const SYSTEM_RUSTC: &str = "/usr/bin/rustc";
/// Halves the wait after each change to the runtime.
const HOST_ONLY: &str = "WYEC_HOST_ONLY";

#[derive(Clone, Copy, Debug)]
enum Flavour {
    Plain,
    Threaded,
}

#[derive(Clone, Copy)]
enum Core {
    Installed,
    FromSource,
}

fn main() -> Result<(), Box<dyn Error>> {
    for input in ["runtime", "Cargo.toml", "Cargo.lock"] {
        println!("cargo::rerun-if-changed={input}");
    }
    println!("cargo::rerun-if-env-changed={HOST_ONLY}");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let mut table = String::from("&[\n");
    for target in TARGETS {
        if env::var_os(HOST_ONLY).is_some() && target != env::var("TARGET")? {
            continue;
        }
        match find_toolchain(target) {
            Some((rustc, core)) => {
                for flavour in [Flavour::Plain, Flavour::Threaded] {
                    let archive = build(target, flavour, &rustc, core, &out)?;
                    let key = format!("{target:?}, Flavour::{flavour:?}");
                    writeln!(table, "    ({key}, include_bytes!({archive:?})),")?;
                }
            }
            None => {
                let advice = "`wyec targets` says how to add it";
                println!("cargo::warning=wyec is built without {target}; {advice}");
                // A path that does not exist counts as changed, so the next build looks again.
                println!(
                    "cargo::rerun-if-changed={}",
                    out.join("missing-target").display()
                );
            }
        }
    }
    Ok(std::fs::write(out.join("runtimes.rs"), table + "]\n")?)
}

fn find_toolchain(target: &str) -> Option<(OsString, Core)> {
    let own = env::var_os("RUSTC").unwrap_or_else(|| "rustc".into());
    if has_in_sysroot(&own, &format!("{target}/lib")) {
        return Some((own, Core::Installed));
    }
    for rustc in [own, SYSTEM_RUSTC.into()] {
        if has_in_sysroot(&rustc, "src/rust/library/core") {
            return Some((rustc, Core::FromSource));
        }
    }
    None
}

fn has_in_sysroot(rustc: &OsString, part: &str) -> bool {
    let Ok(output) = Command::new(rustc).args(["--print", "sysroot"]).output() else {
        return false;
    };
    let sysroot = String::from_utf8_lossy(&output.stdout);
    let libraries = Path::new(sysroot.trim()).join("lib/rustlib");
    libraries.join(part).exists()
}

fn build(
    target: &str,
    flavour: Flavour,
    rustc: &OsString,
    core: Core,
    out: &Path,
) -> Result<PathBuf, Box<dyn Error>> {
    // This is the root of Cargo's build folder, so all its profiles share the work.
    let folder = out
        .ancestors()
        .nth(4)
        .unwrap_or(out)
        .join("runtimes")
        .join(target);
    let mut cargo = Command::new(env::var("CARGO")?);
    cargo.args([
        "rustc",
        "--locked",
        "--package=wyec-runtime",
        "--crate-type=staticlib",
        "--profile=runtime",
    ]);
    cargo
        .args(["--target", target, "--target-dir"])
        .arg(&folder);

    let mut flags = Vec::new();
    // `llvm/src/machine.rs` does the same for compiled code, and says why.
    if target.starts_with("x86_64") {
        flags.push("-Cllvm-args=-x86-branches-within-32B-boundaries");
    } else {
        // Choosing atomic instructions at run time takes `getauxval`, which is the C library's.
        flags.push("-Ctarget-feature=-outline-atomics");
    }
    // Flags and wrappers meant for wyec itself, such as clippy or `target-cpu=native`, must not
    // reach the runtime.
    cargo
        .env("RUSTC", rustc)
        .env("CARGO_ENCODED_RUSTFLAGS", flags.join("\x1f"));
    cargo
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        .env_remove("CARGO_BUILD_BUILD_DIR");
    if let Core::FromSource = core {
        cargo
            .arg("-Zbuild-std=core,alloc")
            .env("RUSTC_BOOTSTRAP", "1");
    }
    // Code is position-independent by default. The flavours share their dependencies, which are
    // bitcode until the runtime itself is compiled.
    match flavour {
        Flavour::Plain => cargo.args(["--", "-Crelocation-model=static"]),
        Flavour::Threaded => cargo.arg("--features=threads"),
    };
    let output = cargo.output()?;
    if !output.status.success() {
        eprintln!("{}", String::from_utf8_lossy(&output.stderr));
        return Err(format!("the runtime does not build for {target}").into());
    }
    let archive = out.join(format!("{target}-{flavour:?}.a"));
    std::fs::copy(
        folder.join(target).join("runtime/libwyec_runtime.a"),
        &archive,
    )?;
    strip_debug_info(&archive);
    Ok(archive)
}

/// Rust's precompiled `core` brings DWARF, nearly all for code that the linker drops. What is left
/// of that in an executable built with `-g` is not valid.
fn strip_debug_info(archive: &Path) {
    let prefix = env::var_os("LLVM_SYS_221_PREFIX").map(PathBuf::from);
    let chosen = prefix.map(|prefix| prefix.join("bin/llvm-objcopy"));
    let usual = ["llvm-objcopy-22", "llvm-objcopy"].map(PathBuf::from);
    for tool in chosen.into_iter().chain(usual) {
        let status = Command::new(tool)
            .arg("--strip-debug")
            .arg(archive)
            .status();
        if status.is_ok_and(|status| status.success()) {
            return;
        }
    }
    println!("cargo::warning=without llvm-objcopy, `-g` keeps the DWARF of Rust's own library");
}
