//! Writes that are cut short or refused.

use std::{fs, os::unix::process::ExitStatusExt, process::Command};

use crate::program::{Folder, assert_mentions, expect_exit};

const BAKE: &str = "bake recipe wall --fps 5 -o out/a.vat.glb";

fn folder_with_bake() -> (Folder, Vec<u8>) {
    let folder = Folder::new();
    folder.run("bake shatter box --pieces 4 -o out/a.vat.glb");
    let saved = folder.read("out/a.vat.glb");
    (folder, saved)
}

/// The system lets no file grow past a few kilobytes. A program that tries is killed, unless `prelude` says otherwise.
fn with_little_room(folder: &Folder, prelude: &str, line: &str) -> Command {
    let mut command = Command::new("bash");
    command.arg("-c").arg(format!("{prelude} ulimit -c 0 -f 8; exec \"$0\" {line}"));
    command.arg(folder.command("").get_program()).current_dir(folder.path(""));
    command
}

fn files_in(folder: &Folder, name: &str) -> Vec<Vec<u8>> {
    let mut paths: Vec<_> = fs::read_dir(folder.path(name)).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths.into_iter().map(|path| fs::read(path).unwrap()).collect()
}

#[test]
fn a_bake_that_is_killed_in_mid_write_or_interrupted_leaves_the_old_one() {
    let (folder, saved) = folder_with_bake();
    assert!(with_little_room(&folder, "", BAKE).status().unwrap().signal().is_some());
    let [part, whole] = &files_in(&folder, "out")[..] else { panic!("it should have been killed as it wrote") };
    assert!(part.starts_with(b"glTF") && *whole == saved);

    let slow = folder.command("bake shatter box --pieces 9000 -o out/a.vat.glb");
    let mut interrupted = Command::new("timeout");
    interrupted.args(["--signal=INT", "1"]).arg(slow.get_program()).args(slow.get_args()).current_dir(folder.path(""));
    expect_exit(&mut interrupted, 124);
    assert!(folder.read("out/a.vat.glb") == saved);
    folder.run(BAKE);
    assert_eq!(folder.info("out/a.vat.glb")["mode"], "rigid");
}

#[test]
fn with_no_room_on_the_disk_it_says_so_and_leaves_everything_as_it_was() {
    let (folder, saved) = folder_with_bake();
    let errors = expect_exit(&mut with_little_room(&folder, "trap '' XFSZ;", BAKE), 1).errors;
    assert_mentions(&errors, &["out/a.vat.glb", "too large"]);
    assert!(files_in(&folder, "out") == [saved]);
    assert_mentions(&folder.fail("bake shatter box --pieces 4 -o /dev/full", 1), &["/dev/full", "No space left"]);
}

#[test]
fn a_report_that_does_not_fit_is_an_error() {
    let (folder, _) = folder_with_bake();
    for line in ["info out/a.vat.glb", "info out/a.vat.glb --json", "completions bash", "--help"] {
        let errors = expect_exit(folder.command(line).stdout(fs::File::create("/dev/full").unwrap()), 1).errors;
        assert_mentions(&errors, &["standard output", "No space left"]);
    }
}

#[test]
fn work_goes_on_when_no_one_reads_what_is_printed() {
    let folder = Folder::new();
    // An open mesh, which earns a warning.
    folder.write("open.obj", "v 0 0 0\nv 1 0 0\nv 0 0 1\nv 0 1 0\nf 1 2 3\nf 1 4 2\nf 3 4 1");
    let shatter = "bake shatter open.obj --pieces 4 -o";
    assert_mentions(&folder.run(&format!("{shatter} heard.vat.glb")).errors, &["warning"]);
    let bake = format!("{shatter} a.vat.glb");
    for (line, code) in [(&*bake, 0), ("view a.vat.glb --size 64x64", 0), ("--help", 0), ("info missing.vat.glb", 1)] {
        let (_, closed) = std::io::pipe().unwrap();
        expect_exit(folder.command(line).stdout(closed.try_clone().unwrap()).stderr(closed), code);
    }
    assert!(folder.read("a.vat.glb") == folder.read("heard.vat.glb") && folder.path("ovation.png").exists());
}

#[test]
fn an_export_that_runs_out_of_room_replaces_none_of_its_files() {
    let (folder, _) = folder_with_bake();
    let export = "export out/a.vat.glb --format houdini -o export";
    folder.run(export);
    let before = files_in(&folder, "export");
    // Its textures fit, and its mesh does not.
    folder.run("bake shatter sphere --pieces 4 --fps 2 -o out/a.vat.glb");
    assert_mentions(&expect_exit(&mut with_little_room(&folder, "trap '' XFSZ;", export), 1).errors, &["a_mesh.glb"]);
    assert!(files_in(&folder, "export") == before);
}

#[test]
fn a_folder_that_cannot_be_written_is_named() {
    let (folder, saved) = folder_with_bake();
    // Permissions would not stop root, but no one can make a file in /proc.
    for path in ["/proc/a.vat.glb", "out/a.vat.glb/b.vat.glb", "out"] {
        assert_mentions(&folder.fail(&format!("bake shatter box --pieces 4 -o {path}"), 1), &[path]);
    }
    assert!(files_in(&folder, "out") == [saved]);
}
