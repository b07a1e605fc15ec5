//! Whose grants reach which component.
//!
//! A name alone proves nothing, since a project chooses what goes by it. So the user's grants
//! follow a component that the user chose: a stock one, their own, or one with their checksum.

use jhost_engine::{Diagnostic, Grants};

use super::{EVERY, Files};

/// Who chose the code behind a name.
#[derive(Clone, Copy, PartialEq)]
pub enum Component<'a> {
    Stock,
    Users,
    Projects { checksum: Option<&'a str> },
}

impl Files<'_> {
    /// Adds all that the two files may grant a plug-in.
    pub(super) fn grant(
        &self,
        name: &str,
        component: Component,
        grants: &mut Grants,
        warnings: &mut Vec<Diagnostic>,
    ) {
        let users = |name| self.user.host.plugins.get(name);
        if let Some((declaration, granted)) =
            users(name).and_then(|it| Some((it, it.grants.as_ref()?)))
        {
            let pinned = declaration.checksum.as_deref();
            match component {
                Component::Users => grants.extend(granted),
                Component::Stock if pinned.is_none() => grants.extend(granted),
                Component::Stock => {}
                Component::Projects { checksum } if pinned.is_some() && checksum == pinned => {
                    grants.extend(granted);
                }
                Component::Projects { checksum } => warnings.push(self.withheld(name, checksum)),
            }
        }
        if let (Component::Projects { .. }, Some(policy)) = (component, users(EVERY)) {
            policy.grants.iter().for_each(|granted| grants.extend(granted));
        }
        match self.project.host.plugins.get(name).and_then(|it| it.grants.as_ref()) {
            Some(granted) if !self.untrusted => grants.extend(granted),
            Some(_) => warnings.push(
                self.project
                    .warning(name, "an untrusted project cannot grant its plug-ins anything"),
            ),
            None => {}
        }
    }

    fn withheld(&self, name: &str, checksum: Option<&str>) -> Diagnostic {
        let hint = match checksum {
            Some(checksum) => {
                format!("if you trust that one, write here:\nchecksum = \"{checksum}\"")
            }
            None => "if you trust that one, name its file here with `path`".to_owned(),
        };
        let message = format!("these grants do not pass to what the project calls `{name}`");
        self.user.warning(name, message).hint(hint)
    }
}
