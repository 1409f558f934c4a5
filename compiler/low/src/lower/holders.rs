//! Which types can hold which. Low has no other use for the structure of types, so it keeps only
//! this.

use wyec_mono::{Type, TypeId};

use super::Lowering;

impl Lowering<'_> {
    pub(super) fn find_holders(&mut self) {
        for holder in self.source.types.all.indices() {
            for part in self.parts(holder) {
                self.program.holders.entry(part).or_default().push(holder);
            }
        }
    }

    fn parts(&self, ty: TypeId) -> Vec<TypeId> {
        match &self.source.types.all[ty] {
            Type::Int | Type::Float | Type::String | Type::Big => Vec::new(),
            Type::Array(element) | Type::Box(element) => vec![*element],
            Type::Data(data) => data
                .variants
                .iter()
                .flat_map(|variant| &variant.fields)
                .copied()
                .collect(),
            Type::Function(..) => {
                let mut captured = Vec::new();
                for closure in self
                    .families
                    .get(&ty)
                    .iter()
                    .flat_map(|family| &family.closures)
                {
                    captured.extend(&self.parameter_types(closure.function)[..closure.captured]);
                }
                captured
            }
        }
    }
}
