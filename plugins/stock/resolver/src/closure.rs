//! `resolver:closure`: the jars of a tool, which are pinned in a file of their own.

use jhost_build_model::resolution::{PINS_FILE, Pins, Resolve};
use jhost_sdk::{Context, Diagnostic, Graph, Result, options, project};

pub fn expand(context: &Context, graph: &Graph) -> Result<()> {
    let mut resolve: Resolve = context.config()?;
    resolve.pins = pins()?.into_iter().chain(resolve.pins).collect();
    graph.task("resolve", "resolve").config(&resolve)?;
    graph.task("download", "download").input("resolution", "resolve");
    graph.output("resolve");
    graph.output("download");
    if options::flag("pinning") {
        graph.task("pin", "publish:pin-tool").input("files", "resolve").input("files", "download");
        graph.output("pin");
    }
    Ok(())
}

fn pins() -> Result<Pins> {
    let text = String::from_utf8_lossy(&project::read(PINS_FILE)?.unwrap_or_default()).into_owned();
    let lines = (1..).zip(text.trim_start_matches('\u{feff}').lines().map(str::trim));
    let lines = lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
    let mut pins = Pins::new();
    for (number, line) in lines {
        let wrong = |message: &str| {
            let hint = "delete the line, and run `jhost pin`";
            Err(Diagnostic::error(message).at(PINS_FILE, number, 1).hint(hint).into())
        };
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [id, checksum] if id.contains(':') && checksum.contains('/') => {
                if pins.insert(id.into(), checksum.into()).is_some_and(|other| other != checksum) {
                    return wrong("an earlier line gives this file another checksum");
                }
            }
            _ => return wrong("a pin is `group:artifact:type:version` and `<algorithm>/<hex>`"),
        }
    }
    Ok(pins)
}
