//! Reads a script from question to question, and gives the commands that bring a solver there.
//!
//! A solver is told only what its own questions stand on. So the commands for the required
//! questions are the same whether or not the optional ones are asked afterwards, and a new process
//! can take over at any question.

use crate::script::{Command, Fact, Question, Script};
use crate::solver::{Process, Solver, Task};

pub struct Transcript<'a> {
    commands: std::slice::Iter<'a, Command>,
    /// The open scopes and their facts, outermost first.
    stack: Vec<Entry<'a>>,
    /// How many of those the solver has.
    told: usize,
    /// How many more scopes it has, which have been closed since.
    closed: usize,
    definitions: usize,
    /// The commands after the one that has opened the outermost scope.
    since_definition: &'a [Command],
}

#[derive(Clone, Copy)]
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
            since_definition: &[],
        }
    }

    /// One for just the top-level definition that the present question is in, from its start. All
    /// that it tells is inside a scope, which [`Transcript::leave`] closes.
    pub fn same_definition(&self) -> Transcript<'a> {
        let mut depth = 1;
        let end = self.since_definition.iter().position(|command| {
            match command {
                Command::Push => depth += 1,
                Command::Pop => depth -= 1,
                Command::State(_) | Command::Ask(_) => {}
            }
            depth == 0
        });
        let commands = &self.since_definition[..end.expect("each push has its pop")];
        let outside = self
            .stack
            .iter()
            .take_while(|own| matches!(own, Entry::Fact(_)));
        Transcript {
            commands: commands.iter(),
            stack: [Entry::Scope].into_iter().chain(outside.copied()).collect(),
            told: 0,
            closed: 0,
            ..*self
        }
    }

    /// Has the process close every scope that it has been told of.
    pub fn leave(self, running: &mut Option<Process<'_>>) {
        let told = self.stack[..self.told].iter();
        let open = told.filter(|entry| matches!(entry, Entry::Scope)).count();
        if let Some(process) = running {
            process.tell(&"(pop 1)\n".repeat(self.closed + open));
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
            self.since_definition = self.commands.as_slice();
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

    /// The sites before the present question where a guess is assumed.
    pub fn guessed(&self) -> impl Iterator<Item = usize> {
        self.facts().filter_map(|fact| match *fact {
            Fact::Guessed(site) => Some(site),
            _ => None,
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
    ) -> &'p mut Process<'s> {
        let process = match running.take() {
            Some(process) if !process.is_spent() => process,
            _ => {
                self.told = 0;
                self.closed = 0;
                Process::start(solver, task)
            }
        };
        let process = running.insert(process);
        process.tell(&self.catch_up(|fact| fact.serves(task)));
        process
    }
}
