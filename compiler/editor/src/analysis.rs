//! What the compiler finds in one file and those that it imports, however broken they are.

use rustc_hash::FxHashMap;
use wyec_core::{
    Expr, ExprKind, Head, Label, Node, Pattern, PatternKind, Program, Record, TypeId, TypeNames,
    Types,
};
use wyec_driver::{Aim, Compilation, Dialect, Listing, ReadFile, Solver, Translation};
use wyec_source::{Diagnostic, FileId, SourceMap, Span};

/// Past this many bytes, a type helps nobody.
const LONGEST_TYPE: usize = 1000;

pub struct Analysis {
    pub sources: SourceMap,
    pub diagnostics: Vec<Diagnostic>,
    /// The place of each name and that of its definition, in the order of the source.
    pub links: Vec<(Span, Span)>,
    /// The type of what is defined at each place.
    pub types: FxHashMap<Span, String>,
    /// The places of the file's top-level variables.
    pub top_level: Vec<Span>,
    /// The places at which records declare their fields.
    pub fields: Vec<Span>,
}

impl Analysis {
    /// The file that was asked about is the first.
    pub const FILE: FileId = FileId::from_raw_unchecked(0);

    /// Refinements are checked only if there is a solver.
    pub fn new(
        dialect: Dialect,
        path: &str,
        bytes: &[u8],
        read: ReadFile,
        solver: Option<&Solver>,
    ) -> Analysis {
        let mut compilation = Compilation {
            solver: solver.cloned().unwrap_or_default(),
            ..Compilation::default()
        };
        let mut translation = compilation
            .infer(dialect, path, bytes, read)
            .map(|(_, translation)| translation);
        let mut analysis = Analysis {
            sources: compilation.sources.clone(),
            diagnostics: Vec::new(),
            links: Vec::new(),
            types: FxHashMap::default(),
            top_level: Vec::new(),
            fields: Vec::new(),
        };
        translation
            .iter_mut()
            .for_each(|translation| analysis.index(translation));
        let checked =
            translation.and_then(|translation| compilation.elaborate(Analysis::FILE, translation));
        if let Some(mut checked) = checked.filter(|_| solver.is_some()) {
            compilation.prove(&mut checked, Aim::Verify);
        }
        Analysis {
            diagnostics: compilation.diagnostics.take(),
            ..analysis
        }
    }

    pub fn text(&self, span: Span) -> &str {
        self.sources[span.file].text.get(span.range()).unwrap_or("")
    }

    /// The link from the name that the offset is in or, failing that, right after.
    pub fn link_at(&self, offset: u32) -> Option<(Span, Span)> {
        self.links.iter().copied().rfind(|(name, _)| {
            name.file == Analysis::FILE && (name.start..=name.end).contains(&offset)
        })
    }

    fn index(
        &mut self,
        Translation {
            program,
            names,
            listing,
            ..
        }: &mut Translation,
    ) {
        self.links = std::mem::take(&mut names.links);
        if let Some(variables) = names.variables.take() {
            self.types.extend(
                self.links
                    .iter()
                    .map(|link| (link.1, variables.description.to_owned())),
            );
            self.top_level = variables.top_level;
        } else {
            self.index_variables(program);
            self.index_data(&mut program.types);
            let all = program
                .statements
                .iter()
                .flat_map(|statement| statement.definitions())
                .flat_map(|definition| definition.pattern.binders());
            let binders = if let Listing::Named(binders) = listing {
                binders.clone()
            } else {
                all.collect()
            };
            self.top_level = binders
                .into_iter()
                .map(|binder| program.binders[binder].span)
                .collect();
        }
        self.top_level
            .retain(|span| span.file == Analysis::FILE && self.types.contains_key(span));
        self.top_level.sort();
        self.top_level.dedup();
        // The name of a method in an instance is a variable's definition too, but the front end's
        // link comes first.
        self.links.sort_by_key(|link| link.0);
        self.links.dedup_by_key(|link| link.0);
    }

    fn index_variables(
        &mut self,
        Program {
            types,
            binders,
            statements,
            ..
        }: &mut Program,
    ) {
        // Front ends make up variables too. Those are not where their names are written.
        for binder in binders.iter() {
            if !binder.name.is_empty() && self.text(binder.span) == &*binder.name {
                self.define(binder.span, types, binder.ty);
            }
        }
        Node::visit_all(statements, &mut |node| match node {
            Node::Expr(Expr {
                kind: ExprKind::Variable(binder),
                span,
                ..
            }) => {
                let (name, definition) = (&*binders[*binder].name, binders[*binder].span);
                // A module may stand before the name.
                let rest = self
                    .text(*span)
                    .strip_suffix(name)
                    .filter(|rest| rest.is_empty() || rest.trim_end().ends_with('.'));
                if let Some(rest) = rest.filter(|_| self.text(definition) == name) {
                    self.links.push((
                        Span {
                            start: span.start + rest.len() as u32,
                            ..*span
                        },
                        definition,
                    ));
                }
            }
            Node::Expr(Expr {
                kind: ExprKind::Record(Record::Select(of, label)),
                ..
            }) => self.link_label(types, of.ty, label),
            Node::Expr(Expr {
                kind: ExprKind::Record(Record::Build(_, fields)),
                ty,
                ..
            }) => {
                fields
                    .iter()
                    .for_each(|(label, _)| self.link_label(types, *ty, label));
            }
            Node::Pattern(Pattern {
                kind: PatternKind::Record(fields),
                ty,
                ..
            }) => {
                fields
                    .iter()
                    .for_each(|(label, _)| self.link_label(types, *ty, label));
            }
            _ => {}
        });
    }

    fn index_data(&mut self, types: &mut Types) {
        for data in types.data.indices() {
            let arguments: Vec<TypeId> = types.data[data]
                .parameters
                .clone()
                .into_iter()
                .map(|parameter| types.variable(parameter))
                .collect();
            let whole = types.applied(Head::Data(data), &arguments);
            for variant in types.variants(data) {
                let (declaration, fields) = (
                    types.variant(variant),
                    types.variant(variant).fields.clone(),
                );
                let (labels, span) = (declaration.label_spans.clone(), declaration.span);
                labels
                    .iter()
                    .zip(&fields)
                    .for_each(|(&label, &ty)| self.define(label, types, ty));
                if let Some(span) = span.filter(|_| labels.is_empty()) {
                    let ty = types.function(&fields, whole);
                    self.define(span, types, ty);
                }
                self.fields.extend(labels);
            }
        }
    }

    fn define(&mut self, span: Span, types: &Types, ty: TypeId) {
        let mut names = TypeNames::new(types).limited_to(LONGEST_TYPE);
        names.keep_written_names(ty);
        self.types
            .entry(span)
            .or_insert_with(|| names.show_constrained(ty));
        self.links.push((span, span));
    }

    fn link_label(&mut self, types: &Types, record: TypeId, label: &Label) {
        if let Some(Head::Data(data)) = types.head(record)
            && let Some(index) = types.labels(data).iter().position(|own| *own == label.name)
        {
            self.links
                .push((label.span, types.data[data].variants[0].label_spans[index]));
        }
    }
}
