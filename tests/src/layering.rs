//! Which modules and crates may use which.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
};

/// A module or an item, from its crate's root.
type Name = Vec<String>;

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// Each path that a `use` tree names.
fn flatten(tree: &str) -> Vec<Name> {
    let (mut prefixes, mut paths) = (vec![Name::new()], Vec::new());
    for piece in tree.split_inclusive(['{', '}', ',', ';']) {
        let (text, mark) = piece.split_at(piece.len() - 1);
        let segments =
            text.split(" as ").next().unwrap().split("::").map(str::trim).filter(|segment| !segment.is_empty());
        let path: Name = prefixes.last().unwrap().iter().cloned().chain(segments.map(str::to_owned)).collect();
        if mark == "{" {
            prefixes.push(path);
            continue;
        }
        paths.extend((!text.trim().is_empty()).then_some(path));
        if mark == "}" {
            prefixes.pop();
        }
    }
    paths
}

/// What `module` imports from its own crate. Indented imports belong to its tests.
fn imports(module: &Name, source: &str) -> Vec<Name> {
    let starts = ["\nuse ", "\npub use ", "\npub(crate) use ", "\npub(super) use "];
    let trees =
        starts.iter().flat_map(|start| source.split(start).skip(1)).map(|rest| &rest[..=rest.find(';').unwrap()]);
    let from_root = |path: Name| {
        let start = match path[0].as_str() {
            "crate" => 0,
            "super" => module.len() - 1,
            "self" => module.len(),
            _ => return None,
        };
        Some(
            module[..start]
                .iter()
                .cloned()
                .chain(path.into_iter().skip(1).filter(|segment| segment != "self"))
                .collect(),
        )
    };
    trees.flat_map(flatten).filter_map(from_root).collect()
}

fn read_modules(folder: &Path, module: &Name, found: &mut BTreeMap<Name, Vec<Name>>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let own: Name =
            module.iter().cloned().chain((!["mod", "lib"].contains(&stem)).then(|| stem.to_owned())).collect();
        if path.is_dir() {
            read_modules(&path, &own, found);
        } else if path.extension().unwrap() == "rs" && !["tests", "main"].contains(&stem) {
            found.insert(own.clone(), imports(&own, &fs::read_to_string(&path).unwrap()));
        }
    }
}

fn modules_of(source: &str) -> BTreeMap<Name, Vec<Name>> {
    let mut modules = BTreeMap::new();
    read_modules(&in_repository(source), &Name::new(), &mut modules);
    modules
}

fn reachable<T: Ord + Clone>(edges: &BTreeMap<T, BTreeSet<T>>, start: &T) -> BTreeSet<T> {
    let (mut seen, mut waiting) = (BTreeSet::new(), vec![start]);
    while let Some(next) = waiting.pop() {
        waiting.extend(edges.get(next).into_iter().flatten().filter(|&other| seen.insert(other.clone())));
    }
    seen
}

/// For each module, the siblings that it or anything within it uses.
fn sibling_edges(modules: &BTreeMap<Name, Vec<Name>>) -> BTreeMap<Name, BTreeSet<Name>> {
    let mut edges = BTreeMap::<Name, BTreeSet<Name>>::new();
    for (module, import) in
        modules.iter().flat_map(|(module, imports)| imports.iter().map(move |import| (module, import)))
    {
        let shared = module.iter().zip(import).take_while(|(a, b)| a == b).count();
        if let Some((from, to)) =
            module.get(..=shared).zip(import.get(..=shared)).filter(|(_, to)| modules.contains_key(*to))
        {
            edges.entry(from.to_vec()).or_default().insert(to.to_vec());
        }
    }
    edges
}

fn faults(modules: &BTreeMap<Name, Vec<Name>>) -> Vec<String> {
    let edges = sibling_edges(modules);
    let cycles = edges.keys().filter(|module| reachable(&edges, module).contains(*module));
    let mut faults: Vec<String> = cycles.map(|module| format!("{} is in a cycle", module.join("::"))).collect();
    for (module, import) in
        modules.iter().flat_map(|(module, imports)| imports.iter().map(move |import| (module, import)))
    {
        let (name, from) = import.split_last().unwrap();
        let is_ancestor = from.len() < module.len() && module.starts_with(from);
        if is_ancestor
            && !modules.contains_key(import)
            && modules[from]
                .iter()
                .any(|own| [name, "*"].contains(&own.last().unwrap().as_str()) && own.len() > from.len())
        {
            faults.push(format!("{} should import {name} from the module that defines it", module.join("::")));
        }
    }
    faults
}

#[test]
fn no_modules_import_each_other_or_hide_an_import_behind_their_parent() {
    for source in ["engine/format/src", "engine/src", "tools/src", "game/src"] {
        let modules = modules_of(source);
        assert!(sibling_edges(&modules).len() > 10, "{source}");
        assert_eq!(faults(&modules), [""; 0], "{source}");
    }
}

#[test]
fn a_cycle_and_a_hidden_import_are_found() {
    let faults_of = |files: [(&str, &str); 3]| {
        let modules = files.map(|(name, source)| (name.split_terminator("::").map(str::to_owned).collect(), source));
        faults(&modules.map(|(name, source)| (Name::clone(&name), imports(&name, source))).into())
    };
    let (root, a) = (("", "\npub use self::{a::A, b::B};"), ("a", "\nuse crate::{b::{B, C}};"));
    assert_eq!(faults_of([root, a, ("b", "\nuse std::fs;")]), [""; 0]);
    assert_eq!(faults_of([root, a, ("b", "\nuse super::a::{self, A};")]), ["a is in a cycle", "b is in a cycle"]);
    assert_eq!(faults_of([root, a, ("b", "\nuse crate::A;")]), ["b should import A from the module that defines it"]);
}

#[test]
fn the_games_layers_are_as_its_front_page_says() {
    let edges = sibling_edges(&modules_of("game/src"));
    let name = |path: &str| path.split("::").map(str::to_owned).collect::<Name>();
    for (module, unused) in [
        ("app", &["cli", "demo", "viewer"][..]),
        ("demo", &["cli", "viewer"]),
        ("viewer", &["cli", "demo"]),
        ("demo::city", &["demo::crowd", "demo::props", "demo::panels"]),
        ("demo::crowd", &["demo::city", "demo::props", "demo::panels"]),
        ("demo::props", &["demo::crowd", "demo::panels"]),
    ] {
        let used = reachable(&edges, &name(module));
        assert!(!used.is_empty() && unused.iter().all(|other| !used.contains(&name(other))), "{module} uses {used:?}");
    }
}

#[test]
fn the_format_links_no_renderer_and_the_engine_no_tools() {
    let lock: serde_json::Value = toml::from_str(&fs::read_to_string(in_repository("Cargo.lock")).unwrap()).unwrap();
    let mut edges = BTreeMap::<&str, BTreeSet<&str>>::new();
    for package in lock["package"].as_array().unwrap() {
        let dependencies = package["dependencies"].as_array().into_iter().flatten();
        edges
            .entry(package["name"].as_str().unwrap())
            .or_default()
            .extend(dependencies.filter_map(|entry| entry.as_str()?.split(' ').next()));
    }
    for (package, linked, unlinked) in [
        ("ovation-format", "gltf", &["wgpu", "hecs"][..]),
        ("ovation-engine", "wgpu", &["rapier3d", "ufbx", "draco-core", "winit"]),
    ] {
        let all = reachable(&edges, &package);
        assert!(all.contains(linked) && unlinked.iter().all(|name| !all.contains(name)), "{package}");
    }
}
