//! Connected components, by union-find.

use ovation_engine::Bounds;
use rayon::prelude::*;

/// Fewer boxes than this are not worth another thread.
const LEAST_SHARED: usize = 128;

/// Numbers the groups that `links` join `count` items into, in order of first appearance. Returns
/// each item's number, and how many there are.
pub fn label(count: usize, links: impl IntoIterator<Item = [usize; 2]>) -> (Vec<usize>, usize) {
    let mut parents: Vec<usize> = (0..count).collect();
    for link in links {
        let [a, b] = link.map(|mut item| {
            while parents[item] != item {
                parents[item] = parents[parents[item]];
                item = parents[item];
            }
            item
        });
        parents[a.max(b)] = a.min(b);
    }
    // A parent always comes before its children, so it has its label by the time that they ask.
    let (mut labels, mut groups) = (Vec::with_capacity(count), 0);
    for (item, parent) in parents.into_iter().enumerate() {
        labels.push(if parent == item { groups } else { labels[parent] });
        groups += usize::from(parent == item);
    }
    (labels, groups)
}

/// Gathers `items` into the groups that `links` join them into.
pub fn gather<T>(items: Vec<T>, links: impl IntoIterator<Item = [usize; 2]>) -> Vec<Vec<T>> {
    let (labels, count) = label(items.len(), links);
    let mut groups: Vec<Vec<T>> = std::iter::repeat_with(Vec::new).take(count).collect();
    for (item, label) in items.into_iter().zip(labels) {
        groups[label].push(item);
    }
    groups
}

/// The pairs of boxes that come within `margin` of each other, found by a sweep along X.
pub fn touching_pairs(boxes: &[Bounds], margin: f32) -> Vec<[usize; 2]> {
    sweep(usize::MAX, boxes, margin, 0)
}

/// The same, by a sweep along the longest axis. If there are more than `most`, it gives any so many.
pub fn touching_pairs_up_to(most: usize, boxes: &[Bounds], margin: f32) -> Vec<[usize; 2]> {
    sweep(most, boxes, margin, Bounds::around(boxes.iter().map(|own| own.min)).size().max_position())
}

fn sweep(most: usize, boxes: &[Bounds], margin: f32, axis: usize) -> Vec<[usize; 2]> {
    let mut order: Vec<usize> = (0..boxes.len()).collect();
    order.sort_by(|&a, &b| boxes[a].min[axis].total_cmp(&boxes[b].min[axis]));
    let pairs = order.par_iter().enumerate().with_min_len(LEAST_SHARED).flat_map_iter(|(nth, &first)| {
        let ahead = order[nth + 1..]
            .iter()
            .take_while(move |&&other| boxes[other].min[axis] <= boxes[first].max[axis] + margin);
        ahead.filter(move |&&other| gap(boxes[first], boxes[other]) <= margin).map(move |&other| [first, other])
    });
    pairs.take_any(most).collect()
}

/// How far apart two boxes are along the axis that separates them most; negative if they overlap.
pub fn gap(a: Bounds, b: Bounds) -> f32 {
    (a.min - b.max).max(b.min - a.max).max_element()
}
