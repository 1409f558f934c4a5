//! Builds `stats.wye` as a static library, and has Cargo link it.

use std::env;
use std::error::Error;
use std::process::Command;

const SOURCE: &str = "../stats.wye";

fn main() -> Result<(), Box<dyn Error>> {
    let out = env::var("OUT_DIR")?;
    let status = Command::new("wyec")
        .args(["build", SOURCE, "--emit", "staticlib", "-o", &out])
        .args(["--target", &env::var("TARGET")?])
        .status()?;
    if !status.success() {
        return Err(format!("wyec ended with {status}").into());
    }
    println!("cargo:rerun-if-changed={SOURCE}");
    println!("cargo:rustc-link-search=native={out}");
    println!("cargo:rustc-link-lib=static=stats");
    Ok(())
}
