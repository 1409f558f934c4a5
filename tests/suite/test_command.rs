//! `wyec test`.

use crate::support::{FOREIGN_TARGET, Folder};

#[test]
fn each_test_runs_alone_and_a_failure_has_its_place_and_its_output() {
    let folder = Folder::with_main(
        r#"let test_sum () = { print "quiet"; 1 + 1 == 2 };
let test_false () = { print "loud"; false };
let test_error () = 1 // 0 == 0;
let test_exit _ = IO.exit 0;
let test_last () = IO.args () == [];
let test_helper n = n + 1 > 0 && n == 2;
let test_data = [1];
let Main = print "not run";"#,
    );
    let outcome = folder.wyec("test main.wye");
    outcome.assert_fails(1, "Not run as a test");
    let expected = "running 5 tests in main.wye
test test_sum ... ok
test test_false ... FAILED
test test_error ... FAILED
test test_exit ... FAILED
test test_last ... ok

main.wye:2:5: `test_false` gave false
    loud

main.wye:3:5: `test_error` ended with exit status: 70
    error: division by zero
      at main.wye:3:23

main.wye:4:5: `test_exit` ended with exit status: 0

test result: FAILED. 2 passed; 3 failed
";
    assert_eq!(outcome.stdout, expected);
}

#[test]
fn folders_are_searched_and_a_broken_file_fails_the_run() {
    let folder = Folder::new();
    folder.write("a.wye", "import more.b; let test_a () = b.two == 2;");
    folder.write("more/b.wye", "pub let two = 2; let test_b () = two > 0;");
    assert!(
        folder
            .wyec("test")
            .output()
            .ends_with("test result: ok. 2 passed; 0 failed\n")
    );
    assert!(
        folder
            .wyec(&format!("test --filter _b {FOREIGN_TARGET}"))
            .output()
            .ends_with("ok. 1 passed; 0 failed; 1 filtered out\n")
    );
    folder.write("broken.wye", "let test_c () = 1 +;");
    let outcome = folder.wyec("test");
    outcome.assert_fails(1, "broken.wye:1:20");
    assert!(
        outcome
            .stdout
            .ends_with("FAILED. 2 passed; 0 failed; 1 file not run\n")
    );
}
