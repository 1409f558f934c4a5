//! The cache: what it saves, and that nothing which happens to it changes a result.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use fastrand::Rng;

use crate::support::{Folder, Outcome};
use crate::units::{DIVIDED, program, six_parts};

const HELLO: &str = "let Main = print \"Hello\";";

/// Runs a line of shell with the cache on. It is in the folder, under `cache`.
fn cached(folder: &Folder, line: &str) -> Outcome {
    folder.shell(&format!("unset WYEC_CACHE_MIB; {line}"))
}

fn entries(folder: &Folder) -> Vec<PathBuf> {
    let listing = fs::read_dir(folder.path("cache/wyec"))
        .into_iter()
        .flatten();
    let mut paths: Vec<PathBuf> = listing.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| !path.ends_with("ledger.wyec-cache"));
    paths.sort();
    paths
}

/// What the program prints, and whether it had to be compiled.
fn run(folder: &Folder, flags: &str) -> (String, bool) {
    let outcome = cached(folder, &format!("wyec run main.wye --timings {flags}"));
    let was_compiled = outcome.stderr.contains("llvm");
    (outcome.output(), was_compiled)
}

#[test]
fn an_unchanged_program_is_not_compiled_again_and_still_gets_its_warnings() {
    let folder = Folder::with_main("let f x = match x { 1 => 2 }; let Main = print (f 1);");
    assert_eq!(run(&folder, ""), ("2\n".into(), true));
    assert_eq!(run(&folder, ""), ("2\n".into(), false));
    assert_eq!(run(&folder, "-j3"), ("2\n".into(), false));
    let again = cached(
        &folder,
        "wyec build main.wye --depfile main.d && cat main.d",
    );
    assert!(again.stderr.contains("warning"), "{again:#?}");
    assert_eq!(again.output(), "./main: main.wye\n");
}

#[test]
fn any_other_option_source_or_compiler_is_another_entry() {
    let folder = Folder::new();
    folder.write("wye.toml", "");
    folder.write("main.wye", "import inner.a; let Main = print a.value;");
    folder.write("inner/a.wye", "import b; pub let value = b.value;");
    folder.write("b.wye", "pub let value = 1;");
    assert_eq!(run(&folder, ""), ("1\n".into(), true));
    for flags in [
        "-O1",
        "--skip=fuse",
        "--cpu=native",
        "--count-heap",
        "--no-cache",
    ] {
        assert_eq!(run(&folder, flags), ("1\n".into(), true), "{flags}");
    }
    folder.write("b.wye", "pub let value = 2;");
    assert_eq!(run(&folder, ""), ("2\n".into(), true));
    // No file that was read has changed, but this one is found first.
    folder.write("inner/b.wye", "pub let value = 3;");
    assert_eq!(run(&folder, ""), ("3\n".into(), true));

    let copy = cached(
        &folder,
        "cp $(command -v wyec) other && ./other build main.wye --timings",
    );
    assert!(copy.stderr.contains("llvm"), "{copy:#?}");
}

#[test]
fn a_dialect_is_part_of_the_key() {
    let folder = Folder::new();
    folder.write("main.while", "(l := 1; 0) + (l := 2; 0)");
    let printed = |dialect: &str| {
        let line = format!("wyec run main.while --dialect order={dialect} -- l=0");
        cached(&folder, &line).output()
    };
    assert_ne!(printed("left"), printed("right"));
}

#[test]
fn an_edit_rebuilds_only_what_it_changed() {
    let mut parts = six_parts();
    parts[5].1 = 1 << 61;
    let folder = Folder::new();
    // How many entries a build adds, and where its program fails.
    let build = |source: &str| {
        let before = entries(&folder).len();
        folder.write("main.wye", source);
        let outcome = cached(&folder, &format!("wyec run main.wye {DIVIDED} -- large"));
        outcome.assert_fails(70, "integer overflow");
        let line: usize = outcome.stderr.split(':').nth(2).unwrap().parse().unwrap();
        (entries(&folder).len() - before, line)
    };
    let (all, line) = build(&program(&parts));
    assert!(all > 15, "{all}");
    // The executable, and the table of sites.
    assert_eq!(build(&format!("\n\n{}", program(&parts))), (2, line + 2));

    parts[2].1 += 1;
    let (changed, _) = build(&program(&parts));
    assert!(changed <= 4, "{changed} of {all}");

    // A new type and new functions, ahead of all the others.
    let first = "type Chain = End | Link with (float, float, Chain);
                 let chain n = if n == 0 then End else Link with (1.0, 2.0, chain (n - 1));\n";
    let source = program(&parts).replace("else 5;", "else 5; print (chain n);");
    let (changed, moved) = build(&format!("{first}{source}"));
    assert!(changed <= all / 2, "{changed} of {all}");
    assert_eq!(moved, line + 2);
}

