//! Alembic's objects and properties, as they are laid out in Ogawa.

use std::{cell::Cell, path::Path, rc::Rc};

use super::{
    ogawa::{Bytes, Child, Ogawa},
    sampling::Sampling,
};
use crate::error::{Result, ensure, unsuitable};

/// Objects and properties together.
const MAX_ENTRIES: u32 = 1 << 21;
const MAX_DEPTH: usize = 256;
/// Each sample starts with a hash, and a list of objects ends with two.
const HASH_BYTES: usize = 16;
/// In place of the index of some metadata: its text follows.
const INLINE: u64 = 0xff;

pub struct Archive {
    pub ogawa: Ogawa,
    pub metadata: Metadata,
    samplings: Vec<Rc<Sampling>>,
    shared_metadata: Vec<Metadata>,
    entries: Cell<u32>,
}

/// `key=value` pairs, between semicolons.
#[derive(Clone, Default)]
pub struct Metadata(Rc<str>);

pub struct Object {
    pub name: String,
    pub metadata: Metadata,
    pub properties: Vec<Property>,
    pub children: Vec<Object>,
}

pub struct Property {
    pub name: String,
    pub metadata: Metadata,
    /// Those of a compound.
    pub children: Vec<Property>,
    /// Those of anything else.
    pub samples: Option<Samples>,
}

pub struct Samples {
    pub count: u64,
    /// How many numbers make one value.
    pub extent: usize,
    pub sampling: Rc<Sampling>,
    group: Child,
    is_array: bool,
    number_type: u64,
    /// Repeats at the start and the end are not stored.
    first_changed: u64,
    last_changed: u64,
}

impl Metadata {
    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.split(';').find_map(|pair| pair.strip_prefix(key)?.strip_prefix('='))
    }
}

pub fn find<'a>(properties: &'a [Property], name: &str) -> Option<&'a Property> {
    properties.iter().find(|property| property.name == name)
}

impl Archive {
    /// Gives its top object too.
    pub fn open(path: &Path) -> Result<(Self, Object)> {
        let (ogawa, root) = Ogawa::open(path)?;
        let [version, _, top, metadata, samplings, shared, ..] = ogawa.children(root)?[..] else {
            return Err(unsuitable!("it is Ogawa, but not Alembic"));
        };
        let version = Bytes(&ogawa.data(version)?).whole(4)?;
        ensure!(version == 0, "it has version {version} of Alembic's layout, and only 0 is read");
        let (shared, mut shared_metadata) = (ogawa.data(shared)?, vec![Metadata::default()]);
        let mut shared = Bytes(&shared);
        while !shared.0.is_empty() && shared_metadata.len() < INLINE as usize {
            shared_metadata.push(Metadata(shared.text(1)?.into()));
        }
        let archive = Self {
            metadata: Metadata(String::from_utf8_lossy(&ogawa.data(metadata)?).into()),
            samplings: Sampling::parse_all(&ogawa.data(samplings)?)?.into_iter().map(Rc::new).collect(),
            shared_metadata,
            entries: Cell::new(0),
            ogawa,
        };
        let top = archive.object(top, String::new(), Metadata::default(), 0)?;
        Ok((archive, top))
    }

    /// The numbers of one sample, whatever their type. Text has none.
    pub fn numbers(&self, samples: &Samples, index: u64) -> Result<Vec<f64>> {
        fn each<const WIDTH: usize>(bytes: &[u8], convert: fn([u8; WIDTH]) -> f64) -> Vec<f64> {
            bytes.as_chunks().0.iter().copied().map(convert).collect()
        }
        let bytes = &self.bytes(samples, index)?;
        Ok(match samples.number_type {
            0 | 1 => each(bytes, |bytes| u8::from_le_bytes(bytes).into()),
            2 => each(bytes, |bytes| i8::from_le_bytes(bytes).into()),
            3 => each(bytes, |bytes| u16::from_le_bytes(bytes).into()),
            4 => each(bytes, |bytes| i16::from_le_bytes(bytes).into()),
            5 => each(bytes, |bytes| u32::from_le_bytes(bytes).into()),
            6 => each(bytes, |bytes| i32::from_le_bytes(bytes).into()),
            7 => each(bytes, |bytes| u64::from_le_bytes(bytes) as f64),
            8 => each(bytes, |bytes| i64::from_le_bytes(bytes) as f64),
            9 => each(bytes, |bytes| half::f16::from_le_bytes(bytes).to_f64()),
            10 => each(bytes, |bytes| f32::from_le_bytes(bytes).into()),
            11 => each(bytes, f64::from_le_bytes),
            _ => Vec::new(),
        })
    }

