//! The runtime's layers.

use std::fs;
use std::path::PathBuf;

use walkdir::WalkDir;

use crate::support::project;

/// In the order in which `lib.rs` describes them.
fn layers() -> Vec<String> {
    let root = fs::read_to_string(project("runtime/src/lib.rs")).unwrap();
    let listing = root.split("```").nth(1).unwrap();
    let names = listing.lines().filter_map(|line| line.split(' ').nth(1));
    let names = names.filter(|name| !name.is_empty());
    names.map(str::to_owned).collect()
}

fn sources(layer: &str) -> Vec<(PathBuf, String)> {
    let mut root = project("runtime/src").join(layer);
    if !root.is_dir() {
        root.set_extension("rs");
    }
    let mut sources = Vec::new();
    for entry in WalkDir::new(root) {
        let path = entry.unwrap().into_path();
        if path.is_file() {
            let source = fs::read_to_string(&path).unwrap();
            sources.push((path, source));
        }
    }
    sources
}

/// The first name of each path that starts with `crate::`.
fn imports(source: &str) -> Vec<&str> {
    let mut names = Vec::new();
    for path in source.split("crate::").skip(1) {
        let branches = match path.strip_prefix('{') {
            Some(group) => group.split('}').next().unwrap().split(',').collect(),
            None => vec![path],
        };
        for branch in branches {
            names.extend(branch.trim().split([':', ';']).next());
        }
    }
    names
}

#[test]
fn each_layer_uses_only_earlier_ones_and_only_the_platform_meets_the_system() {
    let layers = layers();
    assert_eq!(layers.last().unwrap(), "exports");
    for (index, layer) in layers.iter().enumerate() {
        for (path, source) in sources(layer) {
            for name in imports(&source) {
                let is_allowed = layers[..=index].iter().any(|allowed| allowed == name);
                assert!(is_allowed, "{} uses {name}", path.display());
            }
            let meets_system = source.contains("rustix") || source.contains("asm!");
            assert!(!meets_system || layer == "platform", "{}", path.display());
        }
    }
}
