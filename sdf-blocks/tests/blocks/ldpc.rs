//! LDPC against its parity checks, and the vector decoder against a plain one.

use sdf_blocks::{LdpcCode, LdpcDecoder, LdpcEncoder, Noise, soft_bit};

use crate::checker::{at_each_level, noise};

fn encode<const N: usize>(code: &LdpcCode, seed: u64) -> Vec<u8> {
    let (frame, mut word): (Vec<u8>, _) =
        (noise::<f32>(seed, N).iter().map(|&x| u8::from(x < 0.0)).collect(), [1; N]);
    let encoder = LdpcEncoder::<N, N>::new(code.clone()).unwrap();
    encoder.fire(frame[..].try_into().unwrap(), &mut word, &mut vec![0; encoder.scratch()]);
    assert_eq!(word[..code.information()], frame[..code.information()]);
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
    assert!(refusal(&[&[0, 3]], 3).contains("outside -1 to 2"));
    assert!(refusal(&[&[0, 1, 1], &[1, 1, 1]], 3).contains("no inverse"));
    assert!(refusal(&[&[0, 1]], usize::MAX).contains("8192"));
    assert!(LdpcEncoder::<336, 671>::new(LdpcCode::named("802.15.3c-1/2").unwrap()).is_err());
}
