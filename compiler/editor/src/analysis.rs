//! What the compiler finds in one file and those that it imports, however broken they are.

use wyec_driver::{Aim, Compilation, Dialect, Solver};
use wyec_project::Files;
use wyec_source::{Diagnostic, FileId, SourceFile, SourceMap, Span};

use crate::index::Index;

pub struct Analysis {
    dialect: Dialect,
    pub sources: SourceMap,
    pub diagnostics: Vec<Diagnostic>,
    pub index: Index,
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

impl Analysis {
    /// The file that was asked about is the first.
    pub const FILE: FileId = FileId::from_raw_unchecked(0);

    /// Refinements are checked only if there is a solver.
    pub fn new(
        dialect: Dialect,
        path: &str,
        bytes: &[u8],
        files: &dyn Files,
        solver: Option<&Solver>,
    ) -> Analysis {
        let mut compilation = Compilation {
            solver: solver.cloned().unwrap_or_default(),
            ..Compilation::default()
        };
        let mut index = Index::default();
        if let Some((file, mut translation)) = compilation.infer_among(dialect, path, bytes, files)
        {
            index = Index::new(&mut translation, &compilation.sources);
            if let Some(mut checked) = compilation.elaborate(file, translation)
                && solver.is_some()
            {
                compilation.prove(&mut checked, Aim::Verify);
            }
        }
        Analysis {
            dialect,
            diagnostics: compilation.diagnostics.take(),
            sources: compilation.sources,
            index,
        }
    }

    pub fn is_wye(&self) -> bool {
        matches!(self.dialect, Dialect::Wye)
    }

    /// The file that was asked about.
    pub fn source(&self) -> &SourceFile {
        &self.sources[Analysis::FILE]
    }

    /// The type of what is defined there.
    pub fn type_at(&self, definition: Span) -> Option<&str> {
        Some(&self.index.types.get(&definition)?.text)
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
        self.index
            .links
            .iter()
            .copied()
            .filter(|link| link.name.file == Analysis::FILE)
    }
}
