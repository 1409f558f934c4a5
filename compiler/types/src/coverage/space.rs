//! The set of values that a pattern matches, in a form with no guards, variables or complements.

use wyec_core::{Literal, Pattern, PatternKind, Types, Variant};

#[derive(Clone, PartialEq)]
pub enum Space {
    Any,
    Built(Key, Vec<Space>),
    /// Every int, float or string but these.
    Except(Vec<Literal>),
    Union(Vec<Space>),
}

/// What a value is built with.
#[derive(Clone, PartialEq)]
pub enum Key {
    Tuple,
    Variant(Variant),
    Literal(Literal),
}

/// What to assume of guards and of comparisons with variables.
#[derive(Clone, Copy, PartialEq)]
pub enum Bound {
    MayMatch,
    MustMatch,
}

pub struct Budget(pub usize);

pub struct Exhausted;

impl Budget {
    pub fn spend(&mut self, steps: usize) -> Result<(), Exhausted> {
        self.0 = self.0.checked_sub(steps).ok_or(Exhausted)?;
        Ok(())
    }
}

const EMPTY: Space = Space::Union(Vec::new());
/// What it costs to make a node, which takes memory as well as time.
const NODE_COST: usize = 20;

impl Space {
    pub fn of(
        types: &Types,
        pattern: &Pattern,
        bound: Bound,
        budget: &mut Budget,
    ) -> Result<Space, Exhausted> {
        let mut parts = || {
            pattern
                .parts()
                .iter()
                .map(|part| Space::of(types, part, bound, budget))
                .collect::<Result<_, _>>()
        };
        Ok(match &pattern.kind {
            PatternKind::Equals(_) | PatternKind::Guard(..) if bound == Bound::MustMatch => EMPTY,
            PatternKind::Wildcard | PatternKind::Equals(_) => Space::Any,
            PatternKind::Bind(_, inner) | PatternKind::Guard(inner, _) => {
                Space::of(types, inner, bound, budget)?
            }
            PatternKind::Literal(literal) => {
                Space::Built(Key::Literal(literal.clone()), Vec::new())
            }
            PatternKind::Construct(variant, _) => Space::built(Key::Variant(*variant), parts()?),
            PatternKind::Record(_) => unreachable!("inference has replaced it"),
            PatternKind::Tuple(_) => Space::built(Key::Tuple, parts()?),
            PatternKind::Or(_) => Space::union(parts()?),
            PatternKind::All(_) => {
                let mut common = Space::Any;
                for part in parts()? {
                    common = common.intersect(&part, budget)?;
                }
                common
            }
            PatternKind::Not(inner) => {
                let opposite = if bound == Bound::MayMatch {
                    Bound::MustMatch
                } else {
                    Bound::MayMatch
                };
                Space::of(types, inner, opposite, budget)?.complement(types, budget)?
            }
        })
    }

    fn built(key: Key, parts: Vec<Space>) -> Space {
        if parts.iter().any(Space::is_empty) {
            EMPTY
        } else {
            Space::Built(key, parts)
        }
    }

    fn union(mut members: Vec<Space>) -> Space {
        members.retain(|member| !member.is_empty());
        Space::Union(members)
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Space::Union(members) if members.is_empty())
    }

    /// A quick test that is only sure when it says no.
    pub fn may_overlap(&self, other: &Space) -> bool {
        match (self, other) {
            (Space::Built(key, parts), Space::Built(other_key, other_parts)) => {
                key == other_key
                    && parts
                        .iter()
                        .zip(other_parts)
                        .all(|(part, other)| part.may_overlap(other))
            }
            (Space::Union(members), rest) | (rest, Space::Union(members)) => {
                members.iter().any(|member| member.may_overlap(rest))
            }
            _ => true,
        }
    }

    fn complement(&self, types: &Types, budget: &mut Budget) -> Result<Space, Exhausted> {
        Ok(match self {
            Space::Any => EMPTY,
            Space::Except(literals) => Space::Union(
                literals
                    .iter()
                    .map(|literal| Space::Built(Key::Literal(literal.clone()), Vec::new()))
                    .collect(),
            ),
            Space::Union(members) => members.iter().try_fold(Space::Any, |rest, member| {
                rest.intersect(&member.complement(types, budget)?, budget)
            })?,
            Space::Built(Key::Literal(literal), _) => Space::Except(vec![literal.clone()]),
            Space::Built(key, parts) => {
                let mut members = Vec::new();
                if let Key::Variant(own) = key {
                    let anything = |variant| {
                        Space::Built(
                            Key::Variant(variant),
                            vec![Space::Any; types.variant(variant).fields.len()],
                        )
                    };
                    members.extend(
                        types
                            .variants(own.data)
                            .filter(|variant| variant != own)
                            .map(anything),
                    );
                }
                budget.spend(NODE_COST * (members.len() + parts.len() * parts.len()))?;
                for (index, part) in parts.iter().enumerate() {
                    let mut differing = vec![Space::Any; parts.len()];
                    differing[index] = part.complement(types, budget)?;
                    members.push(Space::built(key.clone(), differing));
                }
                Space::union(members)
            }
        })
    }

    fn intersect(&self, other: &Space, budget: &mut Budget) -> Result<Space, Exhausted> {
        budget.spend(NODE_COST)?;
        Ok(match (self, other) {
            (Space::Any, only) | (only, Space::Any) => only.clone(),
            (Space::Union(members), rest) | (rest, Space::Union(members)) => Space::union(
                members
                    .iter()
                    .map(|member| member.intersect(rest, budget))
                    .collect::<Result<_, _>>()?,
            ),
            (Space::Except(these), Space::Except(those)) => {
                Space::Except([&these[..], those].concat())
            }
            (Space::Except(literals), built @ Space::Built(key, _))
            | (built @ Space::Built(key, _), Space::Except(literals)) => {
                if key.is_among(literals) {
                    EMPTY
                } else {
                    built.clone()
                }
            }
            (Space::Built(key, _), Space::Built(other_key, _)) if key != other_key => EMPTY,
            (Space::Built(key, parts), Space::Built(_, other_parts)) => {
                let parts = parts
                    .iter()
                    .zip(other_parts)
                    .map(|(part, other)| part.intersect(other, budget));
                Space::built(key.clone(), parts.collect::<Result<_, _>>()?)
            }
        })
    }
}

impl Key {
    pub fn is_among(&self, literals: &[Literal]) -> bool {
        matches!(self, Key::Literal(literal) if literals.contains(literal))
    }
}
