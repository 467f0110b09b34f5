//! The variables of a `suricata.yaml` and of the files that it includes.
//!
//! Suricata reads keys in order. An included file's keys stand where the include does, and a key
//! that comes again drops all that it held, unless it is written as a path:
//!
//! ```yaml
//! vars:
//!   address-groups: {HOME_NET: 10.0.0.0/8, DMZ: 192.0.2.0/24}
//! vars.address-groups.HOME_NET: 10.1.0.0/16   # changes HOME_NET, and keeps DMZ
//! include: site.yaml                          # if this has a `vars:`, both are dropped
//! ```

mod place;
mod tree;

use std::collections::BTreeMap;
use std::rc::Rc;

use place::Place;
use tree::{Node, NodeId, Tree};

use super::includes::{Beside, Includes};
use super::variables::{self, Variables};
use crate::checklist::{Checklist, Complete};
use crate::collector::{Collector, Outcome};
use crate::diagnostic::Diagnostic;
use crate::fault::{Fault, Quoted};
use crate::list::{Definition, Meaning, Namespace, Origin};
use crate::source::{self, Source};
use crate::{limits, stray};

/// How many nodes may be visited, since aliases and includes can multiply them.
const MOST_VISITS: usize = 2_000_000;

/// How many nodes may be open within one another, through all aliases and includes.
const DEEPEST: usize = 128;

pub(super) fn read(
    source: Rc<Source>,
    variables: &mut Variables,
    includes: &mut Includes,
    collector: &mut Collector,
) -> Result<Complete, Diagnostic> {
    let mut reader = Reader {
        variables,
        includes,
        collector,
        defined: BTreeMap::new(),
        dropped: Vec::new(),
        visits: 0,
        depth: 0,
    };
    let complete = reader.file(source, &Place::Top)?;
    let Reader { defined, dropped, .. } = reader;
    for definition in dropped {
        if variables.lists.definition(&definition.name, definition.namespace).is_none() {
            variables.define(definition)?;
        }
    }
    for definition in defined.into_values() {
        variables.configure(definition)?;
    }
    Ok(complete)
}

struct File {
    source: Rc<Source>,
    tree: Tree,
}

impl File {
    fn parse(mut source: Rc<Source>) -> Result<Self, Diagnostic> {
        if source.text.len() > limits::VARIABLES {
            return Err(limits::too_many_variables(&source.name));
        }
        let mut parsed = Tree::parse(&source.text);
        if parsed.is_err() {
            source = Rc::new(source.with_text(with_plain_indentation(&source.text)));
            parsed = Tree::parse(&source.text);
        }
        match parsed {
            Ok(tree) => Ok(Self { source, tree }),
            Err(error) => {
                let at = source.line(error.marker().line() as u32).trim_ascii();
                let fault = Fault::new(at, format!("this is not valid YAML: {}", error.info()));
                let is_valid = |text: &str| Tree::parse(text).is_ok();
                let fault = stray::with_suspects(fault, &source, &source.text, is_valid);
                Err(source.diagnose(fault.help("correct the line, or make it a comment")))
            }
        }
    }

    /// The beginning of a node's text, for a message to mark.
    fn at(&self, id: NodeId) -> &str {
        const LONGEST: usize = 80;
        let text = &self.source.text;
        let rest = &text[text.floor_char_boundary(self.tree.offset(id))..];
        let glimpse = &rest[..rest.floor_char_boundary(LONGEST)];
        source::lines(glimpse).next().unwrap_or(glimpse)
    }

    fn origin(&self, id: NodeId) -> Origin {
        Origin::Near(self.source.clone(), self.source.line_of(self.at(id)))
    }
}

struct Reader<'r> {
    variables: &'r mut Variables,
    includes: &'r mut Includes,
    collector: &'r mut Collector,
    defined: BTreeMap<(Namespace, Rc<str>), Definition>,
    /// The variables that a repeated key has dropped, each with that as its meaning.
    dropped: Vec<Definition>,
    visits: usize,
    depth: usize,
}

