//! Between paths and the URIs by which the protocol names documents.

use gen_lsp_types as lsp;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use std::path::{Path, PathBuf};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'/')
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// The path must be absolute.
pub fn from_path(path: &Path) -> lsp::Uri {
    let mut path = path.to_string_lossy().into_owned();
    if cfg!(windows) {
        path = format!("/{}", path.trim_start_matches(r"\\?\").replace('\\', "/"));
    }
    format!("file://{}", percent_encode(path.as_bytes(), ESCAPED)).into()
}

/// A document that is no file, such as `untitled:1`, counts as one of that name in the working
/// directory.
pub fn to_path(uri: &str) -> PathBuf {
    let Some(rest) = uri.strip_prefix("file:") else {
        return uri.replace('/', "%2F").into();
    };
    let without_host = rest.strip_prefix("//localhost").or(rest.strip_prefix("//"));
    let path = percent_decode_str(without_host.unwrap_or(rest)).decode_utf8_lossy();
    if cfg!(windows) {
        return path.trim_start_matches('/').into();
    }
    path.into_owned().into()
}
