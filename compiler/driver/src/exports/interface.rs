//! What each export is to its host: its names, its comment, and how each of its values crosses.

use wyec_core::*;
use wyec_source::{Diagnostic, Diagnostics, SourceMap, Span};
use wyec_wye::Comments;

use super::names::{Scope, identifier};
use crate::Checked;

/// The functions that every library has besides its exports.
pub const ERROR: &str = "error";
pub const FREE: &str = "free";

pub struct Interface {
    /// What its symbols start with, before a `_`.
    pub prefix: String,
    /// The name of its source file.
    pub(super) file: String,
    pub(super) comment: Vec<String>,
    pub(super) exports: Vec<Export>,
    pub(super) handles: Vec<Handle>,
}

pub(super) struct Export {
    pub binder: BinderId,
    pub name: String,
    pub span: Span,
    pub comment: Vec<String>,
    /// The text of each condition on its arguments.
    pub requirements: Vec<String>,
    /// One for each arrow of its type.
    pub parameters: Vec<Parameter>,
    pub result: Value,
}

impl Export {
    /// Its comment, and then what it requires.
    pub fn description(&self) -> Vec<String> {
        let requirements = self
            .requirements
            .iter()
            .map(|text| format!("Requires `{text}`."));
        self.comment.iter().cloned().chain(requirements).collect()
    }
}

pub(super) struct Parameter {
    pub name: String,
    pub value: Value,
}

#[derive(Clone, Copy)]
pub(super) struct Value {
    pub ty: TypeId,
    pub crossing: Crossing,
}

/// What a value is in C.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Crossing {
    /// It is `()`, and is left out.
    Nothing,
    Int,
    Float,
    Bool,
    Pointer,
    String,
    /// A pointer and a length.
    Buffer(Element),
    /// An index into [`Interface::handles`].
    Handle(usize),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Element {
    Byte,
    Int,
    Float,
}

/// A type whose values stay in the library.
pub(super) struct Handle {
    ty: TypeId,
    /// As Wye writes it.
    pub written: String,
    /// As an identifier, unlike that of any function.
    pub name: String,
}

impl Interface {
    /// None if an error has been reported.
    pub(super) fn of(
        checked: &Checked,
        stem: &str,
        sources: &SourceMap,
        diagnostics: &mut Diagnostics,
    ) -> Option<Interface> {
        let source = &sources[checked.file];
        let comments = Comments::new(checked.file, source);
        let mut reader = Reader {
            program: &checked.core,
            sources,
            prefix: identifier(stem),
            names: Scope::of_c(),
            handles: Vec::new(),
            diagnostics,
        };
        let exported = exported_definitions(&checked.core);
        for name in [ERROR, FREE] {
            reader.names.take(&format!("{}_{name}", reader.prefix));
        }
        for &(binder, _) in &exported {
            reader.take_symbol(&checked.core.binders[binder]);
        }
        let mut exports = Vec::new();
        for (binder, definition) in exported {
            exports.extend(reader.export(binder, definition, &comments));
        }
        let interface = Interface {
            prefix: reader.prefix,
            file: source.name.clone(),
            comment: owned(comments.introduction()),
            exports,
            handles: reader.handles,
        };
        if diagnostics.has_errors() {
            return None;
        }
        if interface.exports.is_empty() {
            diagnostics.push(no_exports(Span::new(checked.file, 0, 0)));
            return None;
        }
        interface.warn_of_handles_that_nothing_gives(diagnostics);
        Some(interface)
    }

    pub(super) fn symbol(&self, name: &str) -> String {
        format!("{}_{name}", self.prefix)
    }

    /// All that the library defines for its host.
    pub fn symbols(&self) -> Vec<String> {
        let exports = self.exports.iter().map(|export| &*export.name);
        exports
            .chain([ERROR, FREE])
            .map(|name| self.symbol(name))
            .collect()
    }

    fn warn_of_handles_that_nothing_gives(&self, diagnostics: &mut Diagnostics) {
        let is_given = |value: Value| self.exports.iter().any(|giver| giver.result.ty == value.ty);
        for export in &self.exports {
            for Parameter { name, value } in &export.parameters {
                if let Crossing::Handle(index) = value.crossing
                    && !is_given(*value)
                {
                    diagnostics.push(uncallable(export, name, &self.handles[index]));
                }
            }
        }
    }
}

/// In the order of the source.
fn exported_definitions(program: &Program) -> Vec<(BinderId, &Definition)> {
    let mut exported = Vec::new();
    for definition in program.statements.iter().flat_map(Statement::definitions) {
        for binder in definition.pattern.binders() {
            if program.binders[binder].linkage == Linkage::Exported {
                exported.push((binder, definition));
            }
        }
    }
    exported.sort_by_key(|&(binder, _)| program.binders[binder].span);
    exported
}

