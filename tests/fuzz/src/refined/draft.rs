//! A program of several units, from which any can be dropped, and the inputs that it runs on.

use fastrand::Rng;

use super::definitions::Variable;
use super::facts::PRELUDE;
use super::rule::{Belief, Kind};
use super::terms::{Filling, HUGE, Writer};
use crate::program::{Input, Program, replaceable};

const UNITS: usize = 4;
const INPUTS_OF_A_UNIT: usize = 20;
const DEPTH: usize = 3;

/// The variables that a unit starts with.
const PARAMETERS: [Kind; 5] = [Kind::Int, Kind::Int, Kind::Bool, Kind::List, Kind::Array];

/// `n` chooses the unit and four of its arguments, each by a decimal digit. `k` is the fifth.
const MAIN: &str = "pub let main n k = {
  let digit place = n // place % 10;
  let i = match digit 10 { 8 => Math.min_int, 9 => Math.max_int, small @ _ => small - 2 };
  let xs = List.range -1 (digit 1000 - 1);
  let a = Array.init (digit 10000) (\\at -> at - 1);
  print ((unit (digit 1)) i k (digit 100 == 1) xs a)
};
";

pub struct Draft {
    seed: u64,
    pub units: Vec<Unit>,
}

pub struct Unit {
    pub is_in_bad_faith: bool,
    /// What `n` ends in to run it.
    number: usize,
    /// Each is one line. The last defines `entry`.
    definitions: Vec<String>,
    entry: String,
    inputs: Vec<Input>,
}

impl Draft {
    pub fn new(seed: u64) -> Draft {
        let mut rng = Rng::with_seed(seed);
        let mut names = 0;
        let units = (0..UNITS).map(|number| Unit::new(number, &mut rng, &mut names));
        Draft {
            seed,
            units: units.collect(),
        }
    }

    pub fn program(&self) -> Program {
        let mut text = PRELUDE.to_owned();
        let mut arms = String::new();
        for unit in &self.units {
            for definition in &unit.definitions {
                text += &replaceable("", &format!("{definition}\n"));
            }
            arms += &replaceable("", &format!("{} => {}, ", unit.number, unit.entry));
        }
        text += &format!("let unit n = match n {{ {arms}_ => \\_ _ _ _ _ -> \"\" }};\n{MAIN}");
        let mut program = Program::new(self.seed, text);
        program.inputs.clear();
        for unit in &self.units {
            program.inputs.extend(&unit.inputs);
        }
        program
    }

    /// The position of the unit that has this line of the program, counted from 1.
    pub fn unit_at(&self, line: usize) -> Option<usize> {
        let mut lines_before = line.checked_sub(PRELUDE.lines().count() + 1)?;
        for (position, unit) in self.units.iter().enumerate() {
            match lines_before.checked_sub(unit.definitions.len()) {
                Some(left) => lines_before = left,
                None => return Some(position),
            }
        }
        None
    }
}

impl Unit {
    /// A refined function, and an entry without refinements that calls it.
    fn new(number: usize, rng: &mut Rng, names: &mut usize) -> Unit {
        let mut writer = Writer {
            is_in_bad_faith: rng.bool(),
            rng,
            names,
            depth: DEPTH,
            variables: Vec::new(),
            functions: Vec::new(),
            requirements: None,
            top_level: Vec::new(),
        };
        let result = writer.pick(&[Kind::Int, Kind::Int, Kind::Bool, Kind::List, Kind::Array]);
        let (function, definition) = writer.function(&PARAMETERS, result);
        writer.top_level.push(definition);

        writer.depth = 0;
        let mut parameters = Vec::new();
        let mut arguments = Filling::new();
        for (kind, hole) in PARAMETERS.into_iter().zip(&function.holes) {
            let variable = Variable::local(writer.fresh(kind.letters()), kind, Belief::Nothing);
            parameters.push(format!("({}: {})", variable.name, kind.type_text("")));
            arguments.insert(hole.clone(), variable.mention());
            writer.variables.push(variable);
        }
        let call = writer.call_with(&function, arguments).code;
        let entry = writer.fresh("unit");
        let parameters = parameters.join(" -> ");
        let mut definitions = writer.top_level;
        definitions.push(format!("let {entry} {parameters} -> string = show {call};"));
        Unit {
            is_in_bad_faith: writer.is_in_bad_faith,
            number,
            definitions,
            entry,
            inputs: (0..INPUTS_OF_A_UNIT).map(|_| input(number, rng)).collect(),
        }
    }
}

/// Most ints are near the lengths, so that an index is often just inside or just outside.
fn input(unit: usize, rng: &mut Rng) -> Input {
    let digits = [rng.i64(0..5), rng.i64(0..4), rng.i64(0..2), rng.i64(0..10)];
    let mut n = 0;
    for digit in digits {
        n = (n + digit) * 10;
    }
    let k = match rng.u8(..5) {
        0 => HUGE[rng.usize(..HUGE.len())],
        _ => rng.i64(-2..6),
    };
    Input {
        n: n + unit as i64,
        k,
    }
}
