//! `IO` on files and folders. Each test runs compiled, and interpreted.

use crate::support::Folder;

/// Runs a script in a new folder, once for each way to run the program, which it calls `$tool`.
#[track_caller]
fn check(source: &str, scripts: &[(&str, &str)]) {
    let built = Folder::with_main(source);
    built.wyec("build main.wye -O0 --check-heap").output();
    let compiled = built.path("main").display().to_string();
    let interpreted = format!("wyec run --interpret {compiled}.wye --");
    for (script, expected) in scripts {
        for tool in [&compiled, &interpreted] {
            let outcome = Folder::new().shell(&format!("tool='{tool}'\n{script}"));
            assert_eq!(&outcome.stdout, expected, "{tool}: {script}\n{outcome:#?}");
            for report in outcome
                .stderr
                .lines()
                .filter(|line| line.contains("leaked"))
            {
                assert!(report.ends_with(" 0 leaked"), "{script}: {report}");
            }
        }
    }
}

const READ: &str = r#"
    let echo () = match IO.read_line () { None => (), Some with line => { print [line]; echo () } };
    let Main = match IO.args () {
      ["lines"] => echo (),
      ["all"] => print [IO.read_all ()],
      [path] => print (IO.read_file path, IO.fold_lines (\all line -> all + [line]) [] path),
      _ => (),
    };"#;

#[test]
fn utf_16_is_decoded_after_its_mark_however_it_arrives() {
    // The bytes of `Ċ` have that of a line break among them.
    let save = |order: &str| {
        format!(r"printf '\xef\xbb\xbfĊ😀\r\n\nz' | iconv -f utf-8 -t utf-16{order} > f")
    };
    let uses = "$tool f; $tool lines < f; $tool all < f";
    let expected = r#"(Ok with "Ċ😀\r\n\nz", Ok with ["Ċ😀", "", "z"])
["Ċ😀"]
[""]
["z"]
["Ċ😀\r\n\nz"]
"#;
    let trickle = r"for part in '\xff' '\xfe\x3d' '\xd8\x00' '\xde\n' '\0'
        do printf $part; sleep 0.02; done | $tool lines";
    let long = r"(printf '\xef\xbb\xbf'; yes 😀 | head -n 30000) | iconv -f utf-8 -t utf-16le |
        $tool lines | uniq -c | tr -d ' '";
    check(
        READ,
        &[
            (&format!("{}; {uses}", save("le")), expected),
            (&format!("{}; {uses}", save("be")), expected),
            (trickle, "[\"😀\"]\n"),
            (long, "30000[\"😀\"]\n"),
            (
                r"printf '\xff\xfe' > f; $tool f",
                "(Ok with \"\", Ok with [])\n",
            ),
            (
                r"printf '\xef\xbb\xbf' > f; $tool f",
                "(Ok with \"\", Ok with [])\n",
            ),
        ],
    );
}

#[test]
fn what_is_not_text_is_an_error_that_points_to_bytes() {
    let expected = |line: u8, encoding: &str| {
        let why = format!("the text is not valid {encoding}; read it as `Bytes`");
        format!("(Err with \"f: {why}\", Err with \"f:{line}: {why}\")\n")
    };
    check(
        READ,
        &[
            (
                r"printf '\xff\xfe\n\0a' > f; $tool f",
                &expected(2, "UTF-16"),
            ),
            (
                r"printf '\xff\xfe\0\xd8\n\0' > f; $tool f",
                &expected(1, "UTF-16"),
            ),
            (
                r"printf '\xfe\xff\xdc\0' > f; $tool f",
                &expected(1, "UTF-16"),
            ),
            (r"printf '\xff' > f; $tool f", &expected(1, "UTF-8")),
            (r"printf '\xef\xbb' > f; $tool f", &expected(1, "UTF-8")),
        ],
    );
}

