//! Finds which copies of its statements a block needs.
//!
//! Uses come after their definition, so a block is copied from its end to its start: by the time a
//! definition is reached, every instance that it needs is known. The top level is just the
//! outermost block. Only there can a copy ask for one of a later statement, since the methods of
//! instances stand at its end, and it is gone over again until nothing more is asked for.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use wyec_core::*;
use wyec_source::Span;

use super::Copier;

/// About how long each type in an instance's name may be, and how many it may list.
const NAME_LIMIT: usize = 60;
const MOST_NAMED: usize = 8;

/// A statement that is in scope.
pub struct Open<'a> {
    statement: &'a Statement,
    /// Those asked for so far, each with the new variables for its pattern.
    instances: IndexMap<Instance, Vec<BinderId>, FxBuildHasher>,
    /// Those of the first instances.
    copies: Vec<Definition>,
}

/// What a variable of the source stands for at present.
#[derive(Clone, Copy)]
pub enum Place {
    Renamed(BinderId),
    /// The variable at `position` in the pattern of definition `member` of an open statement.
    Defined {
        statement: usize,
        member: usize,
        position: usize,
    },
}

/// All that a copy of a statement's definition depends on. The choices of the definitions around it
/// are no part of this, because the statement is opened anew for each copy of those.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Instance {
    member: usize,
    /// Sorted, and without the variables that have their default, so that equal instances are equal
    /// keys.
    pub choices: Vec<(TypeVariable, TypeId)>,
    blamed: Option<Span>,
    is_proved: bool,
}

impl<'a> Copier<'a> {
    /// `result` copies what follows the statements.
    pub(super) fn block<T>(
        &mut self,
        statements: &'a [Statement],
        result: impl FnOnce(&mut Self) -> T,
    ) -> (Vec<Statement>, T) {
        let first = self.open.len();
        for statement in statements {
            self.open_statement(statement);
        }
        let result = result(self);

        let backwards = (first..self.open.len()).rev();
        for index in backwards.clone() {
            if !self.is_polymorphic_constant(index) {
                self.request_if_unused(index);
            }
            self.share_if_needed(index);
            self.make_copies(index);
        }
        self.finish_from(first);
        // Only now is it sure that no method uses these.
        for index in backwards {
            self.request_if_unused(index);
            self.finish_from(first);
        }

        let mut block = Vec::new();
        for open in self.open.drain(first..) {
            match open.statement {
                Statement::Constant(_) => {
                    block.extend(open.copies.into_iter().map(Statement::Constant));
                }
                Statement::Functions(_) if open.copies.is_empty() => {}
                Statement::Functions(_) => block.push(Statement::Functions(open.copies)),
            }
        }
        (block, result)
    }

    fn open_statement(&mut self, statement: &'a Statement) {
        for (member, definition) in statement.definitions().iter().enumerate() {
            for (position, binder) in definition.pattern.binders().into_iter().enumerate() {
                let place = Place::Defined {
                    statement: self.open.len(),
                    member,
                    position,
                };
                self.places.insert(binder, place);
            }
        }
        self.open.push(Open {
            statement,
            instances: IndexMap::default(),
            copies: Vec::new(),
        });
    }

