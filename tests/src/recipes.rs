//! `bake shatter`, `bake recipe` and `view`.

use ovation_tools::Recipe;

use crate::program::{Folder, assert_mentions, series};

const CUBE: &str = "v 5 2 0\nv 6 2 0\nv 6 3 0\nv 5 3 0\nv 5 2 1\nv 6 2 1\nv 6 3 1\nv 5 3 1\n\
                    f 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n";

#[test]
fn the_same_recipe_and_seed_give_the_same_bytes_on_any_number_of_threads() {
    let folder = Folder::new();
    let bytes = |line: &str, threads: &str| {
        crate::program::expect_exit(
            folder.command(&format!("bake {line} -o a.vat.glb")).env("RAYON_NUM_THREADS", threads),
            0,
        );
        folder.read("a.vat.glb")
    };
    for line in ["recipe statue", "recipe banner", "shatter torus --pieces 30 --seed 7"] {
        assert!(bytes(line, "1") == bytes(line, "3"), "{line}");
    }
    assert!(bytes("shatter torus --pieces 30 --seed 7", "2") != bytes("shatter torus --pieces 30 --seed 8", "2"));
}

#[test]
fn a_shattered_mesh_keeps_its_place_and_lands_on_its_own_lowest_point() {
    let folder = Folder::new();
    folder.write("things/cube.OBJ", CUBE);
    folder.write("things/cube.toml", "[shatter]\nfile = 'cube.OBJ'\npieces = 20");
    folder.write("things/bonded.toml", "[shatter]\nfile = 'cube.OBJ'\npieces = 20\nstrength = 1");
    assert_eq!(folder.run("bake shatter things/cube.OBJ --pieces 20 -o a.vat.glb").errors, "");
    folder.run("bake recipe things/bonded.toml -o b.vat.glb");
    assert!(folder.read("a.vat.glb") == folder.read("b.vat.glb"));
    folder.run("bake shatter things/cube.OBJ --pieces 20 --strength 0 -o a.vat.glb");
    folder.run("bake recipe things/cube.toml -o b.vat.glb");
    assert!(folder.read("a.vat.glb") == folder.read("b.vat.glb"));
    let [first, last] =
        ["0", "99"].map(|time| ovation_engine::Bounds::around(folder.pose(&format!("a.vat.glb --time {time}"))));
    assert_eq!([first.min.to_array(), first.max.to_array()], [[5.0, 2.0, 0.0], [6.0, 3.0, 1.0]]);
    assert!((last.min.y - 2.0).abs() < 0.02 && last.size().x > 1.5, "{last:?}");

    folder.write("open.obj", CUBE.trim_end().rsplit_once('\n').unwrap().0);
    assert_mentions(&folder.run("bake shatter open.obj -o a.vat.glb").errors, &["warning: open.obj", "holes capped"]);
}

#[test]
fn a_mistake_in_a_recipe_is_reported_with_its_line_and_the_choices() {
    let folder = Folder::new();
    let cases: [(&str, &[&str]); 8] = [
        ("[shatter]\n\npeices = 9", &["line 3", "peices", "`pieces`"]),
        ("[shatter]\npattern = 'wood'", &["line 2", "`stone`", "`glass`", "`brick`"]),
        ("[shatter]\npieces = 1", &["line 2", "2 to 16384"]),
        ("[shatter]\nsize = [1, 2, 3, 4]", &["line 2", "three numbers"]),
        ("[cloth]\ncolors = ['red']", &["line 2", "#rrggbb"]),
        ("[jelly]\n[encode]\nencoding = 'u9'", &["line 3", "`u16`"]),
        ("[shater]", &["line 1", "`shatter`"]),
        ("[cloth]\n[jelly]", &["exactly one"]),
    ];
    for (text, words) in cases {
        folder.write("bad.toml", text);
        assert_mentions(&folder.fail("bake recipe bad.toml -o a.vat.glb", 1), &[words, &["bad.toml"]].concat());
    }
    assert_mentions(&folder.fail("bake recipe wal -o a.vat.glb", 1), &["wal", "wall, statue"]);
    assert!(!folder.path("a.vat.glb").exists());
}

