//! The calls that a place in a text is inside of, from the tokens before it alone, since what is
//! being typed rarely parses.
//!
//! ```text
//! List.fold (\sum x -> max sum ‸
//! ```
//!
//! Here `max` is being given its second argument, and `List.fold` its first.

use wyec_source::{Diagnostics, FileId, Span};

use crate::lexer::tokenize;
use crate::token::Token;

pub struct OpenCall {
    /// A name, with any module or record before it.
    pub function: Span,
    /// Which one the place is in, from 0.
    pub argument: usize,
}

/// The operands that stand side by side, so far, within one pair of brackets.
#[derive(Default)]
struct Run {
    /// The first, if that is a name which is being used, and not defined.
    function: Option<Span>,
    operands: usize,
}

/// The innermost comes first.
pub fn open_calls(file: FileId, text: &str, offset: u32) -> Vec<OpenCall> {
    let mut tokens = tokenize(file, text, &mut Diagnostics::default());
    tokens.retain(|(_, span)| span.start < offset);
    let mut outer = Vec::new();
    let mut run = Run::default();
    let mut previous = &Token::Semicolon;
    for (token, span) in &tokens {
        let is_at_margin = text[..span.start as usize].ends_with('\n');
        if token.starts_declaration() && is_at_margin {
            // Any bracket that is still open belongs to an earlier statement.
            outer.clear();
        }
        if token.closes() {
            run = outer.pop().unwrap_or_default();
        } else if token.opens() || token.ends_operand() {
            run.add(previous, token, *span);
        } else if *token != Token::Dot {
            run = Run::default();
        }
        if token.opens() {
            outer.push(std::mem::take(&mut run));
        }
        previous = token;
    }

    if tokens.last().is_some_and(|(_, last)| last.end < offset) {
        run.operands += 1;
    }
    outer.push(run);
    outer.iter().rev().filter_map(Run::call).collect()
}

impl Run {
    /// `token` is an operand or starts one, or goes on with one after a dot.
    fn add(&mut self, previous: &Token, token: &Token, span: Span) {
        let is_name = matches!(token, Token::Name(_));
        if *previous == Token::Dot {
            if self.operands == 1 {
                let longer = self.function.filter(|_| is_name);
                self.function = longer.map(|start| start.to(span));
            }
            return;
        }
        let is_defined = previous.starts_declaration() || *previous == Token::Backslash;
        if self.operands == 0 && is_name && !is_defined {
            self.function = Some(span);
        }
        self.operands += 1;
    }

    fn call(&self) -> Option<OpenCall> {
        Some(OpenCall {
            function: self.function?,
            argument: self.operands.checked_sub(2)?,
        })
    }
}