fn damage(rng: &mut Rng, entries: &[PathBuf]) {
    let [path, other] = [(); 2].map(|()| rng.choice(entries).unwrap());
    let mut bytes = fs::read(path).unwrap();
    let at = rng.usize(..bytes.len().max(1));
    match rng.u8(..4) {
        0 => return fs::remove_file(path).unwrap(),
        1 => bytes.truncate(at),
        2 => bytes = fs::read(other).unwrap(),
        _ => bytes
            .iter_mut()
            .skip(at)
            .take(1)
            .for_each(|byte| *byte ^= 1),
    }
    fs::write(path, bytes).unwrap();
}

#[test]
fn random_edits_give_the_bytes_that_a_build_with_no_cache_does() {
    let mut rng = Rng::with_seed(17);
    let folder = Folder::new();
    let mut parts = six_parts()[..4].to_vec();
    let mut margin = 0;
    for round in 0..8 {
        let at = rng.usize(..parts.len());
        match rng.u8(..5) {
            0 => parts.insert(at, (10 + round, rng.u64(1..4))),
            1 if parts.len() > 2 => drop(parts.remove(at)),
            2 => parts.swap(0, at),
            3 => margin = rng.usize(..4),
            _ => parts[at].1 = rng.u64(1..4),
        }
        folder.write("main.wye", "\n".repeat(margin) + &program(&parts));
        let build = format!("wyec build main.wye {DIVIDED}");
        let jobs = rng.u8(1..5);
        cached(
            &folder,
            &format!("{build} -j{jobs} && {build} -j1 --no-cache -o fresh"),
        )
        .output();
        assert!(folder.read("main") == folder.read("fresh"), "round {round}");
        for _ in 0..4 {
            damage(&mut rng, &entries(&folder));
        }
    }
}

#[test]
fn builds_can_share_it_at_once() {
    let folder = Folder::with_main(&program(&six_parts()[..3]));
    let build = format!("wyec build main.wye {DIVIDED}");
    let line = format!("for n in 1 2 3; do {build} -o $n & done; wait; {build} --no-cache");
    assert_eq!(cached(&folder, &line).stderr, "");
    for name in ["1", "2", "3"] {
        assert!(folder.read(name) == folder.read("main"));
    }
}

#[test]
fn a_cache_that_cannot_be_used_only_costs_time() {
    for trouble in [
        "touch cache",
        "mkdir -p cache/wyec/ledger.wyec-cache",
        "mkdir -p cache/wyec; chmod 500 cache/wyec",
        "unset XDG_CACHE_HOME HOME",
        "for entry in cache/wyec/*; do rm $entry; mkfifo $entry; done",
        "for entry in cache/wyec/*; do rm $entry; mkdir $entry; done",
    ] {
        let folder = Folder::with_main(HELLO);
        if trouble.starts_with("for") {
            run(&folder, "-O0");
        }
        let twice = "wyec run main.wye -O0 && wyec run main.wye -O0";
        let outcome = cached(&folder, &format!("{trouble}; {twice}"));
        assert_eq!(outcome.stderr, "", "{trouble}");
        assert_eq!(outcome.output(), "Hello\nHello\n", "{trouble}");
    }
}

