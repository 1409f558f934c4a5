//! The source languages.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Wye,
}

impl Language {
    pub const ALL: [Language; 1] = [Language::Wye];

    /// As `--lang` spells it.
    pub fn name(self) -> &'static str {
        match self {
            Language::Wye => "wye",
        }
    }

    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Language::Wye => &["wye", "y"],
        }
    }

    pub fn of_extension(extension: &str) -> Option<Language> {
        Language::ALL
            .into_iter()
            .find(|language| language.extensions().iter().any(|own| own.eq_ignore_ascii_case(extension)))
    }
}
