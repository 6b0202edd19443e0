//! Reads text as people's editors save it.

use std::{fs, path::Path};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::error::{Error, Result, unsuitable};

/// Reads a UTF-8 or UTF-16 text file, with or without a byte-order mark.
pub fn read(path: &Path) -> Result<String> {
    decode(&fs::read(path).map_err(|error| Error::file(path, error))?).map_err(|error| Error::file(path, error))
}

/// Line ends come back as `\n`, whichever kind they were.
pub fn decode(bytes: &[u8]) -> Result<String> {
    let unmarked = || match bytes {
        [0, 1..=255, ..] => (UTF_16BE, 0),
        [1..=255, 0, ..] => (UTF_16LE, 0),
        _ => (UTF_8, 0),
    };
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(unmarked);
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if malformed {
        let line = text.lines().position(|line| line.contains(char::REPLACEMENT_CHARACTER)).unwrap_or(0) + 1;
        return Err(unsuitable!("line {line} is not {} text; save the file as UTF-8", encoding.name()));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// Splits at anything but letters, and before each capital that starts a word, as in `LHipJoint`. All in lower case.
pub fn words(name: &str) -> Vec<String> {
    let letters: Vec<char> = name.chars().collect();
    let mut spaced = String::new();
    for (nth, &letter) in letters.iter().enumerate() {
        let is_lower = |at: usize| letters.get(at).is_some_and(|other| other.is_lowercase());
        if letter.is_uppercase() && nth > 0 && (is_lower(nth - 1) || is_lower(nth + 1)) {
            spaced.push(' ');
        }
        spaced.push(if letter.is_alphabetic() { letter } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_encodings_and_line_ends_make_no_difference() {
        let wide = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect::<Vec<u8>>();
        for bytes in [
            "\u{feff}a = 'é'\r\n".into(),
            "a = 'é'\r".into(),
            wide("\u{feff}a = 'é'\n", u16::to_le_bytes),
            wide("a = 'é'\n", u16::to_be_bytes),
        ] {
            assert_eq!(decode(&bytes).unwrap(), "a = 'é'\n");
        }
    }

    #[test]
    fn a_code_page_is_refused_with_its_line() {
        assert!(decode(b"a = 1\nb = '\xe9'").unwrap_err().to_string().starts_with("line 2 is not UTF-8"));
    }
}
