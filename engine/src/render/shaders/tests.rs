use naga::{
    back::{hlsl, msl, pipeline_constants::process_overrides},
    valid,
};

use super::*;

static BUILT_IN: ShaderFiles = ShaderFiles { edited: BTreeMap::new() };

fn validated(roots: &[&str]) -> (naga::Module, valid::ModuleInfo) {
    let source = BUILT_IN.compose(roots);
    let module = naga::front::wgsl::parse_str(&source)
        .unwrap_or_else(|error| panic!("{roots:?}: {}", error.emit_to_string(&source)));
    let mut validator = valid::Validator::new(
        valid::ValidationFlags::all(),
        valid::Capabilities::default() | valid::Capabilities::SHADER_FLOAT16_IN_FLOAT32,
    );
    let info =
        validator.validate(&module).unwrap_or_else(|error| panic!("{roots:?}: {}", error.emit_to_string(&source)));
    (module, info)
}

fn declares(source: &str, name: &str) -> bool {
    [format!("fn {name}("), format!("struct {name} "), format!("const {name}:"), format!("var {name}:")]
        .iter()
        .any(|form| source.contains(form))
}

/// What `roots` and their imports expect, and none of them declares.
fn unmet(roots: &[&str]) -> Vec<&'static str> {
    let expected = BUILT_IN
        .with_imports(roots)
        .into_iter()
        .flat_map(|path| BUILT_IN.text_of(path).lines())
        .filter_map(|line| line.strip_prefix("#expects "));
    let source = BUILT_IN.compose(roots);
    expected.flat_map(str::split_whitespace).filter(|name| !declares(&source, name)).collect()
}

/// `path` alone or, if it expects something, beside each file or pair of files that supplies it.
fn shaders_with(path: &'static str) -> Vec<Vec<&'static str>> {
    let mut shaders = vec![vec![path]];
    while shaders.iter().all(|roots| !unmet(roots).is_empty()) && shaders[0].len() < 3 {
        let with_each = |roots: &Vec<&'static str>| {
            FILES.iter().map(|(other, _)| [&roots[..], &[other]].concat()).collect::<Vec<_>>()
        };
        shaders = shaders.iter().flat_map(with_each).filter(|roots| roots[1..].is_sorted()).collect();
    }
    shaders.into_iter().filter(|roots| unmet(roots).is_empty()).collect()
}

#[test]
fn every_file_is_valid_with_only_what_it_imports_and_expects() {
    for &(path, _) in FILES {
        let shaders = shaders_with(path);
        assert!(!shaders.is_empty(), "nothing supplies {:?} to {path}", unmet(&[path]));
        // One that is imported by what supplies it is validated along with that, and only with that.
        let is_imported = |roots: &Vec<&str>| BUILT_IN.with_imports(&roots[1..]).contains(&path);
        let importers = shaders.iter().any(is_imported);
        shaders.iter().filter(|roots| is_imported(roots) == importers).for_each(|roots| _ = validated(roots));
    }
}

#[test]
fn every_entry_point_translates_to_hlsl_and_to_msl() {
    let mut translated = 0;
    for roots in FILES.iter().flat_map(|&(path, _)| shaders_with(path)) {
        if !BUILT_IN
            .text_of(roots[0])
            .lines()
            .any(|line| ["@vertex", "@fragment", "@compute"].iter().any(|stage| line.starts_with(stage)))
        {
            continue;
        }
        let (module, info) = validated(&roots);
        for entry in &module.entry_points {
            let (what, point) = (format!("{} in {roots:?}", entry.name), Some((entry.stage, entry.name.as_str())));
            let (module, info) = process_overrides(&module, &info, point, &Default::default()).expect(&what);
            let (mut text, options, for_pipeline) = (String::new(), hlsl::Options::default(), Default::default());
            let written =
                hlsl::Writer::new(&mut text, &options, &for_pipeline).write(&module, &info, None).expect(&what);
            assert!(written.entry_point_names.iter().all(Result::is_ok), "{what}");
            let options = msl::Options { lang_version: (2, 1), ..Default::default() };
            let (_, written) = msl::write_string(&module, &info, &options, &Default::default()).expect(&what);
            assert!(written.entry_point_names.iter().all(Result::is_ok), "{what}");
            translated += 1;
        }
    }
    assert!(translated > 60, "{translated}");
}

#[test]
fn every_file_on_disk_is_embedded() {
    let folders = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src/render")).unwrap().flatten();
    let files = folders.flat_map(|folder| std::fs::read_dir(folder.path())).flatten().flatten();
    assert_eq!(
        files.filter(|file| file.path().extension().is_some_and(|ending| ending == "wgsl")).count(),
        FILES.len()
    );
}

/// The size of the struct `name` in the file `path`, and each member's name and offset.
pub fn layout_of(path: &'static str, name: &str) -> (usize, Vec<(String, usize)>) {
    let (module, _) = validated(
        &shaders_with(path)
            .into_iter()
            .min_by_key(|roots| !BUILT_IN.with_imports(&roots[1..]).contains(&path))
            .unwrap(),
    );
    let (_, found) = module.types.iter().find(|(_, own)| own.name.as_deref() == Some(name)).unwrap();
    let naga::TypeInner::Struct { members, span } = &found.inner else { panic!("{name} is not a struct") };
    (*span as usize, members.iter().map(|member| (member.name.clone().unwrap(), member.offset as usize)).collect())
}

/// Asserts that a Rust struct has the size of a WGSL one, and each of its members at the same offset.
/// `member = field` is for a member whose first bytes have another name in Rust.
macro_rules! assert_twins {
    ($rust:ty, $path:literal, $wgsl:literal, [$($member:ident $(= $field:ident)?),+ $(,)?]) => {
        let members = vec![$((stringify!($member).to_owned(), $crate::render::shaders::tests::assert_twins!(@offset $rust, $member $($field)?))),+];
        assert_eq!($crate::render::shaders::tests::layout_of($path, $wgsl), (size_of::<$rust>(), members));
    };
    (@offset $rust:ty, $field:ident) => { std::mem::offset_of!($rust, $field) };
    (@offset $rust:ty, $member:ident $field:ident) => { std::mem::offset_of!($rust, $field) };
}
pub(crate) use assert_twins;
