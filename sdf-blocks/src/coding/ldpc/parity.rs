//! Chooses the parity bits of a matrix, and solves its checks for them.

use alloc::{vec, vec::Vec};

/// How a code is encoded.
#[derive(Default)]
pub(super) struct Parity {
    /// The rank of the matrix.
    pub bits: usize,
    /// For each check, the parity bits to flip if it fails, 64 to a word.
    pub inverse: Vec<u64>,
    /// The pairs of columns to exchange, so that the parity bits are the last.
    pub swaps: Vec<[usize; 2]>,
}

/// A sum of columns: the checks that it flips, and then which of the chosen columns are in it.
type Sum = Vec<u64>;

impl Parity {
    /// Takes the last columns that are independent, by Gauss-Jordan elimination.
    pub fn solve(checks: &[Vec<usize>], length: usize) -> Self {
        let words = checks.len().div_ceil(64);
        let mut columns = vec![Vec::new(); length];
        for (index, check) in checks.iter().enumerate() {
            check.iter().for_each(|&bit| columns[bit].push(index));
        }

        let mut chosen = Vec::new();
        // For each check that is a pivot, the sum that flips it and no other pivot.
        let mut sums: Vec<Option<Sum>> = vec![None; checks.len()];
        for (bit, column) in columns.iter().enumerate().rev() {
            if chosen.len() == checks.len() {
                break;
            }
            let mut sum = vec![0; 2 * words];
            for &check in column {
                flip(&mut sum, check);
                sums[check].iter().for_each(|other| add(&mut sum, other));
            }
            let Some(pivot) = ones(&sum[..words]).next() else { continue };
            flip(&mut sum[words..], chosen.len());
            chosen.push(bit);
            for other in sums.iter_mut().flatten().filter(|other| has(other, pivot)) {
                add(other, &sum);
            }
            sums[pivot] = Some(sum);
        }

        let information = length - chosen.len();
        let early = chosen.iter().rev().take_while(|&&bit| bit < information);
        let vacant = (information..length).filter(|bit| !chosen.contains(bit));
        let swaps: Vec<[usize; 2]> = early.zip(vacant).map(|(&a, b)| [a, b]).collect();
        // The early columns were chosen last.
        chosen.iter_mut().rev().zip(&swaps).for_each(|(bit, &[_, place])| *bit = place);

        // A check that is no pivot follows from the others, and flips nothing.
        let each = chosen.len().div_ceil(64);
        let mut inverse = vec![0; checks.len() * each];
        for (check, sum) in sums.iter().enumerate() {
            for index in sum.iter().flat_map(|sum| ones(&sum[words..])) {
                flip(&mut inverse[check * each..], chosen[index] - information);
            }
        }
        Self { bits: chosen.len(), inverse, swaps }
    }
}

fn has(words: &[u64], bit: usize) -> bool {
    words[bit / 64] >> (bit % 64) & 1 == 1
}

fn flip(words: &mut [u64], bit: usize) {
    words[bit / 64] ^= 1 << (bit % 64);
}

fn add(sum: &mut [u64], other: &[u64]) {
    sum.iter_mut().zip(other).for_each(|(word, other)| *word ^= other);
}

fn ones(words: &[u64]) -> impl Iterator<Item = usize> {
    (0..64 * words.len()).filter(|&bit| has(words, bit))
}
