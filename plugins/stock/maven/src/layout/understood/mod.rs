//! Finds every reason why a stand-in might not give what the real plug-in gives.
//!
//! The tables in [`goals`] list all settings of the real plug-ins, from their `plugin.xml`. What
//! depends on the project as well, such as a path that leaves the classes, is reported by the
//! stand-in that meets it.

mod expressions;
mod goals;
mod schema;
mod shapes;
mod version;

use jhost_pom::DEFAULT_PLUGIN_GROUP;

pub use self::{expressions::is_filtered_by_maven, version::Version};
use self::{goals::Goal, schema::Shape};
use super::mojo::Mojo;

/// Calls [`Mojo::warn`] for each such reason. An execution without a stand-in has none.
pub fn check(mojo: &Mojo<'_>) {
    let Some(goal) = Goal::of(mojo) else { return };
    let plugin_location = mojo.plugin.map_or(mojo.location, |plugin| &plugin.location);
    if let Some(plugin) = mojo.plugin {
        let group = if plugin.group.is_empty() { DEFAULT_PLUGIN_GROUP } else { &plugin.group };
        if group != goal.plugin.group {
            return mojo.warn(plugin_location, &format!("the group {group}"));
        }
        if !plugin.version.is_empty() && !goal.plugin.covers(&plugin.version) {
            return mojo.warn(plugin_location, &format!("the version {}", plugin.version));
        }
        if let Some(dependency) = plugin.dependencies.first() {
            mojo.warn(&dependency.location, "the <dependencies>");
        }
    }
    check_settings(mojo, &goal);
}

fn check_settings(mojo: &Mojo<'_>, goal: &Goal) {
    shapes::check_attributes(mojo, &mojo.configuration);
    let version = mojo.version();
    for setting in goal.settings().filter(|setting| setting.exists_in(version)) {
        if !matches!(setting.shape, Shape::Immaterial) {
            setting.names().for_each(|name| shapes::check_setting(mojo, setting, name));
        }
    }
    // Maven ignores an element that names no setting, but a later patch release may have added one.
    if version > goal.plugin.newest {
        for element in &mojo.configuration.children {
            if !goal.settings().any(|setting| setting.is_named(&element.name)) {
                mojo.warn(&element.location, &format!("<{}>", element.name));
            }
        }
    }
}

/// Whether the plug-in's version has no such setting, though other versions do.
pub fn lacks(mojo: &Mojo<'_>, name: &str) -> bool {
    let version = mojo.version();
    Goal::of(mojo).is_some_and(|goal| {
        goal.settings().any(|setting| !setting.exists_in(version) && setting.is_named(name))
    })
}

/// The version that Maven takes where the POM names none.
pub fn default_version(artifact: &str) -> Version {
    goals::plugin(artifact).map_or(Version::LATEST, |plugin| plugin.default)
}
