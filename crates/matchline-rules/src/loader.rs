//! From files and folders to a rule set.

use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::str::FromStr;
use std::sync::Arc;

use foldhash::HashSet;

use crate::checklist::Complete;
use crate::collector::Collector;
use crate::diagnostic::{Diagnostic, LoadError};
use crate::fault::Quoted;
use crate::format::Format;
use crate::rule_set::RuleSet;
use crate::source::Source;
use crate::{cisco, classbench, decode, native, pasted, recognise, snort};

/// Says where rules are and how to read them. It can load them any number of times.
///
/// ```
/// use matchline_rules::Loader;
///
/// let rules = Loader::new()
///     .text("acl", "@10.0.0.0/8 0.0.0.0/0 0 : 65535 22 : 22 0x06/0xFF")
///     .load()?;
/// assert_eq!(rules.len(), 1);
/// # Ok::<(), matchline_rules::LoadError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Loader {
    inputs: Vec<Input>,
    format: Option<Format>,
    variables: Vec<Variables>,
    acl: Option<String>,
    skip_bad_rules: bool,
    include_boundary: Option<PathBuf>,
}

#[derive(Clone, Debug)]
enum Input {
    Path(PathBuf),
    Text { name: String, text: Arc<[u8]> },
}

#[derive(Clone, Debug)]
enum Variables {
    File(PathBuf),
    One { name: String, value: String },
}

impl Variables {
    fn layer(&self) -> Result<snort::Layer<'_>, Diagnostic> {
        Ok(match self {
            Self::File(path) => snort::Layer::File(Rc::new(uncoloured(decode::file(path)?))),
            Self::One { name, value } => snort::Layer::Value { name, value },
        })
    }
}

impl Loader {
    /// A loader with no rules to read.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a file, or the `*.rules` files of a folder, sorted by name.
    ///
    /// Rules are numbered on from those added before.
    pub fn path(mut self, path: impl AsRef<Path>) -> Self {
        self.inputs.push(Input::Path(path.as_ref().into()));
        self
    }

    /// Adds the contents of a file that is already in memory. Messages call it `name`.
    ///
    /// A text includes no files, so one from a stranger cannot read any.
    pub fn text(mut self, name: impl Into<String>, text: impl AsRef<[u8]>) -> Self {
        self.inputs.push(Input::Text { name: name.into(), text: text.as_ref().into() });
        self
    }

    /// Reads every file in this language, instead of recognising each from its content.
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Takes Snort variables from a `snort.conf`, `snort.lua` or `suricata.yaml`.
    ///
    /// Of the definitions from this and [`var`](Self::var), the last wins. Without any file,
    /// Suricata's stock values lie beneath them.
    pub fn vars_file(mut self, path: impl AsRef<Path>) -> Self {
        self.variables.push(Variables::File(path.as_ref().into()));
        self
    }

    /// Defines one Snort variable.
    pub fn var(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        let name: String = name.into();
        let name = name.trim().trim_start_matches('$').to_owned();
        self.variables.push(Variables::One { name, value: value.into() });
        self
    }

    /// Lets Snort and Suricata files include only the files within `folder`, for when they are not
    /// trusted. Links are followed before that is judged.
    pub fn includes_within(self, folder: impl AsRef<Path>) -> Self {
        Self { include_boundary: Some(folder.as_ref().into()), ..self }
    }

    /// Picks one access list, by name or number, from a Cisco configuration that has several.
    pub fn acl(self, name: impl Into<String>) -> Self {
        Self { acl: Some(name.into()), ..self }
    }

    /// Goes on past bad rules. Each keeps its number, never matches, and becomes a warning.
    pub fn skip_bad_rules(self, skip_bad_rules: bool) -> Self {
        Self { skip_bad_rules, ..self }
    }

    /// Every file that [`load`](Self::load) would read now: rules, variables, and the files that
    /// those include.
    ///
    /// A folder that cannot be listed adds none; `load` reports it. A pipe is not searched for
    /// includes, since that would use it up.
    pub fn files(&self) -> Vec<PathBuf> {
        let rule_files = self.rule_files();
        let mut snort = self.snort_parser();
        let regular = self.variables.iter().filter(|given| match given {
            Variables::File(path) => path.is_file(),
            Variables::One { .. } => true,
        });
        // A fault only ends the list early. It is the load that reports it.
        let layers: Vec<_> = regular.filter_map(|given| given.layer().ok()).collect();
        let _ = snort::configure(&mut snort, &layers, &mut Collector::default());
        for path in &rule_files {
            if let Some(source) = self.snort_source(path) {
                snort.follow_includes(source);
            }
        }
        let mut files = rule_files;
        files.extend(self.variable_files());
        let mut listed: HashSet<PathBuf> = files.iter().cloned().collect();
        let included = snort.includes.into_needed();
        files.extend(included.into_iter().filter(|path| listed.insert(path.clone())));
        files
    }