fn owned(lines: Vec<&str>) -> Vec<String> {
    lines.into_iter().map(str::to_owned).collect()
}

/// The contract of each parameter, as far as the annotation is written as a function, and then that
/// of what is left.
fn split_contract(definition: &Definition) -> (Vec<&Contract>, Option<&Contract>) {
    let mut contracts = Vec::new();
    let mut rest = definition.contract.as_ref();
    while let Some([parameter, result]) = rest.and_then(Contract::function) {
        contracts.push(parameter);
        rest = Some(result);
    }
    (contracts, rest)
}

/// The contract that a refined alias stands for.
fn aliased<'p>(program: &'p Program, mention: &Expr) -> Option<&'p Contract> {
    let ExprKind::Variable(alias) = mention.kind else {
        return None;
    };
    let mut definitions = program.statements.iter().flat_map(Statement::definitions);
    let definition = definitions.find(|own| own.pattern.binder() == Some(alias))?;
    Some(&definition.contract.as_ref()?.function()?[0])
}

/// Whether all its conditions are on the value as a whole, so that an entry can test them.
fn is_testable(program: &Program, contract: &Contract) -> bool {
    match &contract.inner {
        Inner::Alias(mention) => {
            aliased(program, mention).is_some_and(|own| is_testable(program, own))
        }
        _ => !contract.parts().into_iter().any(Contract::has_conditions),
    }
}

/// Whether it refines a function, whose requirements the host would not know of.
fn refines_a_function(program: &Program, contract: &Contract) -> bool {
    let refines = |part| refines_a_function(program, part);
    match &contract.inner {
        Inner::Alias(mention) => aliased(program, mention).is_none_or(refines),
        Inner::Function(_) => contract.has_conditions(),
        Inner::Nothing | Inner::Tuple(_) | Inner::Payloads(_) => {
            contract.parts().into_iter().any(refines)
        }
    }
}

/// The variable of each written parameter that is just a name.
fn parameter_binders(mut value: &Expr) -> Vec<Option<BinderId>> {
    let mut binders = Vec::new();
    while let ExprKind::Lambda(patterns, body) = &value.kind {
        binders.extend(patterns.iter().map(Pattern::binder));
        value = body;
    }
    binders
}

/// The text of a condition, on one line.
pub(super) fn condition_text(condition: &Expr, sources: &SourceMap) -> String {
    let text = &sources[condition.span.file].text[condition.span.range()];
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

struct Reader<'a> {
    program: &'a Program,
    sources: &'a SourceMap,
    prefix: String,
    /// Those of the header.
    names: Scope,
    handles: Vec<Handle>,
    diagnostics: &'a mut Diagnostics,
}

