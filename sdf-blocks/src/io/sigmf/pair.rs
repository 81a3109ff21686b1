//! A recording as two files.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::meta::Meta;
use super::{DATA, META, dataset, has_extension};
use crate::io::claim::Claim;
use crate::io::error::{Blame, Error, refused, sigmf_unavailable};
use crate::io::input::{Bytes, Input, Recording};

/// Opens the recording of which `path` is either file, or the name without an extension.
pub fn open(path: &Path) -> Result<Recording, Error> {
    let meta_path = sibling(path, META)?;
    let (meta_file, meta_length, meta_claim) = open_file(&meta_path)?;
    let meta = Meta::read(meta_file, meta_length).blame(&meta_path)?;
    let data_path = match &meta.dataset {
        Some(name) => meta_path.with_file_name(name),
        None => sibling(path, DATA)?,
    };
    if meta.metadata_only && !data_path.exists() {
        return Err(refused("has no samples: it is marked core:metadata_only")).blame(&meta_path);
    }
    let (file, length, claim) = open_file(&data_path)?;
    let claims = meta_claim.into_iter().chain(claim).collect();
    dataset::open(data_path, file, length, meta, claims)
}

pub(super) fn open_file(path: &Path) -> Result<(File, u64, Option<Claim>), Error> {
    match Input::open(path)? {
        Input { bytes: Bytes::File(file, length), claim, .. } => Ok((file, length, claim)),
        Input { name, .. } => Err(sigmf_unavailable()).blame(&name),
    }
}

/// The file of `path`'s recording that has `extension`, in whatever letter case it exists.
pub(super) fn sibling(path: &Path, extension: &str) -> Result<PathBuf, Error> {
    if path == Path::new("-") {
        return Err(sigmf_unavailable()).blame(path);
    }
    if has_extension(path, extension) {
        return Ok(path.to_owned());
    }
    let plain = if has_extension(path, META) || has_extension(path, DATA) {
        path.with_extension(extension)
    } else {
        path.with_added_extension(extension)
    };
    if plain.exists() {
        return Ok(plain);
    }
    let entries = fs::read_dir(plain.with_file_name(".")).into_iter().flatten().flatten();
    let mut names = entries.map(|entry| plain.with_file_name(entry.file_name()));
    let found =
        names.find(|name| name.file_stem() == plain.file_stem() && has_extension(name, extension));
    Ok(found.unwrap_or(plain))
}
