//! Reads a script from question to question, and gives the commands that bring a solver there.
//!
//! A solver is told only what its own questions stand on. So the commands for the required
//! questions are the same whether or not the optional ones are asked afterwards, and a new process
//! can take over at any question.

use crate::script::{Command, Fact, Question, Script};
use crate::solver::{Process, Solver, Task, Trouble};

pub struct Transcript<'a> {
    commands: std::slice::Iter<'a, Command>,
    /// The open scopes and their facts, outermost first.
    stack: Vec<Entry<'a>>,
    /// How many of those the solver has.
    told: usize,
    /// How many more scopes it has, which have been closed since.
    closed: usize,
    definitions: usize,
}

enum Entry<'a> {
    Scope,
    Fact(&'a Fact),
}

impl<'a> Transcript<'a> {
    pub fn new(script: &'a Script) -> Transcript<'a> {
        Transcript {
            commands: script.commands.iter(),
            stack: Vec::new(),
            told: 0,
            closed: 0,
            definitions: 0,
        }
    }

    pub fn next_question(&mut self) -> Option<Question> {
        loop {
            match self.commands.next()? {
                Command::Push => self.open_scope(),
                Command::Pop => self.close_scope(),
                Command::State(fact) => self.stack.push(Entry::Fact(fact)),
                Command::Ask(question) => return Some(*question),
            }
        }
    }

    fn innermost_scope(&self) -> Option<usize> {
        self.stack
            .iter()
            .rposition(|entry| matches!(entry, Entry::Scope))
    }

    fn open_scope(&mut self) {
        if !self.stack.iter().any(|entry| matches!(entry, Entry::Scope)) {
            self.definitions += 1;
        }
        self.stack.push(Entry::Scope);
    }

    fn close_scope(&mut self) {
        let start = self.innermost_scope().expect("each pop has its push");
        self.stack.truncate(start);
        if start < self.told {
            self.told = start;
            self.closed += 1;
        }
    }

    /// A number for the top-level definition that the present question is in.
    pub fn definition(&self) -> usize {
        self.definitions
    }

    /// How many scopes and facts the present question stands on.
    pub fn depth(&self) -> usize {
        self.stack.len()
    }

    /// Those of the present question.
    pub fn facts(&self) -> impl Iterator<Item = &'a Fact> {
        self.stack.iter().filter_map(|entry| match *entry {
            Entry::Scope => None,
            Entry::Fact(fact) => Some(fact),
        })
    }

    /// The commands that lead from the last call to the present question, with the wanted facts.
    pub fn catch_up(&mut self, is_wanted: impl Fn(&Fact) -> bool) -> String {
        let mut text = "(pop 1)\n".repeat(self.closed);
        for entry in &self.stack[self.told..] {
            match *entry {
                Entry::Scope => text += "(push 1)\n",
                Entry::Fact(fact) if is_wanted(fact) => text += &format!("{fact}\n"),
                Entry::Fact(_) => {}
            }
        }
        self.told = self.stack.len();
        self.closed = 0;
        text
    }

    /// Gives a process that has the facts of the present question: the `running` one, or a new one
    /// if there is none or it is spent.
    pub fn inform<'p, 's>(
        &mut self,
        running: &'p mut Option<Process<'s>>,
        solver: &'s Solver,
        task: Task,
    ) -> Result<&'p mut Process<'s>, Trouble> {
        let process = match running.take() {
            Some(process) if !process.is_spent() => process,
            _ => {
                self.told = 0;
                self.closed = 0;
                Process::start(solver, task)?
            }
        };
        let process = running.insert(process);
        process.tell(&self.catch_up(|fact| fact.serves(task)));
        Ok(process)
    }
}
