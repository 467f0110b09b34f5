//! From files and folders to a rule set.

use std::fs;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use crate::collector::Collector;
use crate::fault::Quoted;
use crate::source::Source;
use crate::{
    Diagnostic, Format, LoadError, RuleSet, cisco, classbench, decode, native, recognise, snort,
};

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
        self.variables.push(Variables::One { name: name.into(), value: value.into() });
        self
    }

    /// Picks one access list, by name or number, from a Cisco configuration that has several.
    pub fn acl(self, name: impl Into<String>) -> Self {
        Self { acl: Some(name.into()), ..self }
    }

    /// Goes on past bad rules. Each keeps its number, never matches, and becomes a warning.
    pub fn skip_bad_rules(self, skip_bad_rules: bool) -> Self {
        Self { skip_bad_rules, ..self }
    }

    /// Every file that [`load`](Self::load) would read now, variable files included.
    ///
    /// A folder that cannot be listed adds none; `load` reports it.
    pub fn files(&self) -> Vec<PathBuf> {
        let rules = self.inputs.iter().flat_map(|input| match input {
            Input::Path(path) => files_at(path).unwrap_or_default(),
            Input::Text { .. } => Vec::new(),
        });
        let variables = self.variables.iter().filter_map(|variables| match variables {
            Variables::File(path) => Some(path.clone()),
            Variables::One { .. } => None,
        });
        rules.chain(variables).collect()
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
        let mut snort = snort::Parser::new(self.read_variables()?);
        let mut cisco = cisco::Parser::new(self.acl.as_deref());
        let mut parse = |source: Source| match recognise::format_of(&source, self.format)? {
            Some(Format::Native) => native.parse(&source, collector).map(drop),
            Some(Format::ClassBench) => classbench::parse(&source, collector).map(drop),
            Some(Format::Snort) => snort.parse(&source, collector),
            Some(Format::Cisco) => cisco.parse(&source, collector).map(drop),
            None => Ok(()),
        };
        for input in &self.inputs {
            match input {
                Input::Text { name, text } => parse(decode::bytes(name, text)?)?,
                Input::Path(path) => {
                    for file in files_at(path)? {
                        parse(decode::file(&file)?)?;
                    }
                }
            }
        }
        if let Some(notice) = snort.variables.stock_notice() {
            collector.warn(notice);
        }
        if let Some(acl) = self.acl.as_ref().filter(|_| !collector.has_read(Format::Cisco)) {
            let message =
                format!("no file is a Cisco configuration, so {} picks nothing", Quoted(acl));
            collector.warn(Diagnostic::new(message));
        }
        Ok(())
    }

    fn read_variables(&self) -> Result<snort::Variables, Diagnostic> {
        let has_file = self.variables.iter().any(|given| matches!(given, Variables::File(_)));
        let mut variables = snort::Variables::new(!has_file);
        for given in &self.variables {
            match given {
                Variables::File(path) => variables.read(&decode::file(path)?)?,
                Variables::One { name, value } => variables.define(name, value),
            }
        }
        Ok(variables)
    }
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
