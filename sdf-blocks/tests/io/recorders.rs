//! WAV as radios and sound recorders write it.

use std::io::ErrorKind::{InvalidData, UnexpectedEof};

use sdf_blocks::io::{Encoding, Format, Info};

use crate::fixture::*;
use crate::wav::{BYTES, VALUES, read};

/// A `fmt ` chunk with any block alignment.
fn aligned(channels: u16, bits: u16, alignment: u8) -> Vec<u8> {
    let mut chunk = fmt(1, channels, bits);
    chunk[20] = alignment;
    chunk
}

#[test]
fn auxi_gives_the_centre_and_means_iq() {
    // The year 2024 starts the first of two times.
    let binary = [&[0xE8, 7][..], &[0; 30], &7_100_000u32.to_le_bytes(), &[0; 128]].concat();
    let xml = r#"<?xml version="1.0"?><SDR-XML-Root><Definition RadioCenterFreq="7100000"/>"#;
    let wide: Vec<u8> = xml.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let data = chunk("data", &BYTES);
    for auxi in [&binary, xml.as_bytes(), &wide].map(|body| chunk("auxi", body)) {
        for chunks in [[auxi.clone(), data.clone()], [data.clone(), auxi]] {
            let (info, values) = read(&riff(&[fmt(1, 2, 16), chunks.concat()])).unwrap();
            assert_eq!((info.complex, info.channels, info.frequency), (true, 1, Some(7.1e6)));
            assert_eq!(values, VALUES);
        }
    }
    let (mono, _) = read(&riff(&[fmt(1, 1, 16), chunk("auxi", &binary), data.clone()])).unwrap();
    assert_eq!((mono.complex, mono.frequency), (false, None));
    let (short, _) = read(&riff(&[fmt(1, 2, 16), chunk("auxi", &[0; 8]), data])).unwrap();
    assert_eq!((short.complex, short.frequency), (true, None));
}

#[test]
fn all_data_chunks_are_read() {
    let block = [chunk("kiwi", &[0; 10]), chunk("data", &BYTES.repeat(3))].concat();
    let file = riff(&[fmt(1, 2, 16), block.repeat(4)]);
    let (info, values) = read(&file).unwrap();
    assert_eq!((info.frames, info.complex, values), (Some(12), true, VALUES.repeat(12)));
    assert_eq!(load_stream(&file, Format::Wav).unwrap().0.frames, None);
    assert_fails(read(&file[..file.len() - 4]), UnexpectedEof, &["44 of its 48 bytes"]);
    let mut damaged = file.clone();
    damaged[36 + block.len() + 18] = 0;
    assert_fails(read(&damaged), InvalidData, &["bytes follow"]);

    let parts =
        [chunk("data", &[0xC0]), chunk("data", &[]), chunk("LIST", b"INFO"), chunk("data", &[0])];
    assert_eq!(read(&riff(&[fmt(1, 1, 8), parts.concat()])).unwrap().1, VALUES);
    let split = riff(&[fmt(1, 1, 16), chunk("data", &BYTES[..3]), chunk("data", &BYTES[3..])]);
    assert_fails(read(&split), InvalidData, &["ends within a frame"]);
}

#[test]
fn a_wrong_block_alignment_is_a_note() {
    for alignment in [0, 1, 2, 8, 32] {
        let (info, values) =
            read(&riff(&[aligned(2, 16, alignment), chunk("data", &BYTES)])).unwrap();
        assert_eq!((info.frames, values), (Some(1), VALUES.to_vec()));
        assert!(info.notes[0].contains(&format!("frames of {alignment} bytes")));
    }
}

#[test]
fn the_samples_show_how_24_bits_lie_in_4_bytes() {
    let levels: Vec<i32> = (0..9000).map(|n| (4e6 * (f64::from(n) / 20.0).sin()) as i32).collect();
    let expected: Vec<f64> = levels.iter().map(|&level| f64::from(level) / 8_388_608.0).collect();
    let stored = |bytes: fn(i32) -> Vec<u8>| {
        chunk("data", &levels.iter().copied().flat_map(bytes).collect::<Vec<u8>>())
    };
    let low = stored(|level| level.to_le_bytes().into());
    let high = stored(|level| (level << 8).to_le_bytes().into());
    for data in [
        low.clone(),
        stored(|level| (level & 0xFF_FFFF).to_le_bytes().into()),
        stored(|level| (level & 0xFF_FFFF | level << 24).to_le_bytes().into()),
        high.clone(),
        stored(|level| (level as f32 / 8_388_608.0).to_le_bytes().into()),
        stored(|level| level.to_le_bytes()[..3].into()),
    ] {
        let (info, values) = read(&riff(&[aligned(2, 24, 8), data])).unwrap();
        assert!(values == expected && info.frames == Some(4500), "{:?}", info.notes);
    }
    // The extensible header, with 24 valid bits of 32: as the standard has it, and as hound does.
    let extension = b"\x16\0\x18\0\x03\0\0\0\x01\0\0\0\0\0\x10\0\x80\0\0\xAA\0\x38\x9B\x71";
    let extensible = chunk("fmt ", &[&fmt(0xFFFE, 2, 32)[8..], extension].concat());
    for data in [high.clone(), low] {
        assert!(read(&riff(&[extensible.clone(), data])).unwrap().1 == expected);
    }
    // A stream that starts with silence shows nothing in time, and a wrong guess must not go on.
    let late = riff(&[aligned(2, 24, 8), chunk("data", &[&[0; 1 << 15], &high[8..]].concat())]);
    assert_fails(load_stream(&late, Format::Wav), InvalidData, &["later ones use all 32"]);
    assert!(load(Folder::new().put("a.wav", late)).unwrap().1.ends_with(&expected));
}

