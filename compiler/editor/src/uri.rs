//! URIs, and the paths by which the compiler knows documents.

use std::collections::HashMap;

use serde_json::Value;
use url::Url;

/// A document that is no file here keeps its URI as its path.
pub fn path(uri: &Url) -> String {
    file_path(uri).unwrap_or_else(|| uri.to_string())
}

pub fn file_path(uri: &Url) -> Option<String> {
    let path = uri.to_file_path().ok().filter(|_| uri.scheme() == "file")?;
    Some(path.to_string_lossy().into_owned())
}

/// The file that a URI such as `git:/src/main.wye?HEAD` shows a version of.
pub fn original(uri: &Url) -> Option<String> {
    if !uri.path().starts_with('/') {
        return None;
    }
    file_path(&Url::parse(&format!("file://{}", uri.path())).ok()?)
}

/// How the editor wrote the URIs that we would write in another way, as `file:/p` for `file:///p`.
/// It may compare them as strings.
#[derive(Default)]
pub struct Spellings(HashMap<String, String>);

impl Spellings {
    pub fn learn(&mut self, written: &str) {
        match Url::parse(written) {
            Ok(uri) if uri.as_str() == written => self.0.remove(written),
            Ok(uri) => self.0.insert(uri.into(), written.to_owned()),
            Err(_) => None,
        };
    }

    /// Respells each URI of a message: the members called `uri`, and the keys of an edit.
    pub fn apply(&self, message: &mut Value) {
        if self.0.is_empty() {
            return;
        }
        match message {
            Value::Array(items) => items.iter_mut().for_each(|item| self.apply(item)),
            Value::Object(members) => {
                for (key, mut value) in std::mem::take(members) {
                    match value.as_str().and_then(|text| self.0.get(text)) {
                        Some(written) if key == "uri" => value = written.as_str().into(),
                        _ => self.apply(&mut value),
                    }
                    members.insert(self.0.get(&key).cloned().unwrap_or(key), value);
                }
            }
            Value::Null | Value::Bool(_) | Value::Number(_) | Value::String(_) => {}
        }
    }
}
