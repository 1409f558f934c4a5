//! Writes Mono functions, one `let` after another.

use std::rc::Rc;

use index_vec::{IndexVec, index_vec};

use crate::*;

pub struct Builder<'a> {
    pub program: &'a mut Program,
    /// The functions that are being written. Work on one may pause for another; the last is the
    /// current.
    open: Vec<Open>,
}

struct Open {
    blocks: IndexVec<BlockId, Block>,
    current: BlockId,
    /// That of the `let`s being written.
    site: Option<Place>,
}

impl<'a> Builder<'a> {
    pub fn new(program: &'a mut Program) -> Builder<'a> {
        Builder {
            program,
            open: Vec::new(),
        }
    }

    /// Adds a function with no body yet.
    pub fn declare(&mut self, name: Rc<str>, result: TypeId) -> FunctionId {
        self.program
            .functions
            .push(Rc::new(Function::declared(name, result)))
    }

    pub fn begin(&mut self, parameters: Vec<VarId>) {
        self.open.push(Open {
            blocks: index_vec![Block {
                parameters,
                ..Block::default()
            }],
            current: Function::ENTRY,
            site: None,
        });
    }

    /// Makes what was written since the matching [`Builder::begin`] the body of `function`.
    pub fn finish(&mut self, function: FunctionId) {
        let Open { blocks, .. } = self.open.pop().expect("a function is open");
        let Function { name, result, .. } = &*self.program.functions[function];
        self.program.functions[function] = Rc::new(Function {
            name: name.clone(),
            result: *result,
            blocks,
        });
    }

    fn open(&mut self) -> &mut Open {
        self.open.last_mut().expect("a function is open")
    }

    pub fn is_parameter(&mut self, atom: Atom) -> bool {
        atom.var()
            .is_some_and(|var| self.block(Function::ENTRY).parameters.contains(&var))
    }

    pub fn current(&mut self) -> BlockId {
        self.open().current
    }

    pub fn block(&mut self, block: BlockId) -> &mut Block {
        &mut self.open().blocks[block]
    }

    pub fn new_block(&mut self, parameters: Vec<VarId>) -> BlockId {
        self.open().blocks.push(Block {
            parameters,
            ..Block::default()
        })
    }

    /// Goes on writing at the end of `block`, and gives its parameters.
    pub fn enter(&mut self, block: BlockId) -> Vec<Atom> {
        self.open().current = block;
        atoms(&self.block(block).parameters)
    }

    pub fn variable(&mut self, name: Option<Rc<str>>, ty: TypeId) -> VarId {
        self.program.variables.push(Variable::new(name, ty))
    }

    pub fn variables(&mut self, types: &[TypeId]) -> Vec<VarId> {
        types.iter().map(|&ty| self.variable(None, ty)).collect()
    }

    /// Gives a variable a name from the source, if it has none.
    pub fn name(&mut self, atom: Atom, name: &Rc<str>) {
        if let Atom::Var(var) = atom {
            self.program.variables[var]
                .name
                .get_or_insert_with(|| name.clone());
        }
    }

    /// The site that the next `let` will have.
    pub fn site(&mut self) -> Option<Place> {
        self.open().site
    }

    /// Gives the `let`s that follow this site, and gives back the one that they had.
    pub fn set_site(&mut self, site: Option<Place>) -> Option<Place> {
        std::mem::replace(&mut self.open().site, site)
    }

    /// Gives the `let`s that follow the site of an old one, if that has any.
    pub fn follow(&mut self, old: VarId) {
        self.open().site = self.program.variables[old].site.or(self.open().site);
    }

    /// The same for a `let` of a function that is being inlined at a call.
    pub fn follow_inlined(&mut self, old: VarId, call: &InlinedCall) {
        let place = self.program.variables[old].site;
        self.open().site = match (place, &mut self.program.debugging) {
            (Some(place), Some(debugging)) => Some(debugging.inline(place, call)),
            _ => place.or(call.at),
        };
    }

    pub fn bind(&mut self, ty: TypeId, value: Value) -> Atom {
        let var = self.variable(None, ty);
        let current = self.current();
        self.program.variables[var].site = self.open().site;
        self.block(current).lets.push((var, value));
        Atom::Var(var)
    }

    /// A copy of the atom that stays for a debugger, though nothing reads it.
    pub fn marker(&mut self, value: Atom) -> Atom {
        let marker = self.bind(self.program.type_of(value), Value::Atom(value));
        if let Atom::Var(var) = marker {
            self.program.variables[var].is_marker = true;
        }
        marker
    }

    pub fn exit(&mut self, exit: Exit) {
        let current = self.current();
        self.block(current).exit = exit;
    }

    pub fn jump(&mut self, target: BlockId) {
        self.exit(Exit::Jump(target, Vec::new()));
    }

    /// Ends the current block in a join, and goes on in its scope. Gives its body.
    pub fn join(&mut self, parameters: &[TypeId]) -> BlockId {
        let parameters = self.variables(parameters);
        let scope = self.new_block(Vec::new());
        let body = self.new_block(parameters);
        self.exit(Exit::Join { scope, body });
        self.enter(scope);
        body
    }

    /// Ends the current block in a switch. Gives a block for each key, and one for the rest if
    /// there is any.
    pub fn switch(
        &mut self,
        scrutinee: Atom,
        keys: impl IntoIterator<Item = i64>,
    ) -> (Vec<BlockId>, Option<BlockId>) {
        let cases: Vec<(i64, BlockId)> = keys
            .into_iter()
            .map(|key| (key, self.new_block(Vec::new())))
            .collect();
        let data = self.program.types.data(self.program.type_of(scrutinee));
        let default = data
            .is_none_or(|data| cases.len() < data.variants.len())
            .then(|| self.new_block(Vec::new()));
        let blocks = cases.iter().map(|&(_, block)| block).collect();
        self.exit(Exit::Switch {
            scrutinee,
            cases,
            default,
        });
        (blocks, default)
    }

    /// Goes on where the scrutinee has that key. Gives the block for the other case, or an
    /// unreachable one.
    pub fn expect(&mut self, scrutinee: Atom, key: i64) -> BlockId {
        let (cases, default) = self.switch(scrutinee, [key]);
        self.enter(cases[0]);
        default.unwrap_or_else(|| self.new_block(Vec::new()))
    }

    /// Goes on where the condition holds, and jumps to `otherwise` where it does not.
    pub fn require(&mut self, condition: Atom, otherwise: BlockId) {
        let other = self.expect(condition, true.into());
        self.block(other).exit = Exit::Jump(otherwise, Vec::new());
    }

    pub fn int(&mut self, value: i64) -> Atom {
        self.program.constants.add(Constant::Int(value))
    }

    pub fn float(&mut self, value: f64) -> Atom {
        self.program.constants.add(Constant::Float(value.to_bits()))
    }

    pub fn string(&mut self, text: &str) -> Atom {
        self.program.constants.add(Constant::String(text.into()))
    }

    pub fn bool(&mut self, value: bool) -> Atom {
        self.construct(TypeId::BOOL, value.into(), Vec::new())
    }

    /// A variant whose fields are all constants is a constant.
    pub fn construct(&mut self, ty: TypeId, variant: u32, fields: Vec<Atom>) -> Atom {
        match fields.iter().map(|field| field.constant()).collect() {
            Some(fields) => self
                .program
                .constants
                .add(Constant::Construct(ty, variant, fields)),
            None => self.bind(ty, Value::Construct(variant, fields)),
        }
    }

    pub fn fields(&mut self, of: Atom, variant: u32) -> Vec<Atom> {
        let whole = self.program.type_of(of);
        let types = self.program.types.fields(whole, variant).to_vec();
        let mut fields = Vec::new();
        for (ty, index) in types.into_iter().zip(0..) {
            fields.push(self.bind(ty, Value::Field { of, variant, index }));
        }
        fields
    }

    /// The site is only used if the operator may fail.
    pub fn operate(&mut self, operator: Operator, operands: &[Atom], site: Atom) -> Atom {
        self.operate_as(
            TypeId::of(operator.result()).expect("its result has one type"),
            operator,
            operands,
            site,
        )
    }

    pub fn operate_as(
        &mut self,
        ty: TypeId,
        operator: Operator,
        operands: &[Atom],
        site: Atom,
    ) -> Atom {
        let mut operands = operands.to_vec();
        if operator.takes_site() {
            operands.push(site);
        }
        self.bind(ty, Value::Operate(operator, operands))
    }

    pub fn call(&mut self, function: FunctionId, arguments: Vec<Atom>) -> Atom {
        self.bind(
            self.program.functions[function].result,
            Value::Call(function, arguments),
        )
    }

    /// Ends the current block in a tail call.
    pub fn return_call(&mut self, function: FunctionId, arguments: Vec<Atom>) {
        let result = self.call(function, arguments);
        self.exit(Exit::Return(result));
    }

    pub fn apply(&mut self, function: Atom, arguments: Vec<Atom>) -> Atom {
        let ty = self
            .program
            .types
            .applied(self.program.type_of(function), arguments.len());
        self.bind(ty, Value::Apply(function, arguments))
    }
}
