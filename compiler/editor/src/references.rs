//! All the places that name a definition, in every file that could, and giving them another name.

use wyec_source::{Severity, Span};

use crate::analysis::Analysis;
use crate::workspace::{Drafts, Workspace};

/// The places in one file, which is the one that was analyzed.
pub struct Found {
    pub path: String,
    pub analysis: Analysis,
    pub links: Vec<(Span, Span)>,
}

pub fn references(workspace: &Workspace, analysis: &Analysis, definition: Span) -> Vec<Found> {
    let identity =
        |analysis: &Analysis, span: Span| (analysis.sources[span.file].path.clone(), span.range());
    let (wanted, name) = (identity(analysis, definition), analysis.text(definition));
    let home = if analysis.sources[definition.file].is_built_in {
        Analysis::FILE
    } else {
        definition.file
    };
    let may_mention = |path: &String| {
        workspace
            .read(path)
            .is_ok_and(|bytes| wyec_source::decode(&bytes).text.contains(name))
    };
    let search = |path: String| {
        let analysis = workspace.analyze_wye(&path, &Drafts::new())?;
        let is_wanted = |link: &(Span, Span)| {
            link.0.file == Analysis::FILE && identity(&analysis, link.1) == wanted
        };
        let links = analysis.links.iter().copied().filter(is_wanted).collect();
        let sees_definition = analysis.sources.files().any(|file| file.path == wanted.0);
        sees_definition.then_some(Found {
            path,
            analysis,
            links,
        })
    };
    workspace
        .wye_files(&analysis.sources[home].path)
        .into_iter()
        .filter(may_mention)
        .filter_map(search)
        .collect()
}

/// Why the definition cannot be renamed at all, if it cannot.
pub fn refuse_renaming(analysis: &Analysis, definition: Span) -> Result<(), String> {
    match () {
        _ if analysis.sources[definition.file].is_built_in => {
            Err("This is part of the standard library.".to_owned())
        }
        _ if definition.start == definition.end => Err("A module is named by its file.".to_owned()),
        _ => Ok(()),
    }
}

/// Gives the places to change. It tries the change first, and refuses one after which any name
/// means something else.
pub fn rename(
    workspace: &Workspace,
    analysis: &Analysis,
    definition: Span,
    name: &str,
) -> Result<Vec<Found>, String> {
    refuse_renaming(analysis, definition)?;
    if !matches!(&wyec_wye::names(Analysis::FILE, name)[..], [(only, _)] if **only == *name) {
        return Err(format!("`{name}` cannot be a name."));
    }
    let found = references(workspace, analysis, definition);
    let mut drafts = Drafts::new();
    for Found {
        path,
        analysis,
        links,
    } in &found
    {
        // A statement that does not parse may hide a use.
        if let Some(error) = analysis
            .diagnostics
            .iter()
            .find(|diagnostic| diagnostic.severity == Severity::Error)
        {
            return Err(format!(
                "Mend the error at {} first.",
                analysis.sources.location(error.cause.span)
            ));
        }
        let mut text = analysis.sources[Analysis::FILE].text.clone();
        links
            .iter()
            .rev()
            .for_each(|(place, _)| text.replace_range(place.range(), name));
        drafts.insert(path.clone(), text);
    }
    for Found { path, analysis, .. } in &found {
        let after = workspace.analyze_wye(path, &drafts);
        let is_same = |after: &Analysis| {
            after.diagnostics.len() <= analysis.diagnostics.len()
                && structure(after) == structure(analysis)
        };
        if !after.is_some_and(|after| is_same(&after)) {
            return Err(format!(
                "The name `{name}` would clash with another in {path}."
            ));
        }
    }
    Ok(found)
}

/// For each name, which of them is its definition.
fn structure(analysis: &Analysis) -> Vec<Option<usize>> {
    analysis
        .links
        .iter()
        .map(|link| {
            analysis
                .links
                .binary_search_by_key(&link.1, |other| other.0)
                .ok()
        })
        .collect()
}
