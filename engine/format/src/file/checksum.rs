//! A CRC-32 of the whole file, JSON included, kept inside that JSON.

use std::ops::Range;

use crate::invalid::{InvalidData, require};

/// What the field holds while the sum is taken.
pub const BLANK: &str = "00000000";
/// No name can imitate this, because quotes within JSON strings are escaped.
const FIELD: &[u8] = b"\"checksum\":\"";

/// Fills in the blank field of a finished file.
pub fn seal(file: &mut [u8]) {
    let digits = find_digits(file).expect("the writer leaves a blank checksum");
    let sum = sum_without(file, digits.clone());
    file[digits].copy_from_slice(sum.as_bytes());
}

pub fn verify(file: &[u8]) -> Result<(), InvalidData> {
    let intact = find_digits(file).is_some_and(|digits| file[digits.clone()] == *sum_without(file, digits).as_bytes());
    require!(intact, "the checksum does not match: the file is damaged, or was rewritten by another program");
    Ok(())
}

fn find_digits(file: &[u8]) -> Option<Range<usize>> {
    let start = file.windows(FIELD.len()).position(|window| window == FIELD)? + FIELD.len();
    Some(start..start + BLANK.len()).filter(|digits| digits.end <= file.len())
}

fn sum_without(file: &[u8], digits: Range<usize>) -> String {
    let mut hasher = crc32fast::Hasher::new();
    for part in [&file[..digits.start], BLANK.as_bytes(), &file[digits.end..]] {
        hasher.update(part);
    }
    format!("{:08x}", hasher.finalize())
}
