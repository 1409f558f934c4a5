//! Describes the layouts of the types whose values a debugger is shown.

use wyec_mono::{self as mono, Type, TypeId};

use super::Lowering;
use super::layout::Form;
use crate::*;

impl Lowering<'_> {
    /// Adds a type, and all its parts, to the program's shown types.
    pub(super) fn show_type(&mut self, ty: TypeId) {
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            if self.program.shown_types.contains_key(&ty) {
                continue;
            }
            let shown = ShownType {
                name: self.source.types.name(ty),
                words: self.layouts.of(ty).words.clone(),
                may_be_updated: self.source.types.holds_updatable(ty),
                form: self.shown_form(ty),
            };
            self.program.shown_types.insert(ty, shown);
            pending.extend(self.source.types.direct_parts(ty));
        }
    }

    fn shown_form(&mut self, ty: TypeId) -> ShownForm {
        match &self.source.types.all[ty] {
            Type::Int => ShownForm::Int,
            Type::Float => ShownForm::Float,
            Type::String => ShownForm::String,
            Type::Big => ShownForm::Big,
            Type::Function(..) | Type::Box(_) => ShownForm::Opaque,
            &Type::Array(element_type) => {
                let (element, places) = self.element(ty, element_type);
                ShownForm::Array {
                    element: ShownField {
                        label: None,
                        ty: element_type,
                        places: places.concat(),
                    },
                    is_byte: element.is_byte,
                }
            }
            Type::Data(_) if ty == TypeId::BOOL => ShownForm::Bool,
            Type::Data(data) => ShownForm::Data(self.shown_data(ty, data)),
        }
    }

    fn shown_data(&mut self, ty: TypeId, data: &mono::DataType) -> ShownData {
        let debugging = self.source.debugging.as_ref();
        let labels = debugging.and_then(|debugging| debugging.labels.get(&ty));
        let mut variants = Vec::new();
        for (variant, layout) in data.variants.iter().zip(&*self.layouts.variants(ty)) {
            let mut fields = Vec::new();
            for (index, &field) in variant.fields.iter().enumerate() {
                fields.push(ShownField {
                    label: labels.map(|labels| labels[index].clone()),
                    ty: field,
                    places: layout.fields[index].clone(),
                });
            }
            variants.push(ShownVariant {
                name: variant.name.clone(),
                shape: match layout.form {
                    Form::Cell(shape) => Some(shape),
                    Form::Inline | Form::Immediate(_) => None,
                },
                fields,
            });
        }
        ShownData {
            notation: data.notation,
            library_name: debugging.and_then(|debugging| debugging.library_types.get(&ty).cloned()),
            is_boxed: self.layouts.of(ty).is_boxed,
            variants,
        }
    }
}
