//! A generated program, whose parts each know something plainer to put in their place, and the
//! search for the least one that still shows a fault.

use std::collections::HashSet;
use std::fmt;

use fastrand::Rng;

const OPEN: char = '⟦';
const MIDDLE: char = '¦';
const CLOSE: char = '⟧';

/// What comes after this in a program's text is a second file, which the first may import.
pub const NEXT_FILE: char = '\u{c}';

/// The line that is printed before each call of `main`.
pub const INPUT_MARK: &str = "next input";

/// Shrinking gives up after this many attempts.
const MAX_ATTEMPTS: usize = 600;

/// The arguments of `main`. They come from the command line, so no pass can fold them.
#[derive(Clone, Copy, Debug)]
pub struct Input {
    /// It is small enough for a length or a number of rounds.
    pub n: i64,
    pub k: i64,
}

#[derive(Clone)]
pub struct Program {
    pub seed: u64,
    pub inputs: Vec<Input>,
    /// It has each part as `⟦plain¦actual⟧`.
    text: String,
}

pub struct File {
    pub name: String,
    pub source: String,
}

pub fn replaceable(plain: &str, actual: &str) -> String {
    if plain == actual {
        actual.to_owned()
    } else {
        format!("{OPEN}{plain}{MIDDLE}{actual}{CLOSE}")
    }
}

/// Whether the text is just one that [`replaceable`] has marked.
pub fn is_one_part(text: &str) -> bool {
    text.starts_with(OPEN) && first_part(text).1.is_empty()
}

pub fn module_name(seed: u64) -> String {
    format!("p{seed}")
}

pub fn second_module_name(seed: u64) -> String {
    format!("p{seed}_parts")
}

/// A `Main` that calls a function on each two numbers of the command line.
pub fn entry(function: &str) -> String {
    format!(
        r#"let on_each_input run numbers = match numbers {{
  n :: k :: rest => {{ print "{INPUT_MARK}"; run n k; on_each_input run rest }},
  _ => (),
}};
let Main = on_each_input {function} (List.filter_map String.to_int (IO.args ()));
"#
    )
}

/// The command line with which the program of this seed runs on these inputs.
pub fn arguments(seed: u64, inputs: &[Input]) -> Vec<String> {
    let mut arguments = vec![module_name(seed)];
    for input in inputs {
        arguments.push(input.n.to_string());
        arguments.push(input.k.to_string());
    }
    arguments
}

fn choose_inputs(seed: u64) -> Vec<Input> {
    let mut rng = Rng::with_seed(!seed);
    let far = [
        i64::MAX - rng.i64(0..9),
        i64::MIN + rng.i64(0..9),
        i64::MAX / rng.i64(2..40),
        i64::MIN / rng.i64(2..40),
        (1 << 32) - rng.i64(0..3),
        rng.i64(-300..300),
    ];
    let sizes = [3..7, 0..3, 5..10, 1..10];
    let others = [0, 1, rng.i64(-3..7), far[rng.usize(..far.len())]];
    let mut inputs = Vec::new();
    for (size, k) in sizes.into_iter().zip(others) {
        let n = rng.i64(size);
        inputs.push(Input { n, k });
    }
    inputs
}

impl Program {
    /// The text defines `pub let main n k`, which takes two ints and gives `()`, and no `Main`.
    pub fn new(seed: u64, text: String) -> Program {
        Program {
            seed,
            inputs: choose_inputs(seed),
            text,
        }
    }

    /// The first is the one to build.
    pub fn files(&self) -> Vec<File> {
        let mut text = String::new();
        for piece in self.text.split(OPEN) {
            text += piece.split_once(MIDDLE).map_or(piece, |(_, actual)| actual);
        }
        text.retain(|character| character != CLOSE);
        let (first, second) = text.split_once(NEXT_FILE).unwrap_or((&text, ""));
        let mut files = vec![File {
            name: module_name(self.seed) + ".wye",
            source: without_blank_lines(first) + &entry("main"),
        }];
        if !second.is_empty() {
            files.push(File {
                name: second_module_name(self.seed) + ".wye",
                source: without_blank_lines(second),
            });
        }
        files
    }

    /// That of the first file.
    pub fn source(&self) -> String {
        self.files().swap_remove(0).source
    }

    /// Replaces every part that it can, outermost first, as long as the program stays interesting.
    pub fn shrink(mut self, is_interesting: &mut dyn FnMut(&Program) -> bool) -> Program {
        let mut tried = HashSet::new();
        loop {
            let length = self.text.len();
            let mut at = 0;
            while let Some(offset) = self.text[at..].find(OPEN) {
                at += offset;
                let smaller = self.without_part(at).into_iter().find(|smaller| {
                    tried.len() < MAX_ATTEMPTS
                        && tried.insert(smaller.to_string())
                        && is_interesting(smaller)
                });
                match smaller {
                    Some(smaller) => self = smaller,
                    None => at += OPEN.len_utf8(),
                }
            }
            if self.text.len() == length {
                return self;
            }
        }
    }

    /// The programs that have something smaller in the place of the part that starts here: its
    /// plain text, or a part inside with the same plain text, which is likely to have its type.
    fn without_part(&self, start: usize) -> Vec<Program> {
        let before = &self.text[..start];
        let (part, after) = first_part(&self.text[start..]);
        let (plain, actual) = part.split_once(MIDDLE).expect("a part has both texts");
        let mut replacements = vec![plain.to_owned()];
        if !plain.is_empty() {
            let opening = format!("{OPEN}{plain}{MIDDLE}");
            for (at, _) in actual.match_indices(&opening).take(3) {
                let (inner, _) = first_part(&actual[at..]);
                replacements.push(format!("{OPEN}{inner}{CLOSE}"));
            }
        }
        let with = |replacement| Program {
            seed: self.seed,
            inputs: self.inputs.clone(),
            text: format!("{before}{replacement}{after}"),
        };
        replacements.into_iter().map(with).collect()
    }
}

/// Each file under its name.
impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for File { name, source } in self.files() {
            write!(f, "{source}# end of {name}\n\n")?;
        }
        Ok(())
    }
}

fn without_blank_lines(text: &str) -> String {
    let lines = text.split_inclusive('\n');
    lines.filter(|line| !line.trim().is_empty()).collect()
}

/// The inside of the part with which the text starts, and what follows that part.
fn first_part(text: &str) -> (&str, &str) {
    let mut depth = 0;
    let end = text.find(|character| {
        depth += i32::from(character == OPEN) - i32::from(character == CLOSE);
        depth == 0
    });
    let end = end.expect("a part is closed");
    (&text[OPEN.len_utf8()..end], &text[end + CLOSE.len_utf8()..])
}
