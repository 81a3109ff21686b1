//! Headerless files, and how values become integers.

use std::fs;
use std::io::ErrorKind::{InvalidData, InvalidInput, NotFound, UnexpectedEof, Unsupported};

use sdf_blocks::Complex32;
use sdf_blocks::io::{FileSource, Format, Info};

use crate::fixture::*;

#[test]
fn each_format_reads_and_writes_its_bytes() {
    let floats = [0.5f32, -1.0].map(f32::to_le_bytes).concat();
    let cases: [(&str, &[u8], [f32; 2]); 6] = [
        ("a.cf32", &floats, [0.5, -1.0]),
        ("a.F32", &floats, [0.5, -1.0]),
        ("a.Ci16", &[0, 0x40, 0, 0x80], [0.5, -1.0]),
        ("a.s16", &[0, 0x40, 0, 0x80], [0.5, -1.0]),
        ("a.ci8", &[0x40, 0x80], [0.5, -1.0]),
        ("a.CU8", &[127, 255], [-0.5 / 128.0, 127.5 / 128.0]),
    ];
    let folder = Folder::new();
    for (name, bytes, [re, im]) in cases {
        let (info, samples) =
            drain::<Complex32>(FileSource::open(folder.put(name, bytes)).unwrap()).unwrap();
        assert_eq!(samples, [Complex32::new(re, im)], "{name}");
        assert_eq!((info.rate, info.frames), (None, Some(1)));
        assert_eq!(save(folder.path(name), &Info::default(), &samples).unwrap(), 0);
        assert_eq!(fs::read(folder.path(name)).unwrap(), bytes, "{name}");
    }
}

#[test]
fn all_levels_survive_between_the_8_bit_formats() {
    let folder = Folder::new();
    let unsigned: Vec<u8> = (0..=255).collect();
    let signed: Vec<u8> = unsigned.iter().map(|byte| byte ^ 0x80).collect();
    for (from, bytes, to, expected) in
        [("a.cu8", &unsigned, "b.ci8", &signed), ("c.ci8", &signed, "d.cu8", &unsigned)]
    {
        let (info, values) = load(folder.put(from, bytes)).unwrap();
        assert_eq!(save(folder.path(to), &info, &values).unwrap(), 0);
        assert_eq!(&fs::read(folder.path(to)).unwrap(), expected);
    }
}

#[test]
fn integers_are_rounded_and_clipping_is_counted() {
    let folder = Folder::new();
    let steps = [0.4, 0.6, -0.6, 32767.4, -32768.0, 32768.0, -1e9, f64::INFINITY, f64::NAN];
    let expected = [0i16, 1, -1, 32767, -32768, 32767, -32768, 32767, 0];
    let clipped = save(folder.path("a.s16"), &Info::default(), &steps.map(|step| step / 32768.0));
    assert_eq!(clipped.unwrap(), 4);
    assert_eq!(fs::read(folder.path("a.s16")).unwrap(), expected.map(i16::to_le_bytes).concat());
    assert_eq!(save(folder.path("a.f32"), &Info::default(), &[1e300, 2.0, f64::NAN]).unwrap(), 1);
}

#[test]
fn part_of_a_sample_is_an_error() {
    let folder = Folder::new();
    let words = ["truncated", "2 of its 4 bytes"];
    assert_fails(load(folder.put("a.ci16", [0; 6])), UnexpectedEof, &words);
    assert_fails(load_stream(&[0; 6], Format::Ci16), UnexpectedEof, &words);
    assert_eq!(load(folder.put("empty.ci16", [])).unwrap().1.len(), 0);
}

