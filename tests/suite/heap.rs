//! The allocator, and the two heaps that report on it.

use crate::support::{Folder, Outcome};

/// A program into whose LLVM IR a mistake can be planted, since the compiler makes none on purpose.
struct Planted {
    folder: Folder,
    module: String,
}

impl Planted {
    fn new(source: &str, flags: &str) -> Planted {
        let folder = Folder::with_main(source);
        let module = folder
            .wyec(&format!("build main.wye {flags} --emit llvm-ir -o -"))
            .output();
        // This linker compiles the changed module, and links that in place of the object that it is
        // given.
        let linker = folder
            .shell("command -v ld.lld-22 || command -v ld.lld")
            .output();
        let compile = r#"for first; do [[ -f $first ]] && break; done
            llc-22 -filetype=obj changed.ll -o "$first""#;
        let script = format!("#!/bin/bash\n{compile} && exec {} \"$@\"\n", linker.trim());
        folder.write("bin/ld.lld-22", script);
        Planted { folder, module }
    }

    /// Runs the program with so many copies of the first line that has each of `parts`.
    fn run_with_copies(&self, parts: &[&str], copies: usize) -> Outcome {
        let mut lines: Vec<&str> = self.module.lines().collect();
        let position = lines
            .iter()
            .position(|line| parts.iter().all(|part| line.contains(part)))
            .unwrap_or_else(|| panic!("no line has {parts:?} in {}", self.module));
        lines.splice(position..=position, vec![lines[position]; copies]);
        self.folder.write("changed.ll", lines.join("\n"));
        self.folder
            .shell("chmod +x bin/* && PATH=$PWD/bin:$PATH wyec run main.wye; exit $?")
    }
}

#[test]
fn the_checking_heap_catches_a_leak_and_a_use_after_free() {
    let program = Planted::new("let Main = print 1;", "-O0 --check-heap");
    let with_drops = |copies| program.run_with_copies(&["call void @wyec_drop("], copies);
    assert_eq!(with_drops(1).stderr, "heap: 1 allocations, 0 leaked\n");
    assert_eq!(with_drops(0).stderr, "heap: 1 allocations, 1 leaked\n");
    with_drops(2).assert_fails(134, "use after free");
}

const LONG_LIST: &str = "
    let upto a b = if a > b then [] else a :: upto (a + 1) b;
    let Main = match upto 1 20000 { [] => (), _ => IO.put \"made\" };";

#[test]
fn the_counting_heap_catches_a_leak_in_the_fast_paths() {
    let program = Planted::new(LONG_LIST, "-O0 --count-heap");
    let with_parks = |copies| program.run_with_copies(&["call void @wyec_park("], copies);
    assert_eq!(with_parks(1).stderr, "heap: 20000 allocations, 0 leaked\n");
    // The drop frees as many cells as it has fuel for, and the rest are lost.
    let report = with_parks(0).stderr;
    let leaked = report
        .strip_prefix("heap: 20000 allocations, ")
        .and_then(|rest| rest.strip_suffix(" leaked\n")?.parse().ok());
    assert!(matches!(leaked, Some(19900..20000)), "{report}");
}

#[test]
fn counting_leaves_every_function_but_the_entry_as_it_is() {
    let folder = Folder::with_main(LONG_LIST);
    let [plain, counted] = ["", "--count-heap"].map(|flag| {
        let module = folder
            .wyec(&format!("build main.wye -O0 {flag} --emit llvm-ir -o -"))
            .output();
        let bodies = module
            .split("\ndefine internal ")
            .skip(1)
            .map(|function| function.split_once("{\n").unwrap().1)
            .map(|body| body.split_once("\n}").unwrap().0.to_owned());
        bodies.collect::<Vec<_>>()
    });
    assert!(plain.len() > 2);
    assert_eq!(plain, counted);
}

#[test]
fn both_heaps_count_cells_of_every_size_and_no_working_memory() {
    let folder = Folder::with_main(
        r#"let grow n text = if n == 0 then text else grow (n - 1) (text + "0123456789");
           let Main = {
             let digits = grow 30 "1";
             print (BigInt.from_string digits);
             print (String.length (grow 100000 ""), Array.length (Array.make 100000 digits));
             print (IO.read_line ())
           };"#,
    );
    let [checked, counted] = ["--check-heap", "--count-heap"]
        .map(|flag| folder.wyec(&format!("run main.wye {flag}")).allocations());
    assert_eq!(checked, counted);
}

/// Reads what Linux knows of the process: its peak resident size in KiB, and its page faults.
const MEASURES: &str = r#"
    let words path = match IO.read_file path { Ok with text => String.words text, _ => [] };
    let number words = match words { word :: _ => String.to_int word, [] => None };
    let after name words = match words {
      word :: rest => if word == name then rest else after name rest,
      [] => [],
    };
    let peak () = number (after "VmHWM:" (words "/proc/self/status"));
    let faults () = number (List.drop 9 (words "/proc/self/stat"));
    let report figure = match figure { Some with n => print n, None => error "no figure" };"#;

/// The numbers that the program prints, at a level at which no list is fused away.
fn figures(source: &str) -> Vec<u64> {
    let folder = Folder::with_main(&format!("{MEASURES}{source}"));
    let outcome = folder.wyec("run main.wye -O1 --count-heap");
    outcome.allocations();
    let output = outcome.output();
    output.lines().map(|line| line.parse().unwrap()).collect()
}

#[test]
fn memory_that_is_freed_at_one_size_serves_the_others() {
    // Each phase holds about 24 MB.
    let figures = figures(
        r#"
        let build n item later = if n == 0 then later else build (n - 1) item (item n :: later);
        let phase n item = { print (List.length (build n item [])); report (peak ()) };
        let Main = {
          phase 1000000 (\i -> i);
          phase 600000 (\i -> (i, i, i));
          phase 375000 (\i -> show i);
          phase 600 (\i -> Array.make 5000 i);
          phase 300000 (\i -> (i, i, i, i, i, i, i, i));
          phase 1 (\i -> Array.make 3000000 i);
          phase 1000000 (\i -> i)
        };"#,
    );
    let peaks: Vec<u64> = figures.into_iter().skip(1).step_by(2).collect();
    assert!(peaks.len() == 7 && peaks[0] > 23_000, "{peaks:?}");
    assert!(peaks[5] < peaks[0] * 4 / 3, "{peaks:?}");
    // The large array is kept for a while after it is freed.
    assert!(peaks[6] < peaks[0] * 4 / 3 + 8192, "{peaks:?}");
}

#[test]
fn large_blocks_that_come_and_go_take_no_new_pages() {
    let figures = figures(
        r#"
        let grow n array = if n == 0 then array else grow (n - 1) (Array.push n array);
        let round i = {
          let several = List.map (\k -> Array.make (16400 + i + 9000 * k) k) (List.range 0 5);
          let grown = grow 70000 (Array.make 0 0);
          List.sum (List.map Array.length (grown :: several))
        };
        let rounds n = { print (List.sum (List.map round (List.range 0 n))); report (faults ()) };
        let Main = { rounds 10; rounds 200 };"#,
    );
    let faults = figures[3] - figures[1];
    assert!(figures[1] > 400 && faults < 200, "{figures:?}");
}
