//! How much two pictures differ to the eye, by NVIDIA's FLIP.

use glam::UVec2;
use image::{GenericImageView, Pixel, RgbaImage};
use nv_flip::{DEFAULT_PIXELS_PER_DEGREE, FlipImageRgb8};

/// A FLIP error that shows when the two are swapped in place, on a desktop screen.
const NOTICED: f32 = 0.2;
/// About how far FLIP's filters reach, in pixels.
const MARGIN: u32 = 12;

/// The percentage of pixels that are noticeably unlike.
pub fn noticed_percentage(a: &RgbaImage, b: &RgbaImage) -> f32 {
    let differing =
        a.enumerate_pixels().filter(|&(x, y, pixel)| *pixel != b[(x, y)]).map(|(x, y, _)| [UVec2::new(x, y); 2]);
    let Some([low, high]) = differing.reduce(|all, own| [all[0].min(own[0]), all[1].max(own[1])]) else { return 0.0 };
    // FLIP is slow, and finds nothing where nothing differs.
    let (first, end) = (low.saturating_sub(UVec2::splat(MARGIN)), (high + MARGIN).min(a.dimensions().into()));
    let size = end - first;
    let [reference, other] = [a, b].map(|picture| {
        let part = picture.view(first.x, first.y, size.x, size.y);
        FlipImageRgb8::with_data(
            size.x,
            size.y,
            &part.pixels().flat_map(|(.., pixel)| pixel.to_rgb().0).collect::<Vec<u8>>(),
        )
    });
    let errors = nv_flip::flip(reference, other, DEFAULT_PIXELS_PER_DEGREE).to_vec();
    100.0 * errors.into_iter().filter(|&error| error > NOTICED).count() as f32 / a.pixels().len() as f32
}

#[cfg(test)]
mod tests {
    use image::Rgba;

    use super::*;

    #[test]
    fn a_changed_patch_is_noticed_and_faint_grain_over_everything_is_not() {
        let picture =
            |level: fn(u32, u32) -> u8| RgbaImage::from_fn(100, 100, |x, y| Rgba([level(x, y), 120, 120, 255]));
        let plain = picture(|_, _| 120);
        assert_eq!(noticed_percentage(&plain, &picture(|x, y| 110 + 20 * ((x + y) % 2) as u8)), 0.0);
        assert!((3.5..6.5).contains(&noticed_percentage(
            &plain,
            &picture(|x, y| if x / 20 == 2 && y / 20 == 1 { 250 } else { 120 })
        )));
    }
}
