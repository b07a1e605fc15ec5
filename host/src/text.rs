//! Reading a settings file as people save it.

use std::{
    io::{ErrorKind, Read},
    path::Path,
};

use jhost_engine::{Diagnostic, Error, events::Location};

/// Far above any real file of settings.
const MAX_BYTES: u64 = 4 << 20;

/// Nothing if there is no such file. An untrusted one may not be a link to outside its project.
pub fn read_project_text(
    root: &Path,
    name: &str,
    untrusted: bool,
) -> Result<Option<String>, Error> {
    let file = root.join(name);
    if untrusted && file.canonicalize().is_ok_and(|real| !real.starts_with(root)) {
        return Err(format!(
            "`{name}` is a link that leads outside the untrusted project; replace it with a file"
        )
        .into());
    }
    read_text(&file, name)
}

/// Decodes UTF-8, or what a byte-order mark announces. `name` is the file's in messages.
pub fn read_text(file: &Path, name: &str) -> Result<Option<String>, Error> {
    match fs_err::metadata(file) {
        Err(error) if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {
            return Ok(None);
        }
        Ok(metadata) if !metadata.is_file() || metadata.len() > MAX_BYTES => {
            return Err(format!(
                "`{name}` must be a plain file of at most {} MiB",
                MAX_BYTES >> 20
            )
            .into());
        }
        _ => {}
    }
    let mut bytes = Vec::new();
    fs_err::File::open(file)?.take(MAX_BYTES).read_to_end(&mut bytes)?;
    let (text, encoding, is_damaged) = encoding_rs::UTF_8.decode(&bytes);
    if is_damaged {
        let line = text.lines().take_while(|line| !line.contains('\u{fffd}')).count() as u32 + 1;
        let location = Location { path: name.to_owned(), line, column: 0 };
        let error = Diagnostic::error(format!("this line is not valid {}", encoding.name()));
        return Err(error.at(location).hint("save the file as UTF-8").into());
    }
    Ok(Some(text.into_owned()))
}

/// Where a byte of a file's text stands.
pub fn location_of(name: &str, text: &str, offset: usize) -> Location {
    let (line, column) = jhost_text::position_after(text.get(..offset).unwrap_or(text));
    Location { path: name.to_owned(), line, column }
}
