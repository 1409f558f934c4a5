//! The formatter.
//!
//! It writes the file's own tokens and comments, in their order, so it can lose nothing. The syntax
//! tree only says where lines may break: `layout` walks it, moving a `cursor` over the `pieces`,
//! and `printer` chooses the breaks. The one change to the tokens is that lists and arms are
//! separated by commas, and end in one exactly when they are broken.
//!
//! For `let a=f[x,y];`, `layout` gives these items. Brackets `⟨ ⟩` hold a group, `» «` what is
//! indented, `_` and `·` are breaks that are a space and nothing on one line, and `(,)` is there
//! only if its group is broken:
//!
//! ```text
//! let a =⟨»_⟨f⟩ ⟨[»·x,_y(,)«·]⟩«⟩;
//! ```
//!
//! The printer breaks groups from the outside in, until what is inside fits. With ever longer
//! names, that gives:
//!
//! ```text
//! let a = f [x, y];        let a =            let a =
//!                            f [x, y];          f [
//!                                                 x,
//!                                                 y,
//!                                               ];
//! ```

mod cursor;
mod layout;
mod pieces;
mod printer;

use wyec_source::{Diagnostics, FileId, SourceFile, Span};

use self::cursor::Cursor;
use crate::lexer::{Spanned, tokenize};
use crate::parse::parse_tokens;
use crate::token::Token;

/// Gives nothing if it has reported an error.
pub fn format(file: FileId, source: &SourceFile, diagnostics: &mut Diagnostics) -> Option<String> {
    let mut found = Diagnostics::default();
    // Bytes that could not be decoded cannot be written back, even in a comment.
    if let Some(error) = source.check_encoding([Span::new(file, 0, source.text.len())]) {
        found.push(error);
    }
    let tokens = tokenize(file, &source.text, &mut found);
    let statements = parse_tokens(file, source, &tokens, &mut found);
    if found.has_errors() {
        for diagnostic in found.take() {
            diagnostics.push(diagnostic);
        }
        return None;
    }
    let mut cursor = Cursor::new(&source.text, &tokens);
    layout::file(&mut cursor, &statements, diagnostics)?;
    let text = printer::print(&cursor.finish());
    let again = tokenize(file, &text, &mut found);
    assert!(
        essence(&again).eq(essence(&tokens)),
        "formatting would change the meaning"
    );
    Some(text)
}

/// The tokens that formatting may not change.
fn essence(tokens: &[Spanned]) -> impl Iterator<Item = &Token> {
    tokens
        .iter()
        .map(|(token, _)| token)
        .filter(|token| !matches!(token, Token::Comma | Token::Semicolon))
}
