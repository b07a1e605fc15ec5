//! What a file is, judged by its header and by the names that it imports and exports, and why
//! that may not be a plug-in.

use wasmtime::component::Component;

use super::wasi;
use crate::events::Diagnostic;

/// The version of the package in `wit/`.
pub const INTERFACE_VERSION: &str = "1.0.0";
const PACKAGE: &str = "jhost:build";
const WASI_TRACK: &str = "0.2";

const MODULE_HEADER: &[u8] = b"\0asm\x01\0\0\0";
const COMPONENT_HEADER: &[u8] = b"\0asm\x0d\0\x01\0";

pub struct Section<'a> {
    pub id: u8,
    /// Its offset in the file.
    pub start: usize,
    pub content: &'a [u8],
}

pub fn is_core_module(bytes: &[u8]) -> bool {
    bytes.starts_with(MODULE_HEADER)
}

/// Says what is wrong with bytes that are not whole wasm. Messages follow the plug-in's name.
pub fn check_header(bytes: &[u8]) -> Result<(), Diagnostic> {
    let is_wasm = bytes.starts_with(COMPONENT_HEADER) || is_core_module(bytes);
    let (problem, hint) = match is_wasm {
        true if sections(bytes).is_some() => return Ok(()),
        false if !COMPONENT_HEADER.starts_with(bytes) => (
            "is not a wasm component".to_owned(),
            "check that its path or address names the .wasm file",
        ),
        _ => (
            format!("is cut short after {} bytes", bytes.len()),
            "build, copy or download it again",
        ),
    };
    Err(Diagnostic::error(problem).hint(hint))
}

/// Nothing if one runs past the end.
pub fn sections(bytes: &[u8]) -> Option<Vec<Section<'_>>> {
    let (mut all, mut rest) = (Vec::new(), bytes.get(COMPONENT_HEADER.len()..)?);
    while let [id, sized @ ..] = rest {
        let (content, after) = split_sized(sized)?;
        all.push(Section { id: *id, start: bytes.len() - rest.len(), content });
        rest = after;
    }
    Some(all)
}

/// Reads a size as LEB128, and returns that many bytes and the rest.
pub fn split_sized(bytes: &[u8]) -> Option<(&[u8], &[u8])> {
    let width = bytes.iter().take(5).position(|byte| byte & 0x80 == 0)? + 1;
    let size =
        bytes[..width].iter().rev().fold(0, |size, byte| size << 7 | usize::from(byte & 0x7f));
    bytes[width..].split_at_checked(size)
}

/// The name of an import or export, such as `jhost:build/tools@1.0.0`.
struct Name {
    whole: String,
    package: String,
    interface: String,
    version: String,
}

impl Name {
    fn parse(whole: &str) -> Self {
        let (name, version) = whole.split_once('@').unwrap_or((whole, ""));
        let (package, interface) = name.split_once('/').unwrap_or(("", name));
        let [whole, package, interface, version] =
            [whole, package, interface, version].map(Into::into);
        Self { whole, package, interface, version }
    }

    fn is_wasi(&self) -> bool {
        wasi::PACKAGES.contains(&self.package.as_str())
            && self.version.rsplit_once('.').is_some_and(|(track, _)| track == WASI_TRACK)
    }
}

/// Nothing, which is the least, for what is no version.
fn order(version: &str) -> Option<semver::Version> {
    version.parse().ok()
}

#[derive(Default)]
pub struct Shape {
    imports: Vec<Name>,
    exports: Vec<Name>,
}

impl Shape {
    pub fn of(component: &Component) -> Self {
        let (kind, engine) = (component.component_type(), component.engine());
        Self {
            imports: kind.imports(engine).map(|(name, _)| Name::parse(name)).collect(),
            exports: kind.exports(engine).map(|(name, _)| Name::parse(name)).collect(),
        }
    }

    /// The interfaces of `jhost:build` that it imports, such as `tools`.
    pub fn interfaces(&self) -> impl Iterator<Item = &str> {
        self.imports.iter().filter(|it| it.package == PACKAGE).map(|it| it.interface.as_str())
    }

    /// The newest version of `jhost:build` that it mentions.
    pub fn version(&self) -> Option<&str> {
        let ours = self.imports.iter().chain(&self.exports).filter(|it| it.package == PACKAGE);
        ours.map(|it| it.version.as_str()).max_by_key(|version| order(version))
    }

    pub fn uses_wasi(&self) -> bool {
        self.imports.iter().any(Name::is_wasi)
    }

    /// A component that exports both is run as a plug-in.
    pub fn is_command(&self) -> bool {
        !self.is_plugin() && self.exports.iter().any(|it| it.is_wasi() && it.interface == "run")
    }

    fn is_plugin(&self) -> bool {
        self.exports.iter().any(|it| it.package == PACKAGE && it.interface == "plugin")
    }

    /// Why the component could not be linked. The message follows the plug-in's name.
    pub fn explain(&self, error: &wasmtime::Error) -> Diagnostic {
        let newer = self.version().filter(|it| order(it) > order(INTERFACE_VERSION));
        let foreign = self.imports.iter().find(|it| it.package != PACKAGE && !it.is_wasi());
        let (problem, hint) = if let Some(version) = newer {
            (
                format!("needs {PACKAGE}@{version}, but this jhost offers {INTERFACE_VERSION}"),
                "upgrade jhost, or use an older release of the plug-in".to_owned(),
            )
        } else if !self.is_plugin() && !self.is_command() {
            let exports: Vec<_> = self.exports.iter().map(|it| format!("`{}`", it.whole)).collect();
            let exports =
                if exports.is_empty() { "nothing".to_owned() } else { exports.join(", ") };
            (
                format!("is a component for another world: it exports {exports}"),
                format!("a plug-in exports `{PACKAGE}/plugin`, or `wasi:cli/run@{WASI_TRACK}`"),
            )
        } else if let Some(import) = foreign {
            (
                format!("imports `{}`, which jhost does not offer", import.whole),
                format!("build it against {PACKAGE} and the WASI {WASI_TRACK} of `wasi:cli` alone"),
            )
        } else {
            (
                format!("does not fit {PACKAGE}@{INTERFACE_VERSION}: {error:#}"),
                "upgrade jhost, or build it again against this one's WIT files".to_owned(),
            )
        };
        Diagnostic::error(problem).hint(hint)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_version_is_that_of_the_wit() {
        let declared = format!("package {PACKAGE}@{INTERFACE_VERSION};");
        assert!(include_str!("../../../../../wit/world.wit").starts_with(&declared));
    }

    #[test]
    fn a_component_cut_anywhere_within_a_section_is_called_cut_short() {
        let whole = [COMPONENT_HEADER, &[0, 0x82, 0x01], &[0; 130]].concat();
        assert_eq!(check_header(&whole), Ok(()));
        for length in (0..whole.len()).filter(|length| *length != COMPONENT_HEADER.len()) {
            let message = check_header(&whole[..length]).unwrap_err().message;
            assert_eq!(message, format!("is cut short after {length} bytes"));
        }
    }
}
