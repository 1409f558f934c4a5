//! `wyec trace`, and its agreement with the compiler on seeded random While programs.

use fastrand::Rng;

use crate::support::Folder;

fn folder_with(source: &str) -> Folder {
    let folder = Folder::new();
    folder.write("main.while", source);
    folder
}

#[test]
fn each_step_names_its_rules() {
    let folder = folder_with("(l := 1; 0) + (l := 2; 0)");
    let rules = |dialect: &str| -> Vec<String> {
        let trace = folder
            .wyec(&format!("trace main.while --dialect={dialect}"))
            .output();
        trace
            .lines()
            .filter_map(|line| Some(line.split_once("  by ")?.1.to_owned()))
            .collect()
    };
    assert_eq!(
        rules("order=left"),
        [
            "(op1) (Seq) (assign1)",
            "(op1) (Seq.Skip)",
            "(op2) (Seq) (assign1)",
            "(op2) (Seq.Skip)",
            "(op +)"
        ]
    );
    assert_eq!(
        rules("order=right,assign=value")[..3],
        [
            "(op1b) (Seq) (assign1b)",
            "(op1b) (Seq.Skipb)",
            "(op2b) (Seq) (assign1b)"
        ]
    );
}

#[test]
fn an_endless_or_stuck_run_is_stopped() {
    let outcome = folder_with("while true do skip").wyec("trace main.while --max-steps 7");
    outcome.assert_fails(70, "--max-steps");
    assert_eq!(outcome.stdout.lines().count(), 8);
    folder_with("1 + !x").wyec("trace main.while").assert_fails(
        70,
        "`x` is read, but is not in the store\n  at main.while:1:5",
    );
    folder_with("skip")
        .wyec("trace main.while -- x=1.5")
        .assert_fails(70, "x=1.5");
}

struct Generator {
    rng: Rng,
    assignment_has_value: bool,
}

impl Generator {
    fn location(&mut self) -> char {
        self.rng.choice(*b"aaabbbccd").unwrap().into()
    }

    fn int(&mut self, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        match self.rng.u8(..if depth == 0 { 4 } else { 13 }) {
            0 => self
                .rng
                .choice([
                    "1",
                    "2",
                    "7",
                    "3037000500",
                    "9223372036854775807",
                    "18446744073709551616",
                ])
                .unwrap()
                .into(),
            1..=3 => format!("!{}", self.location()),
            4..=7 => format!(
                "({} {} {})",
                self.int(inner),
                self.rng.choice(["+", "-"]).unwrap(),
                self.int(inner)
            ),
            8 => format!(
                "({} * {})",
                self.int(inner),
                self.rng.choice(["3", "-4611686018427387904"]).unwrap()
            ),
            9 => format!("-{}", self.int(inner)),
            10 => format!(
                "(if {} then {} else {})",
                self.bool(inner),
                self.int(inner),
                self.int(inner)
            ),
            11 if self.assignment_has_value => {
                format!("({} := {})", self.location(), self.int(inner))
            }
            _ => format!("({}; {})", self.command(inner), self.int(inner)),
        }
    }

    fn bool(&mut self, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        match self.rng.u8(..if depth == 0 { 3 } else { 6 }) {
            0..=2 => format!(
                "({} {} {})",
                self.int(depth),
                self.rng.choice(["=", "!=", "<", "<=", ">", ">="]).unwrap(),
                self.int(inner)
            ),
            3 => format!("(not {})", self.bool(inner)),
            _ => format!(
                "({} {} {})",
                self.bool(inner),
                self.rng.choice(["&&", "||"]).unwrap(),
                self.bool(inner)
            ),
        }
    }

    /// It has type `unit` in every dialect. Each depth has a counter of its own, so every loop
    /// ends.
    fn command(&mut self, depth: u32) -> String {
        let inner = depth.saturating_sub(1);
        match self.rng.u8(..if depth == 0 { 1 } else { 5 }) {
            0 | 1 => format!("({} := {}; skip)", self.location(), self.int(depth.min(2))),
            2 => format!(
                "(if {} then {} else {})",
                self.bool(inner),
                self.command(inner),
                self.command(inner)
            ),
            _ => format!(
                "(n{depth} := 0; while (n{depth} := !n{depth} + 1; !n{depth} < 4) && ({} || \
                 true) do ({}; {}))",
                self.bool(0),
                self.command(inner),
                self.command(0)
            ),
        }
    }
}

/// That of a trace, as a compiled program prints it.
fn last_configuration(trace: &str) -> String {
    let (_, configuration) = trace.lines().last().unwrap().split_once('⟨').unwrap();
    let (value, rest) = configuration.split_once(", {").unwrap();
    let (store, _) = rest.split_once('}').unwrap();
    let store = store.replace(" ↦ ", " = ").replace(", ", "\n");
    format!("{value}\n{store}\n")
}

#[test]
fn compiled_programs_end_in_the_tracers_last_configuration_in_every_dialect() {
    let mut finished = 0;
    let mut stuck = 0;
    for seed in 0..48 {
        let order = ["left", "right"][seed % 2];
        let assign = ["unit", "value"][seed / 2 % 2];
        let store = ["assign", "strict", "zero"][seed / 4 % 3];
        let mut generator = Generator {
            rng: Rng::with_seed(seed as u64),
            assignment_has_value: assign == "value",
        };
        let last = [Generator::int, Generator::bool, Generator::command][seed / 12 % 3];
        let source = format!(
            "{};\n{};\n{}",
            generator.command(3),
            generator.command(2),
            last(&mut generator, 2)
        );
        let mut given = "a=5 b=-9223372036854775807 c=1 n1=0 n2=0 n3=0 other=-3".to_owned();
        if seed % 5 < 3 {
            given += " d=99999999999999999999";
        }
        let folder = folder_with(&source);
        let dialect = format!("--dialect order={order},assign={assign},store={store}");

        let traced = folder.wyec(&format!(
            "trace main.while {dialect} --max-steps 100000 -- {given}"
        ));
        let compiled = folder.wyec(&format!(
            "run main.while {dialect} {} -- {given}",
            ["-O2", "-O0 --check-heap"][seed / 24]
        ));
        if traced.status != Some(0) {
            assert_eq!(
                (compiled.status, &*compiled.stdout, compiled.stderr),
                (Some(70), "", traced.stderr),
                "{dialect}\n{source}"
            );
            stuck += 1;
            continue;
        }
        assert!(compiled.stderr.is_empty() || compiled.allocations() > 0);
        assert_eq!(
            compiled.output(),
            last_configuration(&traced.stdout),
            "{dialect}\n{source}"
        );
        finished += 1;
    }
    assert!(
        finished >= 30 && stuck >= 3,
        "{finished} finished and {stuck} were stuck"
    );
}
