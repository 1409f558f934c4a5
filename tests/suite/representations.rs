//! What `--emit` shows: the shape of the LLVM IR, and snapshots of wyec's own IRs.

use std::fs;

use crate::support::{FOREIGN_TARGET, Folder, examples, project};

fn emit(source: &str, options: &str) -> String {
    Folder::with_main(source)
        .wyec(&format!("build main.wye -o - {options}"))
        .output()
}

/// The definition whose first line holds `name`.
#[track_caller]
fn function<'a>(module: &'a str, name: &str) -> &'a str {
    let mut definitions = module
        .split("\ndefine ")
        .skip(1)
        .map(|rest| &rest[..rest.find("\n}").unwrap()]);
    definitions
        .find(|text| text.lines().next().unwrap().contains(name))
        .unwrap_or_else(|| panic!("no {name} in\n{module}"))
}

/// The function of `--emit low` that starts with `name`.
#[track_caller]
fn low_function<'a>(program: &'a str, name: &str) -> &'a str {
    program
        .split("\nfun ")
        .find(|text| text.starts_with(name))
        .unwrap_or_else(|| panic!("no {name} in\n{program}"))
}

#[test]
fn the_ir_of_every_example_and_workload_passes_llvms_verifier() {
    let workloads = fs::read_dir(project("tests/bench"))
        .unwrap()
        .map(|entry| entry.unwrap().path().join("main.wye"));
    for path in workloads.filter(|path| path.exists()).chain(examples()) {
        for options in ["-O0", "-O2", FOREIGN_TARGET] {
            let line = format!(
                "wyec build '{}' {options} --emit llvm-ir -o - | opt-22 -passes=verify -S",
                path.display()
            );
            assert!(Folder::new().shell(&line).output().contains("@wyec_main"));
        }
    }
}

#[test]
fn a_polymorphic_function_at_two_types_is_two_functions_with_no_boxing() {
    let module = emit(
        "let swap (a, b) = (b, a); let Main = print (swap (1, 2), swap (1.5, 2));",
        "-O0 --emit llvm-ir",
    );
    let ints = function(
        &module,
        r#"{ i64, i64 } @"fn.swap<int, int>"(i64 %a, i64 %b)"#,
    );
    let floats = function(
        &module,
        r#"{ i64, double } @"fn.swap<float, int>"(double %a, i64 %b)"#,
    );
    assert!(
        ![ints, floats].iter().any(|body| body.contains("ptr")),
        "{ints}{floats}"
    );
}

#[test]
fn a_closure_is_a_record_of_its_code_and_what_it_captures() {
    let source = r"let scale k shift = [\x -> to_float (x * k) + shift, to_float];
        let first fs = match fs { f :: _ => f 2, [] => 0.0 };
        let Main = print (first (scale 3 0.5));";
    let module = emit(source, "-O0 --emit llvm-ir");
    assert!(
        module.lines().any(|line| line.starts_with("%closure")
            && line.ends_with("= type { i64, ptr, i64, double }")),
        "{module}"
    );
    let maker = function(&module, "@fn.scale(");
    for store in [
        "store ptr @fn.scale.lambda.entry",
        "store i64 %k",
        "store double %shift",
    ] {
        assert!(maker.contains(store), "{maker}");
    }
    assert!(function(&module, "@fn.first(").contains("call fastcc double %code("));
}

#[test]
fn mapping_a_known_function_is_a_loop_with_no_call() {
    let source = r"let map f xs = match xs { [] => [], x :: rest => f x :: map f rest };
        let Main = { let k = IO.args () == [];
                     print (map (\x -> if k then x + 1 else x) [1, 2]) };";
    let low = emit(source, "--emit low");
    let map = low_function(&low, "map<");
    assert!(
        map.contains("loop(") && map.contains(" in %") && !map.contains("call"),
        "{map}"
    );
}

#[test]
fn the_inner_loop_of_a_matrix_product_is_vector_code() {
    let source = fs::read_to_string(project("tests/bench/matmul/main.wye")).unwrap();
    for target in ["x86_64", "aarch64"] {
        let module = emit(&source, &format!("--target {target} --emit llvm-ir"));
        let is_product = |block: &&str| {
            block.contains("fmul <2 x double>") && block.contains("fadd <2 x double>")
        };
        let block = module
            .split("\n\n")
            .find(is_product)
            .unwrap_or_else(|| panic!("{module}"));
        assert!(
            block.starts_with("vector.body")
                && block.contains("store <2 x double>")
                && !block.contains("call"),
            "{block}"
        );
    }
    for (cpu, vector) in [
        ("generic", "fmul <4 x double>"),
        ("x86-64-v3", "fmul <4 x double>"),
        ("x86-64-v4", "fmul <8 x double>"),
    ] {
        assert!(
            emit(
                &source,
                &format!("--target x86_64 --cpu {cpu} --emit llvm-ir")
            )
            .contains(vector)
        );
    }
}

#[test]
fn checks_go_where_ranges_show_them_needless() {
    let source = "let hash i h = if i < 1000 then hash (i + 1) ((h * 31 + i) % 1009) else h;
        let Main = print (hash 0 (List.length (IO.args ()) % 2));";
    let checks = |options: &str| {
        emit(source, &format!("--emit low {options}"))
            .split("\nfun ")
            .find(|text| text.starts_with("hash("))
            .unwrap()
            .matches("= int_")
            .count()
    };
    assert_eq!(
        (checks(""), checks("--skip ranges,version-loops")),
        (1, 3),
        "the comparison stays"
    );
}

