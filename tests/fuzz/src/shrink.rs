//! A generated program whose parts each know something plainer to put in their place, and the
//! search for the least one.

const OPEN: char = '⟦';
const MIDDLE: char = '¦';
const CLOSE: char = '⟧';

/// Its text has each part as `⟦plain¦actual⟧`.
pub struct Program(String);

pub fn replaceable(plain: &str, actual: &str) -> String {
    if plain == actual {
        actual.to_owned()
    } else {
        format!("{OPEN}{plain}{MIDDLE}{actual}{CLOSE}")
    }
}

impl Program {
    pub(crate) fn new(marked: String) -> Program {
        Program(marked)
    }

    pub fn source(&self) -> String {
        self.0
            .split(OPEN)
            .map(|part| part.split_once(MIDDLE).map_or(part, |(_, actual)| actual))
            .collect::<String>()
            .replace(CLOSE, "")
    }

    /// Replaces every part that it can, outermost first, as long as the source stays interesting.
    pub fn shrink(mut self, is_interesting: &mut dyn FnMut(&str) -> bool) -> Program {
        loop {
            let (length, mut at) = (self.0.len(), 0);
            while let Some(start) = self.0[at..].find(OPEN).map(|offset| at + offset) {
                let (before, (part, after)) = (&self.0[..start], first_part(&self.0[start..]));
                let (plain, actual) = part.split_once(MIDDLE).expect("a part has both texts");
                // A part inside, whose plain text is the same, has the same type.
                let inner = actual
                    .match_indices(&format!("{OPEN}{plain}{MIDDLE}"))
                    .map(|(at, _)| format!("{OPEN}{}{CLOSE}", first_part(&actual[at..]).0))
                    .collect::<Vec<_>>();
                let replacements = [plain.to_owned()]
                    .into_iter()
                    .chain(inner.into_iter().filter(|_| !plain.is_empty()).take(3));
                match replacements
                    .map(|new| Program(format!("{before}{new}{after}")))
                    .find(|smaller| is_interesting(&smaller.source()))
                {
                    Some(smaller) => self = smaller,
                    None => at = start + OPEN.len_utf8(),
                }
            }
            if self.0.len() == length {
                return self;
            }
        }
    }
}

/// The inside of the part with which the text starts, and what follows that part.
fn first_part(text: &str) -> (&str, &str) {
    let mut depth = 0;
    let end = text.find(|character| {
        depth += i32::from(character == OPEN) - i32::from(character == CLOSE);
        depth == 0
    });
    let end = end.expect("a part is closed");
    (&text[OPEN.len_utf8()..end], &text[end + CLOSE.len_utf8()..])
}
