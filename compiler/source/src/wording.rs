//! Phrases that the diagnostics of every language share.

/// The candidate that `wanted` is most likely a slip for. Ties go to the first in alphabetical
/// order.
pub fn closest<'a>(wanted: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let lowercase = wanted.to_lowercase();
    // With more than one edit in three letters, or three in all, it is rather another word.
    let allowed = (wanted.len() / 3).min(3);
    let distance = |candidate: &str| strsim::osa_distance(&lowercase, &candidate.to_lowercase());
    candidates
        .into_iter()
        .filter(|&candidate| {
            candidate != wanted && candidate.len().abs_diff(wanted.len()) <= allowed
        })
        .map(|candidate| (distance(candidate), candidate))
        .filter(|&(distance, _)| distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

pub fn did_you_mean<'a>(
    wanted: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    closest(wanted, candidates).map(|name| format!("Did you mean `{name}`?"))
}

/// "no arguments", "1 argument", "2 arguments".
pub fn count(amount: usize, noun: &str) -> String {
    match amount {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{amount} {noun}s"),
    }
}

/// "a", "a or b", "a, b or c".
pub fn one_of(choices: &[String]) -> String {
    match choices {
        [] => String::new(),
        [only] => only.clone(),
        [others @ .., last] => format!("{} or {last}", others.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_near_names_are_suggested() {
        assert_eq!(closest("lenght", ["left", "length"]), Some("length"));
        assert_eq!(closest("TRUE", ["true"]), Some("true"));
        assert_eq!(closest("x", ["y"]), None);
    }
}
