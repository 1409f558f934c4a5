//! `Bytes`, `HashMap`, `HashSet`, `Heap` and `Deque`: against models, and what they cost.

use crate::support::{FOREIGN_TARGET, Folder, project};

/// Runs a program of `tests/programs/models` for so many steps, and for a few in the interpreter.
fn check_model(name: &str, steps: usize) {
    let program = project(&format!("tests/programs/models/{name}.wye"));
    let run = |options: &str| {
        let outcome = Folder::new().shell(&format!("wyec run '{}' {options}", program.display()));
        if options.contains("--check-heap") {
            outcome.allocations();
        }
        let verdicts = outcome.output();
        assert!(
            verdicts.contains("true") && !verdicts.contains("false"),
            "{options}: {verdicts}"
        );
    };
    run(&format!("-O0 --check-heap -- {steps}"));
    run(&format!("-O2 --check-heap -- {steps}"));
    run("--interpret -- 100");
}

#[test]
fn bytes_agree_with_a_list() {
    check_model("bytes", 2000);
}

#[test]
fn hash_maps_and_sets_agree_with_a_list() {
    check_model("hash_map", 3000);
}

#[test]
fn heaps_agree_with_a_map() {
    check_model("heap", 10_000);
}

/// The third level starts at 65,536 elements.
#[test]
fn a_heap_with_three_levels_of_blocks_sorts() {
    let folder = Folder::with_main(
        "let xs = [i * i % 100003 for i in List.range 0 140000];
         let Main = print (Heap.to_list (Heap.from_list xs) == List.sort xs);",
    );
    assert_eq!(folder.wyec("run main.wye").output(), "true\n");
}

#[test]
fn deques_agree_with_a_map() {
    check_model("deque", 6000);
}

/// The bytes that a program copies because something is shared.
fn bytes_copied(main: &str, level: &str) -> usize {
    let folder = Folder::with_main(&format!(
        "let repeat n f state = if n == 0 then state else repeat (n - 1) f (f n state);
         let rest popped = snd (Option.expect \"one\" popped);
         let Main = {main};"
    ));
    let outcome = folder.wyec(&format!("run main.wye --report-copies {level}"));
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    let total = outcome.stderr.lines().next().unwrap();
    match total
        .strip_suffix(" bytes")
        .and_then(|rest| rest.rsplit_once(' '))
    {
        Some((_, bytes)) => bytes.parse().unwrap(),
        None => {
            assert_eq!(total, "copies: none");
            0
        }
    }
}

#[test]
fn what_nobody_else_holds_is_never_copied() {
    let main = r#"{
      let bytes = repeat 500 (\i b -> b |> Bytes.push_u32_be i |> Bytes.set 1 7) Bytes.empty;
      let joined = repeat 500 (\i b -> Bytes.push_string "a" b + Bytes.make 2 0) bytes;
      let grow old = Array.push 1 (Option.with_default (Array.make 0 0) old);
      let groups = repeat 500 (\i -> HashMap.update (show (i % 20)) grow) HashMap.empty;
      let fewer = repeat 9 (\i m -> HashMap.remove (show i) m) groups;
      let longer = HashMap.map (\_ -> Array.push 2) fewer;
      let see i set = if HashSet.contains (i % 300) set then set else HashSet.insert (i % 300) set;
      let grown i old =
        let new = HashSet.insert i old in (HashSet.size new - HashSet.size old, new);
      let seen = repeat 500 (\i set -> snd (grown i set)) (repeat 500 see HashSet.empty);
      let heap = repeat 900 (\i -> Heap.push (i * i % 101, show i)) Heap.empty;
      let deque = repeat 900 (\i d -> Deque.push_front i (Deque.push_back i d)) Deque.empty;
      let turn i d = Deque.push_back i (rest (Deque.pop_front d));
      print (Bytes.length joined, HashMap.size longer, HashSet.size seen);
      print (Heap.size (repeat 800 (\_ h -> rest (Heap.pop h)) heap));
      print (Deque.size (repeat 2000 turn deque))
    }"#;
    for level in ["-O0", "-O2"] {
        let copied = bytes_copied(main, level);
        assert_eq!(copied, 0, "at {level}");
    }
}

