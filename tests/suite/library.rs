//! The library's doc comments: their examples run, and `docs/library.md` is made from them.
//!
//! A comment's lines start with `##`. Its last line is an example,
//! `Module.name arguments => result`.

use std::fs;

use wyec_core::{BinderId, TypeNames};
use wyec_driver::{Compilation, Dialect, Listing};

use crate::support::{Folder, files_in, project};

struct Module {
    name: String,
    summary: String,
    entries: Vec<Entry>,
}

struct Entry {
    /// With its module's.
    name: String,
    parameters: Vec<String>,
    text: String,
    example: Option<(String, String)>,
    /// What refinements know of it, as a sentence.
    law: Option<String>,
}

fn modules() -> Vec<Module> {
    let read = |path: std::path::PathBuf| {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let source = fs::read_to_string(&path).unwrap();
        let summary: Vec<&str> = source
            .lines()
            .map_while(|line| line.strip_prefix("## "))
            .collect();
        let mut entries = Vec::new();
        let mut comment = Vec::new();
        let mut attributes = "";
        let mut rest = source.as_str();
        for line in source.lines() {
            if let Some(text) = line.strip_prefix("## ") {
                comment.push(text);
            } else if line.starts_with('@') {
                attributes = line;
            } else {
                if let Some(definition) = rest.strip_prefix("pub let ")
                    && name.starts_with(char::is_uppercase)
                {
                    entries.push(entry(&name, definition, attributes, &comment));
                }
                comment.clear();
                attributes = "";
            }
            rest = &rest[line.len() + 1..];
        }
        Module {
            name,
            summary: summary.join("\n"),
            entries,
        }
    };
    files_in("compiler/wye/library", "wye")
        .into_iter()
        .map(read)
        .filter(|module| !module.entries.is_empty())
        .collect()
}

/// `definition` is the source from after a `pub let`.
fn entry(module: &str, definition: &str, attributes: &str, mut comment: &[&str]) -> Entry {
    let spaced: Vec<&str> = definition
        .split_whitespace()
        .take_while(|word| *word != "=")
        .collect();
    let mut head = words(&spaced.join(" "));
    let mut promise = head.pop_if(|result| result.contains(" | "));
    if let Some(promise) = &mut promise
        && let Some(holder) = head.pop_if(|word| word == "Option")
    {
        *promise = format!("{holder} {promise}");
    }
    let name = format!("{module}.{}", head[0].trim_end_matches(':'));
    let is_annotated = head.iter().any(|word| word.contains(':'));
    let mut parameters = Vec::new();
    for word in &head[1..] {
        if let Some((parameter, _)) = word.split_once(':') {
            parameters.push(parameter.trim_start_matches('(').to_owned());
        } else if word.contains(" with ") {
            // A pattern of the module's own type is called by that type's last word.
            let last_word = module.rfind(char::is_uppercase).unwrap();
            parameters.push(module[last_word..].to_lowercase());
        } else if !is_annotated {
            parameters.push(word.clone());
        }
    }
    let example = comment
        .last()
        .filter(|line| line.starts_with(&name))
        .and_then(|line| line.rsplit_once(" => "));
    if example.is_some() {
        comment = &comment[..comment.len() - 1];
    }
    assert!(!comment.is_empty(), "{name} has no doc comment");
    let example = example.map(|(call, result)| (call.to_owned(), result.to_owned()));
    Entry {
        name,
        parameters,
        text: comment.join(" "),
        example,
        law: law(attributes, promise),
    }
}

fn law(attributes: &str, promise: Option<String>) -> Option<String> {
    if let Some(promise) = promise.filter(|_| !attributes.contains("@unchecked")) {
        let footing = if attributes.contains("@trusted") {
            "tested"
        } else {
            "proved"
        };
        return Some(format!("It promises `{promise}`, which is {footing}."));
    }
    if attributes.contains("@length") || attributes.contains("@formula") {
        Some("A condition may use it.".to_owned())
    } else if attributes.contains("@unchecked") {
        Some("Refinements know its body, and can remove its check.".to_owned())
    } else if attributes.contains("@transparent") {
        Some("Refinements know its body.".to_owned())
    } else {
        None
    }
}

