//! Reads `KEY=VALUE,...`.

use wyec_source::one_of;

/// A key, and its values. The first is the default.
pub type Choices = (&'static str, &'static [&'static str]);

/// The value of each key. The error says what is wrong and what would be right.
pub fn choose_dialect<const N: usize>(
    text: &str,
    keys: [Choices; N],
) -> Result<[&'static str; N], String> {
    let mut chosen = [None; N];
    if !text.is_empty() {
        for choice in text.split(',') {
            let (index, value) = read_choice(choice.trim(), &keys)?;
            if chosen[index].is_some_and(|earlier| earlier != value) {
                let (key, _) = keys[index];
                return Err(format!("the dialect gives `{key}` two values"));
            }
            chosen[index] = Some(value);
        }
    }
    Ok(std::array::from_fn(|index| {
        let (_, values) = keys[index];
        chosen[index].unwrap_or(values[0])
    }))
}

/// The index of its key, and its value.
fn read_choice(choice: &str, keys: &[Choices]) -> Result<(usize, &'static str), String> {
    if keys.is_empty() {
        return Err(format!(
            "unknown dialect `{choice}`; this language has none"
        ));
    }
    let Some((key, value)) = choice.split_once('=') else {
        return Err(format!("malformed dialect `{choice}`; write KEY=VALUE"));
    };
    let Some(index) = keys.iter().position(|&(known, _)| known == key) else {
        let known = alternatives(keys.iter().map(|&(known, _)| known));
        return Err(format!(
            "unknown dialect `{choice}`; the key must be {known}"
        ));
    };
    let (_, values) = keys[index];
    let Some(value) = values.iter().find(|&&known| known == value) else {
        let known = alternatives(values.iter().copied());
        return Err(format!(
            "unknown dialect `{choice}`; `{key}` must be {known}"
        ));
    };
    Ok((index, value))
}

fn alternatives<'a>(names: impl Iterator<Item = &'a str>) -> String {
    let quoted: Vec<String> = names.map(|name| format!("`{name}`")).collect();
    one_of(&quoted)
}
