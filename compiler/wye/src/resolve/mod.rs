//! Gives each name its meaning, and turns the syntax tree into Core.
//!
//! The files of this module share one `Resolver`: `scopes` keeps the names, `modules` loads other
//! files, `statements` handles a scope's definitions, and the rest handle what their names say.

mod attributes;
mod classes;
mod comprehensions;
mod contracts;
mod expressions;
mod modules;
mod patterns;
mod scopes;
mod statements;
mod types;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use wyec_core::{Binder, BinderId, Generality, Program, Statement, TypeVariable};
use wyec_front::{Depth, Listing, Provided, Support, Translation};
use wyec_source::{Diagnostic, Diagnostics, FileId, SourceMap, Span, closest};

use self::modules::Loaded;
use self::scopes::{Meaning, Names, Scope};
use crate::ast::Name;
use crate::mentions::{Graph, NodeId};
use crate::{ReadFile, library, purity};

const MAIN: &str = "Main";

pub fn resolve(
    file: FileId,
    read: ReadFile,
    sources: &mut SourceMap,
    diagnostics: &mut Diagnostics,
) -> Translation {
    let mut resolver = Resolver::new(read, sources, diagnostics);
    let names = resolver.load_file(file, Origin::User);
    resolver.program.statements = resolver.needed_statements();
    if !resolver.program.has_contracts {
        // Nothing will read them, so they are not worth inferring.
        resolver.program.drop_trusted_contracts();
    }

    let Resolver {
        mut program,
        graph,
        mut main,
        links,
        ..
    } = resolver;
    purity::check(&graph, &main, &mut program.binders, diagnostics);
    main.retain(|&node| graph[node].span.file == file);
    let top_level = graph
        .iter()
        .filter(|node| node.parent.is_none() && node.span.file == file);
    let top_level: Vec<BinderId> = top_level
        .flat_map(|node| node.binders.iter().copied())
        .collect();
    let not_runnable = match main[..] {
        [_] => None,
        [] => Some(no_main(file, &names, &top_level, &program)),
        [first, second, ..] => Some(
            Diagnostic::error(
                "Two definitions of `Main`",
                graph[second].span,
                "I cannot tell whether to run this",
            )
            .related(graph[first].span, "or this"),
        ),
    };
    Translation {
        not_runnable,
        names: wyec_front::Names {
            links,
            variables: None,
        },
        ..Translation::new(program, Listing::Named(top_level))
    }
}

pub fn resolve_support(
    name: &str,
    text: &str,
    sources: &mut SourceMap,
    diagnostics: &mut Diagnostics,
) -> Support {
    let mut resolver = Resolver::new(
        &|_| Err("support code imports nothing".to_owned()),
        sources,
        diagnostics,
    );
    for (name, text) in [("integers", library::INTEGERS), (name, text)] {
        let (names, _) = resolver.load_library(name, text);
        resolver.add_to_prelude(names);
    }
    let Resolver {
        mut program,
        prelude,
        statements,
        ..
    } = resolver;
    program.statements = statements
        .into_iter()
        .map(|(_, statement)| statement)
        .collect();
    program.drop_trusted_contracts();
    let values = prelude
        .values
        .into_iter()
        .filter_map(|(name, meaning)| match meaning {
            Meaning::Defined(binder, _) => Some((name, Provided::Variable(binder))),
            Meaning::Variant(variant) => Some((name, Provided::Variant(variant))),
            _ => None,
        });
    Support::new(program, values.collect())
}

fn no_main(file: FileId, names: &Names, top_level: &[BinderId], program: &Program) -> Diagnostic {
    let similar = closest(MAIN, names.values.keys().map(|name| &**name));
    let similar = top_level
        .iter()
        .map(|&binder| &program.binders[binder])
        .find(|binder| Some(&*binder.name) == similar);
    let error = match similar {
        Some(binder) => Diagnostic::error("No `Main` to run", binder.span, "did you mean `Main`?"),
        None => Diagnostic::error(
            "No `Main` to run",
            Span::new(file, 0, 0),
            "this file does not define `Main`",
        ),
    };
    error.note("A program starts at the top-level definition of that name, as in `let Main = print \"hello\";`.")
}

struct Resolver<'a> {
    sources: &'a mut SourceMap,
    diagnostics: &'a mut Diagnostics,
    program: Program,
    graph: Graph,
    prelude: Names,
    read: ReadFile<'a>,
    /// The files that have been imported or mentioned so far, by path.
    modules: FxHashMap<String, Loaded>,
    /// The paths of those whose imports are being loaded, outermost first.
    opening: Vec<String>,
    /// The statements of the finished files, each after those that it mentions.
    statements: Vec<Scheduled>,
    /// The definitions inside instances.
    methods: Vec<Scheduled>,
    /// The top-level statements that are compiled even if nothing mentions them.
    roots: Vec<NodeId>,
    class_nodes: FxHashMap<classes::Reached, NodeId>,
    /// What the library's contracts mention, after the statement that has each. Only a program
    /// with refinements needs those.
    mentions_in_laws: Vec<(NodeId, NodeId)>,
    /// The top-level definitions of `Main`. That of an imported file is left out of the program.
    main: Vec<NodeId>,
    links: Vec<(Span, Span)>,
    file: FileState,
}

/// A statement of Core, and the nodes of its definitions.
type Scheduled = (Vec<NodeId>, Statement);

/// Where the resolver is in one file. This is set aside while a module that it needs is resolved.
struct FileState {
    origin: Origin,
    scopes: Vec<Scope>,
    /// The modules that it imports, by the names that it gives them.
    imports: FxHashMap<Rc<str>, (Span, Loaded)>,
    /// The innermost statement being resolved.
    statement: Option<NodeId>,
    /// The type variables that the enclosing annotations have named.
    type_variables: Vec<(Rc<str>, TypeVariable)>,
    depth: Depth,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    User,
    Imported,
    Library,
}

impl FileState {
    fn new(origin: Origin) -> FileState {
        FileState {
            origin,
            scopes: Vec::new(),
            imports: FxHashMap::default(),
            statement: None,
            type_variables: Vec::new(),
            depth: Depth::default(),
        }
    }
}

impl<'a> Resolver<'a> {
    fn new(
        read: ReadFile<'a>,
        sources: &'a mut SourceMap,
        diagnostics: &'a mut Diagnostics,
    ) -> Resolver<'a> {
        let mut resolver = Resolver {
            sources,
            diagnostics,
            program: Program::default(),
            graph: Graph::new(),
            prelude: Names::default(),
            modules: FxHashMap::default(),
            read,
            opening: Vec::new(),
            statements: Vec::new(),
            methods: Vec::new(),
            roots: Vec::new(),
            class_nodes: FxHashMap::default(),
            mentions_in_laws: Vec::new(),
            main: Vec::new(),
            links: Vec::new(),
            file: FileState::new(Origin::User),
        };
        resolver.load_prelude();
        resolver
    }

    fn new_binder(&mut self, name: &Name, generality: Generality) -> BinderId {
        let is_trusted = self.file.origin == Origin::Library;
        self.program.binders.push(Binder {
            is_trusted,
            ..Binder::new(name.kind.clone(), name.span, generality)
        })
    }

    /// Runs `resolve` that many levels deeper, unless this is too deep.
    fn nested<T>(
        &mut self,
        levels: usize,
        span: Span,
        resolve: impl FnOnce(&mut Self) -> T,
    ) -> Option<T> {
        self.file.depth.enter(levels, span, self.diagnostics)?;
        let result = resolve(self);
        self.file.depth.leave(levels);
        Some(result)
    }
}
