//! The machines that wyec builds for.

use std::fmt;
use std::str::FromStr;

use target_lexicon::{Aarch64Architecture, Environment, OperatingSystem, Triple};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Target {
    pub architecture: Architecture,
    pub system: System,
}

/// It decides the instructions and the calling conventions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Architecture {
    X86_64,
    Aarch64,
}

/// It decides the runtime's platform module, and the form of an executable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    Linux,
}

impl Target {
    pub const ALL: [Target; 2] = [
        Target::linux(Architecture::X86_64),
        Target::linux(Architecture::Aarch64),
    ];

    pub const HOST: Target = if cfg!(target_arch = "aarch64") {
        Target::linux(Architecture::Aarch64)
    } else {
        Target::linux(Architecture::X86_64)
    };

    const fn linux(architecture: Architecture) -> Target {
        Target {
            architecture,
            system: System::Linux,
        }
    }

    pub fn triple(self) -> &'static str {
        match (self.architecture, self.system) {
            (Architecture::X86_64, System::Linux) => "x86_64-unknown-linux-gnu",
            (Architecture::Aarch64, System::Linux) => "aarch64-unknown-linux-gnu",
        }
    }
}

impl Architecture {
    fn of(triple: &Triple) -> Option<Architecture> {
        use target_lexicon::Architecture::{Aarch64, X86_64};
        match triple.architecture {
            X86_64 => Some(Architecture::X86_64),
            Aarch64(Aarch64Architecture::Aarch64) => Some(Architecture::Aarch64),
            _ => None,
        }
    }
}

impl System {
    /// Executables use no C library, so musl is fine.
    fn of(triple: &Triple) -> Option<System> {
        match (triple.operating_system, triple.environment) {
            (
                OperatingSystem::Linux,
                Environment::Gnu | Environment::Musl | Environment::Unknown,
            ) => Some(System::Linux),
            _ => None,
        }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.triple())
    }
}

impl fmt::Display for Architecture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Architecture::X86_64 => "x86_64",
            Architecture::Aarch64 => "aarch64",
        })
    }
}

/// Takes a triple in any usual spelling, or just an architecture, for the system of this machine.
impl FromStr for Target {
    type Err = String;

    fn from_str(text: &str) -> Result<Target, String> {
        parse(text).ok_or_else(|| {
            let triples = Target::ALL.map(Target::triple);
            format!("the targets are {}", triples.join(" and "))
        })
    }
}

fn parse(text: &str) -> Option<Target> {
    let spelled = text
        .to_ascii_lowercase()
        .replacen("x86-64", "x86_64", 1)
        .replacen("amd64", "x86_64", 1)
        .replacen("arm64", "aarch64", 1);
    let triple = Triple::from_str(&spelled).ok()?;
    let system = if spelled.contains('-') {
        System::of(&triple)?
    } else {
        Target::HOST.system
    };
    Some(Target {
        architecture: Architecture::of(&triple)?,
        system,
    })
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
            assert_eq!(
                text.parse(),
                Ok(Target::linux(Architecture::X86_64)),
                "{text}"
            );
        }
        for text in [
            "aarch64",
            "ARM64",
            "arm64-linux",
            "aarch64-linux-gnu",
            "aarch64-unknown-linux-gnu",
        ] {
            assert_eq!(
                text.parse(),
                Ok(Target::linux(Architecture::Aarch64)),
                "{text}"
            );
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
