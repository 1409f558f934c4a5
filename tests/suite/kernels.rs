//! Inner loops: what becomes of them, and that each copy of one gives the same.

use std::process::Command;

use crate::support::{Folder, finish};

fn emit(source: &str, options: &str) -> String {
    let folder = Folder::with_main(source);
    folder
        .wyec(&format!("build main.wye -o - {options}"))
        .output()
}

/// Adds a multiple of one row to each of the others, which are longer than a vector loop needs.
const ELIMINATION: &str = r"
let repeat from to f state = if from < to then repeat (from + 1) to f (f from state) else state;
let Main = {
  let n = 100 + List.length (IO.args ());
  let grid = Array.init n (\i -> Array.init n (\j -> to_float (i * j % 17) / 7.0));
  let add i = repeat 0 n (\j g -> Array.update i (Array.set j (g.[i].[j] + 0.3 * g.[0].[j])) g);
  print (repeat 1 n add grid |> Array.fold (Array.fold (+)) 0.0)
};
";

const BYTE_COUNT: &str = r"
let Main = IO.read_all_bytes () |> Bytes.fold (\lines byte -> if byte == 10 then lines + 1 else lines) 0 |> print;
";

#[test]
fn a_loop_over_the_rows_of_a_grid_is_vector_code() {
    let x86_64 = emit(ELIMINATION, "--target x86_64 --emit llvm-ir");
    assert!(x86_64.contains("fmul <4 x double>") && x86_64.contains("fmul <2 x double>"));
    let aarch64 = emit(ELIMINATION, "--target aarch64 --emit llvm-ir");
    assert!(aarch64.contains("fmul <2 x double>") && !aarch64.contains(".wide"));
}

#[test]
fn a_loop_over_bytes_is_vector_code() {
    for target in ["x86_64", "aarch64"] {
        let module = emit(BYTE_COUNT, &format!("--target {target} --emit llvm-ir"));
        assert!(module.contains(" x i8> %wide.load"), "{module}");
    }
}

#[test]
fn a_loop_whose_one_check_can_wait_is_vector_code() {
    let rows = |element: &str, operator: &str| {
        let source = format!(
            "let repeat from to f state = if from < to then repeat (from + 1) to f (f from state) \
               else state;
            let Main = {{
              let n = IO.clock () // 1;
              let (a, b) = (Array.init n (\\i -> {element}), Array.init (n + 1) (\\i -> {element}));
              print (repeat 0 n (\\i c -> Array.set i (c.[i] {operator} b.[i]) c) a)
            }};"
        );
        emit(&source, "--target x86_64 --emit llvm-ir")
    };
    assert!(rows("hash i", "+").contains("add <4 x i64>"));
    assert!(rows("hash i", "-").contains("sub <4 x i64>"));
    assert!(rows("to_float i", "/").contains("fdiv <4 x double>"));
}

#[test]
fn an_executable_with_wide_loops_gives_the_same_floats_on_any_x86_64() {
    let folder = Folder::with_main(ELIMINATION);
    let expected = folder.wyec("run main.wye --interpret").output();
    folder
        .wyec("build main.wye --target x86_64 -o main")
        .output();
    // The third has AVX but not AVX2, and the last a system that does not save the registers.
    for cpu in ["max", "core2duo", "SandyBridge", "max,-xsave"] {
        let mut emulator = Command::new("qemu-x86_64");
        emulator.args(["-cpu", cpu]).arg(folder.path("main"));
        assert_eq!(finish(&mut emulator).output(), expected, "{cpu}");
    }
}

#[test]
fn shifts_and_a_mask_become_one_rotation() {
    let source = r"
        let low x = Bits.and x 0xffffffff;
        let turn x n = low (Bits.or (Bits.shift_right x n) (Bits.shift_left x (32 - n)));
        let Main = { let x = low (IO.clock () // 1); print (turn x 7 + turn x 9) };";
    let low = emit(source, "--emit low");
    assert_eq!(low.matches("= rotate_left_32(").count(), 2, "{low}");
}

#[test]
fn a_merge_of_lists_has_no_branch_on_its_comparison() {
    let source = "
        let merge left right = match (left, right) {
          ([], _) => right,
          (_, []) => left,
          (x :: xs, y :: ys) => if compare x y == Greater then y :: merge left ys else x :: merge xs right,
        };
        let Main = let lengths = List.map String.length (IO.args ()) in print (merge lengths lengths);";
    let low = emit(source, "--emit low");
    assert_eq!(low.matches("= exchange ").count(), 2, "{low}");
}

#[test]
fn loops_that_drop_what_they_gathered_or_never_end_are_not_fused() {
    let is_fused = |rows: &str| {
        let source = format!(
            "let cells j done = if j > 0 then cells (j - 1) (j :: done) else done;
             let rows i done = {rows};
             let Main = print (List.sum (List.reverse (rows (List.length (IO.args ())) [])));"
        );
        emit(&source, "--emit mono").contains(".folding")
    };
    assert!(is_fused(
        "if i > 0 then rows (i - 1) (cells i done) else done"
    ));
    assert!(!is_fused(
        "if i > 0 then { let more = cells i done; rows (i - 1) (if i == 1 then more else done) } else done"
    ));
    assert!(!is_fused("rows i (i :: cells i done)"));
}

#[test]
fn results_that_are_lent_are_not_counted_anew_in_every_arm() {
    let each = |part: &dyn Fn(usize) -> String| (0..30).map(part).collect::<String>();
    let searches = each(&|n| format!("let x{n} = last {n} names;"));
    let arms = each(&|n| format!("{n} => {},", n * n % 17));
    let uses = each(&|n| format!(" + String.length x{n}"));
    let source = format!(
        r#"let last n xs = match xs {{ [] => "", x :: rest => if n == 0 then x else last (n - 1) rest }};
        let Main = {{
          let names = IO.args ();
          {searches}
          let k = match List.length names {{ {arms} _ => 0 }};
          print (k {uses}, String.length (last k names), names)
        }};"#
    );
    let low = emit(&source, "--emit low");
    assert!(low.contains("-> &(ref)"), "{low}");
    assert!(low.matches(" dup ").count() < 60, "{low}");
}
