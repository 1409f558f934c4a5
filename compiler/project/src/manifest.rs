//! Reads `wye.toml`. A mistake in one entry leaves the others in force, and a key that we do not
//! know is only a warning, so that a manifest for a later wyec still works.

use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};
use wyec_source::{Diagnostic, Diagnostics, FileId, SourceFile, Span, closest, one_of};

/// The name of the file that marks a project's root.
pub const MANIFEST: &str = "wye.toml";

#[derive(Clone, Default)]
pub struct Manifest {
    pub dependencies: Vec<Dependency>,
    pub link: LinkSettings,
    /// It could not be read, which has been reported. Any name may be one of its dependencies.
    pub is_broken: bool,
}

/// What a program that calls C is linked with. Paths are from the manifest's folder.
#[derive(Clone, Default)]
pub struct LinkSettings {
    pub libraries: Vec<String>,
    pub folders: Vec<String>,
    pub files: Vec<String>,
    pub sysroot: Option<String>,
}

#[derive(Clone)]
pub struct Dependency {
    pub name: String,
    /// From the manifest's folder. None if the entry is wrong, which has been reported.
    pub path: Option<String>,
    /// That of the path.
    pub span: Span,
}

impl Manifest {
    pub(crate) fn broken() -> Manifest {
        Manifest {
            is_broken: true,
            ..Manifest::default()
        }
    }

    pub(crate) fn parse(
        file: FileId,
        source: &SourceFile,
        diagnostics: &mut Diagnostics,
    ) -> Manifest {
        let mut reader = Reader {
            file,
            source,
            diagnostics,
        };
        match DeTable::parse(&source.text) {
            Ok(table) => reader.manifest(table.get_ref()),
            Err(error) => {
                reader.syntax_error(&error);
                Manifest::broken()
            }
        }
    }
}

type Key<'t> = Spanned<DeString<'t>>;
type Value<'t> = Spanned<DeValue<'t>>;

struct Reader<'a> {
    file: FileId,
    source: &'a SourceFile,
    diagnostics: &'a mut Diagnostics,
}

impl Reader<'_> {
    fn manifest(&mut self, table: &DeTable) -> Manifest {
        self.allow_keys(table, &["dependencies", "link"]);
        let mut manifest = Manifest::default();
        if let Some(value) = table.get("dependencies") {
            match self.table(value, "[dependencies]") {
                Some(entries) => {
                    for (name, entry) in entries {
                        manifest.dependencies.push(self.dependency(name, entry));
                    }
                }
                None => manifest.is_broken = true,
            }
        }
        if let Some(link) = table
            .get("link")
            .and_then(|value| self.table(value, "[link]"))
        {
            manifest.link = self.link(link);
        }
        manifest.dependencies.sort_by_key(|entry| entry.span);
        manifest
    }

    fn link(&mut self, table: &DeTable) -> LinkSettings {
        self.allow_keys(table, &["libraries", "folders", "files", "sysroot"]);
        let mut list = |key: &str, element: &str| match table.get(key) {
            Some(value) => self.strings(value, &format!("{key} = [\"{element}\"]")),
            None => Vec::new(),
        };
        LinkSettings {
            libraries: list("libraries", "z"),
            folders: list("folders", "lib"),
            files: list("files", "helpers.o"),
            sysroot: table
                .get("sysroot")
                .and_then(|value| self.string(value, "sysroot = \"/usr/aarch64-linux-gnu\"")),
        }
    }

    fn strings(&mut self, value: &Value, example: &str) -> Vec<String> {
        let Some(elements) = value.get_ref().as_array() else {
            self.wrong_kind(value, "a list of strings", example);
            return Vec::new();
        };
        elements
            .iter()
            .filter_map(|element| self.string(element, example))
            .collect()
    }

    fn dependency(&mut self, key: &Key, entry: &Value) -> Dependency {
        self.check_name(key);
        let name = key.get_ref().to_string();
        let example = format!("{name} = {{ path = \"../{name}\" }}");
        let mut dependency = Dependency {
            name,
            path: None,
            span: self.span(key),
        };
        let Some(table) = self.table(entry, &example) else {
            return dependency;
        };
        self.allow_keys(table, &["path"]);
        match table.get("path") {
            Some(path) => {
                dependency.path = self.string(path, &example);
                dependency.span = self.span(path);
            }
            None => {
                let message = format!("this does not say where `{}` is", dependency.name);
                let error = Diagnostic::error("Dependency without a path", self.span(key), message)
                    .hint(format!("Name its folder, as in `{example}`."));
                self.diagnostics.push(error);
            }
        }
        dependency
    }

    fn check_name(&mut self, key: &Key) {
        let name = key.get_ref();
        let is_in_names = |character: char| character.is_ascii_alphanumeric() || character == '_';
        let starts_well = name.starts_with(|first: char| !first.is_ascii_digit());
        if !starts_well || !name.chars().all(is_in_names) {
            let message = "no import can name this";
            let error = Diagnostic::error("Unusable dependency name", self.span(key), message)
                .note("A name has ASCII letters, digits and `_`, and starts with no digit.")
                .hint("Choose another. It need not be that of the folder.");
            self.diagnostics.push(error);
        }
    }

    /// Warns of any other key.
    fn allow_keys(&mut self, table: &DeTable, known: &[&str]) {
        for key in table.keys() {
            let name: &str = key.get_ref();
            if !known.contains(&name) {
                let message = format!("I do not know `{name}`, and pass over it");
                let similar = closest(name, known.iter().copied());
                let quoted: Vec<String> = known.iter().map(|key| format!("`{key}`")).collect();
                let warning = Diagnostic::warning("Unknown key", self.span(key), message)
                    .note(format!("A key here can be {}.", one_of(&quoted)));
                self.diagnostics.push(warning.suggest(similar));
            }
        }
    }

    fn table<'v, 't>(&mut self, value: &'v Value<'t>, example: &str) -> Option<&'v DeTable<'t>> {
        let table = value.get_ref().as_table();
        if table.is_none() {
            self.wrong_kind(value, "a table", example);
        }
        table
    }

    fn string(&mut self, value: &Value, example: &str) -> Option<String> {
        let Some(text) = value.get_ref().as_str() else {
            self.wrong_kind(value, "a string", example);
            return None;
        };
        if let Some(error) = self.source.check_encoding([self.span(value)]) {
            self.diagnostics.push(error);
            return None;
        }
        Some(text.to_owned())
    }

    fn wrong_kind(&mut self, value: &Value, expected: &str, example: &str) {
        let found = value.get_ref().type_str();
        let message = format!("I expected {expected} in place of this {found}");
        let error = Diagnostic::error("Wrong kind of value", self.span(value), message)
            .hint(format!("Write it as in `{example}`."));
        self.diagnostics.push(error);
    }

    fn syntax_error(&mut self, error: &toml::de::Error) {
        let range = error.span().unwrap_or(0..0);
        let span = Span::new(self.file, range.start, range.end);
        let invalid = Diagnostic::error("Invalid TOML", span, error.message());
        let not_utf_8 = self.source.check_encoding([span]);
        self.diagnostics.push(not_utf_8.unwrap_or(invalid));
    }

    fn span<T>(&self, spanned: &Spanned<T>) -> Span {
        Span::new(self.file, spanned.span().start, spanned.span().end)
    }
}
