//! Ogawa, Alembic's container: a tree of groups whose leaves are runs of bytes. Only what is asked for is read.

use std::{
    cell::Cell,
    fs::File,
    io::{Read, Seek, SeekFrom},
    path::Path,
};

use crate::{
    error::{Result, ensure, unsuitable},
    limits::MAX_UNPACKED_BYTES,
};

/// Set in the offset of a child that is data rather than a group.
const IS_DATA: u64 = 1 << 63;

pub struct Ogawa {
    file: File,
    length: u64,
    /// Children may be shared, so a small file can name far more than it holds.
    allowance: Cell<u64>,
}

/// A group or some data. At offset 0 it is empty.
#[derive(Clone, Copy, Default)]
pub struct Child(u64);

impl Child {
    pub fn is_data(self) -> bool {
        self.0 & IS_DATA != 0
    }
}

impl Ogawa {
    /// Gives its root too.
    pub fn open(path: &Path) -> Result<(Self, Child)> {
        let file = File::open(path).map_err(|error| unsuitable!("{error}"))?;
        let length = file.metadata().map_err(|error| unsuitable!("{error}"))?.len();
        let ogawa = Self { file, length, allowance: Cell::new(MAX_UNPACKED_BYTES) };
        let header = ogawa.read(0, length.min(16))?;
        ensure!(
            !header.starts_with(b"\x89HDF"),
            "it is Alembic in HDF5, which is not read; save it as Ogawa, or run `abcconvert -toOgawa`"
        );
        ensure!(header.starts_with(b"Ogawa") && header.len() == 16, "not an Alembic file");
        ensure!(header[5] == 0xff, "it was never closed: the program that wrote it is still running, or crashed");
        Ok((ogawa, Child(Bytes(&header[8..]).u64()?)))
    }

    /// Call it before each frame.
    pub fn renew_allowance(&self) {
        self.allowance.set(MAX_UNPACKED_BYTES);
    }

    pub fn children(&self, group: Child) -> Result<Vec<Child>> {
        let bytes = self.read(group.0.saturating_add(8), self.count(group)?.saturating_mul(8))?;
        Ok(bytes.as_chunks().0.iter().map(|&offset| Child(u64::from_le_bytes(offset))).collect())
    }

    pub fn child(&self, group: Child, index: u64) -> Result<Child> {
        ensure!(index < self.count(group)?, "the file is damaged: a sample is missing");
        self.number(group.0.saturating_add(index.saturating_add(1).saturating_mul(8))).map(Child)
    }

    pub fn data(&self, child: Child) -> Result<Vec<u8>> {
        ensure!(child.is_data(), "the file is damaged: there is a group where data should be");
        match child.0 & !IS_DATA {
            0 => Ok(Vec::new()),
            offset => self.read(offset + 8, self.number(offset)?),
        }
    }

    fn count(&self, group: Child) -> Result<u64> {
        ensure!(!group.is_data(), "the file is damaged: there is data where a group should be");
        if group.0 == 0 { Ok(0) } else { self.number(group.0) }
    }

    fn number(&self, offset: u64) -> Result<u64> {
        Bytes(&self.read(offset, 8)?).u64()
    }

    fn read(&self, offset: u64, length: u64) -> Result<Vec<u8>> {
        ensure!(offset.checked_add(length).is_some_and(|end| end <= self.length), "the file is truncated or damaged");
        let left = self.allowance.get().checked_sub(length);
        self.allowance.set(
            left.ok_or_else(|| unsuitable!("one frame unpacks to more than the limit of {MAX_UNPACKED_BYTES} bytes"))?,
        );
        let (mut bytes, mut file) = (vec![0; length as usize], &self.file);
        file.seek(SeekFrom::Start(offset))
            .and_then(|_| file.read_exact(&mut bytes))
            .map_err(|error| unsuitable!("{error}"))?;
        Ok(bytes)
    }
}

/// Takes little-endian numbers and text from the front.
pub struct Bytes<'a>(pub &'a [u8]);

impl<'a> Bytes<'a> {
    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or_else(|| unsuitable!("the file is damaged: a header ends too soon"))
    }

    /// A whole number of `width` bytes, up to 8.
    pub fn whole(&mut self, width: usize) -> Result<u64> {
        Ok(self.take(width)?.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    }

    pub fn u64(&mut self) -> Result<u64> {
        self.whole(8)
    }

    /// Text, after its length in `width` bytes.
    pub fn text(&mut self, width: usize) -> Result<String> {
        let length = self.whole(width)?;
        Ok(String::from_utf8_lossy(self.take(length as usize)?).into_owned())
    }
}
