//! `loader:pin`: adds the missing checksums to `jhost.toml`, and changes no other byte.
//!
//! A checksum that is there is checked and never replaced: that would accept a tampered file.

use std::collections::BTreeMap;

use jhost_build_model::plugins::DeclaredPlugin;
use jhost_sdk::{Context, Result, Tree, effects, project};
use toml::de::DeTable;

use crate::{checksum, remote};

const FILE: &str = "jhost.toml";

pub fn write(context: &Context) -> Result<Tree> {
    let before = project::read(FILE)?.ok_or_else(|| format!("{FILE} is missing"))?;
    let mut text = String::from_utf8(before.clone())
        .map_err(|_| format!("save {FILE} as UTF-8 to have its plug-ins pinned"))?;
    for (name, declared) in context.config::<BTreeMap<String, DeclaredPlugin>>()? {
        let component = remote::fetch(&name, &declared)?;
        if declared.checksum.is_none() {
            text = with_checksum(&text, &name, &checksum(&component)?)
                .ok_or_else(|| format!("{FILE} no longer declares the plug-in `{name}`"))?;
        }
    }
    effects::edit(FILE, &before, text.as_bytes());
    Ok(Tree::empty())
}

/// Puts the checksum after the plug-in's address, in the style in which that is written.
fn with_checksum(text: &str, name: &str, checksum: &str) -> Option<String> {
    let document = DeTable::parse(text).ok()?;
    let plugins = document.get_ref().get("plugins")?;
    let plugin = plugins.get_ref().get(name)?;
    let (key, value) = (plugin.get_ref().as_table()?.iter())
        .find(|(key, _)| matches!(key.get_ref().as_ref(), "url" | "maven"))?;

    let before_key = text.get(..key.span().start)?;
    let start = before_key
        .rfind(['\n', '{', ',', '\u{feff}'])
        .map_or(0, |at| text.ceil_char_boundary(at + 1));
    // The indentation, and the `plugins.NAME.` of a dotted key.
    let lead = before_key.get(start..)?;
    let entry = format!("{lead}checksum = \"{checksum}\"");
    let is_inline = |start: usize| text.get(start..).is_some_and(|rest| rest.starts_with('{'));
    let end = value.span().end;
    let (at, addition) = if is_inline(plugin.span().start) || is_inline(plugins.span().start) {
        (end, format!(", {}", entry.trim_start()))
    } else {
        let line_end = text.get(end..)?.find(['\r', '\n']).map_or(text.len(), |at| end + at);
        (line_end, format!("{}{entry}", if text.contains("\r\n") { "\r\n" } else { "\n" }))
    };
    Some([text.get(..at)?, &addition, text.get(at..)?].concat())
}

#[cfg(test)]
mod tests {
    use super::with_checksum;

    #[test]
    fn the_checksum_follows_the_address_in_its_own_style() {
        // `<` and `>` enclose what is added.
        for marked in [
            "[plugins.a]\nurl = 'u' # why<\nchecksum = \"C\">\n\n[java]\n",
            "# é\r\n[plugins.a]\r\n  maven='g:a:1'<\r\n  checksum = \"C\">\r\n",
            "[plugins.b]\nurl = 'x'\n[plugins.'a']\nurl = 'u'<\nchecksum = \"C\">",
            "[plugins]\na = { url = 'u'<, checksum = \"C\">, grants.fetch = true }\n",
            "[plugins]\na = {\n  url = 'u'<, checksum = \"C\">,\n}\n",
            "[plugins]\na.url = 'u'<\na.checksum = \"C\">\n",
            "\u{feff}plugins.a.url = 'u'<\nplugins.a.checksum = \"C\">\n",
            "plugins = { b.url = 'x', a.url = 'u'<, a.checksum = \"C\"> }\n",
        ] {
            let (start, end) = (marked.find('<').unwrap(), marked.find('>').unwrap());
            let before = [&marked[..start], &marked[end + 1..]].concat();
            assert_eq!(with_checksum(&before, "a", "C"), Some(marked.replace(['<', '>'], "")));
        }
    }

    #[test]
    fn a_plug_in_that_is_gone_is_not_pinned() {
        assert_eq!(with_checksum("[plugins.a]\npath = 'p'\n", "a", "C"), None);
        assert_eq!(with_checksum("plugins = 3", "a", "C"), None);
    }
}
