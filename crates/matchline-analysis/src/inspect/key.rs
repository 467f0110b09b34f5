//! The layout of the search key.

use matchline_rules::Field;
use matchline_tcam::Layout;
use serde::Serialize;

/// The layout of the search key. Its first bit is the IP family.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Key {
    bits: u32,
    fields: Vec<KeyField>,
}

impl Key {
    pub(super) fn new(layout: &Layout) -> Self {
        let fields = layout.slots().iter().map(|slot| KeyField {
            field: slot.field(),
            offset: slot.cells().start,
            bits: slot.cells().end - slot.cells().start,
            presence_bit: slot.presence().is_some(),
        });
        Self { bits: layout.bits(), fields: fields.collect() }
    }

    /// The width of the key.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// The fields that the rules test, in the key's order.
    pub fn fields(&self) -> &[KeyField] {
        &self.fields
    }
}

/// One field of a [`Key`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct KeyField {
    field: Field,
    offset: u32,
    bits: u32,
    presence_bit: bool,
}

impl KeyField {
    /// The field.
    pub fn field(&self) -> Field {
        self.field
    }

    /// Where its value starts in the key.
    pub fn offset(&self) -> u32 {
        self.offset
    }

    /// The width of its value.
    pub fn bits(&self) -> u32 {
        self.bits
    }

    /// Whether one more bit, before the value, says if the packet has the field.
    pub fn presence_bit(&self) -> bool {
        self.presence_bit
    }
}
