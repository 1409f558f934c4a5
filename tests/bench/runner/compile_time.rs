//! How long wyec itself takes: against `ocamlopt`, and on ten times the program.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::Outcome;
use crate::measure::race;
use crate::report::{self, Duel};

pub const NAME: &str = "compile-time";

/// Ten lines of each language that do the same. `N` is the number of the part, and `P` that of the
/// one before.
const WYE_PART: &str = "type ShapeN = DotN | LineN with int | BoxN with (int, ShapeN);
let areaN shape = match shape {
  DotN => N,
  LineN with length => length % 7,
  BoxN with (side, inner) => side * side + areaN inner,
};
let pickN n = if n % 3 == 0 then DotN else if n % 3 == 1 then LineN with n \
  else BoxN with (n % 100, pickN (n // 2));
let mapN f xs = match xs { [] => [], x :: rest => f x :: mapN f rest };
let sumN total xs = match xs { [] => total, x :: rest => sumN (total + x) rest };
let stepN n = sumN 0 (mapN (\\x -> areaN (pickN (x + n))) [1, 2, stepP n]) % 1000;
";
const OCAML_PART: &str = "type shapeN = DotN | LineN of int | BoxN of int * shapeN
let rec areaN shape = (match shape with
  | DotN -> N
  | LineN length -> length mod 7
  | BoxN (side, inner) -> side * side + areaN inner
)
let rec pickN n = if n mod 3 = 0 then DotN else if n mod 3 = 1 then LineN n \
  else BoxN (n mod 100, pickN (n / 2))
let rec mapN f xs = match xs with [] -> [] | x :: rest -> f x :: mapN f rest
let rec sumN total xs = match xs with [] -> total | x :: rest -> sumN (total + x) rest
let stepN n = sumN 0 (mapN (fun x -> areaN (pickN (x + n))) [1; 2; stepP n]) mod 1000
";

/// A Yil function with five obligations.
const REFINED_PART: &str =
    "func stepN (n: int | n >= 0) (limit: int | limit > N): (r: int | 0 <= r && r < limit) =
  if n < limit then n else stepP (n % 7 + 100 / limit) (limit - 1)
";

fn parts(part: &str, count: usize) -> String {
    let mut text = String::new();
    for number in 1..=count {
        text += &part
            .replace('N', &number.to_string())
            .replace('P', &(number - 1).to_string());
    }
    text
}

pub fn wye_program(count: usize) -> String {
    let main = format!("let Main = print (step{count} (List.length (IO.args ())));");
    format!("let step0 n = n;\n{}{main}\n", parts(WYE_PART, count))
}

fn ocaml_program(count: usize) -> String {
    let value = format!("step{count} (Array.length Sys.argv - 1)");
    let main = format!("let () = print_int ({value}); print_newline ()");
    format!("let step0 n = n\n{}{main}\n", parts(OCAML_PART, count))
}

fn yil_program(count: usize) -> String {
    let first = "func step0 (n: int) (limit: int): (r: int | r = 0) = 0";
    format!("{first}\n{}", parts(REFINED_PART, count))
}

fn write_programs(folder: &Path) -> Outcome<()> {
    let files = [
        ("short.yil", yil_program(100)),
        ("long.yil", yil_program(1000)),
        ("one.wye", "let Main = print \"Hello\";\n".to_owned()),
        ("one.ml", "let () = print_endline \"Hello\"\n".to_owned()),
        ("short.wye", wye_program(100)),
        ("long.wye", wye_program(1000)),
        ("long.ml", ocaml_program(1000)),
    ];
    fs::create_dir_all(folder)?;
    for (name, text) in files {
        fs::write(folder.join(name), text)?;
    }
    Ok(())
}

pub fn compare(folder: &Path, wyec: &Path, runs: u32) -> Outcome<String> {
    eprintln!("{NAME}");
    write_programs(folder)?;
    let command = |program: &Path, arguments: &str| {
        let mut command = Command::new(program);
        command
            .current_dir(folder)
            .args(arguments.split_whitespace());
        command
    };
    let wyec = |arguments| command(wyec, arguments);
    let ocamlopt = |arguments| command(Path::new("ocamlopt"), arguments);

    // The shortest times get more runs against their noise, and the longest get fewer.
    let [one, one_ocaml] = race(
        [wyec("build one.wye"), ocamlopt("one.ml -o one-ml")],
        3 * runs,
    )?;
    let large = [
        wyec("check long.wye"),
        ocamlopt("long.ml -o long-ml"),
        wyec("build long.wye"),
        wyec("build short.wye"),
    ];
    let [check, long_ocaml, long, short] = race(large, runs.min(3))?;
    let [many, few] = race([wyec("check long.yil"), wyec("check short.yil")], runs)?;
    // The twins must print the same.
    race(
        ["long", "long-ml"].map(|name| command(&folder.join(name), "")),
        1,
    )?;
    Ok(report::duels(&[
        Duel::new("build, 1 line", one, "ocamlopt", one_ocaml),
        Duel::new("check, 10,000 lines", check, "ocamlopt", long_ocaml),
        Duel::new("build, 10,000 lines", long, "ocamlopt", long_ocaml),
        Duel::new("build, 10,000 lines", long, "build, 1,000 lines", short),
        Duel::new("check, 1,000 refined functions", many, "check, 100", few),
    ]))
}
