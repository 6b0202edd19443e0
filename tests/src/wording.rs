//! What the sources and the manual say.

use std::{
    fs,
    path::{Path, PathBuf},
};

use crate::layering::in_repository;

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

#[test]
fn every_rust_example_in_the_manual_is_compiled() {
    let pages = files_under(&in_repository("docs")).into_iter().chain([in_repository("README.md")]);
    let mut examples = 0;
    for page in pages.filter(|page| page.extension().is_some_and(|ending| ending == "md")) {
        let (text, name) = (fs::read_to_string(&page).unwrap(), page.file_name().unwrap().to_str().unwrap());
        for fence in text.lines().filter(|line| line.starts_with("```rust")) {
            assert!(fence == "```rust" && include_str!("manual.rs").contains(name), "{name}: {fence}");
            examples += 1;
        }
    }
    assert!(examples > 5);
}

#[test]
fn the_libraries_name_options_and_only_the_program_names_flags() {
    let translated = include_str!("../../game/src/flag_names.rs");
    let mut options = 0;
    for file in
        ["engine/format/src", "engine/src", "tools/src"].iter().flat_map(|crate_| files_under(&in_repository(crate_)))
    {
        let source = fs::read_to_string(&file).unwrap();
        for line in source.lines().filter(|line| !line.trim_start().starts_with("//")) {
            assert!(!line.split("--").skip(1).any(|rest| rest.starts_with(char::is_lowercase)), "{file:?}: {line}");
            for option in line
                .split('`')
                .skip(1)
                .step_by(2)
                .filter(|quoted| quoted.contains("Options::") && !quoted.contains('{'))
            {
                assert!(translated.contains(&format!("`{option}`")), "{file:?}: {option}");
                options += 1;
            }
        }
    }
    assert!(options > 5);
}
