//! Gathers the names of a program and the types of their definitions, from Core after inference and
//! from the links that the front end has kept.

use rustc_hash::FxHashMap;
use wyec_core::{
    Binder, BinderId, ExprKind, Head, Label, Node, PatternKind, Program, Record, TypeId, TypeNames,
    Types,
};
use wyec_driver::{Listing, Translation};
use wyec_source::{SourceMap, Span};

use crate::analysis::{Analysis, Link};

/// Past this many bytes, a type helps nobody.
const LONGEST_TYPE: usize = 1000;

#[derive(Default)]
pub struct Index {
    /// One for each name, in the order of the source. The `x` of `{ x, y }` has two: first as a
    /// field, and then as a variable.
    pub links: Vec<Link>,
    /// The type of what is defined at each place.
    pub types: FxHashMap<Span, ShownType>,
    /// The places of the file's top-level variables.
    pub top_level: Vec<Span>,
    /// The places at which records declare their fields.
    pub fields: Vec<Span>,
}

#[derive(Clone)]
pub struct ShownType {
    pub text: String,
    pub is_function: bool,
}

impl Index {
    pub fn new(translation: &mut Translation, sources: &SourceMap) -> Index {
        let Translation {
            program,
            names,
            listing,
            ..
        } = translation;
        let mut index = Index::default();
        for &(name, definition) in &names.links {
            index.links.push(Link { name, definition });
        }
        let mut labels = Vec::new();
        if let Some(variables) = names.variables.take() {
            let ty = ShownType {
                text: variables.description.to_owned(),
                is_function: false,
            };
            for link in &index.links {
                index.types.insert(link.definition, ty.clone());
            }
            index.top_level = variables.top_level;
        } else {
            index.add_variables(program, sources);
            labels = index.add_mentions(program, sources);
            index.add_data(&mut program.types);
            index.top_level = top_level(program, listing);
        }

        index
            .top_level
            .retain(|span| span.file == Analysis::FILE && index.types.contains_key(span));
        index.top_level.sort();
        index.top_level.dedup();
        // The name of a method in an instance is a variable's definition too, but the front end's
        // link comes first.
        index.links.sort_by_key(|link| link.name);
        index.links.dedup_by_key(|link| link.name);
        index.links.splice(..0, labels);
        index.links.sort_by_key(|link| link.name);
        index
    }

    fn add_variables(&mut self, program: &Program, sources: &SourceMap) {
        for binder in &program.binders {
            if !binder.name.is_empty() && is_written(binder, sources) {
                self.define(binder.span, &program.types, binder.ty);
            }
        }
    }

    /// Gives the links from the names of fields, which it leaves out.
    fn add_mentions(&mut self, program: &mut Program, sources: &SourceMap) -> Vec<Link> {
        let mut labels = Vec::new();
        let Program {
            types,
            binders,
            statements,
            ..
        } = program;
        Node::visit_all(statements, &mut |node| match node {
            Node::Expr(expr) => match &expr.kind {
                ExprKind::Variable(binder) => {
                    self.link_variable(expr.span, &binders[*binder], sources);
                }
                ExprKind::Record(Record::Select(record, label)) => {
                    link_label(&mut labels, types, record.ty, label);
                }
                ExprKind::Record(Record::Build(fields)) => {
                    for (label, _) in fields {
                        link_label(&mut labels, types, expr.ty, label);
                    }
                }
                ExprKind::Record(Record::Update(_, changes)) => {
                    for (path, _) in changes {
                        path.iter().try_fold(expr.ty, |record, label| {
                            link_label(&mut labels, types, record, label)
                        });
                    }
                }
                _ => {}
            },
            Node::Pattern(pattern) => {
                if let PatternKind::Record(fields) = &pattern.kind {
                    for (label, _) in fields {
                        link_label(&mut labels, types, pattern.ty, label);
                    }
                }
            }
        });
        labels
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
                    self.define(label, types, ty);
                    self.fields.push(label);
                }
                if let Some(span) = declaration.span
                    && declaration.label_spans.is_empty()
                {
                    let fields = declaration.fields.clone();
                    let constructor = types.function(&fields, whole);
                    self.define(span, types, constructor);
                }
            }
        }
    }

    fn define(&mut self, span: Span, types: &Types, ty: TypeId) {
        self.types.entry(span).or_insert_with(|| {
            let mut names = TypeNames::new(types).limited_to(LONGEST_TYPE);
            names.keep_written_names(ty);
            ShownType {
                text: names.show_constrained(ty),
                is_function: types.as_function(ty).is_some(),
            }
        });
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