#[test]
fn it_is_private_and_is_made_only_where_it_is_wanted() {
    let folder = Folder::with_main(HELLO);
    cached(
        &folder,
        "wyec check main.wye && wyec run main.wye --no-cache",
    )
    .output();
    folder.wyec("run main.wye").output();
    assert_eq!(folder.names(), ["main.wye"]);

    cached(&folder, "umask 0; mkdir -p cache/wyec; wyec run main.wye").output();
    let mode = |path: &PathBuf| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    assert_eq!(mode(&folder.path("cache/wyec")), 0o700);
    assert_eq!(
        entries(&folder).iter().map(mode).collect::<Vec<_>>(),
        [0o600]
    );

    cached(
        &folder,
        "HOME=$PWD/home XDG_CACHE_HOME=relative wyec run main.wye",
    )
    .output();
    assert_eq!(mode(&folder.path("home/.cache/wyec")), 0o700);
    assert!(!folder.path("relative").exists());
}

#[test]
fn it_keeps_to_its_size_and_drops_what_was_used_longest_ago() {
    let folder = Folder::new();
    let filler = "x".repeat(150_000);
    let build = |number: usize| {
        folder.write(
            "main.wye",
            format!("let Main = print \"{number}{filler}\";"),
        );
        let outcome = folder.shell("WYEC_CACHE_MIB=1 wyec build main.wye -O0 --timings");
        outcome.stderr.contains("llvm")
    };
    assert!(build(0));
    for number in 1..10 {
        assert!(build(number) && !build(0));
        let sizes = entries(&folder)
            .into_iter()
            .map(|path| fs::metadata(path).unwrap().len());
        assert!(sizes.sum::<u64>() <= 1 << 20);
    }
    assert!(build(1));
}

#[test]
fn clean_removes_what_wyec_has_put_there_and_nothing_else() {
    let folder = Folder::with_main(HELLO);
    assert!(
        folder
            .wyec("clean")
            .output()
            .starts_with("Removed no files")
    );
    run(&folder, "-O0");
    folder.write("cache/wyec/notes.txt", "mine");
    assert!(folder.wyec("clean").output().starts_with("Removed 2 files"));
    assert_eq!(entries(&folder), [folder.path("cache/wyec/notes.txt")]);
    assert!(run(&folder, "-O0").1);
}

#[test]
fn a_folder_that_has_other_uses_keeps_its_files() {
    let folder = Folder::with_main(HELLO);
    let hash = "ab".repeat(32);
    let names = ["ledger", "unfinished-novel.txt", hash.as_str()];
    for name in names {
        folder.write(&format!("mine/{name}"), "mine");
    }
    let line = "mkdir cache && ln -s ../mine cache/wyec && wyec run main.wye -O0 && wyec clean";
    let printed = cached(&folder, line).output();
    assert!(printed.starts_with("Hello\nRemoved 2 files"), "{printed}");
    for name in names {
        let kept = fs::read_to_string(folder.path(&format!("mine/{name}")));
        assert_eq!(kept.unwrap(), "mine", "{name}");
    }
}

#[test]
fn the_solver_is_started_only_for_new_questions() {
    let folder = Folder::new();
    folder.write("z3", "#!/bin/sh\necho >> starts; exec z3 \"$@\"\n");
    folder.shell("chmod +x z3").output();
    // The diagnostics, and whether a solver was started.
    let check = |limit: u32, flags: &str| {
        let source = format!(
            "let next (n: int | n >= 0 && n < 9) -> (r: int | r > n) = n + 1;
             let small (n: int | n >= 0 && n < 9) -> (r: int | r < {limit}) = n + 2;"
        );
        folder.write("main.wye", source);
        folder.write("starts", "");
        let outcome = cached(
            &folder,
            &format!("wyec check main.wye --solver ./z3 {flags}"),
        );
        (outcome.stderr, !folder.read("starts").is_empty())
    };
    assert_eq!(check(20, ""), (String::new(), true));
    assert_eq!(check(20, ""), (String::new(), false));

    // It differs from the second function on.
    let (refusal, _) = check(5, "--no-cache");
    assert!(refusal.contains("error"), "{refusal}");
    assert_eq!(check(5, ""), (refusal.clone(), true));
    assert_eq!(check(5, ""), (refusal, false));

    // Another solver is not taken at this one's word, nor is its failure remembered.
    folder.write(
        "z3",
        "#!/bin/sh\necho >> starts; test -e mended && exec z3 \"$@\"; echo no\n",
    );
    assert!(check(5, "").0.contains("answered `no`"));
    folder.write("mended", "");
    assert_eq!(check(20, ""), (String::new(), true));
}