    fn constant_at(&self, index: usize) -> Option<&'a Definition> {
        match self.open[index].statement {
            Statement::Constant(definition) => Some(definition),
            Statement::Functions(_) => None,
        }
    }

    fn is_polymorphic_constant(&self, index: usize) -> bool {
        let is_polymorphic = |binder: BinderId| {
            let binder = &self.sources[binder];
            binder.generality == Generality::Polymorphic && !binder.quantified.is_empty()
        };
        self.constant_at(index)
            .is_some_and(|constant| constant.pattern.binders().into_iter().any(is_polymorphic))
    }

    /// A constant that nothing uses may still fail or print.
    fn request_if_unused(&mut self, index: usize) {
        if self.open[index].instances.is_empty()
            && let Some(constant) = self.constant_at(index)
            && self.runs_unused(constant)
        {
            self.request(index, Instance::default());
        }
    }

    /// Makes all the instances of a constant at once, if they must share one value.
    fn share_if_needed(&mut self, index: usize) {
        let is_shared = |binder: BinderId| self.sources[binder].generality == Generality::Shared;
        // A value that takes no work can as well be copied.
        if self.open[index].instances.len() > 1
            && let Some(constant) = self.constant_at(index)
            && constant.pattern.binders().into_iter().any(is_shared)
            && !constant.value.is_value()
        {
            let instances = self.open[index].instances.clone().into_iter().collect();
            self.open[index].copies = self.share(constant, instances);
        }
    }

    /// Makes the copies that the open statements from `first` on still owe.
    fn finish_from(&mut self, first: usize) {
        while let Some(&index) = self.unfinished.last()
            && index >= first
        {
            self.make_copies(index);
        }
    }

    fn make_copies(&mut self, index: usize) {
        let definitions = self.open[index].statement.definitions();
        while self.error.is_none() {
            let made = self.open[index].copies.len();
            let Some((instance, binders)) = self.open[index].instances.get_index(made) else {
                break;
            };
            let instance = instance.clone();
            let binders = binders.clone();

            let outer_blamed = self.blamed;
            let outer_is_repeat = self.is_repeat;
            let outer_is_proved = self.is_proved;
            self.is_proved |= instance.is_proved;
            self.blamed = instance.blamed.or(outer_blamed);
            self.is_repeat |= made >= definitions.len();
            let copy = self.definition(&definitions[instance.member], &instance.choices, binders);
            self.blamed = outer_blamed;
            self.is_repeat = outer_is_repeat;
            self.is_proved = outer_is_proved;
            self.open[index].copies.push(copy);
        }
        self.unfinished.remove(&index);
    }

    /// The variable of the copy that a mention at type `ty` stands for.
    pub(super) fn variable(&mut self, source: BinderId, ty: TypeId, span: Span) -> BinderId {
        if self.error.is_some() {
            // Nothing will look at the result.
            return source;
        }
        let binder = &self.sources[source];
        if let Some(class) = binder.class {
            return self.method(source, class, ty, span);
        }
        match self.places[&source] {
            Place::Renamed(binder) => binder,
            Place::Defined {
                statement,
                member,
                position,
            } => {
                let instance = Instance {
                    member,
                    choices: self.choices(binder, ty),
                    blamed: (binder.blame == Blame::Use).then_some(span),
                    is_proved: binder.law == Some(Law::UncheckedCopy)
                        && (self.is_proved || self.proved_mentions.contains(&(source, span))),
                };
                self.request(statement, instance)[position]
            }
        }
    }

    /// What a mention at type `ty` chooses for the variables that the binder leaves open.
    pub(super) fn choices(&self, binder: &Binder, ty: TypeId) -> Vec<(TypeVariable, TypeId)> {
        if binder.quantified.is_empty() {
            return Vec::new();
        }
        let all = self.types.choices(binder.ty, ty);
        let all = all.expect("a mention has an instance of its variable's type");
        binder
            .quantified
            .iter()
            .filter_map(|&variable| Some((variable, *all.get(&variable)?)))
            .filter(|&(variable, choice)| choice != self.types.default_for(variable))
            .sorted()
            .collect()
    }

    pub(super) fn chosen(
        &self,
        choices: &[(TypeVariable, TypeId)],
        variable: TypeVariable,
    ) -> TypeId {
        match choices.binary_search_by_key(&variable, |choice| choice.0) {
            Ok(index) => choices[index].1,
            Err(_) => self.types.default_for(variable),
        }
    }

    /// Gives the new variables for the instance's pattern.
    fn request(&mut self, index: usize, instance: Instance) -> &[BinderId] {
        if !self.open[index].instances.contains_key(&instance) {
            let definition = &self.open[index].statement.definitions()[instance.member];
            let sources = definition.pattern.binders().into_iter();
            let binders = sources
                .map(|source| self.new_binder(source, &instance.choices))
                .collect();
            self.open[index].instances.insert(instance.clone(), binders);
            self.unfinished.insert(index);
        }
        &self.open[index].instances[&instance]
    }

    /// It gets its type when its pattern is copied.
    pub(super) fn new_binder(
        &mut self,
        source: BinderId,
        choices: &[(TypeVariable, TypeId)],
    ) -> BinderId {
        let source = &self.sources[source];
        let name = if source.quantified.is_empty() {
            source.name.clone()
        } else {
            let mut names = TypeNames::new(&self.types).limited_to(NAME_LIMIT);
            let named = source.quantified.iter().take(MOST_NAMED);
            let types = named.map(|&variable| names.show(self.chosen(choices, variable)));
            format!("{}<{}>", source.name, types.format(", ")).into()
        };
        self.binders.push(Binder {
            blame: source.blame,
            is_cold: source.is_cold,
            access: source.access,
            is_trusted: source.is_trusted,
            linkage: source.linkage.clone(),
            ..Binder::new(name, source.span, Generality::Monomorphic)
        })
    }
}
