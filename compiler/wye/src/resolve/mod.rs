//! Gives each name its meaning, and turns the syntax tree into Core.
//!
//! The files of this module share one `Resolver`. `scopes` keeps the names, and `uses` records each
//! use of one. `modules` and `imports` load other files, `statements` handles a scope's
//! definitions, and `reachable` chooses those that the program needs. The rest handle what their
//! names say.

mod alternatives;
mod attributes;
mod classes;
mod comprehensions;
mod contracts;
mod declarations;
mod doubts;
mod expressions;
mod externs;
mod habits;
mod imports;
mod instances;
mod let_in;
mod modules;
mod parameters;
mod patterns;
mod reachable;
mod records;
mod refined_types;
mod repeats;
mod scopes;
mod statements;
mod support;
mod types;
mod uses;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use wyec_core::{Binder, BinderId, Generality, Program, Statement, TypeVariable};
use wyec_front::{Depth, Listing, Translation};
use wyec_project::{Files, Project};
use wyec_source::{Diagnostic, Diagnostics, FileId, SourceMap, Span, closest};

use self::habits::Habit;
use self::imports::Imports;
use self::modules::Loaded;
use self::scopes::{Names, Scope};
use crate::ast::Name;
use crate::mentions::{Graph, NodeId};
use crate::misleading;
use crate::purity;
use crate::reparse::SyntaxTrees;

pub use support::resolve_support;

/// The definition at which a program starts.
pub const MAIN: &str = "Main";

/// As [`crate::translate_among`]. If it is given trees, it parses only what has changed since they
/// were made, and leaves the new ones in their place.
pub fn translate_again(
    file: FileId,
    files: &dyn Files,
    trees: Option<&mut SyntaxTrees>,
    sources: &mut SourceMap,
    diagnostics: &mut Diagnostics,
) -> (Translation, Vec<Project>) {
    let mut resolver = Resolver::new(files, sources, diagnostics);
    resolver.trees = trees;
    let names = resolver.load_file(file, Origin::User);
    resolver.program.statements = resolver.needed_statements();
    if !resolver.program.has_contracts {
        // Nothing will read them, so they are not worth inferring.
        resolver.program.drop_trusted_contracts();
    }

    let top_level = resolver.top_level_variables(file);
    let not_runnable = resolver.check_main(file, &names, &top_level);

    let Resolver {
        mut program,
        graph,
        main,
        links,
        c_names,
        has_externs,
        imports,
        ..
    } = resolver;
    let projects = imports.into_projects();
    purity::check(&graph, &main, &mut program.binders, diagnostics);
    let translation = Translation {
        not_runnable,
        has_externs,
        warn: misleading::warn,
        add_arms: crate::arms::add_arms,
        names: wyec_front::Names {
            links,
            variables: None,
            c_names,
        },
        ..Translation::new(program, Listing::Named(top_level))
    };
    (translation, projects)
}

struct Resolver<'a> {
    sources: &'a mut SourceMap,
    diagnostics: &'a mut Diagnostics,
    program: Program,
    graph: Graph,
    prelude: Names,
    imports: Imports<'a>,
    /// If syntax is to be kept for the next translation.
    trees: Option<&'a mut SyntaxTrees>,
    /// Those of the library that have been mentioned so far, by path.
    modules: FxHashMap<String, Loaded>,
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
    /// For an editor, the place of each name that Core does not keep, and of its definition.
    links: Vec<(Span, Span)>,
    /// Likewise, the names of the `extern`s that are C's names too.
    c_names: Vec<Span>,
    /// Whether any of the user's files has an `extern`.
    has_externs: bool,
    file: FileState,
}

struct Scheduled {
    /// That of its first definition. Any others mention it and are mentioned by it.
    node: NodeId,
    statement: Statement,
}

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
    /// Names that a habit from another language has failed to define, each with its hint.
    meant_to_be_defined: FxHashMap<Rc<str>, Habit>,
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
            meant_to_be_defined: FxHashMap::default(),
            depth: Depth::default(),
        }
    }
}

impl<'a> Resolver<'a> {
    fn new(
        files: &'a dyn Files,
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
            imports: Imports::new(files),
            trees: None,
            statements: Vec::new(),
            methods: Vec::new(),
            roots: Vec::new(),
            class_nodes: FxHashMap::default(),
            mentions_in_laws: Vec::new(),
            main: Vec::new(),
            links: Vec::new(),
            c_names: Vec::new(),
            has_externs: false,
            file: FileState::new(Origin::User),
        };
        resolver.load_prelude();
        resolver
    }

    fn top_level_variables(&self, file: FileId) -> Vec<BinderId> {
        let own = self
            .graph
            .iter()
            .filter(|node| node.parent.is_none() && node.span.file == file);
        own.flat_map(|node| node.binders.iter().copied()).collect()
    }

    /// Why the file cannot be run, if it has no `Main` or several.
    fn check_main(
        &self,
        file: FileId,
        names: &Names,
        top_level: &[BinderId],
    ) -> Option<Diagnostic> {
        let places = self.main.iter().map(|&node| self.graph[node].span);
        let own: Vec<Span> = places.filter(|span| span.file == file).collect();
        match own[..] {
            [_] => None,
            [] => Some(self.no_main(file, names, top_level)),
            [first, second, ..] => {
                let message = "I cannot tell whether to run this";
                let error = Diagnostic::error("Two definitions of `Main`", second, message);
                Some(error.related(first, "or this"))
            }
        }
    }

    fn no_main(&self, file: FileId, names: &Names, top_level: &[BinderId]) -> Diagnostic {
        let similar = closest(MAIN, names.values.keys().map(|name| &**name));
        let mut variables = top_level
            .iter()
            .map(|&binder| &self.program.binders[binder]);
        let (span, message) = match variables.find(|binder| Some(&*binder.name) == similar) {
            Some(binder) => (binder.span, "did you mean `Main`?"),
            None => (Span::new(file, 0, 0), "this file does not define `Main`"),
        };
        Diagnostic::error("No `Main` to run", span, message).note(
            "A program starts at the top-level definition of that name, \
             as in `let Main = print \"hello\";`.",
        )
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