#[test]
fn every_built_in_recipe_is_in_the_help_and_reads_back_as_it_was_saved() {
    let help = Folder::new().run("bake recipe --help").out;
    for name in Recipe::built_in_names() {
        let recipe = Recipe::built_in(name).unwrap();
        assert_eq!(Recipe::parse(&recipe.to_toml().unwrap()).unwrap(), recipe);
        assert_mentions(&help, &[name]);
    }
}

#[test]
fn the_viewer_frames_a_bake_of_any_size_and_draws_many_for_the_calls_of_one() {
    let folder = Folder::new();
    for size in [0.02, 2.0, 900.0] {
        folder.write("box.toml", format!("[shatter]\nsize = [{size}, {size}, {size}]\ncolor = '#ff0000'\npieces = 10"));
        folder.run("bake recipe box.toml -o a.vat.glb");
        folder.run("view a.vat.glb --headless --size 100x100 --screenshot a.png");
        let red = folder.picture("a.png").pixels().filter(|pixel| pixel[0] > 100 && pixel[1] < 50).count();
        assert!((100..6000).contains(&red), "{red} pixels at size {size}");
    }
    let [one, many] = [1, 100].map(|instances| {
        folder.run(&format!("view a.vat.glb --headless --size 100x100 --instances {instances} --stats s.json"));
        let frames = folder.json("s.json")["frames"].as_array().unwrap().clone();
        [series(&frames, "/props")[0], series(&frames, "/draw_calls")[0]]
    });
    assert_eq!([one, many], [[1, one[1]], [100, one[1]]]);
    assert_mentions(&folder.fail("view a.vat.glb --headless --clip hop", 1), &["a.vat.glb", "hop", "shatter"]);
}

#[test]
fn a_mesh_a_recipe_or_a_saved_bake_can_be_put_in_the_plaza() {
    let folder = Folder::new();
    folder.write("cube.obj", CUBE);
    folder.write("ball.toml", "[shatter]\nshape = 'sphere'");
    folder.run("bake shatter cube.obj --pieces 8 -o a.vat.glb");
    let props = |flag: &str| series(&folder.stats(&format!("--crowd 0 {flag}")), "/props")[0];
    let own = props("");
    assert_eq!(["cube.obj", "ball.toml", "a.vat.glb"].map(|file| props(&format!("--load {file}"))), [own + 1; 3]);
    assert_mentions(&folder.fail("--headless --load absent.obj", 1), &["absent.obj"]);
}

#[test]
fn a_choice_may_be_in_any_letter_case_and_a_path_keeps_its_own() {
    let recipes = [
        "[shatter]\nfile = 'A.obj'\npattern = '*glass'\n[[shatter.blows]]\ntime = 1\nweapon = '*blast'\n[encode]\nencoding = '*u8'\nnormals = '*none'\nspace = '*world'",
        "[shatter]\nshape = '*box'\nobstacles = [{ shape = '*box', center = [4, 0, 0], size = [1, 1, 1] }]",
        "[cloth]\npins = '*top'",
    ];
    for text in recipes {
        let shouted: Vec<String> = text
            .split('*')
            .enumerate()
            .map(|(nth, part)| match part.split_once('\'').filter(|_| nth > 0) {
                Some((choice, rest)) => format!("{}'{rest}", choice.to_uppercase()),
                None => part.to_owned(),
            })
            .collect();
        assert_eq!(Recipe::parse(&shouted.concat()).unwrap(), Recipe::parse(&text.replace('*', "")).unwrap());
    }
    assert_mentions(
        &Recipe::parse("[shatter]\nshape = 'Cube'").unwrap_err().to_string(),
        &["line 2", "`Cube`", "`box`"],
    );
    let folder = Folder::new();
    folder.write("city.toml", "[crowd]\npeople = 5\nmode = 'Bone'\n[clips]\nWalk = 'walk'");
    assert_eq!(folder.stats("--config city.toml").len(), 1);
}
