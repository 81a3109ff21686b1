use alloc::{format, sync::Arc, vec, vec::Vec};

use super::{dvbs2::TABLES, ieee::BASES};
use crate::{CodeError, coding::error::require};

/// The longest code of a user's. Inverting its parity half takes cubic time.
const LONGEST: usize = 8192;

/// A systematic LDPC code: the information bits come first, and then the parity. Clones share it.
///
/// ```
/// let code = sdf_blocks::LdpcCode::named("802.15.3c-1/2")?;
/// assert_eq!((code.length(), code.information()), (672, 336));
/// # Ok::<(), sdf_blocks::CodeError>(())
/// ```
#[derive(Clone, Debug)]
pub struct LdpcCode(pub(super) Arc<Matrix>);

#[derive(Debug)]
pub(super) struct Matrix {
    length: usize,
    /// The bits of all checks, one check after another, each in rising order.
    pub bits: Vec<u16>,
    /// Where each check starts in `bits`, and where the last ends.
    starts: Vec<usize>,
    /// For each check, the parity bits to flip if it fails, 64 to a word. Empty for a staircase,
    /// in which check `i` has parity bits `i - 1` and `i`.
    pub inverse: Vec<u64>,
}

impl LdpcCode {
    /// The names of the standard codes, such as `802.11n-5/6` and `dvbs2-short-8/9`.
    pub fn names() -> impl Iterator<Item = &'static str> {
        BASES.iter().map(|base| base.0).chain(TABLES.iter().map(|table| table.0))
    }

    /// A standard code.
    ///
    /// # Errors
    /// If there is none of that name.
    pub fn named(name: &str) -> Result<Self, CodeError> {
        if let Some(&(_, lift, columns, rows)) =
            BASES.iter().find(|base| base.0.eq_ignore_ascii_case(name))
        {
            let rows = rows.iter().map(|row| {
                row.iter().map(|&(column, shift)| (column.into(), shift.into())).collect()
            });
            return Self::lifted(&rows.collect::<Vec<_>>(), columns, lift);
        }
        let Some(&(_, length, rows)) =
            TABLES.iter().find(|table| table.0.eq_ignore_ascii_case(name))
        else {
            return Err(CodeError(format!(
                "unknown code `{name}`; the codes are {}",
                Self::names().collect::<Vec<_>>().join(", ")
            )));
        };
        let (information, count) = (360 * rows.len(), length - 360 * rows.len());
        let mut checks = vec![Vec::new(); count];
        for bit in 0..information {
            for &address in rows[bit / 360] {
                checks[(usize::from(address) + bit % 360 * (count / 360)) % count].push(bit);
            }
        }
        for (index, check) in checks.iter_mut().enumerate() {
            check.extend(information + index.saturating_sub(1)..=information + index);
        }
        Ok(Self::from_checks(&checks, length, Vec::new()))
    }

    /// A quasi-cyclic code from the rows of its base matrix. An entry of -1 is a block of zeros. In a
    /// block with the entry `s`, row `r` has its one in column `(r + s) mod lift`.
    ///
    /// # Errors
    /// If the matrix is malformed, its parity half has no inverse, or the code is longer than 8192.
    pub fn quasi_cyclic(base: &[impl AsRef<[i32]>], lift: usize) -> Result<Self, CodeError> {
        let columns = base.first().map_or(0, |row| row.as_ref().len());
        require!(
            columns > base.len() && !base.is_empty(),
            "a base matrix needs rows, and more columns than rows"
        );
        require!(
            lift > 0 && lift.saturating_mul(columns) <= LONGEST,
            "the lift times the columns must be from 1 to {LONGEST}"
        );
        let mut rows = Vec::new();
        for (row, number) in base.iter().map(AsRef::as_ref).zip(1..) {
            require!(
                row.len() == columns,
                "row {number} has {} entries, but the first has {columns}",
                row.len()
            );
            require!(
                row.iter().all(|&entry| (-1..lift as i32).contains(&entry)),
                "row {number} has an entry outside -1 to {}",
                lift - 1
            );
            let blocks: Vec<(usize, usize)> = (0..)
                .zip(row)
                .filter_map(|(column, &entry)| Some((column, entry.try_into().ok()?)))
                .collect();
            require!(blocks.len() >= 2, "row {number} has fewer than two blocks");
            rows.push(blocks);
        }
        Self::lifted(&rows, columns, lift)
    }

    fn lifted(
        rows: &[Vec<(usize, usize)>],
        columns: usize,
        lift: usize,
    ) -> Result<Self, CodeError> {
        let check = |index: usize| {
            rows[index / lift]
                .iter()
                .map(|(column, shift)| column * lift + (index + shift) % lift)
                .collect()
        };
        let checks: Vec<Vec<usize>> = (0..rows.len() * lift).map(check).collect();
        let inverse = invert(&checks, columns * lift - checks.len())?;
        Ok(Self::from_checks(&checks, columns * lift, inverse))
    }

    fn from_checks(checks: &[Vec<usize>], length: usize, inverse: Vec<u64>) -> Self {
        let (mut bits, mut starts) = (Vec::new(), vec![0]);
        for check in checks {
            bits.extend(check.iter().map(|&bit| bit as u16));
            starts.push(bits.len());
        }
        Self(Arc::new(Matrix { length, bits, starts, inverse }))
    }

    /// The bits of a codeword.
    #[must_use]
    pub fn length(&self) -> usize {
        self.0.length
    }

    /// The information bits of a codeword.
    #[must_use]
    pub fn information(&self) -> usize {
        self.0.length + 1 - self.0.starts.len()
    }

    /// The rows of the parity-check matrix: for each, the bits that add up to zero.
    pub fn checks(&self) -> impl ExactSizeIterator<Item = Vec<usize>> {
        self.rows().map(|row| row.iter().map(|&bit| bit.into()).collect())
    }

    #[inline]
    pub(super) fn rows(&self) -> impl ExactSizeIterator<Item = &[u16]> {
        self.0.starts.windows(2).map(|ends| &self.0.bits[ends[0]..ends[1]])
    }

    pub(super) fn fit(&self, length: usize, information: usize) -> Result<(), CodeError> {
        let (n, k) = (self.length(), self.information());
        require!(
            n <= length && k <= information,
            "a ({n}, {k}) code does not fit a block of ({length}, {information})"
        );
        Ok(())
    }
}

/// Gauss-Jordan elimination on the transposed parity half, beside the identity.
fn invert(checks: &[Vec<usize>], information: usize) -> Result<Vec<u64>, CodeError> {
    let (count, words) = (checks.len(), checks.len().div_ceil(64));
    let mut rows = vec![vec![0u64; 2 * words]; count];
    for (index, check) in checks.iter().enumerate() {
        rows[index][words + index / 64] = 1 << (index % 64);
        for parity in check.iter().filter_map(|bit| bit.checked_sub(information)) {
            rows[parity][index / 64] |= 1 << (index % 64);
        }
    }
    for column in 0..count {
        let has = |row: &[u64]| row[column / 64] >> (column % 64) & 1 == 1;
        let found = rows[column..].iter().position(|row| has(row));
        require!(
            found.is_some(),
            "the last columns of the matrix have no inverse, so they cannot be the parity bits"
        );
        rows.swap(column, column + found.unwrap_or(0));
        let pivot = rows[column].clone();
        for (_, row) in
            rows.iter_mut().enumerate().filter(|(index, row)| *index != column && has(row))
        {
            row.iter_mut().zip(&pivot).for_each(|(word, other)| *word ^= other);
        }
    }
    Ok(rows.iter().flat_map(|row| &row[words..]).copied().collect())
}
