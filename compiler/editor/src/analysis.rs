//! What the compiler finds in one file and those that it imports, however broken they are.

use url::Url;
use wyec_core::{Program, TypeId, TypeNames};
use wyec_driver::{Aim, Compilation, Dialect, Solver, SyntaxTrees};
use wyec_project::{Finder, Record, Recorder};
use wyec_source::{Diagnostic, FileId, SourceFile, SourceMap, Span, decode};

use crate::index::Index;
use crate::view::View;

/// Past this many bytes, a type helps nobody.
const LONGEST_TYPE: usize = 1000;

pub struct Analysis {
    /// None for a manifest.
    pub dialect: Option<Dialect>,
    /// The one that was asked about.
    pub file: FileId,
    pub sources: SourceMap,
    pub diagnostics: Vec<Diagnostic>,
    pub program: Program,
    pub index: Index,
    /// What it has asked of the other files.
    pub record: Record,
    /// It was made without a solver, and the diagnostics may lack those of refinements.
    pub awaits_solver: bool,
    /// The sources that are open in the editor.
    pub open: Vec<OpenFile>,
}

pub struct OpenFile {
    pub file: FileId,
    pub uri: Url,
    /// The editor's text starts with a byte-order mark, which ours lacks. One that is only in a
    /// file on the disk does not count, since an editor strips it when it opens that.
    pub has_mark: bool,
    /// What the editor's lines end in. Ours end in LF.
    pub line_end: &'static str,
}

/// The place of a name, and that of its definition.
#[derive(Clone, Copy)]
pub struct Link {
    pub name: Span,
    pub definition: Span,
}

impl Link {
    pub fn is_definition(self) -> bool {
        self.name == self.definition
    }

    /// A module is defined by no text, at the start of its file.
    pub fn is_module(self) -> bool {
        self.definition.start == self.definition.end
    }
}

/// The file that a compilation starts from.
pub const FIRST_FILE: FileId = FileId::from_raw_unchecked(0);

impl Analysis {
    /// Refinements are checked only if there is a solver.
    pub fn new(
        dialect: Dialect,
        path: &str,
        bytes: &[u8],
        view: &View<'_>,
        solver: Option<&Solver>,
    ) -> Analysis {
        let trees = &mut SyntaxTrees::default();
        Analysis::with_trees(dialect, path, bytes, view, solver, trees)
    }

    /// The same, with the trees that the last analysis of the file has left.
    pub fn with_trees(
        dialect: Dialect,
        path: &str,
        bytes: &[u8],
        view: &View<'_>,
        solver: Option<&Solver>,
        trees: &mut SyntaxTrees,
    ) -> Analysis {
        let mut compilation = Compilation {
            trees: Some(std::mem::take(trees)),
            solver: solver.cloned().unwrap_or_default(),
            ..Compilation::default()
        };
        let mut index = Index::default();
        let mut program = Program::default();
        let mut awaits_solver = false;
        if let Some((file, mut translation)) = compilation.infer_among(dialect, path, bytes, view) {
            index = Index::new(&mut translation, &compilation.sources);
            let has_claims = translation.program.has_contracts || translation.proves_divisors;
            if compilation.diagnostics.has_errors() {
                program = translation.program;
            } else if let Some(mut checked) = compilation.elaborate(file, translation) {
                if solver.is_some() {
                    compilation.prove(&mut checked, Aim::Verify);
                } else {
                    awaits_solver = has_claims;
                }
                program = checked.core;
            }
        }
        *trees = compilation.trees.take().unwrap_or_default();
        Analysis {
            dialect: Some(dialect),
            program,
            index,
            awaits_solver,
            ..Analysis::of_texts(compilation, view)
        }
    }

    pub fn of_manifest(path: &str, text: &str, view: &View<'_>) -> Analysis {
        let mut compilation = Compilation::default();
        let recorder = Recorder::new(view);
        Finder::new(&recorder).enter(path, &mut compilation.sources, &mut compilation.diagnostics);
        let first = compilation.sources.files().next();
        if first.is_none_or(|first| first.path != path) {
            // It marks no project, as when its folder is not there yet.
            compilation = Compilation::default();
            compilation.sources.add(path, decode(text.as_bytes()).text);
        }
        compilation.record = recorder.finish();
        Analysis::of_texts(compilation, view)
    }

    /// One that knows no names.
    fn of_texts(mut compilation: Compilation, view: &View<'_>) -> Analysis {
        let mut open = Vec::new();
        for (number, source) in compilation.sources.files().enumerate() {
            if !source.is_built_in
                && let Some(document) = view.document(&source.path)
            {
                open.push(OpenFile {
                    file: number.into(),
                    uri: document.uri.clone(),
                    has_mark: document.text.starts_with('\u{feff}'),
                    line_end: document.line_end(),
                });
            }
        }
        Analysis {
            dialect: None,
            file: FIRST_FILE,
            diagnostics: compilation.diagnostics.take(),
            sources: compilation.sources,
            program: Program::default(),
            index: Index::default(),
            record: compilation.record,
            awaits_solver: false,
            open,
        }
    }

    pub fn is_wye(&self) -> bool {
        matches!(self.dialect, Some(Dialect::Wye))
    }

    /// The file that was asked about.
    pub fn source(&self) -> &SourceFile {
        &self.sources[self.file]
    }

    pub fn open_file(&self, file: FileId) -> Option<&OpenFile> {
        self.open.iter().find(|open| open.file == file)
    }

    /// The type of what is defined there.
    pub fn type_at(&self, definition: Span) -> Option<String> {
        let ty = self.index.type_of(definition)?;
        Some(match self.index.description {
            Some(description) => description.to_owned(),
            None => self.names_for(ty).show_constrained(ty),
        })
    }

    /// To write a type and its parts.
    pub fn names_for(&self, ty: TypeId) -> TypeNames<'_> {
        let mut names = TypeNames::new(&self.program.types).limited_to(LONGEST_TYPE);
        names.keep_written_names(ty);
        names
    }

    pub fn is_function(&self, definition: Span) -> bool {
        let ty = self.index.type_of(definition);
        ty.is_some_and(|ty| self.program.types.as_function(ty).is_some())
    }

    /// The link from the name that the offset is in or, failing that, right after.
    pub fn link_at(&self, offset: u32) -> Option<Link> {
        self.own_links()
            .rfind(|link| (link.name.start..=link.name.end).contains(&offset))
    }

    /// Where the file that was asked about first names another.
    pub fn import_of(&self, file: FileId) -> Option<Span> {
        let link = self
            .own_links()
            .find(|link| link.is_module() && link.definition.file == file)?;
        Some(link.name)
    }

    /// The links from names in the file that was asked about.
    pub fn own_links(&self) -> impl DoubleEndedIterator<Item = Link> {
        let links = self.index.links().iter().copied();
        links.filter(|link| link.name.file == self.file)
    }
}
