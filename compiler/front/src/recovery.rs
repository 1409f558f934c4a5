//! Parses a smaller language, and goes on after an error to find the others.
//!
//! Nothing is known of the phrases that were open at an error, so no repair is guessed at. The
//! parser starts afresh at the next [`Anchor`], a token that shows by itself where a phrase starts.
//! It then reports only what would be wrong inside any phrase (Richter, "Noncorrecting syntax error
//! recovery", 1985). In While:
//!
//! ```text
//! while !n > do (        An error at `do`. The next anchor is `a`, which starts a line.
//!   a := 1;
//!   b := 2               A whole program so far, and a `)` may end one. So that is no error, and
//! );                     the parser starts again, at the `;`, as if `skip` stood before it.
//! c := * 3               An error, whatever is open around it.
//! ```

use lalrpop_util::ParseError;
use wyec_source::{Diagnostic, Diagnostics, SourceFile};

use crate::syntax_error::{Wording, syntax_error};
use crate::{MAX_BRACKETS, Token, Tokens, too_many_brackets};

/// To find an error may take a pass over the file, and nobody reads further than this.
const MAX_ERRORS: usize = 100;

/// A token as a lalrpop parser takes it.
type Fed = (usize, Token, usize);
type Refusal = ParseError<usize, Token, Box<Diagnostic>>;

/// A language's parser, for a whole program.
pub type Parser<'p, T> = &'p dyn Fn(&mut dyn Iterator<Item = Fed>) -> Result<T, Refusal>;

pub struct Syntax {
    pub wording: Wording,
    pub anchors: &'static [Anchor],
    /// The symbols that can follow a whole program where it is a part of a larger one.
    pub followers: &'static [&'static str],
}

pub struct Anchor {
    /// A symbol, or `name`.
    pub token: &'static str,
    pub place: Place,
    /// Tokens with which a program could come as far as this one, separated by spaces.
    pub lead: &'static str,
}

/// Where a token must stand to be trusted as an anchor.
#[derive(Clone, Copy)]
pub enum Place {
    StartOfLine,
    /// In the first column. A bracket that is never closed is taken to end before it.
    Margin,
    /// It separates phrases, and may stand anywhere.
    Between,
}

impl Anchor {
    pub const fn new(token: &'static str, place: Place, lead: &'static str) -> Anchor {
        Anchor { token, place, lead }
    }
}

impl Syntax {
    /// Gives nothing if there is an error, among the tokens too. All have then been reported.
    pub fn parse<T>(
        &self,
        tokens: &Tokens,
        source: &SourceFile,
        diagnostics: &mut Diagnostics,
        parser: Parser<'_, T>,
    ) -> Option<T> {
        if let Some(bracket) = tokens.first_deeper_than(MAX_BRACKETS) {
            diagnostics.push(too_many_brackets(bracket));
            return None;
        }
        let mut recovery = Recovery {
            syntax: self,
            tokens,
            text: &source.text,
            parser,
            start: 0,
            lead: "",
            blamed: Vec::new(),
            open: Vec::new(),
            counted: 0,
        };
        let mut refusal = match recovery.parse_up_to(tokens.list.len()) {
            Ok(program) => return Some(program),
            Err(refusal) => refusal,
        };
        while recovery.go_on_after(refusal, diagnostics) && recovery.blamed.len() < MAX_ERRORS {
            refusal = recovery.parse_up_to(tokens.list.len()).err()?;
        }
        None
    }
}

struct Recovery<'a, T> {
    syntax: &'a Syntax,
    tokens: &'a Tokens,
    text: &'a str,
    parser: Parser<'a, T>,
    /// The index of the token at which the parser starts, and what it is given before that.
    start: usize,
    lead: &'static str,
    /// The index of each token with an error, in order.
    blamed: Vec<usize>,
    /// The brackets that may be open after the first `counted` tokens.
    open: Vec<Bracket<'a>>,
    counted: usize,
}

struct Bracket<'a> {
    opener: &'a Token,
    /// It has been closed at an error or just before one, by a bracket that may be one too many.
    is_doubtful: bool,
}

