//! Gives any bytes to a front end and the checkers. There must be a result or a diagnostic.

use wyec_driver::{Aim, Compilation, Language};
use wyec_source::{Color, Diagnostics, Format, SourceMap, render};

/// Panics at a fault. The solver is not started, though its questions are written.
pub fn try_source(language: Language, bytes: &[u8]) {
    let (dialect, mut compilation) = (
        language.dialect("").expect("each has a default"),
        Compilation::default(),
    );
    let checked = compilation.check_types(dialect, "main", bytes, &|_| {
        Err("there is no such file".to_owned())
    });
    let is_accepted = checked
        .and_then(|checked| compilation.obligations(&checked, Aim::RemoveChecks))
        .is_some();
    assert_ne!(
        is_accepted,
        compilation.diagnostics.has_errors(),
        "a program is refused exactly when there is an error"
    );
    for diagnostic in compilation.diagnostics.take().iter().take(5) {
        let text = render(diagnostic, &compilation.sources, Format::Human(Color::Off));
        assert!(
            !text.contains(|character: char| character.is_control() && !"\n\t".contains(character)),
            "a control character is shown"
        );
    }
    if language == Language::Wye
        && let Some(once) = format(bytes)
    {
        assert_eq!(
            format(once.as_bytes()),
            Some(once),
            "formatting is not stable"
        );
    }
}

fn format(bytes: &[u8]) -> Option<String> {
    let mut sources = SourceMap::default();
    let file = sources.add_bytes("main", "main", bytes).ok()?;
    wyec_wye::format(file, &sources[file], &mut Diagnostics::default())
}
