//! Says which node is each bone of a humanoid: as stated, or else by name, or else by shape.

use std::collections::BTreeMap;

use super::{
    bone::{ARM, Bone, FINGER_JOINTS, FINGERS, LEG, Limb, MIDDLE, Part, Side},
    names::{self, Meaning},
    shape::Chains,
    tree::Tree,
};
use crate::text::words;

pub type JointMap = BTreeMap<Bone, usize>;

/// `stated` is what the file or the user says. The error is the bones that could not be found.
pub fn find(tree: &Tree, stated: &JointMap) -> Result<JointMap, Vec<Bone>> {
    let (named, chains) = (Named::new(tree), Chains::new(tree));
    let mut map = JointMap::new();
    for side in Side::BOTH {
        named.add_limbs(side, &mut map);
    }
    map.retain(|_, node| !stated.values().any(|other| other == node));
    map.extend(stated.iter().filter(|(_, node)| **node < tree.rig.nodes.len()));
    let tops = || Side::BOTH.into_iter().flat_map(|side| [ARM[0], LEG[0]].map(|part| side.of(part)));
    let missing: Vec<Bone> = tops().filter(|bone| !map.contains_key(bone)).collect();
    if !missing.is_empty() {
        add_limbs_by_shape(tree, &chains, &mut map).ok_or_else(|| missing.clone())?;
    }
    for side in Side::BOTH {
        [ARM, LEG].into_iter().for_each(|limb| complete_limb(&chains, side, limb, &mut map));
        named.add_fingers(&chains, side, &mut map);
    }
    add_trunk(tree, &named, &chains, &mut map).ok_or_else(|| vec![Bone::Hips])?;
    let mut taken: Vec<usize> = Vec::new();
    map.retain(|_, node| {
        !taken.contains(node) && {
            taken.push(*node);
            true
        }
    });
    let missing: Vec<Bone> = tops().filter(|bone| !map.contains_key(bone)).collect();
    if missing.is_empty() { Ok(map) } else { Err(missing) }
}

/// The nodes whose names mean something: first those that move the skin, and then parents first.
struct Named<'a> {
    tree: &'a Tree<'a>,
    nodes: Vec<(usize, Option<Side>, Meaning)>,
}

impl<'a> Named<'a> {
    fn new(tree: &'a Tree<'a>) -> Self {
        let has_word = |node: usize, word: &str| words(tree.name(node)).iter().any(|own| own == word);
        let all = 0..tree.rig.nodes.len();
        // Rigify's original bones are copied by those that deform.
        let has_deformers = all.clone().any(|node| has_word(node, "def"));
        let nodes = all.filter(|&node| !(has_deformers && has_word(node, "org")));
        let mut nodes: Vec<(usize, Option<Side>, Meaning)> = nodes
            .filter_map(|node| Some((node, names::side(tree.name(node)), names::meaning(tree.name(node))?)))
            .collect();
        nodes.sort_by_key(|&(node, ..)| {
            (!tree.moves_skin[node], tree.children[node].is_empty() && tree.parent(node).is_none())
        });
        Self { tree, nodes }
    }

    fn all(&self, side: Option<Side>, meaning: Meaning) -> impl Iterator<Item = usize> {
        self.nodes.iter().filter(move |named| (named.1, named.2) == (side, meaning)).map(|named| named.0)
    }

    fn add_limbs(&self, side: Side, map: &mut JointMap) {
        let first = |meaning: Meaning| self.all(Some(side), meaning).next();
        let part = |part: Part| first(Meaning::Part(part));
        let only_palm = || first(Meaning::Palm).filter(|_| self.all(Some(side), Meaning::Palm).count() == 1);
        // A mesh may be named for a bone that it is not under.
        let is_in_body = |node: &usize| {
            self.tree.moves_skin[*node]
                || self
                    .tree
                    .parent(*node)
                    .is_some_and(|parent| self.tree.moves_skin[parent] && self.tree.parent(parent).is_some())
        };
        let upper_arm = part(Part::UpperArm).or(self.all(Some(side), Meaning::Shoulder).last());
        let hip = first(Meaning::Hip).filter(|_| part(Part::LowerLeg).is_some());
        let upper_leg = part(Part::UpperLeg).or(first(Meaning::Leg)).or(hip);
        let found = [
            (Part::Shoulder, part(Part::Shoulder).or(first(Meaning::Shoulder)).filter(|&node| Some(node) != upper_arm)),
            (Part::UpperArm, upper_arm),
            (Part::LowerArm, part(Part::LowerArm)),
            (Part::Hand, part(Part::Hand).filter(is_in_body).or_else(only_palm)),
            (Part::UpperLeg, upper_leg),
            (Part::LowerLeg, part(Part::LowerLeg).or(first(Meaning::Leg).filter(|&node| Some(node) != upper_leg))),
            (Part::Foot, part(Part::Foot).filter(is_in_body)),
            (Part::Toes, part(Part::Toes)),
        ];
        map.extend(found.into_iter().filter_map(|(part, node)| Some((side.of(part), node?))));
    }

