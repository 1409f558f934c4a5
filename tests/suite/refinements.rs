//! What proofs remove, and the soundness of the checker on random Yil.

use fastrand::Rng;

use crate::support::{Folder, project};

#[test]
fn proved_checks_are_gone_even_unoptimized() {
    let checks = |example: &str, options: &str| {
        let path = project("examples").join(example);
        let module = Folder::new()
            .wyec(&format!(
                "build {} -O0 --emit llvm-ir -o - {options}",
                path.display()
            ))
            .output();
        let refined = module.split("\ndefine ").filter(|text| {
            ["@fn.search", "@fn.gcd", "@fn.reduce", "array.[index]"]
                .iter()
                .any(|name| text.lines().next().unwrap().contains(name))
        });
        let text: String = refined
            .map(|text| &text[..text.find("\n}").unwrap()])
            .collect();
        ["index", "integer_overflow", "division_by_zero"].map(|check| text.contains(check))
    };
    assert_eq!(checks("binary_search.wye", ""), [false; 3]);
    assert_eq!(
        checks("binary_search.wye", "--skip proofs"),
        [true, true, false]
    );
    assert_eq!(checks("lowest_terms.yil", ""), [false; 3]);
    assert_eq!(
        checks("lowest_terms.yil", "--skip proofs"),
        [false, true, true]
    );
}

/// Fusion never makes this list, so the code after it does run.
#[test]
fn a_list_may_be_longer_than_any_int() {
    let folder = Folder::with_main(
        "let every (u: ()) -> (l: [int] | List.length l > 9223372036854775807) =
           List.range -1 9223372036854775807;
         let first xs = match xs { [] => 0, x :: rest => if x < 0 then x else first rest };
         let f (a: Array int) -> (n: int | n >= 0) -> int = { let x = first (every ()); a.[n] + x };
         let Main = print (f (Array.make 2 1) (List.length (IO.args ()) + 100000000000));",
    );
    let core = folder.wyec("build main.wye --emit core -o -").output();
    assert!(!core.contains("unchecked"), "{core}");
}

#[test]
fn a_long_chain_of_choices_between_functions_is_checked() {
    let mut source = "let run (c: bool) -> (n: int | n > 0) -> int = {
        let (f0, g0) = ((+) n, (*) n);\n"
        .to_owned();
    for link in 1..=60 {
        let last = link - 1;
        source += &format!("let f{link} = if c then f{last} else g{last};\n");
        source += &format!("let g{link} = if n > {link} then g{last} else f{last};\n");
    }
    let folder = Folder::with_main(&(source + "f60 1 };"));
    assert_eq!(folder.wyec("check main.wye").output(), "");
}

/// Writes Yil over some int variables. Divisors are constants, and the ints stay far from overflow.
struct Writer {
    rng: Rng,
    /// The functions so far, each of two ints, which any argument suits.
    callable: Vec<String>,
    has_called: bool,
}

impl Writer {
    fn term(&mut self, depth: u32, names: &[&str], is_code: bool) -> String {
        let choice = if depth == 0 {
            self.rng.u32(0..3)
        } else {
            self.rng.u32(0..if is_code { 12 } else { 8 })
        };
        let part = |this: &mut Writer, names: &[&str]| this.term(depth - 1, names, is_code);
        match choice {
            0 => format!("({})", self.rng.i32(-4..7)),
            1 | 2 => names[self.rng.usize(..names.len())].to_owned(),
            3 | 4 => format!(
                "({} {} {})",
                part(self, names),
                ["+", "-"][choice as usize - 3],
                part(self, names)
            ),
            5 => format!("({} * {})", part(self, names), self.rng.i32(-2..4)),
            6 | 7 => format!(
                "({} {} {})",
                part(self, names),
                ["/", "%"][choice as usize - 6],
                [-3, 2, 3, 5][self.rng.usize(..4)]
            ),
            // It may hide a parameter.
            8 => {
                let name = ["a", "b", "t"][self.rng.usize(..3)];
                format!(
                    "(let {name} = {} in {})",
                    part(self, names),
                    part(self, &[names, &[name]].concat())
                )
            }
            9 if !self.callable.is_empty() => {
                self.has_called = true;
                let callee = self.callable[self.rng.usize(..self.callable.len())].clone();
                let function = if self.rng.bool() {
                    callee
                } else {
                    format!("same {callee}")
                };
                format!(
                    "({function} {} {} % 50)",
                    part(self, names),
                    part(self, names)
                )
            }
            _ => format!(
                "(if {} then {} else {})",
                self.formula(1, names, true),
                part(self, names),
                part(self, names)
            ),
        }
    }

