//! What the library's functions cost, in comparisons and in allocations.

use crate::support::Folder;

/// Each comparison of keys writes one byte, and `count` ends a line.
const KEYS: &str = r#"
type Key = Key with int;
instance Compare Key {
  let compare a b = match (a, b) { (Key with x, Key with y) => { IO.put "."; compare x y } };
}
let keys step n = Set.from_list [Key with (i * step) for i in List.range 0 n];
let count work = { print ""; work (); IO.put "!" };
"#;

/// The comparisons of each `count` in the body of `Main`.
fn comparisons(body: &str) -> Vec<usize> {
    let folder = Folder::with_main(&format!("{KEYS}let Main = {{ {body} }};"));
    let output = folder.wyec("run main.wye -O0").output();
    output.lines().filter_map(|line| line.find('!')).collect()
}

#[test]
fn operations_on_two_sets_cost_what_the_smaller_does_in_either_order() {
    let counts = comparisons(
        r"let (large, half, small) = (keys 1 4000, keys 2 2000, keys 700 5);
          let first = List.map (\f -> [\() -> f large small, \() -> f small large]);
          let all = [Set.union, Set.intersection, Set.difference];
          List.each count (List.concat (first all));
          count (\() -> compare large small);
          List.each (\f -> count (\() -> f large half)) all",
    );
    let (few, many) = counts.split_at(7);
    // A search of the large set takes about 12.
    assert!(few.iter().all(|&count| count <= 5 * 20), "{counts:?}");
    assert!(
        many.len() == 3 && many.iter().all(|&count| count <= 2 * 6000),
        "{counts:?}"
    );
}

#[test]
fn a_set_stays_shallow_however_it_was_put_together() {
    let counts = comparisons(
        r"let run lo hi = Set.from_list [Key with i for i in List.range lo hi];
          let grow set i = Set.union (run (i * i) (i * i + 2 * i + 1)) set;
          let grown = List.fold grow Set.empty (List.range 0 45);
          let gnaw set i = Set.difference set (run (40 * i + 1) (41 * i));
          let root n = Math.sqrt (to_float n) // 1;
          let is_square key = match key { Key with n => root n * root n == n };
          let sets = [grown, List.fold gnaw grown (List.range 0 40), Set.filter is_square grown];
          List.each (\set -> Set.fold (\_ key -> count (\() -> Set.contains key set)) () set) sets",
    );
    assert!(counts.len() > 3000);
    // With no side more than three times the other, 2,025 members are at most 24 deep.
    assert!(counts.iter().all(|&count| count <= 24), "{counts:?}");
}

/// How many more cells are allocated in 2,000 rounds than in 1,000. `step` is an expression in
/// `a` and `i`, and `start` one in `n`.
fn further_allocations(start: &str, step: &str, level: &str) -> u64 {
    let folder = Folder::with_main(&format!(
        r"let repeat i a = if i == 0 then a else repeat (i - 1) ({step});
          let n = 5000;
          let few = Array.make 3 [0];
          let rounds () = 1000 * List.length (IO.args ());
          let Main = print (Array.length (repeat (rounds ()) ({start})));"
    ));
    let build = format!("build main.wye --count-heap {level}");
    folder.wyec(&build).output();
    let [few, many] = ["./main 1", "./main 1 2"].map(|line| folder.shell(line).allocations());
    many - few
}

#[test]
fn an_array_that_nobody_else_holds_is_cut_and_extended_in_place() {
    let steps = [
        "Array.slice 0 (Array.length a - 1) a",
        "Array.slice 1 (Array.length a) a",
        "Array.append a few",
        "Array.push [] (Array.slice 1 9999 a)",
        r#"{ let (x, rest) = Option.expect "some" (Array.pop a); Array.push x rest }"#,
    ];
    for level in ["-O0", "-O2"] {
        for step in steps {
            let cells = further_allocations(r"Array.init n (\i -> [i])", step, level);
            assert!(cells < 10, "{step} at {level}: {cells}");
        }
    }
}

#[test]
fn mapping_over_an_array_hands_over_its_elements() {
    let rows = r"Array.init 10 (\i -> Array.make n i)";
    let steps = [
        "Array.map (Array.set 0 i) a",
        r"Array.index_map (\j row -> Array.set j i row) a",
    ];
    for level in ["-O0", "-O2"] {
        for step in steps {
            // A round makes the outer array, and perhaps closures, but none of the ten rows.
            let cells = further_allocations(rows, step, level);
            assert!(cells < 5000, "{step} at {level}: {cells}");
        }
    }
}
