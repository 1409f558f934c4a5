//! What slices of strings cost, by the bytes that they copy and the memory that they keep.

use crate::support::Folder;

/// Runs a program that would need gigabytes, or copy them, if a slice were a copy or kept its
/// string.
#[track_caller]
fn within_little_memory(source: &str) -> String {
    let folder = Folder::with_main(source);
    folder.wyec("build main.wye --report-copies").output();
    let outcome = folder.shell("ulimit -v 150000; WYE_STACK=8M ./main");
    assert_eq!(outcome.stderr, "copies: none\n");
    outcome.output()
}

#[test]
fn the_suffixes_of_a_text_share_its_bytes() {
    // Copies of them would take 1 GB.
    let source = r#"
        let suffixes s = match String.split_once "," s {
          Some with (_, rest) => rest :: suffixes rest,
          None => [],
        };
        let Main = {
          let all = suffixes (String.repeat 20000 "abé,");
          print (List.length all, List.sum (List.map String.length all))
        };"#;
    assert_eq!(within_little_memory(source), "(20000, 799960000)\n");
}

#[test]
fn so_do_its_prefixes() {
    let source = r#"
        let text = String.repeat 50000 "abé,";
        let prefixes = List.map (\i -> String.slice 0 (10 * i) text) (List.range 0 20000);
        let Main = print (List.sum (List.map String.length prefixes));"#;
    assert_eq!(within_little_memory(source), "1999900000\n");
}

#[test]
fn a_small_slice_does_not_keep_a_large_string() {
    let source = r#"
        let text i = String.repeat 1000 (String.repeat 999 "a" + show (i % 10));
        let ends = List.map (\i -> String.slice 997000 1000000 (text i)) (List.range 0 400);
        let Main = print (List.length ends, List.sum (List.map String.length ends));"#;
    assert_eq!(within_little_memory(source), "(400, 1200000)\n");
}

#[test]
fn a_string_serves_as_a_stack_and_as_a_queue() {
    let allocations = |step: &str| {
        let folder = Folder::with_main(&format!(
            r#"let run i s = if i == 0 then s else run (i - 1) ({step});
            let Main = print (String.length (run 5000 (String.repeat 50000 "é")));"#
        ));
        let outcome = folder.wyec("run main.wye --report-copies --count-heap");
        assert!(outcome.stderr.starts_with("copies: none\n"), "{outcome:#?}");
        outcome.allocations()
    };
    // Each step makes only the head of a slice.
    assert!(allocations(r#"String.slice 0 49999 s + "a""#) < 5050);
    assert!(allocations(r#"String.slice 1 50000 s + "a""#) < 5050);
}

#[test]
fn concat_adds_to_its_first_part() {
    let folder = Folder::with_main(
        r#"let run i s = if i == 0 then s else run (i - 1) (String.concat [s, "a"]);
        let Main = print (String.length (run 1000 (String.repeat 1000 "a")));"#,
    );
    for level in ["-O0", "-O2"] {
        let outcome = folder.wyec(&format!(
            "run main.wye --count-heap --report-copies {level}"
        ));
        assert!(outcome.stderr.starts_with("copies: none\n"), "{outcome:#?}");
        // Each round makes the two cells of its list.
        assert!(outcome.allocations() < 2050, "{outcome:#?}");
    }
}

#[test]
fn the_starts_of_many_texts_do_not_keep_them() {
    let source = r#"
        let text i = String.repeat 1000 (String.repeat 999 "a" + show (i % 10));
        let starts = List.map (\i -> String.slice 0 20000 (text i)) (List.range 0 400);
        let Main = print (List.sum (List.map String.length starts));"#;
    assert_eq!(within_little_memory(source), "8000000\n");
}

#[test]
fn a_string_grows_in_place_beside_its_slices() {
    let source = r#"
        let piece i = String.repeat 40000 (show (i % 10));
        let step (log, parts) i = {
          let longer = log + piece i;
          (longer, String.slice (i * 40000) (i * 40000 + 40000) longer :: parts)
        };
        let Main = {
          let (log, parts) = List.fold step ("", []) (List.range 0 140);
          print (String.length log, List.reverse parts == List.map piece (List.range 0 140))
        };"#;
    assert_eq!(within_little_memory(source), "(5600000, true)\n");
}

#[test]
fn a_recursion_keeps_no_string_that_it_has_done_with() {
    // Its frames would hold 200 MB.
    let source = r#"
        let count s = if s == "" then 0 else 1 + count (String.to_upper (String.drop 10 s));
        let Main = print (count (String.repeat 64000 "a"));"#;
    assert_eq!(within_little_memory(source), "6400\n");
}