    fn formula(&mut self, depth: u32, names: &[&str], is_code: bool) -> String {
        let part = |this: &mut Writer| this.formula(depth - 1, names, is_code);
        match if depth == 0 { 0 } else { self.rng.u32(0..5) } {
            0 | 1 => {
                let test = ["=", "!=", "!=", "<", "<=", ">", ">="][self.rng.usize(..7)];
                format!(
                    "({} {test} {})",
                    self.term(1, names, is_code),
                    self.term(1, names, is_code)
                )
            }
            2 => format!("({} && {})", part(self), part(self)),
            3 => format!("({} || {})", part(self), part(self)),
            _ => format!("(!{})", part(self)),
        }
    }
}

#[test]
fn what_is_accepted_holds_and_what_is_refuted_breaks() {
    const FUNCTIONS: usize = 200;
    let mut writer = Writer {
        rng: Rng::with_seed(6),
        callable: Vec::new(),
        has_called: false,
    };
    let folder = Folder::new();
    // Each function is on the line of its number, with a `holds` that runs its requirement, its
    // body and its promise.
    let mut refined = String::new();
    let mut runners = Vec::new();
    let mut has_calls = Vec::new();
    for number in 1..=FUNCTIONS {
        writer.has_called = false;
        let is_total = number % 4 == 0;
        let requirement = if is_total {
            "true".to_owned()
        } else {
            writer.formula(1, &["a", "b"], false)
        };
        let body = writer.term(3, &["a", "b"], true);
        let promise = format!(
            "{} || {}",
            writer.formula(1, &["r", "a", "b"], false),
            writer.formula(0, &["r", "r", "a"], false)
        );
        refined += &format!(
            "func f{number} (a: int) (b: int | {requirement}): (r: int | {promise}) = {body}\n"
        );
        runners.push(format!(
            "func f{number} a b = {body}\n\
             func holds{number} a b = !{requirement} || (let r = f{number} a b in {promise})\n"
        ));
        has_calls.push(writer.has_called);
        // Only a promise that is kept may be relied on.
        folder.write(
            "one.yil",
            format!("func f (a: int) (b: int): (r: int | {promise}) = {body}"),
        );
        if is_total
            && !writer.has_called
            && number <= 100
            && folder.wyec("check one.yil").status == Some(0)
        {
            writer.callable.push(format!("f{number}"));
        }
    }
    const SAME: &str = "func same (f: int -> int -> int): int -> int -> int = f\n";
    folder.write("refined.yil", refined + SAME);

    let mut verdicts = Vec::new();
    for solver in ["z3", "cvc5"] {
        let report = folder
            .wyec(&format!(
                "check refined.yil --message-format json --solver {solver}"
            ))
            .stderr;
        let mut examples: Vec<Option<[i64; 2]>> = vec![None; FUNCTIONS];
        for error in report
            .lines()
            .map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap())
        {
            assert_eq!(error["title"], "Broken promise", "{error}");
            let note = error["notes"][0].as_str().unwrap();
            let value = |name| {
                note.split_once(&format!("`{name} = "))
                    .unwrap()
                    .1
                    .split('`')
                    .next()
                    .unwrap()
                    .parse()
                    .unwrap()
            };
            examples[error["line"].as_u64().unwrap() as usize - 1] = Some([value("a"), value("b")]);
        }
        verdicts.push(examples.iter().map(Option::is_some).collect::<Vec<_>>());

        let mut main = String::new();
        let mut accepted = 0;
        let mut with_calls = 0;
        let mut refuted = 0;
        for (index, example) in examples.into_iter().enumerate() {
            let number = index + 1;
            let is_wrong = match example {
                None => format!("!everywhere holds{number} 0"),
                Some([a, b]) if !has_calls[index] => format!("holds{number} ({a}) ({b})"),
                Some(_) => continue,
            };
            match example {
                None => accepted += 1,
                Some(_) => refuted += 1,
            }
            with_calls += usize::from(has_calls[index]);
            main += &format!("  let shown = (if {is_wrong} then print_int {number} else 0) in\n");
        }
        assert!(
            accepted >= 30 && refuted >= 30 && with_calls >= 3,
            "{accepted} accepted, {with_calls} with calls, {refuted} refuted"
        );
        let everywhere = "func everywhere holds i = i = 1681 || \
            holds (i / 41 - 20) (i % 41 - 20) && everywhere holds (i + 1)\n";
        folder.write(
            "main.yil",
            format!(
                "{}{SAME}{everywhere}func main n =\n{main}  0",
                runners.concat()
            ),
        );
        assert_eq!(
            folder.wyec("run main.yil -O0 --skip proofs").output(),
            "",
            "these lines of the program were misjudged"
        );
    }
    assert_eq!(verdicts[0], verdicts[1]);
}
