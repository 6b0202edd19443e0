//! USD stages, as text, binary or package. The openusd crate composes their layers.

mod geometry;
mod material;
mod transform;
mod values;
mod walk;

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    path::Path,
};

use openusd::usd::{Prim, PrimPredicate, Stage};
use ovation_engine::ImageDecoder;

use self::{
    values::{numbers_of, unreadable, words_of},
    walk::{Inherited, Walk},
};
use super::{
    options::CacheOptions,
    scene::{Findings, Header, Shape, Source},
};
use crate::{
    error::{Result, ensure, unsuitable},
    exchange::Axes,
};

/// What USD takes if a stage does not say.
const USUAL_METRES_PER_UNIT: f64 = 0.01;
const USUAL_RATE: f64 = 24.0;
/// Time codes that go by at another rate than these are seconds or ticks, and not frames.
const FRAME_RATES: std::ops::RangeInclusive<f64> = 6.0..=240.0;
/// A time within this many codes of a whole one is that one, whose sample must not be blended or missed.
const SLACK: f64 = 1e-4;

struct Usd {
    roots: Vec<Prim>,
    start: f64,
    codes_per_second: f64,
    /// `None` if textures are left out.
    decoder: Option<ImageDecoder>,
}

pub fn open(path: &Path, options: &CacheOptions, findings: &mut Findings) -> Result<(Box<dyn Source>, Header)> {
    std::fs::metadata(path).map_err(|error| unsuitable!("{error}"))?;
    without_panics(|| {
        let stage =
            Stage::open(&std::path::absolute(path).unwrap_or(path.into()).to_string_lossy()).map_err(unreadable)?;
        let stated = |key: &str| stage.stage_metadata(key).map_err(unreadable);
        let number = |key: &str| -> Result<Option<f64>> {
            Ok(stated(key)?.and_then(|value| numbers_of(value).first().copied()))
        };
        let range = number("startTimeCode")?.zip(number("endTimeCode")?).filter(|(start, end)| end > start);
        let (start, end) = range.map_or_else(|| sampled_range(&stage), Ok)?;
        let codes_per_second = stage.time_codes_per_second();
        ensure!(codes_per_second > 0.0, "it has {codes_per_second} time codes a second");
        let rate = number("framesPerSecond")?.or(Some(codes_per_second).filter(|rate| FRAME_RATES.contains(rate)));
        let metres_per_unit = number("metersPerUnit")?;
        if metres_per_unit.is_none() && options.units.is_none() {
            findings.warn(
                "it states no unit, so it is in USD's usual centimetres; for metres, set `CacheOptions::units` 1"
                    .to_owned(),
            );
        }
        let header = Header {
            rate: rate.unwrap_or(USUAL_RATE),
            seconds: (end - start) / codes_per_second,
            axes: if stated("upAxis")?.is_some_and(|axis| words_of(axis) == ["Z"]) {
                Axes::RightZUp
            } else {
                Axes::RightYUp
            },
            metres_per_unit: metres_per_unit.unwrap_or(USUAL_METRES_PER_UNIT),
        };
        let roots = stage
            .root_prims()
            .map_err(unreadable)?
            .iter()
            .map(|name| stage.prim(format!("/{name}").as_str()))
            .collect();
        let decoder = (!options.skips_textures).then(ImageDecoder::default);
        Ok((Box::new(Usd { roots, start, codes_per_second, decoder }) as Box<dyn Source>, header))
    })
}

/// The first and last time codes of any attribute's samples.
fn sampled_range(stage: &Stage) -> Result<(f64, f64)> {
    let (mut prims, mut ends): (Vec<Prim>, Vec<f64>) = Default::default();
    stage.traverse(PrimPredicate::DEFAULT_PROXIES, |path| prims.push(stage.prim(path.clone()))).map_err(unreadable)?;
    for prim in prims {
        for attribute in prim.attributes().map_err(unreadable)? {
            let times = attribute.time_sample_times().map_err(unreadable)?;
            ends.extend(times.first().into_iter().chain(times.last()));
        }
    }
    Ok(ends.iter().copied().reduce(f64::min).zip(ends.iter().copied().reduce(f64::max)).unwrap_or_default())
}

/// The crate trusts a binary file's own indices.
fn without_panics<T>(read: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(read)).unwrap_or_else(|_| Err(unreadable("it is damaged")))
}

impl Source for Usd {
    fn shapes_at(&mut self, seconds: f64, findings: &mut Findings) -> Result<Vec<Shape>> {
        let time = self.start + seconds * self.codes_per_second;
        let time = if (time - time.round()).abs() < SLACK { time.round() } else { time };
        let mut walk = Walk::new(time, self.decoder.as_mut(), findings);
        without_panics(|| walk.visit_all(&self.roots, &Inherited::NOTHING))?;
        let shapes = walk.shapes;
        for error in self.roots.first().map(|root| root.stage().composition_errors()).unwrap_or_default() {
            findings.warn(format!("part of it is left out: {error}"));
        }
        Ok(shapes)
    }
}
