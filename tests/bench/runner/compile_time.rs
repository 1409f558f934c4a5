//! How long wyec itself takes: against `ocamlopt`, on ten times the program, and with its cache.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::Outcome;
use crate::large_programs::{edit, ocaml_program, write_project, wye_program, yil_program};
use crate::measure::{Usage, measure, race};
use crate::report::{self, Duel};
use crate::workloads::Workload;

pub const NAME: &str = "compile-time";

/// The long builds get no more runs than this, and the longest gets one.
const FEW_RUNS: u32 = 3;
/// The module of the project that is edited.
const EDITED_MODULE: &str = "deriv_1.wye";

pub fn compare(folder: &Path, wyec: &Path, workloads: &[Workload], runs: u32) -> Outcome<String> {
    eprintln!("{NAME}");
    let project = folder.join("project");
    fs::create_dir_all(&project)?;
    write_programs(folder)?;
    let modules = write_project(&project, workloads)?;
    let bench = Bench { folder, wyec };

    // The shortest times get more runs against their noise.
    let one_line = [
        bench.wyec("build one.wye"),
        bench.ocamlopt("one.ml -o one-ml"),
    ];
    let [one, one_ocaml] = race(one_line, 3 * runs)?;
    let mut duels = vec![Duel::new("build, 1 line", one, "ocamlopt", one_ocaml)];

    let sources = modules.iter().map(|module| format!("{module}.ml "));
    let in_project = Bench {
        folder: &project,
        wyec,
    };
    let real = in_project.time("main", &sources.collect::<String>(), EDITED_MODULE, runs)?;
    duels.extend(real.duels("project"));
    let long = bench.time("long", "", "long.wye", runs)?;
    duels.extend(long.duels("10,000 lines"));

    let (_, longest) = measure(&mut bench.wyec("build longest.wye"))?;
    let small = [bench.wyec("check long.wye"), bench.wyec("build short.wye")];
    let [check, short] = race(small, runs)?;
    let refined = [bench.wyec("check long.yil"), bench.wyec("check short.yil")];
    let [many, few] = race(refined, runs)?;
    let cold = long.cold.seconds;
    duels.extend([
        Duel::new("10,000 lines: check", check, "build", cold),
        Duel::new("10,000 lines: build", cold, "1,000 lines", short),
        Duel::new(
            "100,000 lines: build",
            longest.seconds,
            "10,000 lines",
            cold,
        ),
        Duel::new("1,000 refined functions: check", many, "100 of them", few),
    ]);
    Ok(format!(
        "{}\nThe build of 100,000 lines takes {:.0} MiB at its peak.",
        report::duels(&duels),
        longest.mebibytes
    ))
}

fn write_programs(folder: &Path) -> Outcome<()> {
    let files = [
        ("short.yil", yil_program(100)),
        ("long.yil", yil_program(1000)),
        ("one.wye", "let Main = print \"Hello\";\n".to_owned()),
        ("one.ml", "let () = print_endline \"Hello\"\n".to_owned()),
        ("short.wye", wye_program(100)),
        ("long.wye", wye_program(1000)),
        ("long.ml", ocaml_program(1000)),
        ("longest.wye", wye_program(10_000)),
    ];
    for (name, text) in files {
        fs::write(folder.join(name), text)?;
    }
    Ok(())
}

struct Bench<'a> {
    folder: &'a Path,
    wyec: &'a Path,
}

/// What one large program takes.
struct Times {
    ocaml: Usage,
    /// With an empty cache, which it fills.
    cold: Usage,
    edited: Usage,
    unchanged_run: Usage,
}

impl Bench<'_> {
    fn command(&self, program: &Path, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.folder);
        command.args(arguments.split_whitespace());
        command
    }

    fn wyec(&self, arguments: &str) -> Command {
        self.command(self.wyec, arguments)
    }

    fn ocamlopt(&self, arguments: &str) -> Command {
        self.command(Path::new("ocamlopt"), arguments)
    }

    /// With a cache in the folder.
    fn cached(&self, arguments: &str) -> Outcome<Usage> {
        let mut command = self.wyec(arguments);
        command.env_remove("WYEC_CACHE_MIB");
        command.env("XDG_CACHE_HOME", fs::canonicalize(self.folder)?);
        Ok(measure(&mut command)?.1)
    }

    /// `modules` are the files that ocamlopt needs before the main one.
    fn time(&self, stem: &str, modules: &str, edited: &str, runs: u32) -> Outcome<Times> {
        let edited = self.folder.join(edited);
        let original = fs::read_to_string(&edited)?;
        let build = format!("build {stem}.wye");
        let mut ocamlopt = self.ocamlopt(&format!("-w -a {modules} {stem}.ml -o {stem}-ml"));
        let mut rounds = Vec::new();
        for _ in 0..runs.min(FEW_RUNS) {
            let (_, ocaml) = measure(&mut ocamlopt)?;
            self.cached("clean")?;
            let cold = self.cached(&build)?;
            let unchanged_run = self.cached(&format!("run {stem}.wye"))?;
            // The twins must print the same.
            let twins = [stem.to_owned(), format!("{stem}-ml")];
            race(twins.map(|name| Command::new(self.folder.join(name))), 1)?;

            edit(&edited, &original, rounds.len() + 1)?;
            let rebuild = self.cached(&build);
            fs::write(&edited, &original)?;
            rounds.push(Times {
                ocaml,
                cold,
                edited: rebuild?,
                unchanged_run,
            });
        }
        let median =
            |part: fn(&Times) -> Usage| Usage::median(&rounds.iter().map(part).collect::<Vec<_>>());
        Ok(Times {
            ocaml: median(|times| times.ocaml),
            cold: median(|times| times.cold),
            edited: median(|times| times.edited),
            unchanged_run: median(|times| times.unchanged_run),
        })
    }
}

impl Times {
    fn duels(&self, program: &str) -> Vec<Duel> {
        let mut duels = Vec::new();
        for (what, own, peer, other) in [
            ("build", self.cold, "ocamlopt", self.ocaml),
            ("build after an edit", self.edited, "build", self.cold),
            ("run, unchanged", self.unchanged_run, "build", self.cold),
        ] {
            let name = format!("{program}: {what}");
            duels.push(Duel::new(&name, own.seconds, peer, other.seconds));
            duels.push(Duel::new(&(name + ", wall"), own.wall, peer, other.wall));
        }
        duels
    }
}
