//! Files and data URIs.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig};

use super::Outcome;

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
    std::fs::read(path).map_err(failed)
}

pub fn locate(uri: &str, document: &Path) -> Outcome<Location> {
    if uri.get(..5).is_some_and(|scheme| scheme.eq_ignore_ascii_case("data:")) {
        return decode_data(uri).map(Location::Embedded);
    }
    let folder = document.parent().unwrap_or(Path::new(""));
    let decoded = relative_path(uri, &percent_encoding::percent_decode_str(uri).decode_utf8_lossy(), folder)?;
    // Some exporters do not encode, so a name may really hold a percent sign.
    let literal = relative_path(uri, uri, folder)?;
    Ok(Location::File(if !decoded.exists() && literal.exists() { literal } else { decoded }))
}

fn relative_path(uri: &str, text: &str, folder: &Path) -> Outcome<PathBuf> {
    let text = text.replace('\\', "/");
    // A colon before any slash is a scheme or a drive letter.
    if text.starts_with('/') || text.split('/').next().is_some_and(|first| first.contains(':')) {
        return Err(format!("{uri:?} is an absolute or network URI; only paths relative to the file are read"));
    }
    Ok(folder.join(text))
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