#[test]
fn the_last_traversal_of_a_structure_frees_it() {
    let source = fs::read_to_string(project("tests/bench/binarytrees/main.wye")).unwrap();
    let low = emit(&source, "--emit low");
    let sum = low_function(&low, "sum.consuming(");
    assert!(
        sum.contains("release tree")
            && sum.contains("call sum.consuming(")
            && sum.contains("call sum(tree"),
        "{sum}"
    );
}

#[test]
fn allocation_is_inline_and_reading_changes_no_count() {
    let source = "let build n = if n == 0 then [] else n :: build (n - 1);
        let sum xs = match xs { [] => 0, x :: rest => x + sum rest };
        let Main = print (sum (build 10));";
    let module = emit(source, "-O0 --emit llvm-ir");
    let build = function(&module, "@fn.build(");
    assert!(
        build.contains("@wyec_heap") && !build.contains("@wyec_allocate"),
        "{build}"
    );
    assert!(!function(&module, "@fn.sum(").contains("store"));
}

#[test]
fn only_calls_on_a_cycle_use_the_convention_for_tail_calls() {
    let source = "let even n = n == 0 || odd (n - 1); let odd n = n != 0 && even (n - 1);
        let start n = even (n + 1); let Main = print (start 1);";
    let module = emit(source, "-O0 --emit llvm-ir");
    assert!(function(&module, "@fn.even(").contains("musttail call tailcc i64 @fn.odd("));
    assert!(!function(&module, "fastcc i64 @fn.start(").contains("musttail"));
}

#[test]
fn only_a_program_that_compares_functions_gives_them_identities() {
    let has_identities = |test: &str| {
        emit(
            &format!(r"let f = [\x -> x + 1]; let Main = print ({test});"),
            "-O0 --emit mono",
        )
        .contains("identity")
    };
    assert!(has_identities("f == f") && !has_identities("(f, 1 == 1)"));
}

#[test]
fn each_ir_has_a_printer() {
    let source = "type Shape = Dot | Line with (float, string);
        let keep wanted xs = match xs { x :: rest if wanted x => x :: keep wanted rest, \
          _ :: rest => keep wanted rest, [] => [] };
        let Main = { let least = 1.5; \
          keep (\\shape -> match shape { Line with (n, _) => n > least, _ => false }) [Dot] };";
    for kind in ["core", "mono", "low"] {
        insta::assert_snapshot!(kind, emit(source, &format!("--emit {kind}")), source);
    }
}

#[test]
fn only_x86_has_the_convention_that_saves_nothing() {
    let folder = Folder::with_main(
        "let walk given n = if n == 0 then given else { print (walk given (n - 1)); given }; \
         let Main = walk [1] (IO.now ());",
    );
    let has_it = |target| {
        folder
            .wyec(&format!(
                "build main.wye --target {target} --emit llvm-ir -o -"
            ))
            .output()
            .contains("preserve_nonecc")
    };
    assert!(has_it("x86_64") && !has_it("aarch64"));
}

#[test]
fn a_search_prefetches_its_children_and_a_walk_does_not() {
    let source = fs::read_to_string(project("tests/bench/rbtree/main.wye")).unwrap();
    let low = emit(&source, "--emit low");
    let prefetches = |name| low_function(&low, name).matches("prefetch ").count();
    assert_eq!(
        (prefetches("ins("), prefetches("fold_tree<")),
        (4, 0),
        "{low}"
    );
}

#[test]
fn a_search_that_chooses_without_a_branch_only_preloads_its_children() {
    let source = "let Main = {
        let args = IO.args ();
        let by_length = Map.from_list [(String.length arg, arg) for arg in args];
        print (Map.get 1 by_length, Map.get (show args) (Map.from_list (List.zip args args)))
    };";
    let low = emit(source, "--emit low");
    let hints =
        |name| ["preload ", "prefetch "].map(|hint| low_function(&low, name).matches(hint).count());
    assert_eq!(
        [hints("get<int"), hints("get<string")],
        [[2, 0], [0, 2]],
        "{low}"
    );
}

#[test]
fn orderings_and_bare_variants_are_tested_directly() {
    let source = r#"let Main = {
        let args = IO.args ();
        print (args == [], match compare (List.length args) 2 {
          Less => "few", Equal => "two", Greater => "many",
        })
    };"#;
    let low = emit(source, "--emit low");
    assert!(
        low.contains("int_test<(") && !low.contains("int_compare") && !low.contains("string_equal"),
        "{low}"
    );
}

#[test]
fn one_test_of_a_tag_spares_the_references_of_a_plain_variant() {
    let source = fs::read_to_string(project("tests/bench/interp/main.wye")).unwrap();
    let module = emit(&source, "-O0 --emit llvm-ir");
    let lookup = function(&module, "fn.lookup<");
    assert!(
        lookup.contains("label %tagged") && !lookup.contains("align 4"),
        "{lookup}"
    );
}

#[test]
fn a_total_of_bounded_terms_is_checked_once_before_its_loop() {
    let source = "let sum i n total = if i < n then sum (i + 1) n (total + i % 7) else total;
        let Main = { let n = List.length (IO.args ()); \
        print (sum (Option.with_default 0 (String.to_int (show n))) n 0) };";
    let low = emit(source, "--emit low");
    let sum = low_function(&low, "sum.unchecked(");
    assert!(
        sum.contains("proved int_add(total") && !sum.contains("= int_add"),
        "{sum}"
    );
}
