//! Gathers the names of a program and the types of their definitions, from Core after inference and
//! from the links that the front end has kept.

use std::cell::OnceCell;

use rustc_hash::FxHashMap;
use wyec_core::{
    Binder, BinderId, Definition, ExprKind, Head, Label, Node, PatternKind, Program, Record,
    Statement, TypeId, Types,
};
use wyec_driver::{Listing, Translation};
use wyec_source::{SourceMap, Span};

use crate::analysis::Link;

/// It is made after each edit, before the diagnostics go out. So it only collects, and leaves
/// sorting and hashing until a request needs them.
#[derive(Default)]
pub struct Index {
    links: Vec<Link>,
    /// The links from the names of fields.
    labels: Vec<Link>,
    definitions: Vec<(Span, TypeId)>,
    sorted_links: OnceCell<Vec<Link>>,
    types: OnceCell<FxHashMap<Span, TypeId>>,
    /// What every variable is, in a language where that stands in place of a type.
    pub description: Option<&'static str>,
    /// The places of the top-level variables, in no order.
    pub top_level: Vec<Span>,
    /// The places at which records declare their fields.
    pub fields: Vec<Span>,
    /// The names of the `extern`s that do not give C's name apart.
    pub c_names: Vec<Span>,
    /// Each top-level one comes right before those inside it.
    pub headers: Vec<Header>,
}

/// The start of a definition of one variable.
pub struct Header {
    pub name: Span,
    pub ty: TypeId,
    /// Those of its lambda, if its value is one.
    pub parameters: Vec<(Span, TypeId)>,
    pub is_annotated: bool,
    /// The number of the top-level definition that it is, or is in.
    pub owner: usize,
}

impl Index {
    pub fn new(translation: &mut Translation, sources: &SourceMap) -> Index {
        let Translation {
            program,
            names,
            listing,
            ..
        } = translation;
        let mut index = Index {
            c_names: names.c_names.clone(),
            ..Index::default()
        };
        for &(name, definition) in &names.links {
            index.links.push(Link { name, definition });
        }
        if let Some(variables) = names.variables.take() {
            for link in &index.links {
                index.definitions.push((link.definition, TypeId::UNKNOWN));
            }
            index.description = Some(variables.description);
            index.top_level = variables.top_level;
        } else {
            index.add_variables(program, sources);
            index.add_mentions(program, sources);
            index.add_data(&mut program.types);
            index.top_level = top_level(program, listing);
        }
        index
    }

    /// One for each name, in the order of the source. The `x` of `{ x, y }` has two: first as a
    /// field, and then as a variable.
    pub fn links(&self) -> &[Link] {
        self.sorted_links.get_or_init(|| {
            let mut links = self.links.clone();
            // The name of a method in an instance is a variable's definition too, but the front
            // end's link comes first.
            links.sort_by_key(|link| link.name);
            links.dedup_by_key(|link| link.name);
            links.splice(..0, self.labels.iter().copied());
            links.sort_by_key(|link| link.name);
            links
        })
    }

    /// That of what is defined at a place. If several things are, the first counts.
    pub fn type_of(&self, definition: Span) -> Option<TypeId> {
        let by_place = || self.definitions.iter().rev().copied().collect();
        self.types.get_or_init(by_place).get(&definition).copied()
    }

    fn add_variables(&mut self, program: &Program, sources: &SourceMap) {
        for binder in &program.binders {
            if !binder.name.is_empty() && is_written(binder, sources) {
                self.define(binder.span, binder.ty);
            }
        }
    }

    fn add_mentions(&mut self, program: &mut Program, sources: &SourceMap) {
        let Program {
            types,
            binders,
            statements,
            ..
        } = program;
        let definitions = statements.iter_mut().flat_map(Statement::definitions_mut);
        for (owner, definition) in definitions.enumerate() {
            let add_header = |index: &mut Index, definition: &Definition| {
                if let Some(binder) = definition.pattern.binder()
                    && is_written(&binders[binder], sources)
                {
                    index.add_header(definition, &binders[binder], owner);
                }
            };
            add_header(self, definition);
            Node::visit_definition(definition, &mut |node| match node {
                Node::Expr(expr) => match &expr.kind {
                    ExprKind::Variable(binder) => {
                        self.link_variable(expr.span, &binders[*binder], sources);
                    }
                    ExprKind::Block(inner, _) => {
                        for definition in inner.iter().flat_map(Statement::definitions) {
                            add_header(self, definition);
                        }
                    }
                    ExprKind::Record(record) => self.link_record(types, record, expr.ty),
                    _ => {}
                },
                Node::Pattern(pattern) => {
                    if let PatternKind::Record(fields) = &pattern.kind {
                        for (label, _) in fields {
                            link_label(&mut self.labels, types, pattern.ty, label);
                        }
                    }
                }
            });
        }
    }

