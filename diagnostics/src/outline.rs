//! The lines that join a tree's nodes, when it is drawn as indented text.

/// Deeper levels are not indented further, so that a long chain does not take quadratic space.
const MAX_INDENT: usize = 60;

/// Takes a tree's nodes in depth-first order.
#[derive(Debug, Default)]
pub struct Outline {
    /// For each level below the root that is open, whether its node was the last of its parent's.
    levels: Vec<bool>,
}

impl Outline {
    /// What stands before the label of the next node.
    pub fn margin(&mut self, depth: usize, is_last: bool) -> String {
        self.levels.truncate(depth.saturating_sub(1));
        if depth == 0 {
            return String::new();
        }
        let rails = self
            .levels
            .iter()
            .take(MAX_INDENT)
            .map(|&was_last| if was_last { "   " } else { "│  " });
        let margin = rails.chain([if is_last { "└─ " } else { "├─ " }]).collect();
        self.levels.push(is_last);
        margin
    }
}
