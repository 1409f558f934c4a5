//! Gives each name its meaning, and turns the syntax tree into Core.
//!
//! The files of this module share one `Resolver`: `scopes` keeps the names, `modules` loads the library, `statements`
//! handles a scope's definitions, and `types`, `expressions` and `patterns` handle what their names say.

mod expressions;
mod modules;
mod patterns;
mod scopes;
mod statements;
mod types;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use wyec_core::{Binder, BinderId, Generality, Program, Statement, TypeVariable};
use wyec_source::{Diagnostic, Diagnostics, FileId, SourceMap, Span, closest};

use self::scopes::{Names, Scope};
use crate::ast::Name;
use crate::mentions::{Graph, NodeId};
use crate::{Translation, parse, purity};

const MAIN: &str = "Main";
/// How deeply expressions, patterns and types may nest. Every later pass relies on it to fit the compiler's stack.
const MAX_DEPTH: usize = 50_000;

pub fn resolve(file: FileId, sources: &mut SourceMap, diagnostics: &mut Diagnostics) -> Translation {
    let syntax = parse::parse(file, &sources[file], diagnostics);
    let mut resolver = Resolver {
        sources,
        diagnostics,
        program: Program::default(),
        graph: Graph::new(),
        prelude: Names::default(),
        modules: FxHashMap::default(),
        library: Vec::new(),
        main: Vec::new(),
        file: FileState::new(Origin::User),
    };
    resolver.load_prelude();
    let (names, statements) = resolver.top_level(&syntax);
    let library = resolver.needed_library(file);

    let Resolver { mut program, graph, main, .. } = resolver;
    purity::check(&graph, &main, &mut program.binders, diagnostics);
    program.statements = library.into_iter().chain(statements.into_iter().map(|(_, statement)| statement)).collect();
    let top_level = graph.iter().filter(|node| node.parent.is_none() && node.span.file == file);
    let top_level: Vec<BinderId> = top_level.flat_map(|node| node.binders.iter().copied()).collect();
    let not_runnable = match main[..] {
        [_] => None,
        [] => Some(no_main(file, &names, &top_level, &program)),
        [first, second, ..] => Some(
            Diagnostic::error("Two definitions of `Main`", graph[second].span, "I cannot tell whether to run this")
                .related(graph[first].span, "or this"),
        ),
    };
    Translation { program, top_level, not_runnable }
}

fn no_main(file: FileId, names: &Names, top_level: &[BinderId], program: &Program) -> Diagnostic {
    let similar = closest(MAIN, names.values.keys().map(|name| &**name));
    let similar =
        top_level.iter().map(|&binder| &program.binders[binder]).find(|binder| Some(&*binder.name) == similar);
    let error = match similar {
        Some(binder) => Diagnostic::error("No `Main` to run", binder.span, "did you mean `Main`?"),
        None => Diagnostic::error("No `Main` to run", Span::new(file, 0, 0), "this file does not define `Main`"),
    };
    error.note("A program starts at the top-level definition of that name, as in `let Main = print \"hello\";`.")
}

struct Resolver<'a> {
    sources: &'a mut SourceMap,
    diagnostics: &'a mut Diagnostics,
    program: Program,
    graph: Graph,
    prelude: Names,
    /// The library modules that have been mentioned so far.
    modules: FxHashMap<&'static str, Names>,
    /// Their statements, each after those that it mentions.
    library: Vec<Scheduled>,
    /// The top-level definitions of `Main`.
    main: Vec<NodeId>,
    file: FileState,
}

/// A statement of Core, and the nodes of its definitions.
type Scheduled = (Vec<NodeId>, Statement);

/// Where the resolver is in one file. A mention of a library module sets this aside while that module is resolved.
struct FileState {
    origin: Origin,
    scopes: Vec<Scope>,
    /// The innermost statement being resolved.
    statement: Option<NodeId>,
    /// The type variables that the enclosing annotations have named.
    type_variables: Vec<(Rc<str>, TypeVariable)>,
    depth: usize,
    reported_depth: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    User,
    Library,
}

impl FileState {
    fn new(origin: Origin) -> FileState {
        FileState {
            origin,
            scopes: Vec::new(),
            statement: None,
            type_variables: Vec::new(),
            depth: 0,
            reported_depth: false,
        }
    }
}

impl Resolver<'_> {
    fn new_binder(&mut self, name: &Name, generality: Generality) -> BinderId {
        self.program.binders.push(Binder::new(name.kind.clone(), name.span, generality))
    }

    /// Runs `resolve` that many levels deeper, unless this is too deep.
    fn nested<T>(&mut self, levels: usize, span: Span, resolve: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if self.file.depth + levels > MAX_DEPTH {
            if !std::mem::replace(&mut self.file.reported_depth, true) {
                let error = Diagnostic::error("Nested too deeply", span, "this is inside too many others");
                self.diagnostics
                    .push(error.note(format!("Expressions, patterns and types may nest {MAX_DEPTH} deep.")));
            }
            return None;
        }
        self.file.depth += levels;
        let result = resolve(self);
        self.file.depth -= levels;
        Some(result)
    }
}
