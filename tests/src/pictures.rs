//! The three cameras against reference pictures, by NVIDIA's FLIP, which weighs a difference as an eye would.
//!
//! To accept a new look, copy the pictures that a failure leaves in `target/tmp` over those in `tests/pictures`.

use std::path::Path;

use image::RgbImage;
use nv_flip::{DEFAULT_PIXELS_PER_DEGREE, FlipImageRgb8, FlipPool};

use crate::program::Folder;

/// Another adapter's rounding stays well under these. A missing shadow or a lost tier does not.
const MOST_MEAN_ERROR: f32 = 0.03;
const MOST_ERROR_OF_99_PERCENT: f32 = 0.3;

fn assert_looks_right(name: &str, flags: &str) {
    let folder = Folder::new();
    folder.run(&format!("--headless --size 480x270 --screenshot new.png {flags}"));
    let (new, kept) = (folder.picture("new.png"), Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{name}.png")));
    new.save(&kept).unwrap();
    let reference =
        image::open(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("pictures/{name}.png"))).unwrap().into_rgb8();
    let [reference, new] =
        [reference, new].map(|picture: RgbImage| FlipImageRgb8::with_data(picture.width(), picture.height(), &picture));
    let errors = nv_flip::flip(reference, new, DEFAULT_PIXELS_PER_DEGREE);
    let mut pool = FlipPool::from_image(&errors);
    let (mean, worst) = (pool.mean(), pool.get_percentile(0.99, false));
    if mean > MOST_MEAN_ERROR || worst > MOST_ERROR_OF_99_PERCENT {
        let map = errors.apply_color_lut(&nv_flip::magma_lut());
        RgbImage::from_raw(map.width(), map.height(), map.to_vec())
            .unwrap()
            .save(kept.with_extension("difference.png"))
            .unwrap();
        panic!("the mean error is {mean} and the 99th percentile {worst}; see {}", kept.display());
    }
}

#[test]
fn the_street() {
    assert_looks_right("street", "--camera street --quality high");
}

#[test]
fn the_plaza_applauding() {
    assert_looks_right("plaza", "--camera plaza --quality low --applause-at 0 --time 4.5");
}

#[test]
fn from_the_air() {
    assert_looks_right("aerial", "--camera aerial --quality low");
}