#[test]
fn bytes_pass_unchanged_through_files_and_streams() {
    let source = r#"let Main = match IO.args () {
      ["copy", from, to] => print (IO.read_bytes from |> Result.and_then (IO.write_bytes to)),
      ["chunks", from, to] => print (IO.fold_chunks (\sizes chunk -> {
        Result.expect (IO.append_bytes to chunk);
        sizes + [Bytes.length chunk]
      }) [] from),
      ["header"] => {
        print (IO.read_line (), IO.read_chunk 2, IO.read_chunk -1);
        IO.put_bytes (IO.read_all_bytes ())
      },
      _ => IO.put_bytes (IO.read_all_bytes ()),
    };"#;
    let make = r"(printf '\xff\xfe\0\r\n'; seq 30000) > f";
    let same = "cmp f g && echo same";
    let sizes = "Ok with [65536, 65536, 37827]\nsame\n";
    check(
        source,
        &[
            (
                &format!("{make}; $tool copy f g; {same}"),
                "Ok with ()\nsame\n",
            ),
            (&format!("{make}; cat f | $tool > g; {same}"), "same\n"),
            (&format!("{make}; $tool chunks f g; {same}"), sizes),
            (
                &format!("{make}; dd bs=999 < f | $tool chunks /dev/stdin g; {same}"),
                sizes,
            ),
            ("truncate -s 65536 f; $tool chunks f g", "Ok with [65536]\n"),
            (
                "$tool copy /proc/sys/kernel/ostype g; cat g",
                "Ok with ()\nLinux\n",
            ),
            (
                r"printf 'P6\r\n\xff\0rest' | $tool header",
                "(Some with \"P6\", Bytes.from_list [255, 0], Bytes.from_list [])\nrest",
            ),
            (
                "$tool copy . g; $tool chunks . g; ls",
                &"Err with \".: it is a folder\"\n".repeat(2),
            ),
            (
                "$tool <&- 2>&1 | head -n 1",
                "error: standard input: it is not open\n",
            ),
        ],
    );
}

const WRITE: &str = r#"let Main = match IO.args () {
      [path] => { print "before"; print (IO.write_file path "new\n") },
      [path, "large"] => print (IO.write_file path (String.repeat 100000 "x")),
      _ => (),
    };"#;

#[test]
fn a_write_that_fails_leaves_what_was_there() {
    let refused = "Err with \"f: the file is too large\"\n";
    let limited = "(ulimit -f 8; $tool f large)";
    let on_small_disk = |before: &str| {
        format!(
            "mkdir d; unshare -Urm sh -c \"mount -t tmpfs -o size=64k none d && cd d &&
             {before} && $tool f large; ls -A; cat f\""
        )
    };
    let full = "Err with \"f: the disk is full\"\n";
    check(
        WRITE,
        &[
            (&format!("{limited}; ls -A"), refused),
            (
                &format!("echo old > f; {limited}; ls -A; cat f"),
                &format!("{refused}f\nold\n"),
            ),
            (
                &format!("seq 50000 > f; ln f g; {limited}; seq 50000 | cmp - f && echo whole"),
                &format!("{refused}whole\n"),
            ),
            (&on_small_disk("echo old > f"), &format!("{full}f\nold\n")),
            (
                &on_small_disk("echo old > f && ln f g"),
                &format!("{full}f\ng\nold\n"),
            ),
        ],
    );
}

#[test]
fn a_written_file_keeps_its_links_and_its_permissions() {
    // In a namespace that maps no user, even root has no privilege.
    let unprivileged = "unshare -U $tool";
    let written = |rest: &str| format!("before\nOk with ()\n{rest}");
    check(
        WRITE,
        &[
            (
                "echo old > f; exec 3< f; $tool f; cat - f <&3",
                &written("old\nnew\n"),
            ),
            (
                "echo old > f; chmod 751 f; $tool f; stat -c %a f",
                &written("751\n"),
            ),
            (
                "umask 027; $tool f; stat -c %a f; ls -A",
                &written("640\nf\n"),
            ),
            ("echo longer > f; ln f g; $tool f; cat g", &written("new\n")),
            (
                "mkdir d; echo old > f; ln -s ../f d/a; ln -s d/a b; $tool b; cat f; readlink b d/a",
                &written("new\nd/a\n../f\n"),
            ),
            (
                "ln -s f a; $tool a; cat f; readlink a",
                &written("new\nf\n"),
            ),
            (
                "ln -s a a; $tool a",
                "before\nErr with \"a: there are too many links to follow\"\n",
            ),
            (
                "$tool f/; ls -A",
                "before\nErr with \"f/: it is a folder\"\n",
            ),
            (
                &format!("echo old > f; chmod 444 f; {unprivileged} f; cat f"),
                "before\nErr with \"f: permission denied\"\nold\n",
            ),
            (
                &format!(
                    "mkdir d; echo old > d/f; chmod 555 d; {unprivileged} d/f; cat d/f; chmod 755 d"
                ),
                &written("new\n"),
            ),
            (
                "echo old | tee f > g; unshare -Urm sh -c \"mount --bind g f && $tool f\"; cat g; ls -A",
                &written("new\nf\ng\n"),
            ),
        ],
    );
}

