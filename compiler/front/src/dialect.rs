//! Reads `KEY=VALUE,...`.

use wyec_source::one_of;

/// A key, and its values. The first is the default.
pub type Choices = (&'static str, &'static [&'static str]);

/// The value of each key. The error says what is wrong and what would be right.
pub fn choose_dialect<const N: usize>(
    text: &str,
    keys: [Choices; N],
) -> Result<[&'static str; N], String> {
    let quoted = |names: &[&str]| {
        one_of(
            &names
                .iter()
                .map(|name| format!("`{name}`"))
                .collect::<Vec<_>>(),
        )
    };
    let mut chosen = [None; N];
    for choice in text.split(',').filter(|_| !text.is_empty()).map(str::trim) {
        if N == 0 {
            return Err(format!(
                "unknown dialect `{choice}`; this language has none"
            ));
        }
        let (key, value) = choice
            .split_once('=')
            .ok_or(format!("malformed dialect `{choice}`; write KEY=VALUE"))?;
        let index = keys.iter().position(|known| known.0 == key);
        let index = index.ok_or(format!(
            "unknown dialect `{choice}`; the key must be {}",
            quoted(&keys.map(|known| known.0))
        ))?;
        let values = keys[index].1;
        let value = values.iter().find(|&&known| known == value).ok_or(format!(
            "unknown dialect `{choice}`; `{key}` must be {}",
            quoted(values)
        ))?;
        if chosen[index]
            .replace(*value)
            .is_some_and(|earlier| earlier != *value)
        {
            return Err(format!("the dialect gives `{key}` two values"));
        }
    }
    Ok(std::array::from_fn(|index| {
        chosen[index].unwrap_or(keys[index].1[0])
    }))
}
