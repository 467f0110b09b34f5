//! The places in a `suricata.yaml` that bear on variables.

use std::rc::Rc;

use crate::list::Namespace;

/// Where a value stands: `vars` holds two groups, and each group holds variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Top,
    Vars,
    Group(Namespace),
    Variable(Namespace, Rc<str>),
    /// Within `vars`, where Suricata does not look.
    Lost,
    /// Among the other settings.
    Elsewhere,
}

impl Place {
    /// The place of the value of `key`, which may be a path such as `vars.port-groups.SSH_PORTS`.
    pub(super) fn under(&self, key: &str) -> Self {
        key.split('.').fold(self.clone(), |place, name| place.child(name))
    }

    fn child(&self, name: &str) -> Self {
        match self {
            Self::Top if name.eq_ignore_ascii_case("vars") => Self::Vars,
            Self::Top | Self::Elsewhere => Self::Elsewhere,
            Self::Vars => group_named(name).map_or(Self::Lost, Self::Group),
            Self::Group(namespace) => Self::Variable(*namespace, name.into()),
            Self::Variable(..) | Self::Lost => Self::Lost,
        }
    }
}

/// Suricata reads a `_` in a setting's name as `-`.
pub(super) fn group_named(name: &str) -> Option<Namespace> {
    match name.to_ascii_lowercase().replace('_', "-").as_str() {
        "address-groups" => Some(Namespace::Addresses),
        "port-groups" => Some(Namespace::Ports),
        _ => None,
    }
}