    pub fn bytes(&self, samples: &Samples, index: u64) -> Result<Vec<u8>> {
        let Samples { group, is_array, first_changed, last_changed, .. } = *samples;
        let stored = if last_changed == 0 { 0 } else { (index.min(last_changed) + 1).saturating_sub(first_changed) };
        // Each sample of an array is followed by its dimensions.
        let mut bytes = self.ogawa.data(self.ogawa.child(group, stored << u8::from(is_array))?)?;
        bytes.drain(..HASH_BYTES.min(bytes.len()));
        Ok(bytes)
    }

    /// Its group holds its properties, then each child, then the children's headers.
    fn object(&self, group: Child, name: String, metadata: Metadata, depth: usize) -> Result<Object> {
        self.count_entry(depth)?;
        let groups = self.ogawa.children(group)?;
        let own = groups.first().filter(|first| !first.is_data());
        let properties = own.map_or(Ok(Vec::new()), |&own| self.properties(own, depth))?;
        let headers = self.headers(&groups)?;
        let (mut headers, mut children) = (Bytes(&headers[..headers.len().saturating_sub(2 * HASH_BYTES)]), Vec::new());
        while !headers.0.is_empty() {
            let (name, index) = (headers.text(4)?, headers.whole(1)?);
            let metadata = self.metadata(index, &mut headers, 4)?;
            children.push(self.object(nth(&groups, children.len() + 1)?, name, metadata, depth + 1)?);
        }
        Ok(Object { name, metadata, properties, children })
    }

    /// A compound's group holds each property, then their headers.
    fn properties(&self, group: Child, depth: usize) -> Result<Vec<Property>> {
        let groups = self.ogawa.children(group)?;
        let headers = self.headers(&groups)?;
        let (mut headers, mut properties) = (Bytes(&headers), Vec::new());
        while !headers.0.is_empty() {
            self.count_entry(depth)?;
            let (flags, group) = (headers.whole(4)?, nth(&groups, properties.len())?);
            let width = 1 << (flags >> 2 & 3);
            let samples = (flags & 3 != 0).then(|| self.samples(flags, group, &mut headers, width)).transpose()?;
            let name = headers.text(width)?;
            let metadata = self.metadata(flags >> 20 & 0xff, &mut headers, width)?;
            let children = if samples.is_none() { self.properties(group, depth + 1)? } else { Vec::new() };
            properties.push(Property {
                name,
                metadata,
                children,
                samples: samples.filter(|samples| samples.count > 0),
            });
        }
        Ok(properties)
    }

    fn samples(&self, flags: u64, group: Child, header: &mut Bytes, width: usize) -> Result<Samples> {
        let [has_sampling, has_changed_range, is_constant] = [8, 9, 11].map(|bit| flags >> bit & 1 == 1);
        let count = header.whole(width)?;
        let (first_changed, last_changed) = match (has_changed_range, is_constant) {
            (true, _) => (header.whole(width)?, header.whole(width)?),
            (false, true) => (0, 0),
            (false, false) => (1, count.saturating_sub(1)),
        };
        ensure!(count.max(last_changed) <= u32::MAX.into(), "the file is damaged: a property has {count} samples");
        let sampling = self.samplings.get(if has_sampling { header.whole(width)? as usize } else { 0 });
        Ok(Samples {
            count,
            extent: (flags >> 12 & 0xff).max(1) as usize,
            sampling: Rc::clone(
                sampling.ok_or_else(|| unsuitable!("the file is damaged: a property's times are missing"))?,
            ),
            group,
            is_array: flags & 2 != 0,
            number_type: flags >> 4 & 0xf,
            first_changed,
            last_changed,
        })
    }

    fn headers(&self, groups: &[Child]) -> Result<Vec<u8>> {
        groups.last().filter(|last| last.is_data()).map_or(Ok(Vec::new()), |&last| self.ogawa.data(last))
    }

    fn metadata(&self, index: u64, header: &mut Bytes, width: usize) -> Result<Metadata> {
        if index == INLINE {
            return Ok(Metadata(header.text(width)?.into()));
        }
        self.shared_metadata
            .get(index as usize)
            .cloned()
            .ok_or_else(|| unsuitable!("the file is damaged: some metadata is missing"))
    }

    fn count_entry(&self, depth: usize) -> Result<()> {
        self.entries.set(self.entries.get() + 1);
        ensure!(
            self.entries.get() <= MAX_ENTRIES,
            "it has more than the limit of {MAX_ENTRIES} objects and properties"
        );
        ensure!(depth <= MAX_DEPTH, "its objects are nested deeper than the limit of {MAX_DEPTH}");
        Ok(())
    }
}

impl Samples {
    pub fn is_constant(&self) -> bool {
        self.last_changed == 0
    }
}

fn nth(groups: &[Child], index: usize) -> Result<Child> {
    groups.get(index).copied().ok_or_else(|| unsuitable!("the file is damaged: it names more than it holds"))
}