#[test]
fn a_shared_heap_or_deque_is_copied_only_in_small_parts() {
    let main = r"{
      let heap = repeat 100000 (\i -> Heap.push (i * i % 9973)) Heap.empty;
      let deque = repeat 100000 Deque.push_back Deque.empty;
      print (Heap.size (rest (Heap.pop heap)), Heap.size (Heap.push -1 heap), Heap.size heap);
      print (Deque.size (rest (Deque.pop_front deque)), Deque.size (Deque.push_back 1 deque));
      print (Deque.size deque)
    }";
    // Either has 800,000 bytes.
    let copied = bytes_copied(main, "-O2");
    assert!((1..40_000).contains(&copied), "{copied}");
}

#[test]
fn hashing_and_searching_allocate_nothing() {
    let folder = Folder::with_main(
        r#"type Shape = Dot | Line with (float, Option string);
           let key i = (i % 50, if i % 2 == 0 then Dot else Line with (1.5, Some with "a"));
           let count i map =
             if i == 0 then HashMap.size map
             else count (i - 1) (HashMap.update (key i) (\n -> Option.with_default 0 n + 1) map);
           let Main = print (count (1000 * List.length (IO.args ())) HashMap.empty);"#,
    );
    folder.wyec("build main.wye --count-heap").output();
    let [few, many] = ["./main 1", "./main 1 2"].map(|line| folder.shell(line).allocations());
    assert!(many <= few + 2, "{few} and {many}");
}

/// 4,096 keys go into as many slots, by each twelve bits of their hashes in turn. Chance fills 2,589
/// of them, give or take 20.
#[test]
fn keys_that_differ_in_a_few_bits_anywhere_are_spread_like_random_ones() {
    let folder = Folder::with_main(
        r#"let filled key window = {
             let slot i = Bits.and (Bits.shift_right (hash (key i)) window) 4095;
             Set.size (Set.from_list (List.map slot (List.range 0 4096)))
           };
           let least key = List.minimum (List.map (filled key) [0, 20, 32, 44, 52]);
           let Main = {
             print (List.minimum [least (\i -> Bits.shift_left i n) for n in List.range 0 53]);
             print (least to_float);
             print (least (\i -> (i // 64, i % 64)));
             print (least (\i -> [i % 2 == 0, i % 4 < 2] + List.repeat (i // 4) true));
             print (List.minimum [least (\i -> String.repeat n "0" + show i) for n in [0, 9, 40]])
           };"#,
    );
    let output = folder.wyec("run main.wye").output();
    assert_eq!(output.lines().count(), 5);
    for line in output.lines() {
        let filled: usize = line
            .trim_matches(|c: char| !c.is_ascii_digit())
            .parse()
            .unwrap();
        assert!(filled > 2490, "{output}");
    }
}

#[test]
fn a_hash_is_the_same_in_the_interpreter_and_on_each_target() {
    let folder = Folder::with_main(
        r#"type Colour = Red | Green | Blue;
           type Id = { number: int, note: string };
           instance Hash Id { let hash id = id.number; }
           let text = String.repeat 40 "é1234567";
           let Main = {
             print [hash (String.slice 1 n text) for n in List.range 0 40 + [300]];
             print [hash (Bytes.slice 0 n (Bytes.from_string text)) for n in List.range 0 40];
             print (hash 1, hash -1.5, hash (), hash Blue, hash [Some with (1, "a"), None]);
             print (hash { number = 7, note = "" }, hash [{ number = 7, note = "" }]);
             print (hash (BigInt.pow (BigInt.from_int -3) 99), hash (Set.from_list [2, 1]))
           };"#,
    );
    let expected = folder.wyec("run main.wye --interpret").output();
    for options in ["-O0", "-O2", FOREIGN_TARGET] {
        let output = folder.wyec(&format!("run main.wye {options}")).output();
        assert_eq!(output, expected, "{options}");
    }
}
