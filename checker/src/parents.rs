//! The way up the tree, which only the wording of errors needs.

use ellone_parser::syntax::ast::{Ast, Node, NodeId};

pub(crate) struct Parents {
    /// By node.
    parents: Vec<Option<NodeId>>,
    /// By node: the innermost function around it.
    functions: Vec<Option<NodeId>>,
}

impl Parents {
    pub fn of(ast: &Ast) -> Parents {
        let mut tree = Parents {
            parents: vec![None; ast.node_count()],
            functions: vec![None; ast.node_count()],
        };
        for parent in ast.node_ids().rev() {
            let is_function =
                matches!(ast.node(parent), Node::Function { .. } | Node::Lambda { .. });
            let function = if is_function { Some(parent) } else { tree.functions[parent.index()] };
            for child in ast.children(parent) {
                tree.parents[child.index()] = Some(parent);
                tree.functions[child.index()] = function;
            }
        }
        tree
    }

    pub fn parent(&self, id: NodeId) -> Option<NodeId> {
        self.parents[id.index()]
    }

    pub fn function_around(&self, id: NodeId) -> Option<NodeId> {
        self.functions[id.index()]
    }
}