    fn link_record(&mut self, types: &mut Types, record: &Record, ty: TypeId) {
        let labels = &mut self.labels;
        match record {
            Record::Select(record, label) => {
                link_label(labels, types, record.ty, label);
            }
            Record::Build(fields) => {
                for (label, _) in fields {
                    link_label(labels, types, ty, label);
                }
            }
            Record::Update(_, changes) => {
                for (path, _) in changes {
                    path.iter()
                        .try_fold(ty, |record, label| link_label(labels, types, record, label));
                }
            }
        }
    }

    fn add_header(&mut self, definition: &Definition, binder: &Binder, owner: usize) {
        let parameters = match &definition.value.kind {
            ExprKind::Lambda(patterns, _) => patterns.as_slice(),
            _ => &[],
        };
        self.headers.push(Header {
            name: binder.span,
            ty: binder.ty,
            parameters: parameters.iter().map(|own| (own.span, own.ty)).collect(),
            is_annotated: definition.annotation.is_some(),
            owner,
        });
    }

    /// Defines each variant, and each field of a record.
    fn add_data(&mut self, types: &mut Types) {
        for data in types.data.indices() {
            let parameters = types.data[data].parameters.clone();
            let arguments: Vec<TypeId> = parameters
                .into_iter()
                .map(|parameter| types.variable(parameter))
                .collect();
            let whole = types.applied(Head::Data(data), &arguments);
            for variant in types.variants(data) {
                let declaration = types.variant(variant);
                for (&label, &ty) in declaration.label_spans.iter().zip(&declaration.fields) {
                    self.define(label, ty);
                    self.fields.push(label);
                }
                if let Some(span) = declaration.span
                    && declaration.label_spans.is_empty()
                {
                    let fields = declaration.fields.clone();
                    let constructor = types.function(&fields, whole);
                    self.define(span, constructor);
                }
            }
        }
    }

    fn define(&mut self, span: Span, ty: TypeId) {
        self.definitions.push((span, ty));
        self.links.push(Link {
            name: span,
            definition: span,
        });
    }

    fn link_variable(&mut self, mention: Span, binder: &Binder, sources: &SourceMap) {
        let Some(before) = sources.text(mention).strip_suffix(&*binder.name) else {
            return;
        };
        let is_module_or_nothing = before.is_empty() || before.trim_end().ends_with('.');
        if is_module_or_nothing && is_written(binder, sources) {
            let name = Span {
                start: mention.start + before.len() as u32,
                ..mention
            };
            self.links.push(Link {
                name,
                definition: binder.span,
            });
        }
    }
}

/// Adds the link from a field's name, and gives the field's type, if the record has that field.
fn link_label(
    links: &mut Vec<Link>,
    types: &mut Types,
    record: TypeId,
    label: &Label,
) -> Option<TypeId> {
    let Head::Data(data) = types.head(record)? else {
        return None;
    };
    let index = types
        .labels(data)
        .iter()
        .position(|own| *own == label.name)?;
    links.push(Link {
        name: label.span,
        definition: types.data[data].variants[0].label_spans[index],
    });
    Some(types.held(record)[index])
}

/// Front ends make up variables too. Those are not where their names are written.
fn is_written(binder: &Binder, sources: &SourceMap) -> bool {
    sources.text(binder.span) == &*binder.name
}

fn top_level(program: &Program, listing: &Listing) -> Vec<Span> {
    let place = |binder: BinderId| program.binders[binder].span;
    match listing {
        Listing::Named(binders) => binders.iter().copied().map(place).collect(),
        Listing::Whole(_) | Listing::Nothing => program
            .statements
            .iter()
            .flat_map(|statement| statement.definitions())
            .flat_map(|definition| definition.pattern.binders())
            .map(place)
            .collect(),
    }
}
