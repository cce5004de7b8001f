//! Files and data URIs.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::outcome::Outcome;

const LARGEST_FILE_BYTES: u64 = 2 << 30;

pub enum Location {
    Embedded(Vec<u8>),
    File(PathBuf),
}

pub fn read_file(path: &Path) -> Outcome<Vec<u8>> {
    let failed = |error: std::io::Error| match error.kind() {
        std::io::ErrorKind::NotFound => "no such file; check the path".to_owned(),
        _ => format!("cannot be read: {error}"),
    };
    let metadata = path.metadata().map_err(failed)?;
    // A pipe or a device might never end.
    if !metadata.is_file() {
        return Err("not a regular file".into());
    }
    if metadata.len() > LARGEST_FILE_BYTES {
        return Err(format!("its {} bytes are beyond the limit of 2 GiB a file", metadata.len()));
    }
    let bytes = std::fs::read(path).map_err(failed)?;
    if bytes.starts_with(b"version https://git-lfs") { Err(crate::error::LFS_POINTER.into()) } else { Ok(bytes) }
}

/// Only a path relative to the document is followed. Where that fails, the file's name is looked for beside it.
pub fn locate(uri: &str, document: &Path, warnings: &mut Vec<String>) -> Outcome<Location> {
    if uri.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data:")) {
        return decode_data(uri).map(Location::Embedded);
    }
    let folder = document.parent().unwrap_or(Path::new(""));
    // Some exporters do not encode, so a name may really hold a percent sign.
    let spellings =
        [&*percent_encoding::percent_decode_str(uri).decode_utf8_lossy(), uri].map(|text| text.replace('\\', "/"));
    // A colon before any slash is a scheme or a drive letter. On Windows, joining a later one also switches drive.
    let checked_parts = if cfg!(windows) { usize::MAX } else { 1 };
    let is_absolute =
        |text: &String| text.starts_with('/') || text.split('/').take(checked_parts).any(|part| part.contains(':'));
    let is_relative = !spellings.iter().any(is_absolute);
    let as_written = spellings.iter().filter(|_| is_relative).find_map(|text| in_any_case(folder, text));
    if let Some(path) = as_written {
        return Ok(Location::File(path));
    }
    let names = spellings.iter().filter_map(|text| text.rsplit(['/', ':']).next());
    match names.filter_map(|name| in_any_case(folder, name)).find(|path| path.is_file()) {
        Some(path) => {
            warnings.push(format!("{path:?} is read in the place of {uri:?}"));
            Ok(Location::File(path))
        }
        None if is_relative => Ok(Location::File(folder.join(&spellings[0]))),
        None => {
            Err(format!("{uri:?} is an absolute or network URI, which is never opened; put the file beside the model"))
        }
    }
}

/// Files made on Windows and macOS often differ in letter case from the names that they give.
fn in_any_case(folder: &Path, relative: &str) -> Option<PathBuf> {
    relative.split('/').try_fold(folder.to_owned(), |path, part| {
        if path.join(part).exists() {
            return Some(path.join(part));
        }
        let (entries, wanted) = (Path::new(".").join(&path).read_dir().ok()?, part.to_lowercase());
        let names = entries.flatten().map(|entry| entry.file_name());
        names.filter(|name| name.to_string_lossy().to_lowercase() == wanted).min().map(|name| path.join(name))
    })
}

fn decode_data(uri: &str) -> Outcome<Vec<u8>> {
    const BASE64: GeneralPurpose = GeneralPurpose::new(
        &base64::alphabet::STANDARD,
        GeneralPurposeConfig::new()
            .with_decode_padding_mode(DecodePaddingMode::Indifferent)
            .with_decode_allow_trailing_bits(true),
    );
    let (header, payload) = uri.split_once(',').ok_or("its data URI has no comma")?;
    let mut bytes: Vec<u8> = percent_encoding::percent_decode_str(payload).collect();
    if !header.ends_with(";base64") {
        return Ok(bytes);
    }
    bytes.retain(|byte| !byte.is_ascii_whitespace());
    BASE64.decode(bytes).map_err(|error| format!("its data URI is not valid base64: {error}"))
}
