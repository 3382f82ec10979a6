fn grow(depth) { if depth == 0 { [] } else { [grow(depth - 1), grow(depth - 1)] } }
fn size() { if this.len() == 0 { 1 } else { 1 + this[0].size() + this[1].size() } }
let total = 0;
for round in 0..40 { let tree = grow(12); total += tree.size() }
total
