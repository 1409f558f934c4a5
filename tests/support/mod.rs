//! Runs the wyec under test, from the outside, in a folder of its own.

// Each test program uses a part of this.
#![allow(dead_code)]

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

pub const WYEC: &str = env!("CARGO_BIN_EXE_wyec");
pub const FOREIGN_TARGET: &str = if cfg!(target_arch = "aarch64") {
    "--target=x86_64"
} else {
    "--target=aarch64"
};

/// How Debian names the tools and the folder of libraries for that target.
pub const FOREIGN_SYSTEM: &str = if cfg!(target_arch = "aarch64") {
    "x86_64-linux-gnu"
} else {
    "aarch64-linux-gnu"
};

/// Only there so that a program that never ends fails its test.
const PATIENCE: Duration = Duration::from_secs(180);

/// A path in the checkout.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The files of a folder in the checkout that have an extension, in order.
pub fn files_in(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(project(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut files: Vec<PathBuf> = entries
        .filter(|path| path.extension().is_some_and(|own| own == extension))
        .collect();
    assert!(!files.is_empty(), "{folder} has no .{extension} file");
    files.sort();
    files
}

pub fn examples() -> Vec<PathBuf> {
    wyec_driver::Language::ALL
        .iter()
        .flat_map(|language| files_in("examples", language.extensions()[0]))
        .collect()
}

#[derive(Debug, PartialEq)]
pub struct Outcome {
    /// None if a signal ended the process.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// The standard output of a run that must have succeeded.
    #[track_caller]
    pub fn output(self) -> String {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn assert_fails(&self, status: i32, message: &str) {
        assert!(
            self.status == Some(status) && self.stderr.contains(message),
            "{self:#?}"
        );
    }

    /// How many cells a program allocated, by its report on the heap. It must have freed them all.
    #[track_caller]
    pub fn allocations(&self) -> u64 {
        let report = self.stderr.lines().last().unwrap_or("");
        let count = report
            .strip_prefix("heap: ")
            .and_then(|rest| rest.strip_suffix(" allocations, 0 leaked"));
        match count {
            Some(count) => count.parse().unwrap(),
            None => panic!("the heap is not clean: {self:#?}"),
        }
    }
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    /// A folder in which `main.wye` has this text.
    pub fn with_main(source: &str) -> Folder {
        let folder = Folder::new();
        folder.write("main.wye", source);
        folder
    }

    /// A folder in which `./main` is the `main.wye` of a folder of `examples`, with a checked heap.
    pub fn with_example(name: &str) -> Folder {
        let folder = Folder::new();
        let source = project("examples").join(name).join("main.wye");
        let build = format!("wyec build '{}' --check-heap -o main", source.display());
        folder.shell(&build).output();
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = fs::read_dir(&self.0)
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command
            .current_dir(&self.0)
            .env_remove("WYE_STACK")
            // A test of the cache switches it on, and it is then the folder's own.
            .env("WYEC_CACHE_MIB", "0")
            .env("XDG_CACHE_HOME", self.path("cache"))
            .env_remove("WYE_THREADS")
            .env_remove("WYE_STRESS")
            .env_remove("WYE_SPAN")
            .stdin(Stdio::null());
        command
    }

    /// Runs wyec with arguments that are separated by spaces.
    pub fn wyec(&self, arguments: &str) -> Outcome {
        finish(self.command(WYEC).args(arguments.split_whitespace()))
    }

    /// Runs a line of shell, in which `wyec` is the one under test.
    pub fn shell(&self, line: &str) -> Outcome {
        let binaries = Path::new(WYEC).parent().unwrap().display();
        let path = format!("{binaries}:{}", std::env::var("PATH").unwrap());
        let mut bash = self.command("bash");
        finish(bash.args(["-o", "pipefail", "-c", line]).env("PATH", path))
    }
}

pub fn finish(command: &mut Command) -> Outcome {
    let streams = Folder::new();
    command.stdout(File::create(streams.path("out")).unwrap());
    command.stderr(File::create(streams.path("err")).unwrap());
    let mut child = command
        .spawn()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    let start = Instant::now();
    let status = loop {
        if let Some(status) = child.try_wait().unwrap() {
            break status;
        }
        if start.elapsed() > PATIENCE {
            child.kill().unwrap();
        }
        std::thread::sleep(Duration::from_millis(3));
    };
    let text = |name| String::from_utf8_lossy(&streams.read(name)).into_owned();
    Outcome {
        status: status.code(),
        stdout: text("out"),
        stderr: text("err"),
    }
}