/// Each character, and whether it belongs to a string literal.
fn scan(text: &str) -> impl Iterator<Item = (char, bool)> {
    let mut is_open = false;
    let mut is_escaped = false;
    text.chars().map(move |character| {
        let was_open = is_open;
        is_open ^= character == '"' && !is_escaped;
        is_escaped = is_open && character == '\\' && !is_escaped;
        (character, was_open || is_open)
    })
}

/// Splits at the spaces outside all brackets and strings.
fn words(text: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    let mut depth = 0;
    for (character, is_quoted) in scan(text) {
        match character {
            _ if is_quoted => {}
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            ' ' if depth == 0 => {
                words.push(String::new());
                continue;
            }
            _ => {}
        }
        words.last_mut().unwrap().push(character);
    }
    words
}

/// A literal is static, and so is always shared. This makes each string and list anew, with one
/// holder.
fn unshared(text: &str) -> String {
    let mut result = String::new();
    let mut was_quoted = false;
    for (character, is_quoted) in scan(&format!("{text} ")) {
        result += match (was_quoted, is_quoted) {
            (false, true) => "(new_string ",
            (true, false) => ")",
            _ => "",
        };
        match character {
            '[' if !is_quoted => result += "(new_list [",
            ']' if !is_quoted => result += "])",
            _ => result.push(character),
        }
        was_quoted = is_quoted;
    }
    result
}

const HELPERS: &str = r#"
let new_string text = String.slice 0 (String.length text) text;
let new_list xs = match xs { [] => [], x :: rest => x :: new_list rest };
let check name found wanted = if found == wanted then IO.put "." else print (name, found, wanted);
"#;

/// Those whose results vary, or that do not return. `input_output.rs` tests them.
const WITHOUT_EXAMPLE: [&str; 3] = ["IO.now", "IO.clock", "IO.exit"];

#[test]
fn every_function_gives_what_its_example_says_with_shared_and_unshared_arguments() {
    for module in modules() {
        let mut checks = Vec::new();
        for Entry { name, example, .. } in &module.entries {
            let Some((call, result)) = example else {
                assert!(WITHOUT_EXAMPLE.contains(&&**name), "{name} has no example");
                continue;
            };
            checks.push(format!("check \"{name}\" ({}) ({result})", unshared(call)));
            let arguments = &words(call)[1..];
            if !arguments.is_empty() {
                // The arguments are shown after the call, so they are shared during it, and must
                // not have changed.
                let names: Vec<String> = (0..arguments.len())
                    .map(|index| format!("a{index}"))
                    .collect();
                let spaced = names.join(" ");
                let listed = names.join(", ");
                let given = unshared(&arguments.join(" "));
                let shared = format!("(\\{spaced} -> ({name} {spaced}, show ({listed}))) {given}");
                checks.push(format!(
                    "check \"{name}\" ({shared}) ({result}, show ({}))",
                    arguments.join(", ")
                ));
            }
        }
        let folder = Folder::with_main(&format!(
            "{HELPERS}let Main = {{\n{}\n}};",
            checks.join(";\n")
        ));
        for level in ["-O0", "-O2"] {
            let outcome = folder.wyec(&format!("run main.wye --check-heap {level}"));
            outcome.allocations();
            assert_eq!(
                outcome.output(),
                ".".repeat(checks.len()),
                "{} at {level}",
                module.name
            );
        }
    }
}

const INTRODUCTION: &str = "# The standard library

