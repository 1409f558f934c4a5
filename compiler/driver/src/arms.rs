//! Joins the checker, which knows what a match misses, to the front end, which can write an arm.

use wyec_core::VariantDeclaration;
use wyec_front::{AddArms, Names};
use wyec_source::{Fix, SourceMap, Span};
use wyec_types::ArmWriter;

pub struct Arms<'a> {
    pub sources: &'a SourceMap,
    pub names: &'a Names,
    pub add: AddArms,
}

impl ArmWriter for Arms<'_> {
    /// One of another file follows the name by which the match's file last mentions that, since an
    /// import's alias comes after the file's own name.
    fn variant(&self, whole: Span, variant: &VariantDeclaration) -> Option<String> {
        let home = variant.span.map_or(whole.file, |span| span.file);
        if home == whole.file || self.sources[home].is_built_in {
            return Some(variant.name.to_string());
        }
        let module = Span::new(home, 0, 0);
        let mut links = self.names.links.iter();
        let (name, _) =
            links.rfind(|(name, target)| name.file == whole.file && *target == module)?;
        Some(format!("{}.{}", self.sources.text(*name), variant.name))
    }

    fn add_arms(&self, whole: Span, patterns: &[String]) -> Option<Fix> {
        (self.add)(&self.sources[whole.file], whole, patterns)
    }
}
