//! A YAML file as a tree that keeps repeated keys, their order and their places.
//!
//! Suricata gives a meaning to all three, so no deserialiser will do.

use foldhash::HashMap;
use granit_parser::{Event, Parser, ScalarStyle, ScanError, Tag};

/// A node's index in its [`Tree`]. An alias may lead back to a node that holds it.
#[derive(Clone, Copy, Debug)]
pub(super) struct NodeId(usize);

#[derive(Debug)]
pub(super) enum Node {
    Null,
    Text(String),
    /// `!include name`.
    Include(String),
    /// A value with any other tag, which is mostly a `!` that lacks its quotes.
    Tagged,
    Alias(NodeId),
    Sequence(Vec<NodeId>),
    /// Keys and values in turn.
    Mapping(Vec<NodeId>),
}

#[derive(Debug, Default)]
pub(super) struct Tree {
    /// Each node, with the offset in the text where it begins.
    nodes: Vec<(Node, usize)>,
    pub(super) documents: Vec<NodeId>,
}

impl Tree {
    pub(super) fn parse(text: &str) -> Result<Self, ScanError> {
        let mut tree = Self::default();
        let mut anchors: HashMap<usize, NodeId> = HashMap::default();
        // The collections that have begun and not ended, outermost first.
        let mut open: Vec<NodeId> = Vec::new();
        for event in Parser::new_from_str(text) {
            let (event, span) = event?;
            let node = match &event {
                Event::Scalar { value, style, tag, .. } => scalar(value, *style, tag.as_deref()),
                Event::SequenceStart { tag: Some(tag), .. } if !tag.is_yaml_core_schema() => {
                    Node::Tagged
                }
                Event::SequenceStart { .. } => Node::Sequence(Vec::new()),
                Event::MappingStart { .. } => Node::Mapping(Vec::new()),
                Event::Alias { anchor_id, .. } => {
                    anchors.get(anchor_id).map_or(Node::Null, |&target| Node::Alias(target))
                }
                Event::SequenceEnd { .. } | Event::MappingEnd { .. } => {
                    open.pop();
                    continue;
                }
                _ => continue,
            };
            let id = NodeId(tree.nodes.len());
            match open.last().map(|parent| &mut tree.nodes[parent.0].0) {
                Some(Node::Sequence(children) | Node::Mapping(children)) => children.push(id),
                // The items of a tagged sequence are of no use.
                Some(_) => {}
                None => tree.documents.push(id),
            }
            if matches!(event, Event::SequenceStart { .. } | Event::MappingStart { .. }) {
                open.push(id);
            }
            if let Some(anchor) = event.anchor_id() {
                anchors.insert(anchor, id);
            }
            tree.nodes.push((node, span.start.byte_offset().unwrap_or(0)));
        }
        Ok(tree)
    }

    pub(super) fn node(&self, id: NodeId) -> &Node {
        &self.nodes[id.0].0
    }

    pub(super) fn offset(&self, id: NodeId) -> usize {
        self.nodes[id.0].1
    }

    /// The text of a key or a value, or nothing if it has none.
    pub(super) fn text(&self, id: NodeId) -> &str {
        match self.node(id) {
            Node::Text(text) => text,
            _ => "",
        }
    }
}

fn scalar(value: &str, style: ScalarStyle, tag: Option<&Tag>) -> Node {
    match tag {
        Some(tag) if tag.parts() == ("!", "include") => Node::Include(value.into()),
        Some(tag) if !tag.is_yaml_core_schema() => Node::Tagged,
        _ if matches!(style, ScalarStyle::Plain { .. })
            && ["", "~", "null", "Null", "NULL"].contains(&value) =>
        {
            Node::Null
        }
        _ => Node::Text(value.into()),
    }
}
