//! LDPC against its parity checks, and the vector decoder against a plain one.

use proptest::prelude::*;
use sdf_blocks::{LdpcCode, LdpcDecoder, LdpcEncoder, Noise, soft_bit};

use crate::checker::{at_each_level, noise, seeded};

fn encode<const N: usize>(code: &LdpcCode, seed: u64) -> Vec<u8> {
    let (frame, mut word): (Vec<u8>, _) =
        (noise::<f32>(seed, N).iter().map(|&x| u8::from(x < 0.0)).collect(), [1; N]);
    let encoder = LdpcEncoder::<N, N>::new(code.clone()).unwrap();
    encoder.fire(frame[..].try_into().unwrap(), &mut word, &mut vec![0; encoder.scratch()]);
    assert!(code.information_positions().zip(frame).all(|(place, bit)| word[place] == bit));
    word.to_vec()
}

#[test]
fn every_standard_code_encodes_to_words_that_pass_their_checks() {
    for name in LdpcCode::names() {
        let code = LdpcCode::named(name).unwrap();
        let word = encode::<64_800>(&code, 1);
        assert!(
            code.checks().all(|check| check.iter().map(|&bit| word[bit]).sum::<u8>() % 2 == 0),
            "{name}"
        );
    }
    assert_eq!(LdpcCode::names().count(), 18);
}

/// Layered offset min-sum for one frame, as the textbooks give it.
fn plain(code: &LdpcCode, soft: &[i8], iterations: u32) -> (Vec<u8>, bool) {
    let mut beliefs: Vec<i32> = soft.iter().map(|&soft| i32::from(soft).clamp(-63, 63)).collect();
    let (mut messages, mut valid): (Vec<Vec<i32>>, _) =
        (code.checks().map(|check| vec![0; check.len()]).collect(), false);
    for _ in 0..iterations {
        for (check, messages) in code.checks().zip(&mut messages) {
            let known: Vec<i32> = check
                .iter()
                .zip(&*messages)
                .map(|(&bit, old)| (beliefs[bit] - old).clamp(-128, 127))
                .collect();
            for (at, &bit) in check.iter().enumerate() {
                let others = || known[..at].iter().chain(&known[at + 1..]);
                let size = (others().map(|other| other.abs()).min().unwrap() - 2).clamp(0, 31);
                messages[at] = if others().filter(|&&other| other < 0).count() % 2 == 1 {
                    -size
                } else {
                    size
                };
                beliefs[bit] = (known[at] + messages[at]).clamp(-128, 127);
            }
        }
        valid = !beliefs[..code.information()].contains(&0)
            && code
                .checks()
                .all(|check| check.iter().filter(|&&bit| beliefs[bit] < 0).count() % 2 == 0);
        if valid {
            break;
        }
    }
    (beliefs[..code.information()].iter().map(|&belief| u8::from(belief < 0)).collect(), valid)
}

sdf_core::sdf_graph! {
    #[schedule(sequential, batch = 23)]
    graph Decode<const LANES: usize>(code: &LdpcCode) {
        input soft: i8;
        output bits: u8;
        output valid: bool;
        let decode: LdpcDecoder<576, 288, LANES> = LdpcDecoder::new(code.clone(), 6).unwrap();
        soft -> decode;
        decode.bits -> bits;
        decode.valid -> valid;
    }
}

