//! What a debugger is to be told, beside the places and the markers on `let`s.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use wyec_abi::Site;

use crate::TypeId;

index_vec::define_index_type! { pub struct InlinedCallId = u32; }

#[derive(Clone)]
pub struct Debugging {
    /// Where the files are that sites refer to.
    pub paths: Vec<String>,
    /// Whether it may stop on every line, and see variables. The optimizer must then not run.
    pub is_exact: bool,
    /// The names of the fields of each record.
    pub labels: FxHashMap<TypeId, Vec<Rc<str>>>,
    /// The names, with no arguments, of the types that the library declares.
    pub library_types: FxHashMap<TypeId, Rc<str>>,
    inlined_calls: IndexSet<InlinedCall, FxBuildHasher>,
}

/// Where in the user's source a `let` comes from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Place {
    pub site: Site,
    /// The innermost call that has brought it into the function where it now stands.
    pub within: Option<InlinedCallId>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct InlinedCall {
    pub callee: Rc<str>,
    /// None for a call by the library.
    pub at: Option<Place>,
}

impl Debugging {
    pub fn new(paths: Vec<String>, is_exact: bool) -> Debugging {
        Debugging {
            paths,
            is_exact,
            labels: FxHashMap::default(),
            library_types: FxHashMap::default(),
            inlined_calls: IndexSet::default(),
        }
    }

    pub fn inlined_call(&self, id: InlinedCallId) -> &InlinedCall {
        &self.inlined_calls[id.index()]
    }

    /// What a place in a function becomes when a call of that is inlined. The library has no
    /// places, so its functions drop out of the chain:
    ///
    /// ```text
    /// 3 in half, called at 7              into Main at 9      3 in half, at 7 in f, at 9
    /// 3 in f.lambda, called by the library                    3 in f.lambda, at 9
    /// ```
    pub(crate) fn inline(&mut self, place: Place, call: &InlinedCall) -> Place {
        let within = match place.within.map(|id| self.inlined_call(id).clone()) {
            None => call.clone(),
            Some(InlinedCall { callee, at: None }) => InlinedCall {
                callee,
                at: call.at,
            },
            Some(InlinedCall {
                callee,
                at: Some(at),
            }) => InlinedCall {
                callee,
                at: Some(self.inline(at, call)),
            },
        };
        let (index, _) = self.inlined_calls.insert_full(within);
        Place {
            site: place.site,
            within: Some(InlinedCallId::new(index)),
        }
    }
}
