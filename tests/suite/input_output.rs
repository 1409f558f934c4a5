//! Input as it really comes, writes that fail, and the example programs that use both.

use crate::support::Folder;

fn built(source: &str) -> Folder {
    let folder = Folder::with_main(source);
    folder.wyec("build main.wye --check-heap").output();
    folder
}

const ECHO: &str = "let echo () = match IO.read_line () { None => (), Some with line => \
    { print [line]; echo () } };
                    let Main = echo ();";

#[test]
fn lines_lose_their_endings_and_the_byte_order_mark_however_they_arrive() {
    let folder = built(ECHO);
    let lines = "[\"é\"]\n[\"\"]\n[\"last\"]\n";
    assert_eq!(
        folder
            .shell(r"printf '\xef\xbb\xbf\xc3\xa9\r\n\nlast' | ./main")
            .output(),
        lines
    );
    let trickle = r"for part in '\xef' '\xbb\xbf\xc3' '\xa9\r' '\n\nla' st
        do printf $part; sleep 0.02; done | ./main";
    assert_eq!(folder.shell(trickle).output(), lines);
    assert_eq!(folder.shell("./main").output(), "");
}

#[test]
fn bytes_that_are_not_text_give_a_located_error_or_an_err() {
    let outcome = built(ECHO).shell(r"printf 'a\n\xff\n' | ./main");
    outcome.assert_fails(
        70,
        "standard input: the text is not valid UTF-8; read it as `Bytes`\n  at main.wye:1:21",
    );
    assert_eq!(outcome.stdout, "[\"a\"]\n");

    let folder = built(r#"let Main = print (IO.read_file "f", IO.fold_lines (+) "" "f");"#);
    folder.write("f", b"a\n\xc3\n");
    let expected = "(Err with \"f: the text is not valid UTF-8; read it as `Bytes`\", \
        Err with \"f:2: the text is not valid UTF-8; read it as `Bytes`\")\n";
    assert_eq!(folder.shell("./main").output(), expected);
}

#[test]
fn a_file_is_read_line_by_line_in_constant_memory() {
    let folder = Folder::with_main(
        r#"let peak () = [String.words line for line in String.lines (status ())]
             |> List.find_map (\words -> match words {
               ["VmHWM:", kilobytes, _] => String.to_int kilobytes,
               _ => None,
             });
           let status () = Result.expect (IO.read_file "/proc/self/status");
           let Main = print (IO.fold_lines (\n _ -> n + 1) 0 "/dev/stdin",
                             Option.map (\size -> size < 10000) (peak ()));"#,
    );
    let outcome = folder.shell("wyec build main.wye && seq 10000000 | ./main");
    assert_eq!(outcome.output(), "(Ok with 10000000, Some with true)\n");
}

#[test]
fn a_full_disk_is_reported_at_an_exit_too() {
    built(r#"let Main = { IO.put "a"; IO.exit 0 };"#)
        .shell("./main > /dev/full")
        .assert_fails(70, "the disk is full");
}

#[test]
fn the_environment_the_clocks_and_the_exit_status_reach_the_program() {
    let folder = built(
        r#"let Main = {
             let start = IO.clock ();
             IO.write_file "f" "a"; IO.append_file "f" "b";
             print (IO.env "WORD", IO.now () > 1_700_000_000_000, IO.clock () >= start,
                    IO.read_file "f");
             IO.put_error "bye\n";
             IO.exit 3
           };"#,
    );
    let outcome = folder.shell("WORD=é ./main");
    outcome.assert_fails(3, "bye\n");
    outcome.allocations();
    assert_eq!(
        outcome.stdout,
        "(Some with \"é\", true, true, Ok with \"ab\")\n"
    );
}

#[test]
fn the_ray_tracer_example_writes_an_image() {
    let folder = Folder::with_example("ray_tracer");
    folder.shell("./main out.ppm 40").allocations();
    let image = String::from_utf8(folder.read("out.ppm")).unwrap();
    let lines = image.strip_prefix("P3\n40 30\n255\n").unwrap().lines();
    let pixels: Vec<Vec<u8>> = lines
        .map(|line| line.split(' ').map(|part| part.parse().unwrap()).collect())
        .collect();
    assert_eq!((pixels.len(), &pixels[0][..]), (1200, &[153, 204, 255][..]));
    let brightest = |column: usize, row: usize| {
        (0..3)
            .max_by_key(|&part| pixels[row * 40 + column][part])
            .unwrap()
    };
    assert_eq!(
        [brightest(20, 14), brightest(7, 17), brightest(33, 18)],
        [0, 1, 2],
        "a red, a green and a blue sphere"
    );
    folder
        .shell("./main /dev/full 4")
        .assert_fails(1, "the disk is full");
}

#[test]
fn the_name_of_a_variable_ends_at_its_first_equals_sign() {
    let folder = Folder::with_main(r#"let Main = print (List.map IO.env ["A", "A=B", ""]);"#);
    for flag in ["", "--interpret"] {
        let outcome = folder.shell(&format!("A=B=c wyec run main.wye {flag}"));
        assert_eq!(outcome.output(), "[Some with \"B=c\", None, None]\n");
    }
}

#[test]
fn a_file_does_not_stand_in_for_a_standard_input_that_is_closed() {
    let folder = Folder::with_main(
        r#"let Main = print (IO.fold_lines (\_ _ -> IO.read_line ()) None "lines");"#,
    );
    folder.write("lines", "secret\n".repeat(20_000));
    folder.wyec("build main.wye").output();
    let outcome = folder.shell("./main <&-");
    outcome.assert_fails(70, "standard input: it is not open");
}