These modules need no import, and a program pays only for the functions that it uses. The data comes
last, so that `|>` reads well. [The manual](wye.md#the-prelude) lists the names that need no module.
A *promise* is what [refinement types](refinements.md) know of a function. None has a requirement,
so each may be passed anywhere. After `where` come the [classes](wye.md#classes) that a type must be in.

This page is made from the comments in `compiler/wye/library`, by
`UPDATE_DOCS=1 cargo test reference`.
";

fn list_item(entry: &Entry, ty: &str) -> String {
    let mut head = entry.name.clone();
    for parameter in &entry.parameters {
        head += &format!(" {parameter}");
    }
    let mut item = format!("- **`{head}`** `: {ty}`\\\n  {}\n", entry.text);
    if let Some((call, result)) = &entry.example {
        item += &format!("  `{call}` gives `{result}`.\n");
    }
    if let Some(law) = &entry.law {
        item += &format!("  {law}\n");
    }
    item
}

/// Those of a file's definitions, with the classes that `check --types` leaves out.
fn constrained_types(source: &str) -> Vec<String> {
    let read = |_: &str| Err("it is absent".to_owned());
    let checked = Compilation::default()
        .check_types(Dialect::Wye, "main.wye", source.as_bytes(), &read)
        .unwrap();
    let Listing::Named(binders) = checked.listing else {
        panic!("Wye lists its definitions")
    };
    let core = checked.core;
    let show =
        |binder: BinderId| TypeNames::new(&core.types).show_constrained(core.binders[binder].ty);
    binders.into_iter().map(show).collect()
}

#[test]
fn the_reference_is_current() {
    let modules = modules();
    let links: Vec<String> = modules
        .iter()
        .map(|module| format!("[{}](#{})", module.name, module.name.to_lowercase()))
        .collect();
    let mut page = format!("{INTRODUCTION}\n{}\n", links.join(" "));
    for Module {
        name,
        summary,
        entries,
    } in &modules
    {
        let mentions = entries
            .iter()
            .enumerate()
            .map(|(index, entry)| format!("let f{index} () = {};\n", entry.name));
        let types = constrained_types(&mentions.collect::<String>());
        page += &format!("\n## {name}\n\n{summary}\n\n");
        for (entry, ty) in entries.iter().zip(types) {
            page += &list_item(entry, ty.strip_prefix("() -> ").unwrap());
        }
    }
    let path = project("docs/library.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(&path, &page).unwrap();
    }
    assert!(
        fs::read_to_string(path).unwrap() == page,
        "run `UPDATE_DOCS=1 cargo test reference`"
    );
}

#[test]
fn no_function_needs_stack_in_proportion_to_a_list() {
    let lists = r"
        List.range 0 n; List.repeat n 1; List.map abs xs; List.index_map (+) xs;
        List.filter (\x -> x > 1) xs; List.filter_map (\x -> Some with x) xs;
        List.flat_map (\x -> [x]) xs; List.concat [xs, xs]; List.take n xs;
        List.take_while (\_ -> true) xs; List.chunks 1 xs; List.intersperse 0 xs;
        List.zip xs xs; List.unique xs; fst (List.unzip (List.zip xs xs));
        List.group_by abs xs; List.sort xs; fst (List.partition (\_ -> true) xs);
        List.fold_right (\later x -> x :: later) [] xs;
        Array.to_list (Array.sort (Array.from_list xs)); xs + xs;
        Set.to_list (Set.from_list xs); Result.expect (Result.all [Ok with x for x in xs]);
        String.chars text; String.codes text; String.words text; String.lines text;
        String.split nl text; Heap.to_list (Heap.from_list xs); Bytes.to_list (Bytes.make n 0);
        Deque.to_list (Deque.from_list xs); HashSet.to_list (HashSet.from_list xs);
        List.repeat n (hash xs); fst (Random.shuffle xs (Random.seed 1))";
    let lengths: Vec<String> = lists
        .split(';')
        .map(|list| format!("List.length ({list})"))
        .collect();
    let folder = Folder::with_main(&format!(
        "let n = 50000; let xs = List.range 0 n; let nl = \"\\n\";
         let text = String.repeat n \"a\\n\";
         let Main = print (List.all (\\length -> length >= n - 2) [{}]);",
        lengths.join(", ")
    ));
    for level in ["-O0", "-O2"] {
        assert_eq!(
            folder
                .shell(&format!(
                    "wyec build main.wye {level} && WYE_STACK=128K ./main"
                ))
                .output(),
            "true\n"
        );
    }
}

#[test]
fn a_program_holds_only_the_functions_that_it_uses() {
    let core = Folder::with_main("let Main = print (List.length [1]);")
        .wyec("build main.wye --emit core -o -")
        .output();
    let functions: Vec<&str> = core
        .lines()
        .filter_map(|line| line.strip_prefix("fun ")?.split('.').next())
        .collect();
    assert_eq!(functions, ["fold", "length"]);
}

/// Each fails inside the library, in the function that it names first.
const FAILING: [&str; 25] = [
    "Map.get nan floats",
    "Map.contains nan floats",
    "Map.insert nan 1 floats",
    "Map.update nan (\\_ -> 1) floats",
    "Map.remove nan floats",
    "Map.from_list [((1, nan), 1), ((1, 2.0), 2)]",
    "Map.merge floats (Map.insert nan 1 Map.empty)",
    "List.map (Map.get nan) [floats]",
    "Set.insert nan set",
    "HashMap.insert (1, nan) 1 HashMap.empty",
    "HashSet.contains nan HashSet.empty",
    "Heap.from_list [nan, 1.0]",
    "Set.contains nan set",
    "Set.union set (Set.from_list [nan])",
    "Set.difference (Set.from_list [nan]) set",
    "List.contains nan [1.0]",
    "List.lookup nan [(1.0, 1)]",
    "List.unique [nan, 1.0]",
    "List.group_by (\\x -> [x]) [nan, 1.0]",
    "Math.clamp 0.0 1.0 nan",
    "Some with (Array.make 1 nan) == Some with (Array.make 1 1.0)",
    "compare (Map.insert 1 nan Map.empty) (Map.insert 1 1.0 Map.empty)",
    "show [Set.from_list [nan]]",
    "show (Array.make 1 (Map.insert 1 nan Map.empty))",
    "Array.sort (Array.from_list [Array.make 1 nan, Array.make 1 1.0])",
];

#[test]
fn an_error_inside_the_library_names_the_line_of_the_call() {
    let mut source = "let nan = Math.infinity - Math.infinity; \
        let floats = Map.insert 1.0 0 Map.empty; let set = Set.from_list [1.0]; \
        let Main = match IO.args () {\n"
        .to_owned();
    for (index, call) in FAILING.iter().enumerate() {
        source += &format!("[\"{index}\"] => {{ let _ = {call}; () }},\n");
    }
    let folder = Folder::with_main(&(source + "_ => () };"));
    folder
        .shell("wyec build main.wye -O0 -o plain && wyec build main.wye -o fast")
        .output();
    for (index, call) in FAILING.iter().enumerate() {
        let line = format!("not a number\n  at main.wye:{}:", index + 2);
        let expected = folder.wyec(&format!("run main.wye --interpret -- {index}"));
        expected.assert_fails(70, &line);
        for program in ["plain", "fast"] {
            assert_eq!(
                folder.shell(&format!("./{program} {index}")),
                expected,
                "{call}"
            );
        }
    }
}

#[test]
fn a_search_has_one_copy_and_takes_a_site_only_if_it_can_fail() {
    let searches = |key: &str| {
        let source = format!(
            "let one = Map.insert {key} 1 Map.empty;
             let Main = print (Map.get {key} one, Map.get {key} one, Map.contains {key} one);"
        );
        let mono = Folder::with_main(&source)
            .wyec("build main.wye -O0 --emit mono -o -")
            .output();
        let headings = mono.lines().filter(|line| line.starts_with("fun get<"));
        headings
            .map(|heading| heading.contains("site"))
            .collect::<Vec<_>>()
    };
    assert_eq!(searches("1"), [false]);
    assert_eq!(searches("(1, \"a\")"), [false]);
    assert_eq!(searches("(1, 2.5)"), [true]);
}

#[test]
fn a_function_that_takes_a_site_equals_itself() {
    let folder = Folder::with_main(
        "let search: float -> [float] -> bool = List.contains;
         let Main = print (search == List.contains, search 1.0 == search 1.0, search 1.0 [1.0]);",
    );
    for options in ["--interpret", "-O0", "-O2"] {
        let output = folder.wyec(&format!("run main.wye {options}")).output();
        assert_eq!(output, "(true, false, true)\n");
    }
}
