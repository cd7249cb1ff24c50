//! A row as one bit a column, and what can be wrong with it.

/// What is wrong with a row, and the columns that show it.
pub(super) struct Fault {
    pub message: String,
    pub columns: Vec<usize>,
}

pub(super) struct Row {
    pub words: Vec<u64>,
}

impl Row {
    pub fn new(columns: usize) -> Row {
        Row {
            words: vec![0; columns.div_ceil(64)],
        }
    }

    pub fn get(&self, column: usize) -> bool {
        self.words[column / 64] >> (column % 64) & 1 == 1
    }

    pub fn set(&mut self, column: usize) {
        self.words[column / 64] |= 1 << (column % 64);
    }

    pub fn clear(&mut self) {
        self.words.fill(0);
    }

    /// Reads a line with one byte for each column, and declines it unless all are 0 or 1.
    ///
    /// Simulators write millions of such cells. Four are taken in a step, which is several times
    /// as fast as cutting the line into fields.
    pub fn read_digits(&mut self, line: &[u8], delimiter: u8) -> bool {
        const LOW_BITS: u64 = 0x0001_0001_0001_0001;
        /// A product with this brings the four low bits together at bit 48.
        const GATHER: u64 = 1 << 48 | 1 << 33 | 1 << 18 | 1 << 3;
        let four_zeros = u64::from(u16::from_le_bytes([b'0', delimiter])) * LOW_BITS;
        let (steps, rest) = line.as_chunks::<8>();
        let mut last_step = four_zeros.to_le_bytes();
        last_step[..rest.len()].copy_from_slice(rest);
        let mut other_bits = 0;
        self.clear();
        for (step, bytes) in steps.iter().chain([&last_step]).enumerate() {
            let ones = u64::from_le_bytes(*bytes) ^ four_zeros;
            other_bits |= ones & !LOW_BITS;
            self.words[step / 16] |= (ones.wrapping_mul(GATHER) >> 48 & 0xF) << (step % 16 * 4);
        }
        other_bits == 0
    }
}