#[test]
fn pipes_and_open_files_are_written_and_not_replaced() {
    check(
        WRITE,
        &[
            ("$tool /dev/stdout | cat", "before\nnew\nOk with ()\n"),
            ("$tool f >> f; cat f", "new\nOk with ()\n"),
            (
                "echo old > f; exec 3< f; $tool /dev/fd/3 > /dev/null; cat <&3",
                "new\n",
            ),
            (
                "mkfifo p; $tool p > /dev/null & cat p; wait; test -p p && echo pipe",
                "new\npipe\n",
            ),
        ],
    );
}

#[test]
fn folders_are_made_listed_renamed_and_removed() {
    let source = r#"let Main = match IO.args () {
      ["change"] => List.each print [
        IO.make_folder "a/b", IO.make_folders "a//b/c/", IO.make_folders "a/b", IO.make_folder "a",
        IO.write_file "a/f" "text", IO.make_folders "a/f/g", IO.remove "a", IO.remove "a/b/c",
        IO.rename "a/f" "a/b", IO.rename "a/f" "a/b/g", IO.remove "link", IO.remove "\0",
      ],
      ["list", path] => { print (IO.list_folder path); print (IO.list_files path) },
      ["count", path] => print (Result.map List.length (IO.list_folder path)),
      paths @ _ => List.each (\path ->
        print (IO.exists path, IO.is_file path, IO.is_folder path, IO.is_link path,
               if IO.is_file path then [IO.file_size path, IO.modified path] else [])) paths,
    };"#;
    let changes = r#"Err with "a/b: no such file or folder"
Ok with ()
Ok with ()
Err with "a: it exists already"
Ok with ()
Err with "a/f: it exists already"
Err with "a: the folder is not empty"
Ok with ()
Err with "a/f to a/b: it is a folder"
Ok with ()
Ok with ()
Err with "\0: the name is not valid"
./a
./a/b
./a/b/g
"#;
    let listed = r#"Ok with [".hidden", "B", "a", "gone", "up", "é"]
Ok with ["d/.hidden", "d/B", "d/a/x", "d/é"]
"#;
    let facts = "(true, true, false, false, [Ok with 4, Ok with 5250])
(true, false, true, true, [])
(false, false, false, true, [])
(false, false, false, false, [])
";
    check(
        source,
        &[
            ("ln -s a link; $tool change; find . -mindepth 1", changes),
            (
                "mkdir -p d/a; touch d/é d/B d/.hidden d/a/x; ln -s .. d/up; ln -s no d/gone; $tool list d/",
                listed,
            ),
            ("mkdir d; $tool list d", "Ok with []\nOk with []\n"),
            ("touch $(seq 1000); $tool count .", "Ok with 1000\n"),
            (
                r"touch a $'z\xff' $'caf\xe9'; $tool count .",
                "Err with \"./caf\u{fffd}: the name is not valid UTF-8\"\n",
            ),
            (
                "mkdir -p d/e; chmod 0 d/e; unshare -U $tool list d; chmod 755 d/e",
                "Ok with [\"e\"]\nErr with \"d/e: permission denied\"\n",
            ),
            (
                "echo abc > f; touch -d @5.25 f; ln -s . here; ln -s no gone; $tool f here gone ''",
                facts,
            ),
        ],
    );
}
