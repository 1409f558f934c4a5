//! The source languages. Nothing after their front ends knows which one a program was in.

use std::path::Path;

use wyec_front::{Translation, choose_dialect};
use wyec_project::{Files, Project};
use wyec_source::{Diagnostics, FileId, SourceMap};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Wye,
    LambdaScript,
    Yil,
    While,
    LambdaF,
}

/// A language, with a choice among its variations.
#[derive(Clone, Copy)]
pub enum Dialect {
    Wye,
    LambdaScript,
    Yil,
    While(wyec_while::Dialect),
    LambdaF(wyec_lambda_f::Dialect),
}

impl Language {
    pub const ALL: [Language; 5] = [
        Language::Wye,
        Language::LambdaScript,
        Language::Yil,
        Language::While,
        Language::LambdaF,
    ];

    /// As `--lang` spells it.
    pub fn name(self) -> &'static str {
        match self {
            Language::Wye => "wye",
            Language::LambdaScript => "lambdascript",
            Language::Yil => "yil",
            Language::While => "while",
            Language::LambdaF => "lambda-f",
        }
    }

    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Language::Wye => &["wye", "y"],
            Language::LambdaScript => &["ls"],
            Language::Yil => &["yil"],
            Language::While => &["while"],
            Language::LambdaF => &["lf", "rkt"],
        }
    }

    pub fn of_extension(extension: &str) -> Option<Language> {
        Language::ALL.into_iter().find(|language| {
            language
                .extensions()
                .iter()
                .any(|own| own.eq_ignore_ascii_case(extension))
        })
    }

    pub fn of_path(path: &Path) -> Option<Language> {
        Language::of_extension(path.extension()?.to_str()?)
    }

    /// Reads `KEY=VALUE,...`, which may be empty. The error says what is wrong with it.
    pub fn dialect(self, choices: &str) -> Result<Dialect, String> {
        match self {
            Language::Wye => choose_dialect(choices, []).map(|[]| Dialect::Wye),
            Language::LambdaScript => choose_dialect(choices, []).map(|[]| Dialect::LambdaScript),
            Language::Yil => choose_dialect(choices, []).map(|[]| Dialect::Yil),
            Language::While => choices.parse().map(Dialect::While),
            Language::LambdaF => choices.parse().map(Dialect::LambdaF),
        }
    }
}

impl Dialect {
    pub fn has_types(self) -> bool {
        !matches!(self, Dialect::LambdaF(_))
    }

    /// Only Wye has imports, and so projects.
    pub(crate) fn translate(
        self,
        file: FileId,
        files: &dyn Files,
        trees: Option<&mut wyec_wye::SyntaxTrees>,
        sources: &mut SourceMap,
        diagnostics: &mut Diagnostics,
    ) -> (Translation, Vec<Project>) {
        let translation = match self {
            Dialect::Wye => {
                return wyec_wye::translate_again(file, files, trees, sources, diagnostics);
            }
            Dialect::LambdaScript => wyec_lambdascript::translate(file, sources, diagnostics),
            Dialect::Yil => wyec_yil::translate(file, sources, diagnostics),
            Dialect::While(dialect) => wyec_while::translate(file, dialect, sources, diagnostics),
            Dialect::LambdaF(dialect) => {
                wyec_lambda_f::translate(file, dialect, sources, diagnostics)
            }
        };
        (translation, Vec::new())
    }
}