impl Reader<'_> {
    /// Reads a file whose content stands at `place`.
    fn file(&mut self, source: Rc<Source>, place: &Place) -> Result<Complete, Diagnostic> {
        let file = File::parse(source)?;
        self.includes.enter(&file.source);
        let result = file.tree.documents.iter().try_for_each(|&id| self.value(&file, id, place));
        self.includes.leave();
        result?;
        // Each line is in the tree, and each node has been taken, reported or found elsewhere.
        let mut checklist = Checklist::new(&file.source);
        checklist.settle_text(&file.source.text, Outcome::Understood);
        checklist.finish()
    }

    /// Runs `read` on a node, within the limits.
    fn visit<T>(
        &mut self,
        file: &File,
        id: NodeId,
        read: impl FnOnce(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<T, Diagnostic> {
        self.visits += 1;
        if self.visits > MOST_VISITS || self.depth == DEEPEST {
            let message = "the YAML expands past the limit of 2 million values or 128 deep";
            let fault = Fault::new(file.at(id), message).help("does an alias lead to itself?");
            return Err(file.source.diagnose(fault));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    /// Reads the value at the top, at `vars` or at a group.
    fn value(&mut self, file: &File, id: NodeId, place: &Place) -> Result<(), Diagnostic> {
        self.visit(file, id, |reader| match file.tree.node(id) {
            Node::Null => Ok(()),
            Node::Mapping(children) => reader.mapping(file, children, place),
            Node::Include(name) => reader.include(file, id, name, place),
            Node::Alias(target) => {
                reader.report_alias(file, id);
                reader.value(file, *target, place)
            }
            Node::Text(_) | Node::Tagged | Node::Sequence(_) => {
                reader.report_left_out(
                    file,
                    id,
                    "expected keys with values, so this is left out".into(),
                );
                Ok(())
            }
        })
    }

    fn mapping(
        &mut self,
        file: &File,
        children: &[NodeId],
        place: &Place,
    ) -> Result<(), Diagnostic> {
        let entries = children.chunks_exact(2).map(|pair| (pair[0], pair[1]));
        let (merges, own): (Vec<_>, Vec<_>) =
            entries.partition(|&(key, _)| file.tree.text(key) == "<<");
        // A mapping's own keys win over merged ones, and the first of those over the rest.
        for (_, merged) in merges {
            for &id in items(&file.tree, &merged).iter().rev() {
                self.value(file, id, place)?;
            }
        }
        for (key, value) in own {
            self.visit(file, key, |reader| reader.entry(file, key, value, place))?;
        }
        Ok(())
    }

    fn entry(
        &mut self,
        file: &File,
        key: NodeId,
        value: NodeId,
        parent: &Place,
    ) -> Result<(), Diagnostic> {
        let name = file.tree.text(key);
        if name.eq_ignore_ascii_case("include") {
            return self.include_all(file, value, parent);
        }
        let place = parent.under(name);
        let is_path = name.contains('.');
        match place {
            Place::Variable(..) if is_path && matches!(file.tree.node(value), Node::Null) => {}
            Place::Variable(namespace, name) => {
                let mut text = String::new();
                let meaning = match self.spell(file, value, &mut text)? {
                    Ok(()) => Meaning::List(text.into()),
                    Err(reason) => Meaning::Unknown(reason.into()),
                };
                let origin = file.origin(key);
                let definition = Definition { name: name.clone(), namespace, meaning, origin };
                self.defined.insert((namespace, name), definition);
            }
            Place::Top | Place::Vars | Place::Group(_) => {
                if !is_path {
                    self.drop_all_at(&place, file, key);
                }
                self.value(file, value, &place)?;
            }
            Place::Lost => {
                let message =
                    format!("{} is in neither group of `vars`, so it is left out", Quoted(name));
                self.report_left_out(file, key, message);
            }
            Place::Elsewhere => {
                if let Some(misplaced) = misplaced_key(&file.tree, key, value) {
                    let message =
                        format!("{} is not within `vars`, so it is left out", Quoted(misplaced));
                    self.report_left_out(file, key, message);
                }
            }
        }
        Ok(())
    }

    /// Appends a variable's value to `list`. The inner error says why it has none.
    fn spell(
        &mut self,
        file: &File,
        id: NodeId,
        list: &mut String,
    ) -> Result<Result<(), &'static str>, Diagnostic> {
        if list.len() > limits::VARIABLES {
            return Err(limits::too_many_variables(&file.source.name));
        }
        self.visit(file, id, |reader| match file.tree.node(id) {
            Node::Text(text) => {
                // Long texts count for more, since each use of an alias copies them.
                reader.visits += text.len() / 16;
                list.push_str(text);
                Ok(Ok(()))
            }
            Node::Alias(target) => {
                reader.report_alias(file, id);
                reader.spell(file, *target, list)
            }
            Node::Sequence(items) => {
                list.push('[');
                for &item in items {
                    if let Err(reason) = reader.spell(file, item, list)? {
                        return Ok(Err(reason));
                    }
                    list.push(',');
                }
                list.push(']');
                Ok(Ok(()))
            }
            Node::Null => Ok(Err("this variable has no value")),
            Node::Tagged => {
                Ok(Err("YAML takes this variable's `!` for a tag; put its value in quotes"))
            }
            Node::Include(_) | Node::Mapping(_) => Ok(Err("this variable's value is no text")),
        })
    }

    /// Drops the variables within `place`, whose key has come again.
    fn drop_all_at(&mut self, place: &Place, file: &File, key: NodeId) {
        let is_within = |namespace| *place == Place::Vars || *place == Place::Group(namespace);
        // Looking through the variables is work that a file could ask for again and again.
        self.visits += self.defined.len();
        let location = file.source.location(file.source.line_of(file.at(key)));
        let reason: Rc<str> = format!(
            "Suricata drops this variable at {location}, where {} comes again and replaces all \
             that it held",
            Quoted(file.tree.text(key))
        )
        .into();
        let dropped = self.defined.extract_if(.., |&(namespace, _), _| is_within(namespace));
        self.dropped.extend(dropped.map(|(_, definition)| Definition {
            meaning: Meaning::Unknown(reason.clone()),
            ..definition
        }));
    }

    /// Follows the value of an `include` key: one name or a list of them.
    fn include_all(&mut self, file: &File, value: NodeId, place: &Place) -> Result<(), Diagnostic> {
        for &id in items(&file.tree, &value) {
            match file.tree.node(id) {
                Node::Null => {}
                Node::Text(name) | Node::Include(name) => self.include(file, id, name, place)?,
                _ => {
                    let fault = Fault::expected("the name of a file to include", file.at(id));
                    return Err(file.source.diagnose(fault));
                }
            }
        }
        Ok(())
    }

    fn include(
        &mut self,
        file: &File,
        id: NodeId,
        name: &str,
        place: &Place,
    ) -> Result<(), Diagnostic> {
        match self.includes.read(name, Beside::Outermost) {
            Ok(source) => self.file(source, place).map(drop),
            Err(refusal) => {
                self.includes.note_needed(&refusal);
                let at = file.at(id);
                if !refusal.is_unavailable() {
                    return Err(file.source.diagnose(refusal.fault(at, name)));
                }
                // Looking for a file and finding its line is work that aliases could multiply.
                self.visits += MOST_VISITS / limits::INCLUDES;
                self.collector.report(&file.source, refusal.warning(at, name));
                self.variables.note_left_out(&file.source.location(file.source.line_of(at)));
                Ok(())
            }
        }
    }

    fn report_alias(&mut self, file: &File, id: NodeId) {
        let message = "this alias is followed here, but Suricata 7 does not follow aliases";
        let fault = Fault::new(file.at(id), message).help("write the value out, or use `$NAME`");
        self.collector.report(&file.source, fault);
    }

    fn report_left_out(&mut self, file: &File, id: NodeId, message: String) {
        let at = file.at(id);
        let help = "variables go under `vars:`, and there under `address-groups:` or \
                    `port-groups:`; check the indentation";
        self.collector.report(&file.source, Fault::new(at, message).help(help));
        self.variables.note_left_out(&file.source.location(file.source.line_of(at)));
    }
}

/// `text` without what editors do and YAML forbids: tabs, and indentation before its first marks.
fn with_plain_indentation(text: &str) -> String {
    let lines = source::lines(text).map(|line| match line.trim_ascii() {
        mark @ ("%YAML 1.1" | "---") => mark.to_owned(),
        _ => line.replace('\t', "        "),
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// The items of a sequence, or else the value alone.
fn items<'t>(tree: &'t Tree, value: &'t NodeId) -> &'t [NodeId] {
    match tree.node(*value) {
        Node::Sequence(items) => items,
        _ => std::slice::from_ref(value),
    }
}

/// The first key that belongs in `vars`, in an entry that is outside it.
fn misplaced_key(tree: &Tree, key: NodeId, value: NodeId) -> Option<&str> {
    let belongs =
        |name: &str| variables::is_like_variable(name) || place::group_named(name).is_some();
    let mut entries = vec![(key, value)];
    while let Some((key, value)) = entries.pop() {
        if tree.text(key).split('.').any(belongs) {
            return Some(tree.text(key));
        }
        if let Node::Mapping(children) = tree.node(value) {
            entries.extend(children.chunks_exact(2).rev().map(|pair| (pair[0], pair[1])));
        }
    }
    None
}