impl Reader<'_> {
    fn take_symbol(&mut self, binder: &Binder) {
        let symbol = format!("{}_{}", self.prefix, binder.name);
        if symbol.starts_with("wyec_") || self.names.take(&symbol) != symbol {
            let message = format!("in C this would be `{symbol}`, which is taken");
            let error = Diagnostic::error("Name already taken", binder.span, message);
            self.diagnostics.push(error.hint("Rename it, or the file."));
        }
    }

    fn export(
        &mut self,
        binder: BinderId,
        definition: &Definition,
        comments: &Comments<'_>,
    ) -> Option<Export> {
        let Program { types, binders, .. } = self.program;
        let Binder { name, span, ty, .. } = &binders[binder];
        if types.has_variables(*ty) {
            let written = TypeNames::new(types).show(*ty);
            self.diagnostics.push(polymorphic(name, &written, *span));
            return None;
        }
        let (contracts, of_result) = split_contract(definition);
        if of_result.is_some_and(|own| refines_a_function(self.program, own)) {
            self.diagnostics.push(untestable_result(*span));
        }
        let variables = parameter_binders(&definition.value);
        let mut parameters = Vec::new();
        let mut rest = *ty;
        while let Some((parameter, result)) = types.as_function(rest) {
            let position = parameters.len();
            let variable = variables.get(position).copied().flatten();
            let subject = contracts.get(position).map(|contract| contract.subject);
            let mut names = variable
                .into_iter()
                .chain(subject)
                .map(|own| &binders[own].name);
            let name = match names.find(|name| !name.is_empty()) {
                Some(name) => name.to_string(),
                None => format!("argument_{}", position + 1),
            };
            let value = self.value(parameter);
            parameters.push(Parameter { name, value });
            rest = result;
        }
        Some(Export {
            binder,
            name: name.to_string(),
            span: *span,
            comment: owned(comments.documentation(*span)),
            requirements: self.requirements(&contracts, *span),
            parameters,
            result: self.value(rest),
        })
    }

    fn requirements(&mut self, contracts: &[&Contract], export: Span) -> Vec<String> {
        let mut requirements = Vec::new();
        for contract in contracts {
            if !is_testable(self.program, contract) {
                self.diagnostics.push(untestable(export));
            }
            if let Inner::Alias(mention) = &contract.inner {
                let alias = condition_text(mention, self.sources);
                requirements.push(match &*self.program.binders[contract.subject].name {
                    "" => alias,
                    name => format!("{name}: {alias}"),
                });
            }
            let conditions = contract.conditions.iter();
            requirements.extend(conditions.map(|own| condition_text(own, self.sources)));
        }
        requirements
    }

    fn value(&mut self, ty: TypeId) -> Value {
        let types = &self.program.types;
        let crossing = match (ty, types.head(ty), types.arguments(ty)) {
            (TypeId::UNIT, ..) => Crossing::Nothing,
            (TypeId::INT, ..) => Crossing::Int,
            (TypeId::FLOAT, ..) => Crossing::Float,
            (TypeId::BOOL, ..) => Crossing::Bool,
            (TypeId::STRING, ..) => Crossing::String,
            (TypeId::BYTES, ..) => Crossing::Buffer(Element::Byte),
            (_, Some(Head::Data(DataId::ARRAY)), [TypeId::INT]) => Crossing::Buffer(Element::Int),
            (_, Some(Head::Data(DataId::ARRAY)), [TypeId::FLOAT]) => {
                Crossing::Buffer(Element::Float)
            }
            (_, Some(Head::Data(data)), _) if self.is_pointer(&types.data[data]) => {
                Crossing::Pointer
            }
            _ => Crossing::Handle(self.handle(ty)),
        };
        Value { ty, crossing }
    }

    fn is_pointer(&self, data: &DataDeclaration) -> bool {
        let is_ours = data
            .span
            .is_some_and(|span| self.sources[span.file].is_built_in);
        is_ours && &*data.name == wyec_wye::POINTER_MODULE
    }

    fn handle(&mut self, ty: TypeId) -> usize {
        if let Some(known) = self.handles.iter().position(|handle| handle.ty == ty) {
            return known;
        }
        let written = TypeNames::new(&self.program.types).show(ty);
        let spelled = written
            .replace('[', " List ")
            .replace("->", " to ")
            .replace("()", " unit ");
        let is_tuple = self.program.types.head(ty) == Some(Head::Tuple);
        let word = identifier(&if is_tuple {
            format!("Tuple {spelled}")
        } else {
            spelled
        });
        let symbol = self.names.take(&format!("{}_{word}", self.prefix));
        let name = symbol[self.prefix.len() + 1..].to_owned();
        self.handles.push(Handle { ty, written, name });
        self.handles.len() - 1
    }
}

fn no_exports(start: Span) -> Diagnostic {
    Diagnostic::error("Nothing to export", start, "this file has no `export`")
        .note("A library offers the top-level definitions of its main file that are marked so.")
        .hint("Write one as in `export let twice (n: int) -> int = 2 * n;`.")
}

fn polymorphic(name: &str, ty: &str, span: Span) -> Diagnostic {
    let message = format!("`{name}` has the type `{ty}`");
    Diagnostic::error("An export with many types", span, message)
        .note("A function in C has one type.")
        .hint("Choose one, as in `export let twice (n: int) -> int = n + n;`.")
}

fn untestable(export: Span) -> Diagnostic {
    let message = "this takes a function that has a refinement, or a value with a refined part";
    Diagnostic::error("A refinement that cannot be tested", export, message)
        .note("C proves nothing, so an export tests its arguments, each as a whole. No test covers all the calls of a function.")
}

fn untestable_result(export: Span) -> Diagnostic {
    let message = "this gives a function whose refinements are in an alias or a tuple";
    Diagnostic::error("A refinement that cannot be tested", export, message)
        .note("C proves nothing, so an export tests its arguments.")
        .hint("Write out each parameter in the export's own annotation.")
}

fn uncallable(export: &Export, parameter: &str, handle: &Handle) -> Diagnostic {
    let message = format!(
        "no export gives the `{}` that this needs for `{parameter}`",
        handle.written
    );
    Diagnostic::warning("An export that cannot be called", export.span, message)
        .note("That type is an opaque handle to the host, which cannot make one itself.")
        .hint("Export a function that gives one, or take numbers, strings, `Bytes` or arrays of numbers.")
}
