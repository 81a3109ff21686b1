//! The text of the metadata that is written.

use std::io;

use super::ENCODINGS;
use super::json::{self, Object, quoted};
use super::schema::{self, Fields, NONCONFORMING, conform};
use crate::io::error::refused;
use crate::io::info::Info;

/// The version of the specification that the metadata follows.
const VERSION: &str = "1.2.6";
const START: &str = "core:sample_start";

/// Metadata that lacks only the hash of the samples.
pub(super) struct Document {
    /// The fields of `global`, without braces.
    global: String,
    /// The fields `captures` and `annotations`, each after a comma.
    segments: String,
}

impl Document {
    pub fn new(info: &Info) -> io::Result<Self> {
        if let Some(frequency) = info.frequency.filter(|frequency| !frequency.is_finite()) {
            return Err(refused(format!("cannot have a centre frequency of {frequency}")));
        }
        let text = json::without_non_finite(info.metadata.as_deref().unwrap_or("{}"));
        let root = Object::parse(&text)?;
        let mut moved = false;
        let mut segments = String::with_capacity(text.len());

        let mut captures = in_order(&root, "captures")?;
        if captures.is_empty() {
            captures.push((0, "{}"));
        }
        write_list(&mut segments, "captures", captures, |capture| {
            let mut fields = conform(capture, schema::CAPTURE, &mut moved);
            fields.remove("core:header_bytes");
            if let Some(hertz) = info.frequency {
                schema::set_hertz(&mut fields, "frequency", hertz, &mut moved);
            }
            fields
        })?;
        write_list(&mut segments, "annotations", in_order(&root, "annotations")?, |annotation| {
            conform(annotation, schema::ANNOTATION, &mut moved)
        })?;

        let mut global = String::new();
        write_fields(&mut global, &global_fields(root, info, moved)?, ",\n    ");
        Ok(Self { global, segments })
    }

    /// The pieces of the whole text, given the field `core:sha512` in hexadecimal.
    pub fn pieces<'a>(&'a self, hash: &'a str) -> [&'a str; 7] {
        let opening = "{\n  \"global\": {\n    ";
        [
            opening,
            &self.global,
            ",\n    \"core:sha512\": \"",
            hash,
            "\"\n  }",
            &self.segments,
            "\n}\n",
        ]
    }
}

/// The fields of `global`. `moved` says whether a segment has a nonconforming field.
fn global_fields<'a>(root: Object<'a>, info: &Info, mut moved: bool) -> io::Result<Fields<'a>> {
    let given = root.object("global")?.unwrap_or_default();
    let mut fields = conform(given, schema::GLOBAL, &mut moved);
    for (key, value) in root.0 {
        if !matches!(key.as_str(), "global" | "captures" | "annotations") {
            fields.insert(format!("{NONCONFORMING}:{key}"), value.get().into());
            moved = true;
        }
    }
    // What is written is a conforming dataset, whatever the one that this metadata came from was.
    for key in ["dataset", "trailing_bytes", "metadata_only", "sample_rate", "sha512"] {
        fields.remove(&format!("core:{key}"));
    }
    fields.remove(&format!("{NONCONFORMING}:sample_rate"));
    if let Some(rate) = info.rate {
        schema::set_hertz(&mut fields, "sample_rate", rate, &mut moved);
    }
    let declared = fields.get("core:extensions").map_or("[]", |list| list);
    if moved && !declared.contains(&quoted(NONCONFORMING)) {
        let others = declared[1..].trim_start();
        let comma = if others == "]" { "" } else { ", " };
        let own = format!(r#"{{"name": "{NONCONFORMING}", "version": "1.0.0", "optional": true}}"#);
        fields.insert("core:extensions".into(), format!("[{own}{comma}{others}").into());
    }
    fields.insert("core:datatype".into(), quoted(&datatype(info)?).into());
    fields.insert("core:version".into(), quoted(VERSION).into());
    fields.insert("core:num_channels".into(), info.channels.to_string().into());
    Ok(fields)
}

/// The captures or annotations that say anything, sorted by their starts as the standard demands.
fn in_order<'a>(root: &Object<'a>, key: &str) -> io::Result<Vec<(i64, &'a str)>> {
    let mut segments = Vec::new();
    root.each(key, |text| {
        let segment = Object::parse(text)?;
        let start =
            segment.get(START).and_then(json::count).and_then(|start| start.try_into().ok());
        if !segment.0.is_empty() {
            segments.push((start.unwrap_or(0), text));
        }
        Ok(())
    })?;
    // Their places in the text keep equal starts in order, with no second buffer.
    segments.sort_unstable_by_key(|&(start, text)| (start, text.as_ptr()));
    Ok(segments)
}

/// Appends the field `key`, with a line for each of `segments`.
fn write_list<'a>(
    text: &mut String,
    key: &str,
    segments: Vec<(i64, &'a str)>,
    mut fields_of: impl FnMut(Object<'a>) -> Fields<'a>,
) -> io::Result<()> {
    text.extend([",\n  \"", key, "\": ["]);
    for (index, &(start, segment)) in segments.iter().enumerate() {
        let mut fields = fields_of(Object::parse(segment)?);
        fields.insert(START.into(), start.to_string().into());
        text.push_str(if index == 0 { "\n    {" } else { ",\n    {" });
        write_fields(text, &fields, ", ");
        text.push('}');
    }
    text.push_str(if segments.is_empty() { "]" } else { "\n  ]" });
    Ok(())
}

fn write_fields(text: &mut String, fields: &Fields<'_>, separator: &str) {
    for (index, (key, value)) in fields.iter().enumerate() {
        text.extend([if index == 0 { "" } else { separator }, &quoted(key), ": ", value]);
    }
}

fn datatype(info: &Info) -> io::Result<String> {
    let (width, _) = (ENCODINGS.iter().find(|(_, encoding)| *encoding == info.encoding))
        .ok_or_else(|| refused(format!("SigMF has no {} datatype", info.encoding)))?;
    let domain = if info.complex { 'c' } else { 'r' };
    let order = if info.encoding.bytes() > 1 { "_le" } else { "" };
    Ok(format!("{domain}{width}{order}"))
}
