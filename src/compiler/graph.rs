//! Finds what depends on itself, among predicates that call one another.

/// The strongly connected component of each node, given the successors of each.
///
/// Two nodes have the same number just if each reaches the other, and no edge leads to a smaller
/// number. This is Kosaraju's algorithm, without recursion since a chain may be long.
pub fn components(successors: &[Vec<usize>]) -> Vec<usize> {
    let mut predecessors = vec![vec![]; successors.len()];
    for (node, own) in successors.iter().enumerate() {
        for &successor in own {
            predecessors[successor].push(node);
        }
    }
    let mut components = vec![None; successors.len()];
    for (number, root) in postorder(successors).into_iter().rev().enumerate() {
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            if components[node].is_none() {
                components[node] = Some(number);
                pending.extend(&predecessors[node]);
            }
        }
    }
    components.into_iter().flatten().collect()
}

/// The nodes in the order in which a depth-first search is done with them.
fn postorder(successors: &[Vec<usize>]) -> Vec<usize> {
    let mut order = vec![];
    let mut is_seen = vec![false; successors.len()];
    for root in 0..successors.len() {
        if is_seen[root] {
            continue;
        }
        is_seen[root] = true;
        let mut path = vec![(root, successors[root].iter())];
        while let Some((node, untried)) = path.last_mut() {
            if let Some(&next) = untried.find(|&&next| !is_seen[next]) {
                is_seen[next] = true;
                path.push((next, successors[next].iter()));
            } else {
                order.push(*node);
                path.pop();
            }
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use super::components;

    #[test]
    fn a_circle_is_one_component_and_callers_come_first() {
        let found = components(&[vec![], vec![2, 0], vec![1], vec![1], vec![4]]);
        assert_eq!(found[1], found[2]);
        assert!(found[3] < found[1] && found[1] < found[0]);
        assert!(!found[..4].contains(&found[4]));
    }
}