impl<T> Recovery<'_, T> {
    fn parse_up_to(&self, end: usize) -> Result<T, Refusal> {
        let own = &self.tokens.list[self.start..end];
        let offset = own.first().map_or(0, |first| first.span.start as usize);
        let lead = self.lead.split_whitespace().map(|word| match word {
            "name" => (offset, Token::Name(word.into()), offset),
            symbol => (offset, Token::Symbol(symbol), offset),
        });
        let own = own.iter().map(|token| {
            let range = token.span.range();
            (range.start, token.kind.clone(), range.end)
        });
        (self.parser)(&mut lead.chain(own))
    }

    /// Reports the error if it is one, and moves to the next anchor. Gives whether there is one.
    fn go_on_after(&mut self, refusal: Refusal, diagnostics: &mut Diagnostics) -> bool {
        let (position, error) = self.explain(refusal);
        // If the anchor was itself wrong and nothing fits after it, then it was only a stray word.
        let is_repeated = self
            .blamed
            .last()
            .is_some_and(|&last| last == position || (last == self.start && last + 1 == position));
        if !is_repeated && !self.may_end_outer_phrase(position) {
            let token = self.tokens.list.get(position);
            let is_reported = token.is_some_and(|token| token.kind == Token::Invalid);
            if self.blamed.is_empty() && !is_reported {
                diagnostics.push(error);
            } else if !is_reported {
                // After an earlier error, more text cannot make it right.
                diagnostics.push(error.of_syntax(false));
            }
            self.blamed.push(position);
        }

        for index in position.max(self.start + 1)..self.tokens.list.len() {
            if let Some(anchor) = self.anchor_at(index, position) {
                self.lead = anchor.lead;
                self.start = index;
                return true;
            }
        }
        false
    }

    /// Gives the index of the token that is to blame, and the error.
    fn explain(&self, refusal: Refusal) -> (usize, Diagnostic) {
        let tokens = self.tokens;
        let (position, found, expected) = match refusal {
            ParseError::User { error } => {
                return (tokens.index_at(error.cause.span.start as usize), *error);
            }
            ParseError::UnrecognizedEof { expected, .. } => {
                let (end, expected) = self
                    .end_at_margin()
                    .unwrap_or((tokens.list.len(), expected));
                (end, false, expected)
            }
            ParseError::UnrecognizedToken { token, expected } => {
                (tokens.index_at(token.0), true, expected)
            }
            ParseError::ExtraToken { token } => (tokens.index_at(token.0), true, Vec::new()),
            ParseError::InvalidToken { location } => (tokens.index_at(location), true, Vec::new()),
        };
        let found = tokens.list.get(position).filter(|_| found);
        let error = syntax_error(&self.syntax.wording, tokens, position, found, &expected);
        (position, error)
    }

    /// For a bracket that is never closed: the first anchor at the margin after it, and the tokens
    /// that could stand there.
    fn end_at_margin(&self) -> Option<(usize, Vec<String>)> {
        let list = &self.tokens.list;
        let mut depth = 0;
        let mut outermost = None;
        for (index, token) in list.iter().enumerate().skip(self.start) {
            if depth == 0 {
                outermost = Some(index);
            }
            depth += token.kind.nesting();
        }
        let is_margin_anchor = |&index: &usize| {
            let anchor = self.anchor_at(index, index);
            anchor.is_some_and(|anchor| matches!(anchor.place, Place::Margin))
        };
        let end = (outermost? + 1..list.len()).find(is_margin_anchor)?;
        match self.parse_up_to(end) {
            Err(ParseError::UnrecognizedEof { expected, .. }) => Some((end, expected)),
            _ => None,
        }
    }

    /// Whether the token may belong to a phrase that began before the parser started again.
    fn may_end_outer_phrase(&mut self, position: usize) -> bool {
        let Some(token) = self.tokens.list.get(position) else {
            return false;
        };
        let is_follower =
            matches!(token.kind, Token::Symbol(symbol) if self.syntax.followers.contains(&symbol));
        self.start > 0
            && is_follower
            && (token.kind.nesting() >= 0 || self.has_open_bracket(position))
            && self.parse_up_to(position).is_ok()
    }

    /// A doubtful one counts as open until the next phrase at the margin.
    fn has_open_bracket(&mut self, position: usize) -> bool {
        for index in self.counted..position {
            let token = &self.tokens.list[index].kind;
            if token.nesting() >= 0 && self.is_at_margin(index) {
                self.open.pop_if(|last| last.is_doubtful);
            }
            if token.nesting() > 0 {
                self.open.push(Bracket {
                    opener: token,
                    is_doubtful: false,
                });
            } else if token.nesting() < 0 {
                let has_error = |at: usize| self.blamed.binary_search(&at).is_ok();
                let is_blamed = has_error(index) || has_error(index + 1);
                match self.open.last_mut() {
                    Some(last) if is_blamed && token.closes(last.opener) => last.is_doubtful = true,
                    _ => drop(self.open.pop()),
                }
            }
        }
        self.counted = position;
        !self.open.is_empty()
    }

    /// `stop` is the index of the token at which the parser has stopped.
    fn anchor_at(&self, index: usize, stop: usize) -> Option<&'static Anchor> {
        let list = &self.tokens.list;
        let word = match list[index].kind {
            Token::Symbol(symbol) => symbol,
            Token::Name(_) => "name",
            _ => return None,
        };
        let anchor = self.syntax.anchors.iter().find(|one| one.token == word)?;
        let fits = match anchor.place {
            Place::StartOfLine => self.starts_line(index),
            Place::Margin => self.is_at_margin(index),
            // One that is itself wrong may have been meant as a name, and after a strange
            // character it may be a word of a string or a comment.
            Place::Between => {
                let is_wrong = index == stop && self.blamed.last() == Some(&stop);
                let is_doubtful = is_wrong || list[stop].kind == Token::Invalid;
                !is_doubtful || self.starts_line(index) || self.starts_line(index + 1)
            }
        };
        fits.then_some(anchor)
    }

    fn is_at_margin(&self, index: usize) -> bool {
        self.text[..self.tokens.list[index].span.start as usize].ends_with('\n')
    }

    fn starts_line(&self, index: usize) -> bool {
        match self.tokens.list.get(index - 1..=index) {
            Some([before, own]) => {
                self.text[before.span.end as usize..own.span.start as usize].contains('\n')
            }
            _ => true,
        }
    }
}
