//! What has been tried and found.

use std::collections::BTreeMap;
use std::fmt;

#[derive(Debug, Default)]
pub struct Tally {
    /// The programs that did the same in the interpreter and in every build.
    pub agreed: u64,
    /// The inputs on which those ran.
    pub inputs: u64,
    /// Those of the inputs that led to a run-time error.
    pub errors: u64,
    /// The programs that were too slow in the interpreter on every input.
    pub too_slow: u64,
    /// A report of each.
    pub faults: Vec<String>,
    /// Anything else, such as how often each optimization fired.
    pub counts: BTreeMap<String, u64>,
}

impl Tally {
    pub fn count(&mut self, name: &str, times: u64) {
        *self.counts.entry(name.to_owned()).or_default() += times;
    }

    pub fn add(&mut self, other: Tally) {
        self.agreed += other.agreed;
        self.inputs += other.inputs;
        self.errors += other.errors;
        self.too_slow += other.too_slow;
        self.faults.extend(other.faults);
        for (name, times) in other.counts {
            self.count(&name, times);
        }
    }
}

/// One line, without the other counts.
impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} programs agree, on {} inputs with {} run-time errors; {} too slow; {} faults",
            self.agreed,
            self.inputs,
            self.errors,
            self.too_slow,
            self.faults.len()
        )
    }
}
