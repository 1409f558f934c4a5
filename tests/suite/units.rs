//! Large programs: their units, the threads that compile them, and what is left unoptimized.

use crate::support::{FOREIGN_TARGET, Folder};

/// It makes a program of a few dozen lines a large one.
pub const DIVIDED: &str = "--unit-size=60";

/// A type and some recursions over it, on six lines. `deepest` has the same code in every part.
pub fn part(number: usize, constant: u64) -> String {
    "type TreeN = LeafN | ForkN with (TreeN, int, TreeN);
     let growN n = if n <= 0 then LeafN else ForkN with (growN (n - 1), n * C, growN (n - 2));
     let deepestN t = match t { LeafN => 0, ForkN with (LeafN, x, _) => x, ForkN with (l, _, _) => deepestN l };
     let sumN t = match t { LeafN => N, ForkN with (l, x, r) => sumN l + x + sumN r };
     let namesN n = List.map (\\i -> \"N:\" + show (i * C)) (List.range 0 n);
     let partN n = { let t = growN n; (sumN t, deepestN t, namesN n) };\n"

        .replace('N', &number.to_string())
        .replace('C', &constant.to_string())
}

/// Each part is a number and a constant. With an argument, the program works on larger trees.
pub fn program(parts: &[(usize, u64)]) -> String {
    let mut text: String = parts
        .iter()
        .map(|&(n, constant)| part(n, constant))
        .collect();
    text += "let Main = { let n = if IO.args () == [] then 3 else 5;";
    for (number, _) in parts {
        text += &format!("print (part{number} n);");
    }
    text + "() };\n"
}

pub fn six_parts() -> Vec<(usize, u64)> {
    (1..=6).map(|number| (number, 7 + number as u64)).collect()
}

#[test]
fn a_divided_program_does_what_the_whole_one_does() {
    let mut parts = six_parts();
    parts[4].1 = 1 << 61;
    let source = program(&parts).replace("then 3", "then 1");
    let folder = Folder::with_main(&source);
    for arguments in ["", "-- large"] {
        let whole = folder.wyec(&format!("run main.wye -O0 {arguments}"));
        assert_eq!(whole.status == Some(70), !arguments.is_empty());
        for flags in ["-O0", "-O2", "-O3", FOREIGN_TARGET] {
            let divided = folder.wyec(&format!("run main.wye {DIVIDED} {flags} {arguments}"));
            assert_eq!(divided, whole, "{flags}");
        }
    }
}

#[test]
fn only_a_large_executable_is_divided() {
    let folder = Folder::with_main(&program(&six_parts()[..2]));
    let is_divided = |flags: &str| {
        let outcome = folder.wyec(&format!("build main.wye -O0 --timings {flags}"));
        assert_eq!(outcome.status, Some(0));
        outcome.stderr.contains("llvm-units")
    };
    assert!(is_divided(DIVIDED));
    assert!(!is_divided(""));
    for flag in ["-g", "--emit=obj", "--emit=asm", "--emit=llvm-ir"] {
        assert!(!is_divided(&format!("{DIVIDED} {flag}")), "{flag}");
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_threads_or_on_make() {
    let folder = Folder::with_main(&program(&six_parts()));
    let build = format!("wyec build main.wye {DIVIDED}");
    // While both run, make has no token to spare. It complains if one is not given back.
    folder.write("Makefile", format!("all: a b\na b:\n\t+@{build} -o $@\n"));
    let outcome = folder.shell(&format!(
        "{build} -j1 -o one && {build} -j5 -o five && make -j2 && \
         MAKEFLAGS=' -j4 --jobserver-auth=3,4' {build} -o stale"
    ));
    assert_eq!((outcome.status, &*outcome.stderr), (Some(0), ""));
    for name in ["five", "a", "b", "stale"] {
        assert!(folder.read(name) == folder.read("one"), "{name}");
    }
    folder.wyec("build main.wye -j0").assert_fails(2, "--jobs");
}

#[test]
fn functions_with_the_same_code_are_compiled_once() {
    let folder = Folder::with_main(&program(&six_parts()));
    let symbols = folder.shell(&format!("wyec build main.wye {DIVIDED} && llvm-nm-22 main"));
    let symbols = symbols.output();
    let copies = |name: &str| {
        let lines = symbols.lines().filter(|line| line.contains(name));
        let mut addresses: Vec<&str> = lines.map(|line| &line[..16]).collect();
        addresses.sort();
        addresses.dedup();
        addresses.len()
    };
    assert_eq!((copies(" fn.deepest"), copies(" fn.grow")), (1, 6));
}

/// Whether each function whose name starts so is optimized, in a large program.
fn optimized(source: &str, prefix: &str) -> Vec<bool> {
    let flags = "-O0 --skip=expose --unit-size=1 --emit llvm-ir -o -";
    let module = Folder::with_main(source).wyec(&format!("build main.wye {flags}"));
    let module = module.output();
    let mut answers = Vec::new();
    // The attributes stand in a comment above each definition.
    for (above, line) in module.lines().zip(module.lines().skip(1)) {
        let name = line.replace('"', "");
        if line.starts_with("define") && name.contains(&format!("@fn.{prefix}")) {
            answers.push(!above.contains("optnone"));
        }
    }
    assert!(!answers.is_empty(), "{prefix}");
    answers
}

#[test]
fn only_what_provably_runs_a_few_times_is_left_unoptimized() {
    let doublings: String = (0..10)
        .map(|i| format!("let twice{}_ n = twice{i}_ (twice{i}_ n);", i + 1))
        .collect();
    let source = format!(
        r#"let setup n = n + 1;
           let in_loop n = n * 2;
           let after_loop n = n - 1;
           let complaint n = "bad: " + show n;
           let search n = if n < 0 then error (complaint n)
             else if in_loop n > 50 then after_loop n else search (n + 1);
           let leaf n = n + 2;
           let tree n = if n < 2 then leaf n else tree (n - 1) + tree (n - 2);
           let passed n = n + 3;
           let twice0_ n = n + 1; {doublings}
           let Main = print (search (setup (setup 1)), tree 5, List.map passed [1], twice10_ 0);"#
    );
    let module_has = |name, expected| assert_eq!(optimized(&source, name), [expected], "{name}");
    for name in ["Main", "setup", "after_loop", "complaint", "twice5_"] {
        module_has(name, false);
    }
    for name in ["search", "in_loop", "tree", "leaf", "twice0_"] {
        module_has(name, true);
    }
    assert!(optimized(&source, "passed").iter().all(|&is| is));
}

#[test]
fn a_very_long_loop_is_still_optimized() {
    let steps: String = (0..2100)
        .map(|i| format!("let a{} = a{i} * 3 % 1000;", i + 1))
        .collect();
    let long = format!(
        "let go a0 k = if k == 0 then a0 else {{ {steps} go a2100 (k - 1) }};
         let Main = print (go 1 9);"
    );
    let pieces = optimized(&long, "go");
    assert!(pieces.len() > 3 && pieces.iter().all(|&is| is));

    let arms: String = (0..2600)
        .map(|i| format!("{i} => go (pc + 1) (a * 3 % 1000 + {i}),"))
        .collect();
    let wide = format!("let go pc a = match pc {{ {arms} _ => a }}; let Main = print (go 0 1);");
    assert!(optimized(&wide, "go").iter().all(|&is| is));
}

#[test]
fn a_parameter_is_taken_for_a_constant_only_if_it_always_is_one() {
    let source = "
        let power b n m = if n == 0 then 1 else b * power b (n - 1) m % m;
        let swap a b n = if n == 0 then a - b else swap b a (n - 1);
        let count step n = if n > 20 then n else count step (n + step);
        let Main = print (power 3 9 1000, swap 1 5 3, count 3 0, List.map (count 7) [1]);";
    let outcome = Folder::with_main(source).wyec("run main.wye --unit-size=1 --skip=specialize");
    assert_eq!(outcome.output(), "(683, 4, 21, [22])\n");
}

#[test]
fn what_a_host_calls_has_any_arguments() {
    let folder = Folder::new();
    folder.write(
        "powers.wye",
        "let power b n = if n == 0 then 1 else b * power b (n - 1);
         let offset = power 2 3;
         export let cube (b: int) -> int = power b 3 + offset;",
    );
    let call = "import ctypes as c; r = c.c_int64(); \
                c.CDLL('./powers.so').powers_cube(c.c_int64(5), c.byref(r)); print(r.value)";
    let build = "wyec build powers.wye --unit-size=1 --emit sharedlib -o powers.so";
    let outcome = folder.shell(&format!("{build} && python3 -c \"{call}\""));
    assert_eq!(outcome.output(), "133\n");
}

#[test]
fn a_long_build_shows_its_progress_on_a_terminal_alone() {
    let folder = Folder::with_main("let Main = print 1;");
    let real = folder.shell("command -v ld.lld-22").output();
    let slow = format!("#!/bin/sh\nsleep 1.3; exec {} \"$@\"\n", real.trim());
    folder.write("bin/ld.lld-22", slow);
    let outcome = folder.shell(
        "chmod +x bin/*; export PATH=$PWD/bin:$PATH TERM=xterm
         wyec build main.wye -o piped & script -qec 'wyec build main.wye' /dev/null; wait $!",
    );
    assert_eq!(outcome.stderr, "");
    let screen = outcome.output();
    assert!(
        screen.contains("Building, ") && screen.contains(" s: link"),
        "{screen:?}"
    );
    assert!(
        screen.ends_with("\r\x1b[K") && !screen.contains('\n'),
        "{screen:?}"
    );
}
