//! `Par` on real threads: what `tests/cases/wye-parallel.toml` cannot say by a program's output.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::time::Duration;

use crate::support::{FOREIGN_TARGET, Folder, files_in, project};

fn built(source: &str, flags: &str) -> Folder {
    let folder = Folder::with_main(source);
    folder.wyec(&format!("build main.wye {flags}")).output();
    folder
}

/// A program that has printed a line, and is waiting for one.
struct Paused(Child);

impl Paused {
    fn new(folder: &Folder, variables: &[(&str, &str)]) -> Paused {
        let mut command = folder.command(folder.path("main").to_str().unwrap());
        command.envs(variables.iter().copied());
        let streams = command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = streams.spawn().unwrap();
        let mut line = String::new();
        let mut output = BufReader::new(child.stdout.as_mut().unwrap());
        output.read_line(&mut line).unwrap();
        assert_eq!(line, "paused\n");
        Paused(child)
    }

    /// A figure of the kernel's, for each thread.
    fn of_each_thread(&self, name: &str) -> Vec<u64> {
        let threads = fs::read_dir(format!("/proc/{}/task", self.0.id())).unwrap();
        let figure = |status: String| {
            let line = status.lines().find_map(|line| line.strip_prefix(name));
            let number = line.unwrap().split_whitespace().nth(1);
            number.unwrap().parse().unwrap()
        };
        threads
            .map(|thread| fs::read_to_string(thread.unwrap().path().join("status")).unwrap())
            .map(figure)
            .collect()
    }

    fn finish(mut self) {
        self.0.stdin.take().unwrap().write_all(b"\n").unwrap();
        assert!(self.0.wait().unwrap().success());
    }
}

/// It must come true at some time. The limit is only there so that a failure ends.
#[track_caller]
fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    for _ in 0..3000 {
        if holds() {
            return;
        }
        std::thread::sleep(Duration::from_millis(20));
    }
    panic!("it never holds that {what}");
}

const PAUSE: &str =
    r#"let pause () = { print "paused"; IO.flush (); let _ = IO.read_line (); () };"#;

#[test]
fn a_program_without_par_has_no_atomic_and_no_thread() {
    let source = |both| {
        format!(
            r#"let Main = {{
                let text = String.repeat 300 "é" + show (IO.args ());
                print ({both} (\() -> String.slice 3 299 text) (\() -> [Array.make 9 text]))
            }};"#
        )
    };
    let marks = [
        "\tlock",
        "\txchg",
        "%fs:",
        "rdtsc",
        "\tldar",
        "\tstlr",
        "\tldax",
        "\tldx",
        "tpidr_el0",
        "__aarch64_swp",
        "__aarch64_ldadd",
        "__aarch64_cas",
        "wyec_runtime::tasks",
    ];
    for target in ["", FOREIGN_TARGET] {
        let found = |both| {
            let folder = built(&source(both), target);
            let code = folder.shell("llvm-objdump-22 -dC main").output();
            assert!(code.contains("<wyec_main>:"));
            let code = code.replace("\txchgw\t%ax, %ax", "");
            Vec::from_iter(marks.into_iter().filter(|mark| code.contains(mark)))
        };
        assert_eq!(found(r"(\f g -> (f (), g ()))"), [""; 0]);
        assert!(found("Par.both").len() >= 4);
    }
}

#[test]
fn a_fork_that_is_not_offered_allocates_nothing() {
    let folder = built(
        r"let fib n = if n < 2 then n else { let (a, b) = Par.both (\() -> fib (n - 1)) (\() -> fib (n - 2)); a + b };
          let Main = print (fib 30);",
        "--count-heap",
    );
    assert!(folder.shell("WYE_THREADS=1 ./main").allocations() < 5);
    // Under stress each of the 1,346,268 forks is offered, and takes a closure, a box and a list.
    let stressed = folder.shell("WYE_THREADS=1 WYE_STRESS=1 ./main");
    assert!(stressed.allocations() > 3 * 1_346_268);
}

