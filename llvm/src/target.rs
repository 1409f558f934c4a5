//! The machines that wyec builds for.

use std::fmt;
use std::str::FromStr;

use target_lexicon::{Aarch64Architecture, Architecture, Environment, OperatingSystem, Triple};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    X86_64,
    Aarch64,
}

impl Target {
    pub const ALL: [Target; 2] = [Target::X86_64, Target::Aarch64];

    pub const HOST: Target = if cfg!(target_arch = "aarch64") {
        Target::Aarch64
    } else {
        Target::X86_64
    };

    pub fn triple(self) -> &'static str {
        match self {
            Target::X86_64 => "x86_64-unknown-linux-gnu",
            Target::Aarch64 => "aarch64-unknown-linux-gnu",
        }
    }

    pub fn architecture(self) -> &'static str {
        match self {
            Target::X86_64 => "x86_64",
            Target::Aarch64 => "aarch64",
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.triple())
    }
}

/// Takes a Linux triple in any usual spelling, or just an architecture. Executables use no C
/// library, so musl is fine.
impl FromStr for Target {
    type Err = String;

    fn from_str(text: &str) -> Result<Target, String> {
        let spelled = text
            .to_ascii_lowercase()
            .replacen("x86-64", "x86_64", 1)
            .replacen("amd64", "x86_64", 1)
            .replacen("arm64", "aarch64", 1);
        let is_linux = |triple: &Triple| {
            triple.operating_system == OperatingSystem::Linux
                && matches!(
                    triple.environment,
                    Environment::Gnu | Environment::Musl | Environment::Unknown
                )
        };
        let triple = Triple::from_str(&spelled)
            .ok()
            .filter(|triple| is_linux(triple) || !spelled.contains('-'));
        match triple.map(|triple| triple.architecture) {
            Some(Architecture::X86_64) => Ok(Target::X86_64),
            Some(Architecture::Aarch64(Aarch64Architecture::Aarch64)) => Ok(Target::Aarch64),
            _ => Err(format!(
                "the targets are {} and {}",
                Target::X86_64,
                Target::Aarch64
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn usual_spellings_are_understood() {
        for text in [
            "x86_64",
            "x86-64",
            "amd64",
            "x86_64-linux",
            "x86_64-linux-gnu",
            "x86_64-pc-linux-gnu",
            "x86_64-unknown-linux-musl",
        ] {
            assert_eq!(text.parse(), Ok(Target::X86_64), "{text}");
        }
        for text in [
            "aarch64",
            "ARM64",
            "arm64-linux",
            "aarch64-linux-gnu",
            "aarch64-unknown-linux-gnu",
        ] {
            assert_eq!(text.parse(), Ok(Target::Aarch64), "{text}");
        }
    }

    #[test]
    fn other_systems_are_refused() {
        for text in [
            "",
            "riscv64",
            "aarch64-apple-darwin",
            "x86_64-pc-windows-msvc",
            "aarch64_be-linux-gnu",
            "x86_64-unknown-linux-gnux32",
        ] {
            assert!(text.parse::<Target>().is_err(), "{text}");
        }
    }
}
