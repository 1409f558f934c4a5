//! What may be mentioned at a point of the program.

use super::types::Type;

/// A variable, a field of one, or a call that is known to end.
#[derive(Clone)]
pub struct Value {
    pub text: String,
    pub ty: Type,
}

enum Entry {
    Value(Value),
    Text(String, String),
    Type(String, Type),
    /// The values before this are local to a function that we have left for the top level.
    Barrier,
    /// An inner scope starts here.
    Opening,
}

#[derive(Default)]
pub struct Scope(Vec<Entry>);

#[derive(Clone, Copy)]
pub struct Mark(usize);

impl Scope {
    pub fn mark(&self) -> Mark {
        Mark(self.0.len())
    }

    /// Starts an inner scope. Gives the mark to return to.
    pub fn open(&mut self) -> Mark {
        let outer = self.mark();
        self.0.push(Entry::Opening);
        outer
    }

    /// Where the innermost scope starts.
    pub fn opening(&self) -> Mark {
        let is_opening = |entry: &Entry| matches!(entry, Entry::Opening);
        Mark(self.0.iter().rposition(is_opening).unwrap_or(0))
    }

    pub fn return_to(&mut self, mark: Mark) {
        self.0.truncate(mark.0);
    }

    pub fn offer(&mut self, text: String, ty: Type) {
        self.0.push(Entry::Value(Value { text, ty }));
    }

    pub fn define(&mut self, name: &str, text: String) {
        self.0.push(Entry::Text(name.to_owned(), text));
    }

    pub fn define_type(&mut self, name: &str, ty: Type) {
        self.0.push(Entry::Type(name.to_owned(), ty));
    }

    pub fn hide_values(&mut self) {
        self.0.push(Entry::Barrier);
    }

    /// The latest first.
    pub fn values(&self) -> Vec<&Value> {
        self.values_before(self.mark())
    }

    pub fn values_before(&self, mark: Mark) -> Vec<&Value> {
        let mut values = Vec::new();
        for entry in self.0[..mark.0].iter().rev() {
            match entry {
                Entry::Value(value) => values.push(value),
                Entry::Text(..) | Entry::Type(..) | Entry::Opening => {}
                Entry::Barrier => break,
            }
        }
        values
    }

    pub fn text(&self, wanted: &str) -> Option<&str> {
        self.0.iter().rev().find_map(|entry| match entry {
            Entry::Text(name, text) if name == wanted => Some(text.as_str()),
            _ => None,
        })
    }

    pub fn ty(&self, wanted: &str) -> Option<&Type> {
        self.0.iter().rev().find_map(|entry| match entry {
            Entry::Type(name, ty) if name == wanted => Some(ty),
            _ => None,
        })
    }
}
