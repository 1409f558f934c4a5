//! The rows that a search is up against, filed by what they name in each column.
//!
//! It is a trie. A node holds the rows that agree on their first columns, with those columns taken
//! off and with the fields of each variant put in their place. A row only moves on to the children
//! when a search comes to its node, since a row with several `|` stands for exponentially many.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::budget::{Budget, Exhausted};
use super::space::{Key, Space};

index_vec::define_index_type! { pub struct NodeId = u32; }
index_vec::define_index_type! { struct CellId = u32; }

pub struct Matrix<'a> {
    pub nodes: IndexVec<NodeId, Node<'a>>,
    cells: IndexVec<CellId, Cell<'a>>,
}

#[derive(Default)]
pub struct Node<'a> {
    /// Whether one of its rows takes every value in all the columns that are left.
    pub takes_all: bool,
    /// The children, by what their rows have in this column.
    pub built: FxHashMap<&'a Key, NodeId>,
    pub except: Vec<(&'a [Key], NodeId)>,
    pub any: Option<NodeId>,
    /// The rows that are not in a child yet.
    unfiled: Vec<Row>,
}

/// The columns that a row has left, as a list that shares its rest with others.
type Row = Option<CellId>;

#[derive(Clone, Copy)]
struct Cell<'a> {
    first: &'a Space,
    rest: Row,
    takes_all: bool,
}

impl Default for Matrix<'_> {
    fn default() -> Self {
        Matrix {
            nodes: index_vec![Node::default()],
            cells: IndexVec::new(),
        }
    }
}

impl<'a> Matrix<'a> {
    pub const ROOT: NodeId = NodeId::from_raw_unchecked(0);

    /// Adds a row of one column.
    pub fn add(&mut self, space: &'a Space) {
        let row = self.prefixed(space, None);
        self.put(row, Matrix::ROOT);
    }

    /// Brings the node's children up to date.
    pub fn file(&mut self, node: NodeId, budget: &mut Budget) -> Result<(), Exhausted> {
        while let Some(row) = self.nodes[node].unfiled.pop() {
            let cells_before = self.cells.len();
            let nodes_before = self.nodes.len();
            let Cell { first, rest, .. } = self.cells[row.expect("every row has every column")];
            self.file_row(node, first, rest);
            budget.spend(1 + self.cells.len() - cells_before)?;
            budget.spend_on_nodes(self.nodes.len() - nodes_before)?;
        }
        Ok(())
    }

    fn file_row(&mut self, node: NodeId, first: &'a Space, mut rest: Row) {
        let new = self.nodes.next_idx();
        let child = match first {
            Space::Union(members) => {
                for member in members {
                    self.file_row(node, member, rest);
                }
                return;
            }
            Space::Any => *self.nodes[node].any.get_or_insert(new),
            Space::Except(literals) => {
                self.nodes[node].except.push((literals, new));
                new
            }
            Space::Built(key, parts) => {
                for part in parts.iter().rev() {
                    rest = self.prefixed(part, rest);
                }
                *self.nodes[node].built.entry(key).or_insert(new)
            }
        };
        if child == new {
            self.nodes.push(Node::default());
        }
        self.put(rest, child);
    }

    fn put(&mut self, row: Row, node: NodeId) {
        self.nodes[node].takes_all |= self.takes_all(row);
        self.nodes[node].unfiled.push(row);
    }

    fn prefixed(&mut self, first: &'a Space, rest: Row) -> Row {
        let takes_all = matches!(first, Space::Any) && self.takes_all(rest);
        Some(self.cells.push(Cell {
            first,
            rest,
            takes_all,
        }))
    }

    fn takes_all(&self, row: Row) -> bool {
        row.is_none_or(|cell| self.cells[cell].takes_all)
    }
}
