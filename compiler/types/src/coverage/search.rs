//! Looks for a value that one space holds and no row of a matrix does.
//!
//! There is a column for each part of the value that is still to be chosen. The search chooses how
//! the first part is built, keeps the rows that agree, and gives that part's fields columns of
//! their own. It gives up on a choice when a row takes all that is left, and has found a value when
//! it runs out of columns before that.

use wyec_core::{DataId, Literal, Types};

use super::budget::{Budget, Exhausted};
use super::matrix::{Matrix, Node, NodeId};
use super::space::{Key, Space};

#[derive(Clone, Copy)]
pub enum Goal {
    /// A value to show to the user.
    Example,
    /// Only whether there is one, if that can be told in so many steps. The example is then left
    /// with `_` wherever a part would have to be sought.
    Existence { most_steps: usize },
}

pub fn uncovered<'a>(
    types: &Types,
    matrix: &mut Matrix<'a>,
    space: &'a Space,
    goal: Goal,
    budget: &mut Budget,
) -> Result<Option<Space>, Exhausted> {
    let all = Rows {
        node: Matrix::ROOT,
        wildcards: 0,
    };
    let mut search = Search {
        types,
        matrix,
        wanted: vec![space],
        goal,
        steps: 0,
        budget,
    };
    let found = search.search(&[all])?;
    // Only now, since the caller pays for another way if this one takes too many.
    search.budget.spend(search.steps)?;
    Ok(found.and_then(|mut examples| examples.pop()))
}

/// The rows of a node, after some columns of `_`. Those stand for the fields of a variant that the
/// rows took with a `_`.
#[derive(Clone, Copy)]
struct Rows {
    node: NodeId,
    wildcards: usize,
}

/// An example for each column, the first column's last, if there is one.
type Found = Result<Option<Vec<Space>>, Exhausted>;

struct Search<'s, 'a> {
    types: &'s Types,
    matrix: &'s mut Matrix<'a>,
    /// What each column is to be chosen from, the first column's last.
    wanted: Vec<&'a Space>,
    goal: Goal,
    steps: usize,
    budget: &'s mut Budget,
}