#[test]
fn a_left_side_with_no_fork_does_not_keep_the_right_waiting() {
    let folder = built(
        &format!(
            r"{PAUSE}
              let Main = Array.length (snd (Par.both pause (\() -> Array.init 4000000 (\i -> i))));"
        ),
        "",
    );
    let program = Paused::new(&folder, &[("WYE_THREADS", "2")]);
    eventually("the right side has filled its array", || {
        program.of_each_thread("VmRSS")[0] > 30_000
    });
    program.finish();
}

#[test]
fn memory_is_bounded_over_a_million_regions_and_idle_workers_sleep() {
    let folder = built(
        &format!(
            r"{PAUSE}
              let spin n = if n == 0 then 0 else 1 + spin (n - 1) % 7;
              # One region in fifty is long enough to be stolen from, and leaves 48 KB behind.
              let region i = if i % 50 == 0 then (2000, 2000) else (1, 2);
              let repeat i kept = if i == 0 then List.length kept else {{
                let (wait, length) = region i;
                repeat (i - 1) (snd (Par.both (\() -> spin wait) (\() -> List.range i (i + length))))
              }};
              let Main = {{ let length = repeat 1000000 []; pause (); length }};"
        ),
        "",
    );
    let program = Paused::new(&folder, &[("WYE_THREADS", "3")]);
    assert!(program.of_each_thread("VmHWM")[0] < 16_000);
    assert!((2..=3).contains(&program.of_each_thread("Pid").len()));
    let mut before = Vec::new();
    eventually("no thread wakes any more", || {
        let switches = program.of_each_thread("voluntary_ctxt_switches");
        switches == std::mem::replace(&mut before, switches.clone())
    });
    program.finish();
}

#[test]
fn what_only_one_task_holds_is_updated_in_place() {
    let folder = built(
        r#"type Grid = { name: string, cells: Array int };
           let touch grid = { name = grid.name + "!", cells = Array.set 0 (grid.cells.[0] + 1) grid.cells };
           let down depth grid = if depth == 0 then touch grid else snd (Par.both (\() -> 0) (\() -> down (depth - 1) grid));
           let each grids = match grids {
             [] => [],
             grid :: rest => { let (new, others) = Par.both (\() -> touch grid) (\() -> each rest); new :: others },
           };
           let Main = {
             let grids = Par.init 100 (\i -> { name = show i, cells = Array.make 1000 i });
             let mapped = Par.map (down 5) (Par.map touch grids);
             let shared = Array.make 10 0;
             print (List.sum [grid.cells.[0] for grid in each (Array.to_list mapped)]);
             print (Array.length (Par.init 7 (\i -> Array.set i 1 shared)), shared.[0])
           };"#,
        "--report-copies",
    );
    for variables in [
        "WYE_THREADS=1",
        "WYE_THREADS=7",
        "WYE_THREADS=3 WYE_STRESS=1",
    ] {
        let outcome = folder.shell(&format!("{variables} ./main"));
        assert_eq!(outcome.stdout, "5250\n(7, 0)\n");
        let report = &outcome.stderr;
        let start = "copies: 7 copies, 560 bytes\n  main.wye:13:";
        assert!(report.starts_with(start), "{variables}: {report}");
    }
}

/// Its second task and all later ones do what the argument says.
const EXHAUSTS: &str = r#"
    let deep n = if n < 0 then 0 else 1 + deep (n + 1) % 7;
    let spin n = if n == 0 then 0 else spin (n - 1) % 7 + 1;
    let step how i = match how {
      _ if i == 0 => { print (List.sum [spin 1000 for _ in List.range 0 3000]); 0 },
      ["stack"] => deep i,
      ["memory"] => Array.length (Array.make (i * 100000000000000) i),
      _ => i,
    };
    let Main = print (Par.init 6 (step (IO.args ())));"#;

#[test]
fn a_worker_that_runs_out_gives_the_usual_error_in_its_turn() {
    for flags in ["", "-g"] {
        let folder = built(EXHAUSTS, flags);
        for (how, message) in [("stack", "stack overflow"), ("memory", "out of memory")] {
            for variables in ["WYE_THREADS=2", "WYE_THREADS=7 WYE_STRESS=1"] {
                let outcome = folder.shell(&format!("WYE_STACK=1M {variables} ./main {how}"));
                outcome.assert_fails(70, &format!("error: {message}\n"));
                assert_eq!(outcome.stdout, "18000\n");
                assert_eq!(outcome.stderr.matches("error").count(), 1);
            }
        }
    }
}

