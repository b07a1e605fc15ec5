//! `jhost cache`.

use indicatif::HumanBytes;
use jhost_engine::{
    Error,
    upkeep::{self, Usage},
};
use jhost_tools::Size;

use crate::{
    cli::CacheAction,
    config::{self, ConfigFile},
    display::{self, count},
    exit::{FAILED, Result},
};

pub fn run(action: CacheAction, max_size: Option<Size>) -> Result {
    let home = config::home()?;
    let limit = ConfigFile::of_user().map_err(Error::configuration)?.cache_limit();
    let describe = |Usage { files, bytes }| {
        format!("{} in {}", HumanBytes(bytes), count(files as usize, "file"))
    };
    match action {
        CacheAction::Info => {
            let usage = upkeep::usage(&home);
            let rows: String = usage
                .iter()
                .map(|(folder, usage)| format!("  {folder}: {}\n", describe(*usage)))
                .collect();
            let total = HumanBytes(usage.values().map(|usage| usage.bytes).sum());
            display::print(&format!(
                "{}\n{rows}  total: {total} of at most {}\n",
                home.display(),
                HumanBytes(limit)
            ))
        }
        CacheAction::Verify => match upkeep::verify(&home) {
            (checked, 0) => {
                display::print(&format!("checked {}: all sound\n", count(checked, "file")))
            }
            (checked, damaged) => {
                let text = format!(
                    "checked {}: removed {damaged} damaged, which builds will make again\n",
                    count(checked, "file")
                );
                display::print(&text).map(|_| FAILED)
            }
        },
        CacheAction::Gc => {
            let removed = upkeep::evict(&home, max_size.map_or(limit, |size| size.0));
            display::print(&format!("removed {}\n", describe(removed)))
        }
        CacheAction::Clear => {
            let removed = upkeep::clear(&home);
            jhost_tools::clear(&home);
            display::print(&format!("removed {}\n", describe(removed)))
        }
    }
}
