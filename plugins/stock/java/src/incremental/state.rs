//! What one compilation leaves for the next.

use std::collections::{BTreeMap, BTreeSet};

use jhost_build_model::folders::{CLASSES, GENERATED};
use jhost_build_model::path::join;
use jhost_classfile::ClassFile;
use jhost_java_modules::CLASS_FILE;
use jhost_sdk::{Context, Error, Tree, TreeBuilder};
use serde::{Deserialize, Serialize};

use super::surroundings::Surroundings;
use super::{Result, arguments, class_file, companions, doubt, read_each};
use crate::javac::{Javac, Run};
use crate::messages::{Kind, Message};
use crate::processors::Processing;
use crate::split;
use crate::survey::{Names, Surveyed, UNRESOLVED};
use crate::view::View;

const NOTES: &str = "notes";
const SHOWN: &str = "shown";

pub struct State {
    /// Exactly what javac wrote.
    pub classes: Tree,
    pub generated: Tree,
    /// See [`View::shown`]. Empty without processors.
    pub shown: Tree,
    pub notes: Notes,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Notes {
    pub surroundings: Surroundings,
    pub processing: Processing,
    pub files: BTreeMap<String, File>,
    /// The packages that the classes read from jars refer to.
    pub jar_packages: BTreeSet<String>,
    /// The files of `shown` that processors have opened.
    pub opened: BTreeSet<String>,
    /// The warnings that are about no source file.
    pub warnings: Vec<Message>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct File {
    /// Nothing for a file that a processor generated.
    pub digest: Option<String>,
    pub outline: u64,
    pub declarations: u64,
    pub names: Names,
    pub names_in_constants: Names,
    /// The fields that are compile-time constants.
    pub constants: Names,
    /// See [`Sources::class_root`](crate::sources::Sources::class_root).
    class_root: String,
    pub classes: Vec<Class>,
    /// See [`Surveyed::supertypes`].
    pub supertypes: Vec<String>,
    /// Whether it has a top-level class of another name than its own.
    has_auxiliary: bool,
    pub warnings: Vec<Message>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Class {
    pub name: String,
    /// The superclass first.
    pub supertypes: Vec<String>,
    /// See [`companions::borrows`].
    pub borrows: bool,
}

impl State {
    pub fn load(context: &Context) -> Result<Self> {
        let Some(state) = context.state().filter(|state| state.contains(NOTES)) else {
            return doubt("there is no earlier compilation with these settings");
        };
        match postcard::from_bytes(&state.read(NOTES)?) {
            Ok(notes) => Ok(Self {
                classes: state.subtree(CLASSES),
                generated: state.subtree(GENERATED),
                shown: state.subtree(SHOWN),
                notes,
            }),
            Err(_) => doubt("the notes of the last compilation are unreadable"),
        }
    }

    pub fn keep(&self, context: &Context) -> jhost_sdk::Result<()> {
        let state = TreeBuilder::new();
        state.write(NOTES, postcard::to_stdvec(&self.notes).map_err(Error::from)?)?;
        state.adopt(CLASSES, &self.classes, "")?;
        state.adopt(GENERATED, &self.generated, "")?;
        state.adopt(SHOWN, &self.shown, "")?;
        context.keep_state(&state.finish()?);
        Ok(())
    }

    /// A doubt here holds for every later compilation with the same settings.
    pub fn after_clean(javac: &Javac, run: &Run) -> Result<Self> {
        if let Some(reason) = javac.why_plain() {
            return doubt(reason);
        }
        if !javac.modules().is_empty() && run.processing.key.is_some() {
            return doubt("processors run on several modules together");
        }
        let advice = &javac.config.compilation.advisory_arguments;
        let is_about_links =
            |it: &&String| it.starts_with("-Xdoclint") && !javac.modules().is_empty();
        if let Some(option) = advice.iter().find(|it| !is_about_links(it)) {
            return doubt(format!("with `{option}`, javac may need to see every file"));
        }
        if let Some(reason) = &run.processing.needs_all {
            return doubt(reason);
        }
        arguments::check(&javac.arguments)?;
        let (surroundings, processing) = (Surroundings::of(javac), run.processing.clone());
        let shown = if processing.processes { View::of(javac)?.shown } else { Tree::empty() };
        let notes = Notes { surroundings, processing, ..Notes::default() };
        let mut state =
            Self { classes: Tree::empty(), generated: run.generated.clone(), shown, notes };
        state.notes.warnings = state.absorb(javac, run)?;
        Ok(state)
    }

    /// This state as if some source files had never been compiled.
    pub fn without<'a>(&self, paths: impl Iterator<Item = &'a String>) -> Result<Self> {
        let (classes, mut notes) = (TreeBuilder::new(), self.notes.clone());
        classes.adopt("", &self.classes, "")?;
        for file in paths.filter_map(|path| notes.files.remove(path)) {
            for class in &file.classes {
                classes.remove(&join(&file.class_root, &class_file(&class.name)));
            }
        }
        Ok(Self {
            classes: classes.finish()?,
            generated: self.generated.clone(),
            shown: self.shown.clone(),
            notes,
        })
    }

    /// Adds the classes and notes of a successful run. Returns its warnings about no file of its own.
    pub fn absorb(&mut self, javac: &Javac, run: &Run) -> Result<Vec<Message>> {
        if !run.strays.is_empty() {
            return doubt("a processor writes outside of javac's output folders");
        }
        let before = &mut self.notes.processing.properties;
        if !before.is_given_as(&run.processing.properties) {
            return doubt("processors read a further property");
        }
        before.clone_from(&run.processing.properties);
        let Some(survey) = &run.survey else {
            return doubt("javac did not say which classes came from which file");
        };
        if let Some(name) = survey.namesakes.first() {
            return doubt(format!("the JDK has a class {} too", name.replace('/', ".")));
        }
        let retained = self.notes.files.values().flat_map(|file| &file.classes);
        let mut names = BTreeSet::from_iter(retained.map(|class| &class.name));
        let mut made = survey.sources.iter().flat_map(|source| &source.classes);
        if let Some(twice) = made.find(|name| class_file(name) != CLASS_FILE && !names.insert(name))
        {
            return doubt(format!("two files declare {}", twice.replace('/', ".")));
        }
        for source in &survey.sources {
            if javac.sources.excluded.contains_key(&source.path) {
                return doubt(format!("{} is excluded, but needed", source.path));
            }
            if source.supertypes.iter().any(|name| name == UNRESOLVED) {
                return doubt(format!(
                    "javac did not say what the classes of {} extend",
                    source.path
                ));
            }
            let digest = javac.sources.selected.get(&source.path).cloned();
            let file =
                File::new(digest, source, &run.classes, javac.sources.class_root(&source.path))?;
            // From a class file, javac can tell such a class only by optional debugging information.
            if file.has_auxiliary && arguments::lints_auxiliary_classes(&javac.arguments) {
                return doubt(format!(
                    "-Xlint checks the uses of the auxiliary class in {}",
                    source.path
                ));
            }
            self.notes.files.insert(source.path.clone(), file);
        }
        self.notes.jar_packages.extend(survey.jar_packages.iter().cloned());
        self.notes.opened.extend(run.opened.iter().cloned());
        let compiled: BTreeSet<_> = survey.sources.iter().map(|source| &source.path).collect();
        let mut unplaced = Vec::new();
        for message in &run.messages {
            let file = self
                .notes
                .files
                .get_mut(&message.path)
                .filter(|_| compiled.contains(&message.path));
            match (message.kind, file) {
                (Kind::Warning, Some(file)) => file.warnings.push(message.clone()),
                (Kind::Warning, None) => unplaced.push(message.clone()),
                // A note sums up one run.
                _ => crate::messages::emit([message]),
            }
        }
        let classes = TreeBuilder::new();
        classes.adopt("", &self.classes, "")?;
        classes.adopt("", &run.classes, "")?;
        self.classes = classes.finish()?;
        Ok(unplaced)
    }

    /// The warnings of every file, whenever it was compiled.
    pub fn messages(&self) -> impl Iterator<Item = &Message> {
        self.notes.warnings.iter().chain(self.notes.files.values().flat_map(|file| &file.warnings))
    }
}

impl File {
    fn new(
        digest: Option<String>,
        source: &Surveyed,
        output: &Tree,
        class_root: &str,
    ) -> Result<Self> {
        let paths: Vec<_> =
            source.classes.iter().map(|name| join(class_root, &class_file(name))).collect();
        let (mut classes, mut constants) = (Vec::new(), Vec::new());
        let (stem, mut has_auxiliary) = (split(&source.path).1.trim_end_matches(".java"), false);
        read_each(output, &paths, |_, bytes| {
            let class = ClassFile::parse(bytes)?;
            has_auxiliary |= class.nesting()?.is_none() && split(&class.name()?).1 != stem;
            for field in &class.fields {
                if class.find_attribute(&field.attributes, "ConstantValue").is_some() {
                    constants.push(class.pool.utf8(field.name)?.into_owned());
                }
            }
            classes.push(Class {
                name: class.name()?.into_owned(),
                supertypes: class.supertypes()?.into_iter().map(Into::into).collect(),
                borrows: companions::borrows(&class)?,
            });
            Ok(())
        })?;
        Ok(Self {
            digest,
            outline: source.outline,
            declarations: source.declarations,
            names: source.names.clone(),
            names_in_constants: source.names_in_constants.clone(),
            constants: constants.into_iter().collect(),
            class_root: class_root.to_owned(),
            classes,
            supertypes: source.supertypes.clone(),
            has_auxiliary,
            warnings: Vec::new(),
        })
    }
}
