//! The programs on which wyec itself is timed, and their twins in OCaml.

use std::fs;
use std::path::Path;

use crate::Outcome;
use crate::workloads::Workload;

/// The project has as many copies of the workloads as make this many lines.
const PROJECT_LINES: usize = 3200;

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

pub fn ocaml_program(count: usize) -> String {
    let value = format!("step{count} (Array.length Sys.argv - 1)");
    let main = format!("let () = print_int ({value}); print_newline ()");
    format!("let step0 n = n\n{}{main}\n", parts(OCAML_PART, count))
}

pub fn yil_program(count: usize) -> String {
    let first = "func step0 (n: int) (limit: int): (r: int | r = 0) = 0";
    format!("{first}\n{}", parts(REFINED_PART, count))
}

/// Writes `main.wye` and `main.ml`, which have copies of the workloads as their modules, and run
/// them all if they are given a size. Gives the names of the modules.
pub fn write_project(folder: &Path, workloads: &[Workload]) -> Outcome<Vec<String>> {
    let mut modules = Vec::new();
    let mut lines = 0;
    for workload in workloads.iter().cycle() {
        if lines >= PROJECT_LINES && modules.len().is_multiple_of(workloads.len()) {
            break;
        }
        let module = format!("{}_{}", workload.name, modules.len() / workloads.len());
        let wye = as_module(workload, "main.wye", "let Main =", "pub let main () =")?;
        let ocaml = as_module(workload, "main.ml", "let () =", "let main () =")?;
        lines += wye.lines().count();
        fs::write(folder.join(format!("{module}.wye")), wye)?;
        fs::write(folder.join(format!("{module}.ml")), ocaml)?;
        modules.push(module);
    }

    let mut imports = String::new();
    let mut wye_calls = String::new();
    let mut ocaml_calls = String::new();
    for module in &modules {
        imports += &format!("import {module};\n");
        wye_calls += &format!("  {module}.main ();\n");
        let (initial, rest) = module.split_at(1);
        ocaml_calls += &format!("  {}{rest}.main ();\n", initial.to_uppercase());
    }
    let wye = format!(
        "{imports}let Main = if IO.args () == [] then print 0 else {{\n{wye_calls}  print 1\n}};\n"
    );
    let ocaml = format!(
        "let () = if Array.length Sys.argv = 1 then print_endline \"0\" else (\n\
         {ocaml_calls}  print_endline \"1\")\n"
    );
    fs::write(folder.join("main.wye"), wye)?;
    fs::write(folder.join("main.ml"), ocaml)?;
    Ok(modules)
}

/// A file of the workload, with the start of its last such definition replaced.
fn as_module(workload: &Workload, file: &str, old: &str, new: &str) -> Outcome<String> {
    let path = workload.sources.join(file);
    let text = fs::read_to_string(&path)?;
    let (before, after) = text
        .rsplit_once(&format!("\n{old}"))
        .ok_or_else(|| format!("{} has no `{old}`", path.display()))?;
    Ok(format!("{before}\n{new}{after}"))
}

/// Makes the `number`th edit of a file: it adds a term to the first sum past the middle, and
/// moves every line down.
pub fn edit(path: &Path, original: &str, number: usize) -> Outcome<()> {
    let middle = original.lines().take(original.lines().count() / 2);
    let (first_half, second_half) = original.split_at(middle.map(|line| line.len() + 1).sum());
    if !second_half.contains(" + ") {
        return Err(format!("{} has no sum to edit", path.display()).into());
    }
    let second_half = second_half.replacen(" + ", &format!(" + {number} + "), 1);
    let blank_lines = "\n".repeat(number);
    Ok(fs::write(path, blank_lines + first_half + &second_half)?)
}