#[test]
fn it_runs_on_fewer_threads_than_it_is_asked_to_and_refuses_a_bad_number() {
    let folder = built(EXHAUSTS, "");
    // The limit on processes does not hold for root.
    let as_a_user = "$([ $UID = 0 ] && echo setpriv --reuid 65534)";
    for start in [
        "ulimit -v 30000; WYE_THREADS=7".to_owned(),
        "ulimit -v 300000; WYE_STACK=1M WYE_THREADS=900".to_owned(),
        format!("chmod 755 .; WYE_THREADS=7 {as_a_user} prlimit --nproc=1"),
        "WYE_THREADS=100000".to_owned(),
        "WYE_THREADS= taskset -c 0".to_owned(),
    ] {
        let output = folder.shell(&format!("{start} ./main")).output();
        assert_eq!(output, "18000\nArray.from_list [0, 1, 2, 3, 4, 5]\n");
    }
    for bad in ["0", "-1", "two", "1.5"] {
        let outcome = folder.shell(&format!("WYE_THREADS={bad} ./main"));
        outcome.assert_fails(70, "WYE_THREADS must be a number of threads, 1 or more");
    }
}

#[test]
fn c_is_called_from_workers_with_a_c_library_and_without() {
    let folder = Folder::with_main(
        r#"extern note: i64 -> i64;
           extern pure scaled: i64 -> i64;
           let Main = print (Par.reduce (+) 0 0 300 scaled, Array.to_list (Par.init 6 note));"#,
    );
    folder.write(
        "own.c",
        "static _Thread_local volatile long factor = 3;
         static long notes;
         long scaled(long x) { return x * factor; }
         long note(long x) { return notes = notes * 10 + x; }",
    );
    folder.shell("cc -O1 -c own.c").output();
    for linking in ["--link own.o", "--link own.o -l m"] {
        let line = format!("WYE_THREADS=4 WYE_STRESS=1 wyec run main.wye {linking}");
        let output = folder.shell(&line).output();
        assert_eq!(output, "(134550, [0, 1, 12, 123, 1234, 12345])\n");
    }
}

#[test]
fn the_span_of_a_program_is_part_of_its_work() {
    let outcome = built(EXHAUSTS, "").shell("WYE_SPAN=1 ./main");
    let words = outcome.stderr.split_whitespace();
    let figures: Vec<u64> = words.filter_map(|word| word.parse().ok()).collect();
    assert!(
        matches!(figures[..], [work, span] if 0 < span && span <= work),
        "{outcome:?}"
    );
}

#[test]
fn each_parallel_workload_agrees_with_its_sequential_twin() {
    let folder = Folder::new();
    let modules = ["examples/ray_tracer", "tests/bench/parallel/sequential"];
    for path in modules.into_iter().flat_map(|name| files_in(name, "wye")) {
        let name = path.file_name().unwrap().to_str().unwrap();
        folder.write(name, fs::read(&path).unwrap());
    }
    let read =
        |name: &str| fs::read_to_string(project(&format!("tests/bench/parallel/{name}.wye")));
    folder.write("size.wye", read("size").unwrap());
    for (name, size) in [
        ("leaves", 5000),
        ("mandelbrot", 40),
        ("nqueens", 7),
        ("sort", 20_000),
        ("binarytrees", 8),
        ("raytracer", 40),
        ("mapsearch", 3000),
    ] {
        let source = read(name).unwrap();
        folder.write("twin.wye", format!("import Par;\n{source}"));
        folder.write("main.wye", source);
        let line = format!("WYE_THREADS=3 wyec run -O0 --count-heap main.wye -- {size}");
        let outcome = folder.shell(&line);
        outcome.allocations();
        let twin = folder.wyec(&format!("run -O0 twin.wye -- {size}"));
        assert_eq!(outcome.stdout, twin.output(), "{name}");
    }
}
