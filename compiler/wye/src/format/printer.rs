//! Chooses line breaks, as in Oppen's "Prettyprinting" (1980): a group is on one line if it fits,
//! and otherwise all its own breaks are taken. Text is never touched, since a string or a comment
//! may span lines.

const WIDTH: usize = 120;
const INDENT: usize = 2;
/// Deeper nesting is not indented further, so the output stays in proportion to the input.
const MAX_INDENT: usize = 80;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap {
    None,
    Space,
    Line,
    Blank,
}

#[derive(Clone, Copy)]
pub enum Item<'t> {
    Text(&'t str),
    /// A comment that ends its line. It may run past the margin.
    Remark(&'t str),
    /// Text that is there only if its group is broken.
    IfBroken(&'static str),
    /// The gap in a group that is on one line, and in one that is broken. Of adjacent gaps the
    /// largest counts.
    Break(Gap, Gap),
    Begin,
    End,
    Indent,
    Dedent,
}

pub fn print(items: &[Item<'_>]) -> String {
    let (mut text, mut column, mut indent, mut gap) = (String::new(), 0, 0, Gap::None);
    let mut is_broken = vec![true];
    for (index, &item) in items.iter().enumerate() {
        let breaks = is_broken.last() == Some(&true);
        let start = if gap >= Gap::Line {
            MAX_INDENT.min(indent)
        } else {
            column + usize::from(gap == Gap::Space)
        };
        match item {
            Item::Begin => is_broken.push(breaks && !fits(&items[index + 1..], start)),
            Item::End => _ = is_broken.pop(),
            Item::Indent => indent += INDENT,
            Item::Dedent => indent -= INDENT,
            Item::Break(flat, broken) => gap = gap.max(if breaks { broken } else { flat }),
            Item::IfBroken(_) if !breaks => {}
            Item::Text(more) | Item::Remark(more) | Item::IfBroken(more) => {
                match std::mem::replace(&mut gap, Gap::None) {
                    _ if text.is_empty() => {}
                    Gap::None => {}
                    Gap::Space => text.push(' '),
                    Gap::Line => text += &format!("\n{:start$}", ""),
                    Gap::Blank => text += &format!("\n\n{:start$}", ""),
                }
                text += more;
                column = more
                    .rsplit_once('\n')
                    .map_or(start + more.chars().count(), |(_, last)| {
                        last.chars().count()
                    });
            }
        }
    }
    if text.is_empty() { text } else { text + "\n" }
}

/// Whether the group that starts here fits, with all that follows it up to the next place where a
/// line can break.
fn fits(items: &[Item<'_>], mut column: usize) -> bool {
    let (mut depth, mut is_over, mut has_space) = (0, false, false);
    for &item in items {
        match item {
            Item::Begin => depth += 1,
            Item::End => (depth, is_over) = (depth - 1, is_over || depth == 0),
            Item::Break(_, Gap::Line | Gap::Blank) | Item::Remark(_) if is_over => return true,
            Item::Break(Gap::Line | Gap::Blank, _) | Item::Remark(_) => return false,
            Item::Break(flat, _) => has_space |= flat == Gap::Space,
            Item::Text(text) | Item::IfBroken(text) if is_over || matches!(item, Item::Text(_)) => {
                let first = text.split('\n').next().unwrap_or(text);
                column += usize::from(std::mem::take(&mut has_space))
                    + first.chars().take(WIDTH + 1).count();
                if column > WIDTH || first.len() < text.len() {
                    return column <= WIDTH && is_over;
                }
            }
            Item::Text(_) | Item::IfBroken(_) | Item::Indent | Item::Dedent => {}
        }
    }
    true
}