impl<'a> Search<'_, 'a> {
    fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.steps += steps;
        let is_late =
            matches!(self.goal, Goal::Existence { most_steps } if self.steps > most_steps);
        if is_late || self.steps > self.budget.left {
            return Err(Exhausted);
        }
        Ok(())
    }

    fn search(&mut self, rows: &[Rows]) -> Found {
        self.spend(1 + rows.len())?;
        if rows.iter().any(|own| self.matrix.nodes[own.node].takes_all) {
            return Ok(None);
        }
        let Some(first) = self.wanted.pop() else {
            return Ok(Some(Vec::new()));
        };
        for own in rows.iter().filter(|own| own.wildcards == 0) {
            self.matrix.file(own.node, self.budget)?;
        }
        let found = self.choose_from(first, rows);
        self.wanted.push(first);
        found
    }

    fn choose_from(&mut self, space: &'a Space, rows: &[Rows]) -> Found {
        match space {
            Space::Built(key, parts) => self.choose(key, parts.iter().collect(), rows),
            Space::Except(excluded) => self.choose_a_literal(excluded, rows),
            Space::Union(members) => first_found(members, |member| self.choose_from(member, rows)),
            Space::Any => match self.a_named_key(rows) {
                Some(key @ Key::Tuple(_)) => self.choose_with_any_parts(key, rows),
                Some(Key::Variant(variant)) => self.choose_a_variant(variant.data, rows),
                Some(Key::Literal(_)) | None => self.choose_a_literal(&[], rows),
            },
        }
    }

    /// Builds the first part with `key`, out of values from `parts`.
    fn choose(&mut self, key: &Key, parts: Vec<&'a Space>, rows: &[Rows]) -> Found {
        let arity = parts.len();
        let later = self.wanted.len();
        self.wanted.extend(parts.into_iter().rev());
        let agreeing = self.agreeing(rows, Some(key), arity)?;
        let found = self.search(&agreeing)?;
        self.wanted.truncate(later);
        Ok(found.map(|mut examples| {
            let parts = examples.drain(later..).rev().collect();
            examples.push(Space::Built(key.clone(), parts));
            examples
        }))
    }

    fn choose_with_any_parts(&mut self, key: &Key, rows: &[Rows]) -> Found {
        self.choose(key, vec![&Space::Any; key.arity(self.types)], rows)
    }

    /// Builds the first part in a way that no row names, such as `example`. That is the best try,
    /// since only the rows that take nearly everything agree with it.
    fn choose_unnamed(&mut self, example: Space, rows: &[Rows]) -> Found {
        let agreeing = self.agreeing(rows, None, 0)?;
        Ok(self.search(&agreeing)?.map(|mut examples| {
            examples.push(example);
            examples
        }))
    }

    fn choose_a_variant(&mut self, data: DataId, rows: &[Rows]) -> Found {
        if let Some(example) = self.unnamed_variant(data, rows)? {
            return self.choose_unnamed(example, rows);
        }
        first_found(self.types.variants(data), |variant| {
            self.choose_with_any_parts(&Key::Variant(variant), rows)
        })
    }

    /// This also serves a column in which no row names anything.
    fn choose_a_literal(&mut self, excluded: &[Key], rows: &[Rows]) -> Found {
        let exceptions: Vec<&'a Key> = self
            .heads(rows)
            .flat_map(|node| &node.except)
            .flat_map(|&(literals, _)| literals)
            .collect();
        self.spend(exceptions.len())?;
        let example = match self.goal {
            Goal::Example => self.unnamed_literal(&exceptions, rows)?,
            Goal::Existence { .. } => Space::Any,
        };
        if let Some(examples) = self.choose_unnamed(example, rows)? {
            return Ok(Some(examples));
        }
        // Some of the rows that agreed with that make exceptions.
        let allowed = exceptions.into_iter().filter(|key| !excluded.contains(key));
        first_found(allowed, |key| self.choose(key, Vec::new(), rows))
    }

    /// The rows that take a first part with this key, or with one that no row names.
    fn agreeing(
        &mut self,
        rows: &[Rows],
        key: Option<&Key>,
        arity: usize,
    ) -> Result<Vec<Rows>, Exhausted> {
        let mut agreeing = Vec::new();
        let mut keep = |node, wildcards| agreeing.push(Rows { node, wildcards });
        let mut steps = 0;
        for &Rows { node, wildcards } in rows {
            if wildcards > 0 {
                keep(node, wildcards - 1 + arity);
                continue;
            }
            let node = &self.matrix.nodes[node];
            if let Some(&child) = key.and_then(|key| node.built.get(key)) {
                keep(child, 0);
            }
            if let Some(child) = node.any {
                keep(child, arity);
            }
            for &(literals, child) in &node.except {
                steps += literals.len();
                if key.is_none_or(|key| !literals.contains(key)) {
                    keep(child, 0);
                }
            }
        }
        self.spend(steps)?;
        Ok(agreeing)
    }

    /// The nodes whose rows may name something in the first column.
    fn heads(&self, rows: &[Rows]) -> impl Iterator<Item = &Node<'a>> {
        let named = rows.iter().filter(|own| own.wildcards == 0);
        named.map(|own| &self.matrix.nodes[own.node])
    }

    /// Any one tells the column's type.
    fn a_named_key(&self, rows: &[Rows]) -> Option<&'a Key> {
        self.heads(rows)
            .find_map(|node| node.built.keys().next().copied())
    }

    /// The first of the keys that no row names.
    fn first_unnamed(
        &mut self,
        keys: impl Iterator<Item = Key>,
        rows: &[Rows],
    ) -> Result<Option<Space>, Exhausted> {
        for key in keys {
            self.spend(rows.len())?;
            if !self.heads(rows).any(|node| node.built.contains_key(&key)) {
                let parts = vec![Space::Any; key.arity(self.types)];
                return Ok(Some(Space::Built(key, parts)));
            }
        }
        Ok(None)
    }

    /// Counting usually tells whether there is one, without going through them all.
    fn unnamed_variant(&mut self, data: DataId, rows: &[Rows]) -> Result<Option<Space>, Exhausted> {
        let all = self.types.data[data].variants.len();
        let counts: Vec<usize> = self.heads(rows).map(|node| node.built.len()).collect();
        if counts.contains(&all) {
            return Ok(None);
        }
        if matches!(self.goal, Goal::Existence { .. }) && counts.iter().sum::<usize>() < all {
            return Ok(Some(Space::Any));
        }
        self.first_unnamed(self.types.variants(data).map(Key::Variant), rows)
    }

    fn unnamed_literal(
        &mut self,
        exceptions: &[&'a Key],
        rows: &[Rows],
    ) -> Result<Space, Exhausted> {
        let named = self.a_named_key(rows).or(exceptions.first().copied());
        let Some(Key::Literal(like)) = named else {
            return Ok(Space::Any);
        };
        let candidates = (0..).map(|number| Key::Literal(nth_literal(like, number)));
        let candidates = candidates.filter(|key| !exceptions.contains(&key));
        let unnamed = self.first_unnamed(candidates, rows)?;
        Ok(unnamed.expect("there is no last literal"))
    }
}

fn first_found<T>(
    choices: impl IntoIterator<Item = T>,
    mut search: impl FnMut(T) -> Found,
) -> Found {
    for choice in choices {
        if let Some(examples) = search(choice)? {
            return Ok(Some(examples));
        }
    }
    Ok(None)
}

/// The literals of the same type as `like`, the simplest first.
fn nth_literal(like: &Literal, number: u32) -> Literal {
    match like {
        Literal::Int(_) => Literal::Int(number.into()),
        Literal::Float(_) => Literal::Float(f64::from(number) + 0.5),
        Literal::String(_) => Literal::String("?".repeat(number as usize).into()),
    }
}
