//! The set of values that a pattern matches, in a form with no guards, variables or complements.

use std::hash::{Hash, Hasher};

use wyec_core::{Literal, Pattern, PatternKind, Types, Variant};

use super::budget::{Budget, Exhausted};

#[derive(Clone, PartialEq)]
pub enum Space {
    Any,
    /// None of the parts is empty.
    Built(Key, Vec<Space>),
    /// Every int, float or string but these literals.
    Except(Vec<Key>),
    /// None of the members is empty.
    Union(Vec<Space>),
}

/// What a value is built with.
#[derive(Clone, PartialEq)]
pub enum Key {
    /// With so many elements.
    Tuple(usize),
    Variant(Variant),
    Literal(Literal),
}

/// No literal is a NaN.
impl Eq for Key {}

impl Hash for Key {
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Key::Tuple(arity) => arity.hash(state),
            Key::Variant(variant) => variant.hash(state),
            Key::Literal(Literal::Int(number)) => number.hash(state),
            // The sum turns `-0.0` into `0.0`, which it equals.
            Key::Literal(Literal::Float(number)) => (number + 0.0).to_bits().hash(state),
            Key::Literal(Literal::String(text)) => text.hash(state),
        }
    }
}

impl Key {
    pub fn arity(&self, types: &Types) -> usize {
        match self {
            Key::Tuple(arity) => *arity,
            Key::Variant(variant) => types.variant(*variant).fields.len(),
            Key::Literal(_) => 0,
        }
    }

    /// All that is built with it.
    fn space(self, types: &Types) -> Space {
        let parts = vec![Space::Any; self.arity(types)];
        Space::Built(self, parts)
    }
}

/// What to assume of guards and of comparisons with variables.
#[derive(Clone, Copy, PartialEq)]
pub enum Bound {
    MayMatch,
    MustMatch,
}

impl Bound {
    fn opposite(self) -> Bound {
        match self {
            Bound::MayMatch => Bound::MustMatch,
            Bound::MustMatch => Bound::MayMatch,
        }
    }
}

const EMPTY: Space = Space::Union(Vec::new());

type Made = Result<Space, Exhausted>;

impl Space {
    pub fn of(types: &Types, pattern: &Pattern, bound: Bound, budget: &mut Budget) -> Made {
        let mut parts = || -> Result<Vec<Space>, Exhausted> {
            let parts = pattern.parts().iter();
            parts
                .map(|part| Space::of(types, part, bound, budget))
                .collect()
        };
        Ok(match &pattern.kind {
            PatternKind::Record(_) => unreachable!("elaboration has replaced it"),
            PatternKind::Equals(_) | PatternKind::Guard(..) if bound == Bound::MustMatch => EMPTY,
            PatternKind::Wildcard | PatternKind::Equals(_) => Space::Any,
            PatternKind::Bind(_, inner) | PatternKind::Guard(inner, _) => {
                Space::of(types, inner, bound, budget)?
            }
            PatternKind::Literal(literal) => Key::Literal(literal.clone()).space(types),
            PatternKind::Construct(variant, _) => Space::built(Key::Variant(*variant), parts()?),
            PatternKind::Tuple(elements) => Space::built(Key::Tuple(elements.len()), parts()?),
            PatternKind::Or(_) => Space::union(parts()?),
            PatternKind::All(_) => Space::intersection(&parts()?, budget)?,
            PatternKind::Not(inner) => {
                Space::of(types, inner, bound.opposite(), budget)?.complement(types, budget)?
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
                let mut pairs = parts.iter().zip(other_parts);
                key == other_key && pairs.all(|(part, other)| part.may_overlap(other))
            }
            (Space::Union(members), rest) | (rest, Space::Union(members)) => {
                members.iter().any(|member| member.may_overlap(rest))
            }
            _ => true,
        }
    }

    fn complement(&self, types: &Types, budget: &mut Budget) -> Made {
        match self {
            Space::Any => Ok(EMPTY),
            Space::Except(literals) => {
                let members = literals.iter().map(|literal| literal.clone().space(types));
                Ok(Space::Union(members.collect()))
            }
            Space::Union(members) => {
                let mut complements = Vec::new();
                for member in members {
                    complements.push(member.complement(types, budget)?);
                }
                Space::intersection(&complements, budget)
            }
            Space::Built(literal @ Key::Literal(_), _) => Ok(Space::Except(vec![literal.clone()])),
            Space::Built(key, parts) => Space::built_otherwise(types, key, parts, budget),
        }
    }

    /// What is built with another key, or else differs in some part.
    fn built_otherwise(types: &Types, key: &Key, parts: &[Space], budget: &mut Budget) -> Made {
        let mut members = Vec::new();
        if let Key::Variant(own) = key {
            let others = types.variants(own.data).filter(|variant| variant != own);
            members.extend(others.map(|variant| Key::Variant(variant).space(types)));
        }
        budget.spend_on_nodes(members.len() + parts.len() * parts.len())?;
        for (index, part) in parts.iter().enumerate() {
            let mut differing = vec![Space::Any; parts.len()];
            differing[index] = part.complement(types, budget)?;
            members.push(Space::built(key.clone(), differing));
        }
        Ok(Space::union(members))
    }

    fn intersection(spaces: &[Space], budget: &mut Budget) -> Made {
        let mut common = Space::Any;
        for space in spaces {
            common = common.intersect(space, budget)?;
        }
        Ok(common)
    }

    fn intersect(self, other: &Space, budget: &mut Budget) -> Made {
        budget.spend_on_nodes(1)?;
        match (self, other) {
            (Space::Any, only) => Ok(only.clone()),
            (only, Space::Any) => Ok(only),
            (Space::Union(members), rest) => Space::intersect_each(members, rest, budget),
            (rest, Space::Union(members)) => Space::intersect_each(members.clone(), &rest, budget),
            (Space::Except(mut these), Space::Except(those)) => {
                these.extend_from_slice(those);
                Ok(Space::Except(these))
            }
            (Space::Except(literals), Space::Built(key, _)) => Ok(Space::unless(key, &literals)),
            (Space::Built(key, _), Space::Except(literals)) => Ok(Space::unless(&key, literals)),
            (Space::Built(key, _), Space::Built(other_key, _)) if key != *other_key => Ok(EMPTY),
            (Space::Built(key, parts), Space::Built(_, other_parts)) => {
                let mut common = Vec::new();
                for (part, other) in parts.into_iter().zip(other_parts) {
                    common.push(part.intersect(other, budget)?);
                }
                Ok(Space::built(key, common))
            }
        }
    }

    fn intersect_each(members: Vec<Space>, other: &Space, budget: &mut Budget) -> Made {
        let mut common = Vec::new();
        for member in members {
            common.push(member.intersect(other, budget)?);
        }
        Ok(Space::union(common))
    }

    /// The literal, unless it is one of the exceptions.
    fn unless(literal: &Key, exceptions: &[Key]) -> Space {
        if exceptions.contains(literal) {
            EMPTY
        } else {
            Space::Built(literal.clone(), Vec::new())
        }
    }
}