#[test]
fn wrong_names_are_explained() {
    let folder = Folder::new();
    assert_fails(load(folder.path("two\nlines.cu8")), NotFound, &["two\\nlines.cu8"]);
    assert_fails(load("a.mp3"), Unsupported, &["a.mp3", "`mp3`", "cf32"]);
    assert_fails(load("a.sigmf.gz"), Unsupported, &["unpack"]);
    assert_fails(load("capture"), InvalidInput, &["no extension"]);
    let wav = riff(&[fmt(1, 2, 16), chunk("data", &[0; 4])]);
    assert_fails(load(folder.put("a.ci16", wav)), InvalidData, &["is a WAV file"]);
    let mono = save(folder.path("a.cf32"), &Info::default(), &[0.0f32]);
    assert_fails(mono, InvalidInput, &["2 values in a frame, not 1"]);
}

#[test]
fn each_tool_has_its_own_names() {
    let doubles = [0.5f64, -1.0].map(f64::to_le_bytes).concat();
    let floats = [0.5f32, -1.0].map(f32::to_le_bytes).concat();
    let plain = [0.5, -1.0];
    let cases: [(&[&str], &[u8], [f64; 2]); 7] = [
        (&["a.cf64", "a.fc64"], &doubles, plain),
        (&["a.complex", "gqrx_fc.raw"], &floats, plain),
        (&["a.cs32", "a.sc32", "a.c32"], &[0, 0, 0, 0x40, 0, 0, 0, 0x80], plain),
        (&["a.sc16", "BBD_0001.C16", "a.complex32s"], &[0, 0x40, 0, 0x80], plain),
        (&["a.cu16", "a.complex32u"], &[0, 0xC0, 0, 0], plain),
        (&["a.sc8", "a.C8", "a.complex16s"], &[0x40, 0x80], plain),
        (&["a.uc8", "a.complex16u", "gfile001.data"], &[127, 255], [-0.5 / 128.0, 127.5 / 128.0]),
    ];
    let folder = Folder::new();
    for (names, bytes, expected) in cases {
        for name in names {
            let (info, values) = load(folder.put(name, bytes)).unwrap();
            assert_eq!((info.complex, &values[..]), (true, &expected[..]), "{name}");
            save(folder.path(name), &info, &values).unwrap();
            assert_eq!(fs::read(folder.path(name)).unwrap(), bytes, "{name}");
        }
    }
    for name in ["usrp_samples.dat", "a.raw", "general.data", "a.iq", "a.bin"] {
        assert_fails(load(name), Unsupported, &["unknown format"]);
    }
}

#[test]
fn a_name_gives_the_rate_and_the_centre() {
    let folder = Folder::new();
    for (name, rate, centre) in [
        ("gqrx_20240101_120000_100000000_1800000_fc.raw", Some(1.8e6), Some(100e6)),
        ("pass_20240101_120000_2216499998_48000_fc.raw", Some(48e3), Some(2_216_499_998.0)),
        ("g001_433.92M_250k.cu8", Some(250e3), Some(433.92e6)),
        ("g012_27.145M_1024k.cs16", Some(1024e3), Some(27.145e6)),
        ("door_868.3MHz_2.4Msps.cf32", Some(2.4e6), Some(868.3e6)),
        ("door_315M.cu8", None, Some(315e6)),
        // These numbers could mean something else.
        ("capture_2.4M.cu8", None, None),
        ("adsb_1090M_2M.cu8", None, None),
        ("HackRF-20240101_120000-433_92MHz-2MSps-2MHz.complex16s", None, None),
        ("music_128k.f32", None, None),
        ("a_0k_infM_1e3k.cu8", None, None),
    ] {
        let (info, _) = load(folder.put(name, [0; 8])).unwrap();
        assert_eq!((info.rate, info.frequency), (rate, centre), "{name}");
        assert_eq!(info.notes.len(), usize::from(centre.is_some()), "{name}");
    }
}

#[test]
fn a_file_fills_all_the_room_that_it_is_given() {
    let folder = Folder::new();
    let mut source = FileSource::open(folder.put("a.s16", vec![0; 500_000])).unwrap();
    let mut room = vec![1.0f32; 200_000];
    assert_eq!([(); 3].map(|()| source.read(&mut room).unwrap()), [200_000, 50_000, 0]);
}