#[test]
fn each_frame_is_decoded_as_if_alone_whatever_the_lanes() {
    let (code, mut noise) = (LdpcCode::named("802.16e-1/2").unwrap(), Noise::<f32>::new(2, 0.76));
    let words: Vec<u8> = (0..30).flat_map(|frame| encode::<576>(&code, 2 * frame)).collect();
    let mut soft: Vec<i8> = words
        .iter()
        .map(|&bit| soft_bit(14.0 * (1.0 - 2.0 * f32::from(bit) + noise.fire())))
        .collect();
    soft[..576].fill(0);
    soft[576..1152].fill(i8::MIN);
    let (bits, valid): (Vec<Vec<u8>>, Vec<bool>) =
        soft.chunks(576).map(|frame| plain(&code, frame, 6)).unzip();
    let right =
        (0..30).filter(|&frame| valid[frame] && bits[frame] == words[576 * frame..][..288]).count();
    assert!(!valid[0] && (10..28).contains(&right), "{right}");

    let expected = (bits.concat(), valid);
    at_each_level(|_| {
        let [mut one, mut five, mut many] = [(); 3].map(|()| (vec![9; 30 * 288], vec![false; 30]));
        Decode::<1>::new(&code).process(&soft, (&mut one.0, &mut one.1)).unwrap();
        Decode::<5>::new(&code).process(&soft, (&mut five.0, &mut five.1)).unwrap();
        Decode::<32>::new(&code).process(&soft, (&mut many.0, &mut many.1)).unwrap();
        assert!([one, five, many].iter().all(|found| *found == expected));
    });
}

#[test]
fn a_malformed_matrix_is_refused_with_its_cause() {
    let refusal =
        |base: &[&[i32]], lift| LdpcCode::quasi_cyclic(base, lift).unwrap_err().to_string();
    assert!(refusal(&[], 3).contains("needs rows"));
    assert!(refusal(&[&[0, 1, 2], &[0, 1]], 3).contains("row 2 has 2 entries"));
    assert!(refusal(&[&[0, -2]], 3).contains("below -1"));
    assert!(refusal(&[&[0, 1, 1], &[1, 1, 1]], 3).contains("no inverse"));
    assert!(refusal(&[&[0, 1]], usize::MAX).contains("8192"));
    assert!(LdpcEncoder::<336, 671>::new(LdpcCode::named("802.15.3c-1/2").unwrap()).is_err());
}

#[test]
fn malformed_checks_are_refused_with_their_cause() {
    let refusal = |length, checks: &[&[usize]]| {
        LdpcCode::from_checks(length, checks).unwrap_err().to_string()
    };
    assert!(refusal(3, &[&[0, 1], &[1, 3]]).contains("check 2 has a bit outside"));
    assert!(refusal(3, &[&[1, 0, 1]]).contains("twice"));
    assert!(refusal(3, &[]).contains("no checks"));
    assert!(refusal(2, &[&[0, 1], &[1]]).contains("no information"));
    assert!(refusal(usize::MAX, &[&[0, 1]]).contains("8192"));
}

#[test]
fn a_shift_above_the_lift_wraps() {
    let code = LdpcCode::quasi_cyclic(&[[i32::MAX, 3]], 3).unwrap();
    assert_eq!(code.checks().collect::<Vec<_>>(), [[1, 3], [2, 4], [0, 5]]);
}

proptest! {
    #![proptest_config(seeded(100))]

    /// Each row is a mask of 10 bits, so all codewords can be counted.
    #[test]
    fn any_matrix_gives_its_whole_code(rows in prop::collection::vec(1..1024u32, 1..9), seed: u64) {
        let bits = |row: &u32| (0..10).filter(|bit| row >> bit & 1 == 1).collect();
        let checks: Vec<Vec<usize>> = rows.iter().map(bits).collect();
        let passes = |word: u32| rows.iter().all(|row| (row & word).count_ones().is_multiple_of(2));
        let code = LdpcCode::from_checks(10, &checks).unwrap();
        prop_assert!(code.checks().eq(checks));
        prop_assert_eq!(1 << code.information(), (0..1024).filter(|&word| passes(word)).count());

        let word = encode::<10>(&code, seed);
        prop_assert!(passes(word.iter().rev().fold(0, |all, &bit| all << 1 | u32::from(bit))));
        let soft: Vec<i8> = word.iter().map(|&bit| 20 - 40 * bit as i8).collect();
        let decoder = LdpcDecoder::<10, 10, 1>::new(code.clone(), 5).unwrap();
        let mut decoded = [0; 10];
        let mut valid = [false];
        decoder.fire(&soft, &mut decoded, &mut valid, &mut vec![0; decoder.scratch()]);
        prop_assert!(valid[0]);
        prop_assert!(code.information_positions().zip(decoded).all(|(place, bit)| word[place] == bit));
    }
}
