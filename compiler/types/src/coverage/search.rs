//! Looks for a value that one space holds and some others do not.
//!
//! The others are the rows of a matrix, with one column for each part of the value that is still to
//! be chosen. The search chooses how the first part is built, keeps the rows that agree, and gives
//! that part's fields columns of their own. It has found a value when no row is left. Rows are
//! stacks: the first column is the last entry.

use rustc_hash::FxHashSet;
use wyec_core::{Literal, Types};

use super::space::{Budget, Exhausted, Key, Space};

type Row<'a> = Vec<&'a Space>;
/// An example for each column, if there is one.
type Found = Result<Option<Vec<Space>>, Exhausted>;

pub fn uncovered<'a>(
    types: &Types,
    others: impl Iterator<Item = &'a Space>,
    space: &'a Space,
    budget: &mut Budget,
) -> Result<Option<Space>, Exhausted> {
    let found =
        Search { types, budget }.search(others.map(|other| vec![other]).collect(), vec![space])?;
    Ok(found.and_then(|mut examples| examples.pop()))
}

struct Search<'a> {
    types: &'a Types,
    budget: &'a mut Budget,
}

impl Search<'_> {
    fn search<'a>(&mut self, rows: Vec<Row<'a>>, mut wanted: Row<'a>) -> Found {
        self.budget.spend(1 + rows.len() * (1 + wanted.len() / 8))?;
        if rows
            .iter()
            .any(|row| row.iter().all(|space| matches!(space, Space::Any)))
        {
            return Ok(None);
        }
        let Some(first) = wanted.pop() else {
            return Ok(Some(Vec::new()));
        };
        let rows = split_first_column(rows);
        match first {
            Space::Built(key, parts) => self.choose(&rows, key, parts.iter().collect(), &wanted),
            Space::Any => self.choose_any(&rows, &[], &wanted),
            Space::Except(literals) => self.choose_any(&rows, literals, &wanted),
            Space::Union(members) => first_found(members, |member| {
                let rows = rows.iter().filter(|(head, _)| head.may_overlap(member));
                self.search(
                    rows.map(|(head, rest)| [&rest[..], &[head]].concat())
                        .collect(),
                    [&wanted[..], &[member]].concat(),
                )
            }),
        }
    }

    /// Builds the first part with `key`, out of values from `parts`.
    fn choose<'a>(
        &mut self,
        rows: &[(&'a Space, Row<'a>)],
        key: &Key,
        parts: Row<'a>,
        rest: &[&'a Space],
    ) -> Found {
        let arity = parts.len();
        let agreeing = rows.iter().filter_map(|(head, rest)| match head {
            Space::Built(own, parts) => {
                (own == key).then(|| rest.iter().copied().chain(parts.iter().rev()).collect())
            }
            Space::Except(literals) if key.is_among(literals) => None,
            _ => Some([rest.clone(), vec![&Space::Any; arity]].concat()),
        });
        let found = self.search(
            agreeing.collect(),
            rest.iter()
                .copied()
                .chain(parts.into_iter().rev())
                .collect(),
        )?;
        Ok(found.map(|mut examples| {
            let parts = examples.drain(examples.len() - arity..).rev().collect();
            examples.push(Space::Built(key.clone(), parts));
            examples
        }))
    }

    /// Builds the first part in any way but as one of the `excluded` literals.
    fn choose_any<'a>(
        &mut self,
        rows: &[(&'a Space, Row<'a>)],
        excluded: &[Literal],
        rest: &[&'a Space],
    ) -> Found {
        let (mut variants, mut literals, mut exceptions) = (
            FxHashSet::default(),
            excluded.iter().collect::<Vec<_>>(),
            Vec::new(),
        );
        for (head, _) in rows {
            match head {
                Space::Built(Key::Tuple, parts) => {
                    return self.choose(rows, &Key::Tuple, vec![&Space::Any; parts.len()], rest);
                }
                Space::Built(Key::Variant(variant), _) => _ = variants.insert(*variant),
                Space::Built(Key::Literal(literal), _) => literals.push(literal),
                Space::Except(literals) => exceptions.extend(literals),
                Space::Any | Space::Union(_) => {}
            }
        }

        // A way that no row names is the best try: only the rows that take everything agree with
        // it.
        let types = self.types;
        let arity = |variant| types.variant(variant).fields.len();
        let unnamed = if let Some(any) = variants.iter().next() {
            let Some(unnamed) = types
                .variants(any.data)
                .find(|variant| !variants.contains(variant))
            else {
                return first_found(types.variants(any.data), |variant| {
                    self.choose(
                        rows,
                        &Key::Variant(variant),
                        vec![&Space::Any; arity(variant)],
                        rest,
                    )
                });
            };
            Space::Built(Key::Variant(unnamed), vec![Space::Any; arity(unnamed)])
        } else {
            literals.extend(&exceptions);
            another_literal(&literals).map_or(Space::Any, |literal| {
                Space::Built(Key::Literal(literal), Vec::new())
            })
        };
        let general = rows
            .iter()
            .filter(|(head, _)| !matches!(head, Space::Built(..)));
        if let Some(mut examples) = self.search(
            general.map(|(_, rest)| rest.clone()).collect(),
            rest.to_vec(),
        )? {
            examples.push(unnamed);
            return Ok(Some(examples));
        }
        // Some of those rows make exceptions.
        exceptions.retain(|literal| !excluded.contains(literal));
        first_found(exceptions, |literal| {
            self.choose(rows, &Key::Literal(literal.clone()), Vec::new(), rest)
        })
    }
}

fn first_found<T>(
    choices: impl IntoIterator<Item = T>,
    mut search: impl FnMut(T) -> Found,
) -> Found {
    choices
        .into_iter()
        .find_map(|choice| search(choice).transpose())
        .transpose()
}

/// Takes the first column off each row, making a row for each member of a union.
fn split_first_column<'a>(mut rows: Vec<Row<'a>>) -> Vec<(&'a Space, Row<'a>)> {
    let mut split = Vec::new();
    while let Some(mut row) = rows.pop() {
        match row.pop().expect("every row has every column") {
            Space::Union(members) => {
                rows.extend(members.iter().map(|member| [&row[..], &[member]].concat()))
            }
            head => split.push((head, row)),
        }
    }
    split
}

/// A literal of the same type as these, and unlike them all.
fn another_literal(literals: &[&Literal]) -> Option<Literal> {
    let taken: FxHashSet<String> = literals.iter().map(|literal| literal.to_string()).collect();
    let kind = literals.first()?;
    let nth = |number: u32| match kind {
        Literal::Int(_) => Literal::Int(number.into()),
        Literal::Float(_) => Literal::Float(f64::from(number) + 0.5),
        Literal::String(_) => Literal::String("?".repeat(number as usize).into()),
    };
    (0..)
        .map(nth)
        .find(|literal| !taken.contains(&literal.to_string()))
}
