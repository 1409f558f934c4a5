//! The variables of patterns that were surely meant as variants: in `(Gren, 0) => ...`, `Gren`
//! takes any colour. Such a variable is unused, and has nearly the name of a variant of its type.

use rustc_hash::FxHashSet;
use wyec_core::{
    Binder, BinderId, DataId, ExprKind, Generality, Head, Node, Pattern, PatternKind, Program,
    Types, VariantDeclaration,
};
use wyec_source::{Diagnostic, Diagnostics, Fix, SourceMap, closest};

/// Those of the nodes that it has seen.
#[derive(Default)]
pub struct Variables {
    bound: Vec<BinderId>,
    in_tuples: FxHashSet<BinderId>,
    used: FxHashSet<BinderId>,
}

impl Variables {
    pub fn see(&mut self, node: &Node<'_>) {
        match node {
            Node::Expr(expr) => {
                if let ExprKind::Variable(binder) = expr.kind {
                    self.used.insert(binder);
                }
            }
            Node::Pattern(pattern) => match &pattern.kind {
                PatternKind::Bind(binder, inner) if matches!(inner.kind, PatternKind::Wildcard) => {
                    self.bound.push(*binder);
                }
                PatternKind::Tuple(parts) => self
                    .in_tuples
                    .extend(parts.iter().filter_map(Pattern::binder)),
                _ => {}
            },
        }
    }

    pub fn report(self, program: &Program, sources: &SourceMap, diagnostics: &mut Diagnostics) {
        let Variables {
            bound,
            in_tuples,
            mut used,
        } = self;
        let types = &program.types;
        for id in bound {
            let variable = &program.binders[id];
            let is_written = || sources.text(variable.span) == &*variable.name;
            let is_defined = variable.generality != Generality::Monomorphic;
            let is_suspect = (!is_defined || in_tuples.contains(&id))
                && !variable.is_trusted
                && !variable.name.starts_with('_');
            // The sides of a `|` share their variables, and each is looked at once.
            if is_suspect
            && used.insert(id)
            && is_written()
            && let Some(variant) = meant_variant(types, sources, variable)
            // Other files may use what a `let` defines, so nothing less is sure there.
            && (!is_defined || variant.name == variable.name)
            {
                diagnostics.push(looks_like_variant(variable, variant));
            }
        }
    }
}

fn meant_variant<'t>(
    types: &'t Types,
    sources: &SourceMap,
    variable: &Binder,
) -> Option<&'t VariantDeclaration> {
    let name = &*variable.name;
    let possible: Vec<DataId> = match types.head(variable.ty) {
        Some(Head::Data(data)) => vec![data],
        // The variant may have been all that would have fixed the type.
        None if matches!(name, "true" | "false") => vec![DataId::BOOL],
        None if is_capitalized(name) => types.data.indices().collect(),
        _ => return None,
    };
    let variants: Vec<&VariantDeclaration> = possible
        .into_iter()
        .filter(|&data| has_named_variants(types, sources, data))
        .flat_map(|data| &types.data[data].variants)
        .filter(|variant| could_stand_for(name, variant))
        .collect();
    let named = |wanted: &str| variants.iter().copied().find(|one| &*one.name == wanted);
    named(name).or_else(|| named(closest(name, variants.iter().map(|one| &*one.name))?))
}

/// Whether a user could write them.
fn has_named_variants(types: &Types, sources: &SourceMap, data: DataId) -> bool {
    let is_fallible = types
        .fallible
        .is_some_and(|both| data == both.option || data == both.result);
    match types.data[data].span {
        None => data == DataId::BOOL || data == DataId::ORDERING,
        Some(span) if sources[span.file].is_built_in => is_fallible,
        Some(_) => types.labels(data).is_empty(),
    }
}

/// A value is often named after its variant, as `node` is, or happens to be near one, as `step` is
/// near `Stop`. So a difference in the first capital must be the only slip. Even that is no
/// slip in a single letter: `b` is any value, whether or not there is a variant `B`.
fn could_stand_for(name: &str, variant: &VariantDeclaration) -> bool {
    let differs_in_case = name.len() > 1 && name.eq_ignore_ascii_case(&variant.name);
    is_capitalized(name) == is_capitalized(&variant.name)
        || (variant.fields.is_empty() && differs_in_case)
}

fn is_capitalized(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

fn looks_like_variant(variable: &Binder, variant: &VariantDeclaration) -> Diagnostic {
    let Binder { name, span, .. } = variable;
    let message = format!("`{name}` is a new variable here, so it takes any value");
    let warning = Diagnostic::warning("This name is not a variant", *span, message);
    if *name == variant.name {
        return warning.hint(
            "A variant of another file needs its module before it. \
             In a parameter or a `let` a name alone always binds, so use a `match` there.",
        );
    }
    let meant = match variant.fields[..] {
        [] => variant.name.to_string(),
        _ => format!("{} with _", variant.name),
    };
    warning
        .hint(format!(
            "Did you mean `{meant}`? To take any value, write `_`."
        ))
        .fix(Fix::change(*span, &meant))
}
