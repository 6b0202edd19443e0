//! Finds limbs by the shape of a skeleton, where names do not say.

use super::{names, tree::Tree};

/// A left and a right limb are the same length to within this share.
const PAIR_TOLERANCE: f32 = 0.15;

/// The longest run of bones down from each node.
pub struct Chains<'a> {
    tree: &'a Tree<'a>,
    next: Vec<Option<usize>>,
    lengths: Vec<f32>,
}

impl<'a> Chains<'a> {
    pub fn new(tree: &'a Tree<'a>) -> Self {
        let count = tree.rig.nodes.len();
        let mut chains = Self { tree, next: vec![None; count], lengths: vec![0.0; count] };
        let mut is_joint = vec![!tree.has_skin; count];
        for joint in &tree.rig.joints {
            is_joint[joint.node] = true;
        }
        for node in (0..count).rev() {
            let Some(parent) = tree.parent(node).filter(|_| chains.is_bone(node)) else { continue };
            let length = chains.lengths[node] + chains.span(parent, node);
            if length >= chains.lengths[parent] && (is_joint[node] || chains.next[node].is_some()) {
                (chains.next[parent], chains.lengths[parent]) = (Some(node), length);
            }
        }
        chains
    }

    fn is_bone(&self, node: usize) -> bool {
        let is_leaf = self.tree.children[node].is_empty();
        self.tree.moves_skin[node] && !(is_leaf && names::is_helper(self.tree.name(node)))
    }

    fn span(&self, one: usize, other: usize) -> f32 {
        self.tree.rest_position(one).distance(self.tree.rest_position(other))
    }

    pub fn from(&self, node: usize) -> Vec<usize> {
        std::iter::successors(Some(node), |&node| self.next[node]).collect()
    }

    /// The upper bone, lower bone and end of the limb that starts at or under `top`: its two longest bones in a row.
    pub fn limb(&self, top: usize) -> Vec<usize> {
        let chain = self.from(top);
        let shorter = |three: &&[usize]| self.span(three[0], three[1]).min(self.span(three[1], three[2]));
        let best = chain.windows(3).rev().max_by(|a, b| shorter(a).total_cmp(&shorter(b)));
        best.map_or_else(|| chain.clone(), <[usize]>::to_vec)
    }

    /// The tops of the two legs and of the two arms: the longest two pairs of like chains that hang from different nodes.
    pub fn legs_and_arms(&self) -> Option<[[usize; 2]; 2]> {
        let mut pairs: Vec<(usize, [usize; 2])> =
            (0..self.next.len()).filter_map(|fork| Some((fork, self.likest_children(fork)?))).collect();
        pairs.sort_by(|a, b| self.lengths[b.1[0]].total_cmp(&self.lengths[a.1[0]]));
        let first = *pairs.first()?;
        let is_apart = |pair: &&(usize, [usize; 2])| first.1.iter().all(|&top| !self.tree.is_under(pair.0, top));
        let second = *pairs[1..].iter().find(is_apart)?;
        Some(if self.tree.is_under(first.0, second.0) { [second.1, first.1] } else { [first.1, second.1] })
    }

    fn likest_children(&self, fork: usize) -> Option<[usize; 2]> {
        let mut tops: Vec<usize> = self.tree.children[fork].clone();
        tops.retain(|&top| self.is_bone(top) && self.from(top).len() >= 3);
        tops.sort_by(|&a, &b| self.lengths[b].total_cmp(&self.lengths[a]));
        let is_pair = |&[one, other]: &[usize; 2]| {
            self.lengths[other] > (1.0 - PAIR_TOLERANCE) * self.lengths[one]
                && self.size(one).abs_diff(self.size(other)) <= 2
        };
        let pairs = tops
            .iter()
            .enumerate()
            .flat_map(|(nth, &one)| tops[nth + 1..].iter().take(2).map(move |&other| [one, other]));
        pairs.filter(is_pair).min_by_key(|&[one, other]| self.size(one).abs_diff(self.size(other)))
    }

    /// How many bones hang from `top`.
    fn size(&self, top: usize) -> usize {
        1 + self.tree.children[top]
            .iter()
            .filter(|&&child| self.is_bone(child))
            .map(|&child| self.size(child))
            .sum::<usize>()
    }

    /// The head: the second bone of the branch from the chest that reaches furthest from the hips and holds no arm.
    pub fn head(&self, hips: usize, chest: usize, arms: [usize; 2]) -> Option<usize> {
        let branches = self.tree.children[chest].iter().copied();
        let branches =
            branches.filter(|&top| self.is_bone(top) && arms.iter().all(|&arm| !self.tree.is_under(arm, top)));
        let up =
            self.tree.rest_position(arms[0]).midpoint(self.tree.rest_position(arms[1])) - self.tree.rest_position(hips);
        let height = |&top: &usize| {
            self.from(top).iter().map(|&node| self.tree.rest_position(node).dot(up)).fold(f32::MIN, f32::max)
        };
        let chain = self.from(branches.max_by(|a, b| height(a).total_cmp(&height(b)))?);
        let vertices =
            |node: &usize| self.tree.rig.skin.iter().filter(|vertex| self.tree.carrier(vertex) == *node).count();
        if self.tree.has_skin {
            chain.into_iter().take(3).max_by_key(vertices)
        } else {
            chain.get(1).or(chain.first()).copied()
        }
    }
}
