//! The system properties that Maven's JVM would have, from a few facts about the machine.

use crate::paths;

/// The Maven whose behaviour is followed.
pub const MAVEN_VERSION: &str = "3.9.16";

#[derive(Clone, Debug, Default)]
pub struct Platform {
    /// `linux`, `macos` or `windows`.
    pub os: String,
    /// `x86_64` or `aarch64`.
    pub arch: String,
    pub os_version: String,
    /// Such as `17.0.15`.
    pub java_version: String,
    pub java_vendor: String,
}

impl Platform {
    pub fn property(&self, name: &str) -> Option<String> {
        let windows = self.os == "windows";
        let value = match name {
            "os.name" if windows => "Windows",
            "os.name" if self.os == "macos" => "Mac OS X",
            "os.name" => "Linux",
            "os.arch" if self.arch == "x86_64" && self.os != "macos" => "amd64",
            "os.arch" => &self.arch,
            "os.version" => &self.os_version,
            "sun.arch.data.model" => "64",
            "file.separator" => "/",
            "path.separator" if windows => ";",
            "path.separator" => ":",
            "line.separator" if windows => "\r\n",
            "line.separator" => "\n",
            "file.encoding" => "UTF-8",
            "java.version" => &self.java_version,
            "java.specification.version" | "java.vm.specification.version" => self.java_release(),
            "java.vendor" | "java.vm.vendor" => &self.java_vendor,
            "java.home" => paths::JAVA_HOME,
            "user.dir" | "maven.multiModuleProjectDirectory" => paths::ROOT,
            "maven.version" => MAVEN_VERSION,
            _ => return None,
        };
        Some(value.to_owned())
    }

    fn java_release(&self) -> &str {
        if self.java_version.starts_with("1.8") {
            return "1.8";
        }
        self.java_version.split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default()
    }
}
