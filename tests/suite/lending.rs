//! A parameter that is lent never makes a write copy.

use crate::support::Folder;

/// `step i a` gives an array or a string, which is then written. The run's allocations must not
/// grow with the number of steps beyond `cells` for each, and a few for the doubling of a string.
#[track_caller]
fn assert_in_place(definitions: &str, start: &str, cells: u64) {
    let folder = Folder::with_main(&format!(
        "{definitions}
        let run i n a = if i == n then a else run (i + 1) n (step i a);
        let size () = Option.with_default 0 (Option.and_then String.to_int (List.first (IO.args \
        ())));
        let Main = print (String.length (show (run 0 (size ()) ({start}))) > 0);"
    ));
    for level in ["-O0", "-O1", "-O2", "--skip inline"] {
        folder
            .wyec(&format!("build main.wye --count-heap {level}"))
            .output();
        let [few, many] =
            [300, 600].map(|steps| folder.shell(&format!("./main {steps}")).allocations());
        assert!(many - few <= 300 * cells + 8, "{level}: {few}, then {many}");
    }
}

const ARRAY: &str = "Array.make 9 0";

#[test]
fn one_that_a_base_case_returns() {
    let walk = "let walk d a = if d == 0 then a else Array.set d d (walk (d - 1) a);
        let step i a = walk (i % 3 + 1) a;";
    assert_in_place(walk, ARRAY, 0);
    let walk = r#"let walk d s = if d == 0 then s else walk (d - 1) s + "x";
        let step i s = walk (i % 3 + 1) s;"#;
    assert_in_place(walk, r#""""#, 0);
}

#[test]
fn one_that_comes_back_inside_a_result_of_a_mutual_recursion() {
    let find = "
        let even d a = if d == 0 then Some with (d, a) else odd (d - 1) a;
        let odd d a = match even d a { Some with (x, b) => Some with (x + 1, Array.set d x b), \
        None => None };
        let step i a = snd (Option.expect \"\" (even (i % 3 + 1) a));";
    assert_in_place(find, ARRAY, 0);
}

#[test]
fn one_whose_part_is_returned_and_then_written() {
    let stack = "
        type Nest = Core with Array int | Shell with Nest;
        let core nest = match nest { Core with a => a, Shell with inner => core inner };
        let touch i nest = Array.set 0 i (core nest);
        let twice d i nest = if d == 0 then touch i nest else Array.set 1 i (twice (d - 1) i nest);
        let step i a = twice (i % 2) i (Shell with (Core with a));";
    assert_in_place(stack, ARRAY, 2);
}

#[test]
fn one_whose_element_is_written() {
    let rows = "
        let first d rows = if d == 0 then Array.set 0 d rows.[0] else Array.set 1 d (first (d - 1) \
        rows);
        let step i a = first (i % 2) (Array.make 1 a);";
    assert_in_place(rows, ARRAY, 2);
}

#[test]
fn one_that_is_also_passed_to_be_written() {
    let shift = "
        let shift d old new = if d == 0 then { let x = old.[1]; \
        Array.set 0 (x + 1) new } else shift (d - 1) old new;
        let step i a = shift (i % 2) a a;";
    assert_in_place(shift, ARRAY, 0);
}

#[test]
fn one_that_is_a_part_of_what_is_written() {
    let bump = "
        let bump i row grid =
          if i < 8 && row.[i] > 5000 then bump (i + 1) row grid
          else { let x = row.[i]; Array.update 0 (Array.set i (x + 1)) grid };
        let step i grid = bump 0 grid.[0] grid;";
    assert_in_place(bump, "Array.make 2 (Array.make 9 0)", 1);
}

#[test]
fn one_that_became_an_alias_far_from_the_write() {
    let bump = "
        let bump i old new =
          if i < 8 && old.[i] > 5000 then bump (i + 1) old new else Array.set i (old.[i] + 1) new;
        let pass k old new = if k > 0 then pass (k - 1) old new else bump 0 old new;
        let twice k a = if k > 0 then twice (k - 1) a else (a, a);
        let step i a = { let (old, new) = twice (i % 2) a; pass (i % 2) old new };";
    assert_in_place(bump, ARRAY, 0);
}

#[test]
fn a_search_still_borrows_what_its_caller_writes() {
    let folder = Folder::with_main(
        "type Tree = Leaf with Array int | Fork with (Tree, Tree);
        let leftmost t = match t { Leaf with a => a, Fork with (l, _) => leftmost l };
        let Main = print (Array.push 1 (leftmost (Leaf with Array.make 1 0)));",
    );
    let low = folder.wyec("build main.wye -O0 --emit low -o -").output();
    assert!(low.contains("fun leftmost(t%0: &ref)"), "{low}");
}
