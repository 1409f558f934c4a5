//! Adds to a file the declared types that it mentions, and the parts of `families/support.wye`.

use std::collections::BTreeSet;

use super::Generator;
use crate::program::replaceable;

/// Each paragraph but the first starts with a comment that lists the names that it defines. It may
/// mention those of earlier ones.
const SUPPORT: &str = include_str!("../../families/support.wye");

impl Generator {
    pub(super) fn with_support(&self, text: &str) -> String {
        let mut candidates: Vec<(Vec<&str>, String)> = Vec::new();
        for paragraph in SUPPORT.split("\n\n# ").skip(1) {
            let (names, definitions) = paragraph.split_once('\n').expect("it has a comment");
            candidates.push((names.split(' ').collect(), definitions.to_owned()));
        }
        for declaration in &self.declarations {
            candidates.push((declaration.names(), declaration.to_string()));
        }

        let mut mentioned = words(text);
        let mut file = text.to_owned();
        for (names, definitions) in candidates.iter().rev() {
            if names.iter().any(|name| mentioned.contains(name)) {
                mentioned.extend(words(definitions));
                file = format!("{}\n{file}", replaceable("", definitions));
            }
        }
        file
    }
}

fn words(text: &str) -> BTreeSet<&str> {
    let is_gap = |character: char| !character.is_ascii_alphanumeric() && character != '_';
    text.split(is_gap).collect()
}
