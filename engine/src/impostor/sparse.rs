//! Texels of which most are zero. A stage keeps its pictures in case the device is lost, and they are mostly empty.

#[derive(Debug)]
pub struct Sparse {
    /// A bit for each texel, set unless it is zero.
    masks: Box<[u32]>,
    filled: Box<[u32]>,
    len: usize,
}

impl Sparse {
    pub fn new(texels: &[u32]) -> Self {
        let mask = |run: &[u32]| run.iter().rfold(0, |mask, &texel| mask << 1 | u32::from(texel != 0));
        Self {
            masks: texels.chunks(32).map(mask).collect(),
            filled: texels.iter().copied().filter(|&texel| texel != 0).collect(),
            len: texels.len(),
        }
    }

    pub fn expand(&self) -> Vec<u32> {
        let mut filled = self.filled.iter().copied();
        let is_filled = (0..self.len).map(|at| self.masks[at / 32] >> (at % 32) & 1 == 1);
        is_filled.map(|is_filled| if is_filled { filled.next().unwrap_or(0) } else { 0 }).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gives_back_what_it_was_given() {
        for len in [0, 1, 31, 32, 33, 100] {
            let texels: Vec<u32> = (1..=len).map(|nth| nth % 3 * nth).collect();
            assert_eq!(Sparse::new(&texels).expand(), texels);
        }
    }
}
