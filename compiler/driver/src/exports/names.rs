//! Names from Wye, made fit for another language.

use std::collections::BTreeSet;

/// The keywords of C and C++, and the macros and types that a program may well have before it
/// includes a header.
const WORDS_OF_C: &str = "
    alignas alignof and and_eq asm assert auto bitand bitor bool break case catch char char8_t
    char16_t char32_t class co_await co_return co_yield compl complex concept const const_cast
    consteval constexpr constinit continue decltype default delete do double dynamic_cast else enum
    errno explicit export extern false float for friend goto if imaginary inline int int64_t linux
    long mutable namespace new noexcept noreturn not not_eq nullptr operator or or_eq private
    protected public register reinterpret_cast requires restrict return short signed size_t sizeof
    static static_assert static_cast stderr stdin stdout struct switch template this thread_local
    throw true try typedef typeid typename typeof typeof_unqual uint8_t union unix unsigned using
    virtual void volatile wchar_t while xor xor_eq EOF I NULL";

const WORDS_OF_PYTHON: &str = "
    False None True and as assert async await break class continue def del elif else except finally
    for from global if import in is lambda nonlocal not or pass raise return try while with yield";

/// The names that are taken in one scope.
#[derive(Clone)]
pub struct Scope(BTreeSet<String>);

impl Scope {
    pub fn of_c() -> Scope {
        Scope(WORDS_OF_C.split_whitespace().map(str::to_owned).collect())
    }

    pub fn of_python() -> Scope {
        Scope(
            WORDS_OF_PYTHON
                .split_whitespace()
                .map(str::to_owned)
                .collect(),
        )
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains(name)
    }

    /// Takes the name, with as many `_` after it as make it new.
    pub fn take(&mut self, name: &str) -> String {
        let mut name = name.to_owned();
        while !self.0.insert(name.clone()) {
            name.push('_');
        }
        name
    }
}

/// The letters and digits of a text, with one `_` for whatever stands between them.
pub fn identifier(text: &str) -> String {
    let is_gap = |character: char| !character.is_ascii_alphanumeric() && character != '_';
    let words: Vec<&str> = text.split(is_gap).filter(|word| !word.is_empty()).collect();
    let name = words.join("_");
    if name.starts_with(|first: char| !first.is_ascii_digit()) {
        name
    } else {
        format!("wye_{name}")
    }
}
