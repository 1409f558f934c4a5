//! All the places that name a definition, in every file that could, and giving them another name.

use wyec_project::Files;
use wyec_source::{Severity, SourceFile, Span, decode};

use crate::analysis::{Analysis, Link};
use crate::workspace::{Workspace, analyze_wye};

/// The places in one file, which is the one that was analyzed.
pub struct Found {
    pub path: String,
    pub analysis: Analysis,
    pub links: Vec<Link>,
}

impl Found {
    /// What is to stand at one of the places, for the new name. Where one word was both a field and
    /// a variable, or both C's name and Wye's, the two are now written out.
    pub fn replacement(&self, link: Link, name: &str) -> String {
        let links = self.analysis.index.links();
        let old = self.analysis.sources.text(link.name);
        match links[links.partition_point(|other| other.name < link.name)..] {
            [field, variable, ..] if field.name == variable.name && name != old => {
                if field.definition == link.definition {
                    format!("{name} = {old}")
                } else {
                    format!("{old} = {name}")
                }
            }
            _ if self.analysis.index.c_names.contains(&link.name) && name != old => {
                format!("\"{old}\" {name}")
            }
            _ => name.to_owned(),
        }
    }
}

pub fn references(workspace: &Workspace, analysis: &Analysis, definition: Span) -> Vec<Found> {
    let name = analysis.sources.text(definition);
    let defining = &analysis.sources[definition.file];
    let view = workspace.view();
    let identity = view.identity(&defining.path);

    let mut found = Vec::new();
    for path in workspace.wye_files([&defining.path, &analysis.source().path]) {
        // This only spares the analysis of files that cannot have the name.
        let may_mention = view
            .read(&path)
            .is_ok_and(|bytes| decode(&bytes).text.contains(name));
        if !may_mention {
            continue;
        }
        let Some(analysis) = analyze_wye(&path, &view) else {
            continue;
        };
        // Each analysis numbers its files in its own way, and may reach them by other paths.
        let is_defining = |file: &SourceFile| view.identity(&file.path) == identity;
        let Some(number) = analysis.sources.files().position(is_defining) else {
            continue;
        };
        let wanted = Span {
            file: number.into(),
            ..definition
        };
        let links = analysis.own_links();
        let links = links.filter(|link| link.definition == wanted).collect();
        found.push(Found {
            path,
            analysis,
            links,
        });
    }
    found
}

/// Says why the definition cannot be renamed at all, if it cannot.
pub fn check_renamable(analysis: &Analysis, link: Link) -> Result<(), String> {
    if analysis.sources[link.definition.file].is_built_in {
        Err("This is part of the standard library.".to_owned())
    } else if link.is_module() {
        Err("A module is named by its file.".to_owned())
    } else if analysis.sources.text(link.definition) == wyec_wye::MAIN
        && analysis.index.top_level.contains(&link.definition)
    {
        Err("The program starts at the definition of this name.".to_owned())
    } else {
        Ok(())
    }
}

/// Gives the places to change. It tries the change first, and refuses one after which any name
/// means something else.
pub fn rename(
    workspace: &Workspace,
    analysis: &Analysis,
    link: Link,
    name: &str,
) -> Result<Vec<Found>, String> {
    check_renamable(analysis, link)?;
    if !matches!(&wyec_wye::names(analysis.file, name)[..], [(only, _)] if **only == *name) {
        return Err(format!("`{name}` cannot be a name."));
    }
    let files = references(workspace, analysis, link.definition);
    let drafts: Vec<String> = files.iter().map(|found| renamed(found, name)).collect();
    let mut view = workspace.view();
    for (found, draft) in files.iter().zip(&drafts) {
        check_has_no_error(&found.analysis)?;
        view.try_out(&found.path, draft);
    }
    for Found { path, analysis, .. } in &files {
        let after = analyze_wye(path, &view);
        if !after.is_some_and(|after| means_the_same(analysis, &after)) {
            return Err(format!(
                "The name `{name}` would clash with another in {path}."
            ));
        }
    }
    Ok(files)
}

/// A statement that does not parse may hide a use.
fn check_has_no_error(analysis: &Analysis) -> Result<(), String> {
    match analysis
        .diagnostics
        .iter()
        .find(|found| found.severity == Severity::Error)
    {
        Some(error) => {
            let place = analysis.sources.location(error.cause.span);
            Err(format!("Mend the error at {place} first."))
        }
        None => Ok(()),
    }
}

fn renamed(found: &Found, name: &str) -> String {
    let mut text = found.analysis.source().text.clone();
    for link in found.links.iter().rev() {
        text.replace_range(link.name.range(), &found.replacement(*link, name));
    }
    text
}

fn means_the_same(before: &Analysis, after: &Analysis) -> bool {
    check_has_no_error(after).is_ok()
        && after.diagnostics.len() <= before.diagnostics.len()
        && structure(after) == structure(before)
}

/// For each name, which of them is its definition. Of two at one place, only the last can be one.
fn structure(analysis: &Analysis) -> Vec<Option<usize>> {
    let links = analysis.index.links();
    let number = |place: Span| {
        let last = links
            .partition_point(|link| link.name <= place)
            .checked_sub(1)?;
        (links[last].name == place).then_some(last)
    };
    links.iter().map(|link| number(link.definition)).collect()
}
