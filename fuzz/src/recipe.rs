//! The recipe reader. Whatever it accepts must read back the same once it is saved.

#![no_main]

use ovation_tools::Recipe;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(recipe) = Recipe::load(&ovation_fuzz::scratch_file("recipe.toml", bytes)) else { return };
    assert_eq!(Recipe::parse(&recipe.to_toml().expect("it was read")).expect("it was written just now"), recipe);
});