#[test]
fn wave64_is_read_and_written() {
    // As SoX writes two 16-bit values at 8 kHz through libsndfile.
    let guid =
        |name: &str| [name.as_bytes(), b"\xF3\xAC\xD3\x11\x8C\xD1\0\xC0\x4F\x8E\xDB\x8A"].concat();
    let wide = |name, size: u64, body: &[u8]| [&guid(name)[..], &size.to_le_bytes(), body].concat();
    let start =
        [&b"riff\x2E\x91\xCF\x11\xA5\xD6\x28\xDB\x04\xC1\0\0\x6C\0\0\0\0\0\0\0"[..], &guid("wave")]
            .concat();
    let format = wide("fmt ", 40, &fmt(1, 1, 16)[8..]);
    let data = wide("data", 28, &BYTES);
    let plain = [&start[..], &format, &data].concat();
    let padded = wide("levl", 27, &[7, 7, 7, 0, 0, 0, 0, 0]);
    let marked = [&start[..], &padded, &format, &data, &[0; 4], &padded].concat();
    let unfinished = [&start[..], &format, &wide("data", 23, &[])].concat();
    // On a pipe it repeats the header, and once more at the end unless it is killed.
    for end in [&unfinished[..], &[]] {
        for count in [0, 1, 1024, 3000] {
            let piped = [&unfinished[..], &unfinished, &BYTES.repeat(count), end].concat();
            assert_eq!(read(&piped).unwrap().1, VALUES.repeat(count));
        }
    }
    let streamed = [start, format, wide("data", i64::MAX as u64, &BYTES)].concat();
    for file in [&plain, &marked, &streamed] {
        assert_eq!(read(file).unwrap().1, VALUES);
    }
    let folder = Folder::new();
    let mut info = Info::new(8000.0, 1);
    info.encoding = Encoding::I16;
    save(folder.path("a.w64"), &info, &VALUES).unwrap();
    assert_eq!(std::fs::read(folder.path("a.w64")).unwrap(), plain);
    assert_fails(load(folder.put("a.cu8", plain)), InvalidData, &["is a WAV file"]);
}

#[test]
fn small_faults_around_whole_samples_are_forgiven() {
    let format = fmt(1, 1, 16);
    let data = chunk("data", &BYTES);
    let sound = riff(&[format.clone(), data.clone()]);
    for file in [
        [&b"ID3\x03\0\0\0\0\x01\x02"[..], &[0; 130], &sound].concat(),
        [&sound[..], b"\x1A"].concat(),
        riff(&[format.clone(), chunk("\0\0\0\0", &[]), data.clone()]),
        riff(&[sized("note", 3, b"odd"), chunk("minf", &[0; 2]), format.clone(), data.clone()]),
        riff(&[format.clone(), data, sized("LIST", 400, b"INFO")]),
        // The size of the whole file, given as that of its samples.
        riff(&[format, sized("data", 48, &BYTES)]),
        riff(&[fmt(1, 2, 16), chunk("data", &[&BYTES[..], &[1, 2]].concat())]),
    ] {
        assert_eq!(read(&file).unwrap().1, VALUES, "{file:?}");
    }
}

#[test]
fn a_recording_that_was_killed_within_a_frame_keeps_the_others() {
    let file =
        riff(&[fmt(1, 2, 16), sized("data", 0x8000_0000, &[&BYTES[..], &[1, 2, 3]].concat())]);
    let (info, values) = load(Folder::new().put("a.wav", file)).unwrap();
    assert_eq!(values, VALUES);
    assert_eq!(info.notes, ["the last frame has 3 of its 4 bytes, and is left out"]);
}
