//! Turns Maven's Ant-style patterns into the globs of source nodes.

use jhost_pom::Location;

use super::mojo::Mojo;

/// What Maven never takes from a folder: the files of version control systems and editors.
const LITTER: &str = "*~,#*#,.#*,%*%,._*,.DS_Store,.cvsignore,vssver.scc,project.pj,.MySCMServerInfo,\
    -darcs-backup*,.darcs-temp-mail";
const LITTER_FOLDERS: &str =
    "CVS,RCS,SCCS,.svn,.arch-ids,.bzr,.metadata,.hg,.git,BitKeeper,ChangeSet,_darcs,.darcsrepo";

/// As globs. Git's own files are not among them, since versions differ on those.
pub fn default_excludes() -> [String; 2] {
    [format!("**/{{{LITTER},{LITTER_FOLDERS}}}"), format!("**/{{{LITTER_FOLDERS}}}/**")]
}

/// The same as Ant's patterns.
pub fn ant_default_excludes() -> impl Iterator<Item = String> {
    let folders = LITTER_FOLDERS.split(',').map(|folder| format!("**/{folder}/**"));
    LITTER.split(',').map(|file| format!("**/{file}")).chain(folders)
}

pub const GIT_IGNORE: &str = "**/.gitignore";
pub const GIT_ATTRIBUTES: &str = "**/.gitattributes";

/// Drops, with a warning, the patterns that are regular expressions.
pub fn ant_only(patterns: &[String], mojo: &Mojo<'_>, location: &Location) -> Vec<String> {
    let mut kept = Vec::new();
    for pattern in patterns {
        if pattern.starts_with("%regex[") {
            mojo.warn(location, &format!("the pattern `{pattern}`"));
        } else {
            let wrapped = pattern.strip_prefix("%ant[").and_then(|rest| rest.strip_suffix(']'));
            kept.push(wrapped.unwrap_or(pattern).to_owned());
        }
    }
    kept
}

pub fn translate(patterns: &[String], mojo: &Mojo<'_>, location: &Location) -> Vec<String> {
    ant_only(patterns, mojo, location).iter().map(|pattern| glob(pattern)).collect()
}

fn glob(pattern: &str) -> String {
    let mut segments: Vec<_> =
        pattern.split(['/', '\\']).filter(|segment| !segment.is_empty()).map(segment).collect();
    if pattern.ends_with(['/', '\\']) {
        segments.push("**".to_owned());
    }
    segments.dedup_by(|a, b| a == "**" && b == "**");
    segments.join("/")
}

/// For Ant, only `*` and `?` are special, and `**` only as a whole name.
fn segment(name: &str) -> String {
    let mut glob = String::new();
    for character in name.chars() {
        match character {
            '*' if name != "**" && glob.ends_with('*') => {}
            '[' | '{' | '}' => glob.extend(['[', character, ']']),
            _ => glob.push(character),
        }
    }
    glob
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_stars_and_question_marks_stay_special() {
        for (ant, expected) in [
            ("**/*.txt", "**/*.txt"),
            ("/static\\css/", "static/css/**"),
            ("**/**.xml", "**/*.xml"),
            ("**/**/", "**"),
            ("[id]/{a,b}?", "[[]id]/[{]a,b[}]?"),
        ] {
            assert_eq!(super::glob(ant), expected);
        }
    }
}