    fn rule_files(&self) -> Vec<PathBuf> {
        let files = self.inputs.iter().flat_map(|input| match input {
            Input::Path(path) => files_at(path).unwrap_or_default(),
            Input::Text { .. } => Vec::new(),
        });
        files.collect()
    }

    fn variable_files(&self) -> Vec<PathBuf> {
        let files = self.variables.iter().filter_map(|variables| match variables {
            Variables::File(path) => Some(path.clone()),
            Variables::One { .. } => None,
        });
        files.collect()
    }

    /// The text of `path`, if that is a regular file of Snort rules.
    fn snort_source(&self, path: &Path) -> Option<Source> {
        let format_of = |source: &Source| recognise::format_of(source, self.format).ok().flatten();
        if !path.is_file() {
            return None;
        }
        // A large file in another language is not read twice.
        let early_format = decode::head(path).and_then(|head| format_of(&head));
        if early_format.is_some_and(|format| format != Format::Snort) {
            return None;
        }
        Some(uncoloured(decode::file(path).ok()?))
            .filter(|source| format_of(source) == Some(Format::Snort))
    }

    /// Reads the rules.
    ///
    /// # Errors
    ///
    /// If a file cannot be read, is in no known language or is past a limit, or a rule is bad.
    pub fn load(&self) -> Result<RuleSet, LoadError> {
        let mut collector = Collector::new(self.skip_bad_rules);
        let fatal = self.collect(&mut collector).err();
        collector.finish(fatal)
    }

    fn collect(&self, collector: &mut Collector) -> Result<(), Diagnostic> {
        let mut native = native::Parser::default();
        let mut cisco = cisco::Parser::new(self.acl.as_deref());
        let mut snort = self.snort_parser();
        let layers: Vec<_> =
            self.variables.iter().map(Variables::layer).collect::<Result<_, _>>()?;
        snort::configure(&mut snort, &layers, collector)?;
        // A file that the user named is read in its own turn, and not where another includes it.
        for path in self.rule_files() {
            snort.includes.claim_rules(&path);
        }
        let mut parse = |source: Source| -> Result<(), Diagnostic> {
            let plain = pasted::without_colours(&source);
            let format = recognise::format_of(plain.as_ref().unwrap_or(&source), self.format)?;
            // Cisco's parser makes sense of all that a terminal wrote, and not only of colours.
            let source = plain.filter(|_| format != Some(Format::Cisco)).unwrap_or(source);
            let _: Complete = match format {
                Some(Format::Native) => native.parse(&source, collector)?,
                Some(Format::ClassBench) => classbench::parse(&source, collector)?,
                Some(Format::Snort) => snort.parse(source, collector)?,
                Some(Format::Cisco) => cisco.parse(&source, collector)?,
                None => return Ok(()),
            };
            Ok(())
        };
        for input in &self.inputs {
            match input {
                Input::Text { name, text } => parse(decode::bytes(name, text)?)?,
                Input::Path(path) => {
                    for file in files_at(path)? {
                        let source = decode::file(&file)?;
                        let is_from_folder = file != *path;
                        if !(is_from_folder && snort::is_address_list(&source)) {
                            parse(source)?;
                        }
                    }
                }
            }
        }
        snort.finish(collector);
        if let Some(acl) = self.acl.as_ref().filter(|_| !collector.has_read(Format::Cisco)) {
            let message =
                format!("no file is a Cisco configuration, so {} picks nothing", Quoted(acl));
            collector.warn(Diagnostic::new(message));
        }
        Ok(())
    }

    fn snort_parser(&self) -> snort::Parser {
        let configurations = self.variable_files();
        let with_stock = configurations.is_empty();
        let includes = snort::Includes::new(configurations, self.include_boundary.as_deref());
        snort::Parser::new(includes, with_stock)
    }
}

fn uncoloured(source: Source) -> Source {
    pasted::without_colours(&source).unwrap_or(source)
}

/// The rule files of the folder at `path`, or else `path` itself.
fn files_at(path: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let name = path.display().to_string();
    let unreadable = |error| decode::unreadable(&name, &error);
    let mut files = Vec::new();
    for entry in fs::read_dir(path).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let name = entry.file_name().to_string_lossy().to_ascii_lowercase();
        // As in a shell, `*` leaves out hidden files, such as the `._` twins that macOS writes.
        if name.ends_with(".rules") && !name.starts_with('.') && !entry.path().is_dir() {
            files.push(entry.path());
        }
    }
    files.sort();
    if files.is_empty() {
        return Err(Diagnostic::new(format!("the folder {name} has no `*.rules` files"))
            .with_help("name a file, or the folder that directly holds the rules"));
    }
    Ok(files)
}

/// Loads rules in any language from one text.
impl FromStr for RuleSet {
    type Err = LoadError;

    fn from_str(text: &str) -> Result<Self, LoadError> {
        Loader::new().text("<text>", text).load()
    }
}
