//! Remembers what a solver has said, so that the same conversation needs no solver the next time.
//!
//! What a solver answers near its limits, and which example it finds, depends on all that it has
//! been asked before. So a reply is reused only while every word so far has been the same. At the
//! first difference a solver is started, and is taken through the earlier questions again. The
//! answers are therefore those that a build with no memory gets.

use std::collections::VecDeque;
use std::time::Instant;

use super::child::Child;
use super::{Solver, Task, Trouble};

/// Where conversations are kept between runs. It must tell apart the programs that a name may mean.
pub trait Memory: Sync {
    fn recall(&self, program: &str, opening: &str) -> Option<String>;
    fn keep(&self, program: &str, opening: &str, conversation: &str);
}

/// No command has it, nor any reply that is accepted.
const SEPARATOR: char = '\0';

struct Exchange {
    question: String,
    /// The lines that were read, each with its end.
    reply: String,
}

/// A solver, or the memory of one.
pub struct Conversation<'a> {
    solver: &'a Solver,
    task: Task,
    /// It is started when it is first needed.
    child: Option<Result<Child, Trouble>>,
    past: Vec<Exchange>,
    /// How many of those, from the first on, had replies that made sense.
    accepted: usize,
    /// What came next the last time, while nothing has differed.
    expected: VecDeque<Exchange>,
    /// The rest of a remembered reply.
    unread: VecDeque<String>,
}

impl<'a> Conversation<'a> {
    pub fn new(solver: &'a Solver, task: Task) -> Conversation<'a> {
        Conversation {
            solver,
            task,
            child: None,
            past: Vec::new(),
            accepted: 0,
            expected: VecDeque::new(),
            unread: VecDeque::new(),
        }
    }

    /// Any trouble shows when the reply is read.
    pub fn ask(&mut self, question: String) {
        if self.past.is_empty() {
            self.expected = self.recall(&question);
        }
        match self.expected.pop_front() {
            Some(known) if known.question == question => {
                self.unread = known.reply.split_inclusive('\n').map(Into::into).collect();
            }
            Some(_) | None => {
                self.expected.clear();
                if self.child.is_none() {
                    self.child = Some(self.catch_up());
                }
                if let Some(Ok(child)) = &self.child {
                    child.send(question.clone());
                }
            }
        }
        let reply = String::new();
        self.past.push(Exchange { question, reply });
    }

    pub fn read_line(&mut self, deadline: Instant) -> Result<String, Trouble> {
        let line = match &self.child {
            Some(Ok(child)) => child.read_line(deadline)?,
            Some(Err(trouble)) => return Err(trouble.clone()),
            None => self.unread.pop_front().expect("it was read so far before"),
        };
        if let Some(exchange) = self.past.last_mut() {
            exchange.reply += line.trim_end();
            exchange.reply += "\n";
        }
        Ok(line)
    }

    /// The latest reply made sense, and may be remembered.
    pub fn accept(&mut self) {
        if self.accepted + 1 == self.past.len() {
            self.accepted += 1;
        }
    }

    /// Stops the solver, and keeps whatever is new.
    pub fn end(&mut self) {
        let has_news = self.child.take().is_some() && self.accepted > 0;
        if let Some(memory) = self.solver.memory.filter(|_| has_news) {
            let mut text = String::new();
            for Exchange { question, reply } in &self.past[..self.accepted] {
                text += &format!("{question}{SEPARATOR}{reply}{SEPARATOR}");
            }
            let opening = self.opening(&self.past[0].question);
            memory.keep(&self.solver.program, &opening, &text);
        }
    }

    fn opening(&self, first_question: &str) -> String {
        format!("{}\n{first_question}", self.solver.arguments(self.task))
    }

    fn recall(&self, first_question: &str) -> VecDeque<Exchange> {
        let Solver {
            memory, program, ..
        } = self.solver;
        let kept = memory.and_then(|memory| memory.recall(program, &self.opening(first_question)));
        let text = kept.unwrap_or_default();
        let mut parts = text.split(SEPARATOR).map(str::to_owned);
        let mut exchanges = VecDeque::new();
        while let (Some(question), Some(reply)) = (parts.next(), parts.next()) {
            exchanges.push_back(Exchange { question, reply });
        }
        exchanges
    }

    /// Starts a solver that has been asked all that this conversation has.
    fn catch_up(&self) -> Result<Child, Trouble> {
        let child = Child::start(self.solver, self.task)?;
        for Exchange { question, reply } in &self.past {
            child.send(question.clone());
            let deadline = Instant::now() + self.solver.patience;
            let last_line = reply.lines().last();
            while Some(child.read_line(deadline)?.trim_end()) != last_line {}
        }
        Ok(child)
    }
}