    fn add_fingers(&self, chains: &Chains, side: Side, map: &mut JointMap) {
        let Some(&hand) = map.get(&side.of(Part::Hand)) else { return };
        let first_digit =
            |node: usize| self.tree.name(node).to_lowercase().split("finger").nth(1)?.chars().next()?.to_digit(10);
        for finger in 0..FINGERS.len() {
            let numbered =
                self.all(Some(side), Meaning::NumberedFinger).filter(|&node| first_digit(node) == Some(finger as u32));
            let joints = self.all(Some(side), Meaning::Finger(finger)).chain(numbered);
            let mut joints: Vec<usize> = joints.filter(|&node| self.tree.is_under(node, hand)).collect();
            joints.sort_unstable();
            for (nth, node) in joints.into_iter().take(FINGER_JOINTS).enumerate() {
                map.entry(side.of(Part::Finger(finger, nth))).or_insert(node);
            }
        }
        // A mitten's one bone stands for the middle finger.
        let mitten = chains.from(hand).get(1).copied().filter(|&node| !names::is_helper(self.tree.name(node)));
        if let Some(mitten) =
            mitten.filter(|&node| self.tree.children[hand] == [node] && !map.values().any(|&taken| taken == node))
        {
            map.entry(side.of(Part::Finger(MIDDLE, 0))).or_insert(mitten);
        }
    }
}

/// Where names give no side, the left is the one further along X. A body that then faces its heels is turned later.
fn add_limbs_by_shape(tree: &Tree, chains: &Chains, map: &mut JointMap) -> Option<()> {
    let pairs = chains.legs_and_arms()?.map(|tops| tops.map(|top| chains.limb(top)));
    let apart = |pair: &[Vec<usize>; 2]| tree.rest_position(pair[0][0]) - tree.rest_position(pair[1][0]);
    let left = match (map.get(&Side::Left.of(LEG[0])), names::side(tree.name(pairs[0][0][0]))) {
        (Some(&leg), _) if pairs[0][1].contains(&leg) => -apart(&pairs[0]),
        (_, Some(side)) => apart(&pairs[0]) * side.sign(),
        _ => apart(&pairs[0]) * apart(&pairs[0]).x.signum(),
    };
    for (limb, mut pair) in [LEG, ARM].into_iter().zip(pairs) {
        if apart(&pair).dot(left) < 0.0 {
            pair.reverse();
        }
        for (side, nodes) in Side::BOTH.into_iter().zip(pair) {
            map.entry(side.of(limb[0])).or_insert(nodes[0]);
            let shoulder = tree.parent(nodes[0]).filter(|&parent| limb == ARM && tree.children[parent].len() == 1);
            map.extend(
                shoulder
                    .filter(|_| !map.contains_key(&side.of(Part::Shoulder)))
                    .map(|node| (side.of(Part::Shoulder), node)),
            );
        }
    }
    Some(())
}

/// Finds the rest of a limb of which only the top is known.
fn complete_limb(chains: &Chains, side: Side, limb: Limb, map: &mut JointMap) {
    if map.contains_key(&side.of(limb[1])) {
        return;
    }
    let top = map[&side.of(limb[0])];
    let end = map.get(&side.of(limb[2])).copied();
    let nodes = chains.limb(top).into_iter().take_while(|&node| Some(node) != end);
    let nodes: Vec<usize> = nodes.collect();
    map.extend(limb.into_iter().map(|part| side.of(part)).zip(nodes.iter().copied()));
    if let (LEG, &[_, _, foot]) = (limb, &nodes[..]) {
        map.extend(
            chains
                .from(foot)
                .get(1)
                .filter(|_| !map.contains_key(&side.of(Part::Toes)))
                .map(|&toes| (side.of(Part::Toes), toes)),
        );
    }
}

fn add_trunk(tree: &Tree, named: &Named, chains: &Chains, map: &mut JointMap) -> Option<()> {
    let [arms, legs] = [ARM[0], LEG[0]].map(|part| Side::BOTH.map(|side| map[&side.of(part)]));
    let means = |node: usize, meaning: Meaning| named.all(None, meaning).any(|other| other == node);
    // Biped hangs the arms from the neck, and the legs from the spine.
    let chest = tree.lineage(tree.common_ancestor(arms[0], arms[1])?).find(|&node| !means(node, Meaning::Neck))?;
    let fork = tree.common_ancestor(tree.common_ancestor(legs[0], legs[1])?, chest)?;
    let pelvis = tree.lineage(fork).take(2).find(|&node| means(node, Meaning::Hip));
    let hips = *map.entry(Bone::Hips).or_insert(pelvis.unwrap_or(fork));
    map.extend(tree.between(hips, chest).into_iter().enumerate().map(|(nth, node)| (Bone::Spine(nth), node)));
    map.insert(Bone::Chest, chest);
    let head = map
        .get(&Bone::Head)
        .copied()
        .or_else(|| named.all(None, Meaning::Head).find(|&node| tree.is_under(node, hips)));
    if let Some(head) = head.or_else(|| chains.head(hips, chest, arms)) {
        map.insert(Bone::Head, head);
        map.extend(tree.between(chest, head).into_iter().enumerate().map(|(nth, node)| (Bone::Neck(nth), node)));
    }
    Some(())
}
