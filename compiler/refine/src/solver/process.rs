//! The solver's process. Whatever it does, no call here waits for longer than its patience, and no
//! answer is taken for that of another question.
//!
//! Each question is followed by an `echo` of its number. An answer counts only if it is all that
//! the solver has written between the last echo and this one:
//!
//! ```text
//! (push 1) (assert ...) (check-sat) (echo "end 7")       unsat
//!                                                        end 7
//! ```
//!
//! A process that has written anything else, or has given up on a question, is *spent*: it is
//! killed, since it may have dropped a command and so hold other facts than it was told.

use std::time::Instant;

use super::memory::Conversation;
use super::{Solver, Task};
use crate::script::{Script, Term};

/// A solver that writes without end gets no more memory than this for a reply.
pub const LONGEST_REPLY: usize = 1 << 20;
/// How many characters of a reply an error quotes.
const LONGEST_QUOTE: usize = 200;

#[derive(Clone)]
pub enum Trouble {
    Missing,
    Slow,
    /// What went wrong, as the end of a sentence.
    Broken(String),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Answer {
    Satisfiable,
    Unsatisfiable,
    Unknown,
}

pub struct Process<'a> {
    solver: &'a Solver,
    task: Task,
    conversation: Conversation<'a>,
    /// The commands that will go with the next question.
    unsent: String,
    questions: u64,
    is_spent: bool,
}

impl<'a> Process<'a> {
    /// Any trouble in starting it shows at the first question.
    pub fn start(solver: &'a Solver, task: Task) -> Process<'a> {
        let mut process = Process {
            solver,
            task,
            conversation: Conversation::new(solver, task),
            unsent: String::new(),
            questions: 0,
            is_spent: false,
        };
        process.tell(&solver.preamble(task));
        process
    }

    /// Has it forget everything, and turn to another linear task.
    pub fn reset(&mut self, task: Task) {
        self.task = task;
        self.tell("(reset)");
        self.tell(&self.solver.preamble(task));
    }

    pub fn is_spent(&self) -> bool {
        self.is_spent
    }

    /// Takes commands that have no reply.
    pub fn tell(&mut self, commands: &str) {
        self.unsent.push_str(commands);
        self.unsent.push('\n');
    }

    /// Whether the facts can all hold. Unless that is decided, the process is spent.
    pub fn check(&mut self) -> Result<Answer, Trouble> {
        let deadline = self.ask(&self.solver.check_command(self.task));
        let answer = self.read_answer(deadline);
        if answer.is_ok() {
            self.conversation.accept();
        }
        if !matches!(answer, Ok(Answer::Satisfiable | Answer::Unsatisfiable)) {
            self.give_up();
        }
        answer
    }

    /// The values of some ints and bools in the model that has just been found.
    pub fn values_of(&mut self, terms: &[Term], script: &Script) -> Result<Vec<String>, Trouble> {
        let unknowns = terms.iter().filter(|term| matches!(term, Term::Name(_)));
        let names: Vec<String> = unknowns.map(|&term| script.text(term)).collect();
        let mut values = self.values(&names)?.into_iter();
        let value = |term: &Term| match term {
            Term::Int(value) => value.to_string(),
            Term::Bool(value) => value.to_string(),
            Term::Name(_) => values.next().expect("each name has its value"),
        };
        Ok(terms.iter().map(value).collect())
    }

    fn values(&mut self, names: &[String]) -> Result<Vec<String>, Trouble> {
        if names.is_empty() {
            return Ok(Vec::new());
        }
        let deadline = self.ask(&format!("(get-value ({}))", names.join(" ")));
        let values = self.read_values(names, deadline);
        if values.is_ok() {
            self.conversation.accept();
        } else {
            self.give_up();
        }
        values
    }

    /// Gives the time by which the reply must have come.
    fn ask(&mut self, command: &str) -> Instant {
        assert!(!self.is_spent, "a spent process is asked nothing");
        self.questions += 1;
        self.tell(command);
        self.tell(&format!("(echo \"{}\")", self.end_of_reply()));
        self.conversation.ask(std::mem::take(&mut self.unsent));
        Instant::now() + self.solver.patience_for(self.task)
    }

    fn end_of_reply(&self) -> String {
        format!("end {}", self.questions)
    }

    fn read_answer(&mut self, deadline: Instant) -> Result<Answer, Trouble> {
        let Some(line) = self.read_line(deadline)? else {
            return Err(Trouble::Broken("skipped a question".to_owned()));
        };
        let answer = match line.as_str() {
            "sat" => Answer::Satisfiable,
            "unsat" => Answer::Unsatisfiable,
            "unknown" | "timeout" => return Ok(Answer::Unknown),
            error if reports_a_limit(error) => return Ok(Answer::Unknown),
            other => return Err(unexpected(other)),
        };
        match self.read_line(deadline)? {
            None => Ok(answer),
            Some(more) => Err(unexpected(&format!("{line} {more}"))),
        }
    }

    fn read_values(&mut self, names: &[String], deadline: Instant) -> Result<Vec<String>, Trouble> {
        let mut reply = String::new();
        while let Some(line) = self.read_line(deadline)? {
            reply = reply + &line + " ";
            if !reply.starts_with("((") || reply.len() > LONGEST_REPLY {
                return Err(unexpected(&reply));
            }
        }
        parse_values(&reply, names).ok_or_else(|| unexpected(&reply))
    }

    /// The next line of the reply, or None at its end.
    fn read_line(&mut self, deadline: Instant) -> Result<Option<String>, Trouble> {
        let line = self.conversation.read_line(deadline)?;
        let line = line.trim();
        // cvc5 echoes the quotes, and z3 does not.
        if line.trim_matches('"') == self.end_of_reply() {
            Ok(None)
        } else {
            Ok(Some(line.to_owned()))
        }
    }

    fn give_up(&mut self) {
        self.is_spent = true;
        self.conversation.end();
    }
}

impl Drop for Process<'_> {
    fn drop(&mut self) {
        self.give_up();
    }
}

/// z3 reports some of its limits as errors.
fn reports_a_limit(line: &str) -> bool {
    line.starts_with("(error") && (line.contains("resource limit") || line.contains("canceled"))
}

/// Makes `-3` and `true` of `((x.1 (- 3)) (b.2 true))`.
fn parse_values(reply: &str, names: &[String]) -> Option<Vec<String>> {
    let mut words = reply.split(['(', ')', ' ']).filter(|word| !word.is_empty());
    let is_number = |word: &&str| word.bytes().all(|byte| byte.is_ascii_digit());
    let mut values = Vec::new();
    for name in names {
        if words.next()? != name {
            return None;
        }
        values.push(match words.next()? {
            truth @ ("true" | "false") => truth.to_owned(),
            "-" => format!("-{}", words.next().filter(is_number)?),
            digits => Some(digits).filter(is_number)?.to_owned(),
        });
    }
    words.next().is_none().then_some(values)
}

fn unexpected(reply: &str) -> Trouble {
    let start: String = reply.trim().chars().take(LONGEST_QUOTE).collect();
    Trouble::Broken(format!("answered `{start}`"))
}
