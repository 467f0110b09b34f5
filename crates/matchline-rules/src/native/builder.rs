//! Native rules made in code.

use std::collections::BTreeMap;
use std::fmt::Display;

use super::draft::Draft;
use crate::diagnostic::ParseError;
use crate::field::Field;
use crate::list::{Lists, Spelling};
use crate::rule::Rule;

/// Makes a [`Rule`] from values spelled as in a native rule file. A list is one string with commas.
///
/// ```
/// use matchline_rules::Rule;
///
/// let rule = Rule::builder()
///     .name("ssh from outside")
///     .proto("tcp")
///     .src("!10.0.0.0/8")
///     .dst_port("22, 2200-2299")
///     .build()?;
/// assert!(rule.condition().matches(&"tcp 192.0.2.1:4000 > 10.0.0.2:2222".parse()?));
/// # Ok::<(), matchline_rules::ParseError>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct RuleBuilder {
    name: Option<String>,
    action: Option<String>,
    fields: BTreeMap<Field, String>,
}

impl Rule {
    /// A builder for a rule that so far matches every packet.
    pub fn builder() -> RuleBuilder {
        RuleBuilder::default()
    }
}

impl RuleBuilder {
    /// Names the rule.
    pub fn name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Gives the rule an action, which is free text.
    pub fn action(self, action: impl Into<String>) -> Self {
        Self { action: Some(action.into()), ..self }
    }

    /// Tests the source address: `10.0.0.0/8, !10.0.0.1`.
    pub fn src(self, values: impl Display) -> Self {
        self.test(Field::Src, values)
    }

    /// Tests the destination address: `2001:db8::/32`.
    pub fn dst(self, values: impl Display) -> Self {
        self.test(Field::Dst, values)
    }

    /// Tests the protocol: `tcp, udp` or `47`.
    pub fn proto(self, values: impl Display) -> Self {
        self.test(Field::Proto, values)
    }

    /// Tests the source port: `1024-65535`.
    pub fn src_port(self, values: impl Display) -> Self {
        self.test(Field::SrcPort, values)
    }

    /// Tests the destination port: `80, 443`.
    pub fn dst_port(self, values: impl Display) -> Self {
        self.test(Field::DstPort, values)
    }

    /// Tests TCP flags, which must all hold: `syn,!ack`.
    pub fn tcp_flags(self, values: impl Display) -> Self {
        self.test(Field::TcpFlags, values)
    }

    /// Tests the ICMP or ICMPv6 type: `8, 128`.
    pub fn icmp_type(self, values: impl Display) -> Self {
        self.test(Field::IcmpType, values)
    }

    /// Tests the ICMP or ICMPv6 code: `0-3`.
    pub fn icmp_code(self, values: impl Display) -> Self {
        self.test(Field::IcmpCode, values)
    }

    /// Tests the DSCP: `ef` or `46`.
    pub fn dscp(self, values: impl Display) -> Self {
        self.test(Field::Dscp, values)
    }

    /// Tests the outermost VLAN tag: `100-199`.
    pub fn vlan(self, values: impl Display) -> Self {
        self.test(Field::Vlan, values)
    }

    /// Tests the kind of fragment: `none`, `first` or `later`.
    pub fn fragment(self, values: impl Display) -> Self {
        self.test(Field::Fragment, values)
    }

    fn test(mut self, field: Field, values: impl Display) -> Self {
        self.fields.insert(field, values.to_string());
        self
    }

    /// Makes the rule.
    ///
    /// # Errors
    ///
    /// If a value is not one of its field.
    pub fn build(self) -> Result<Rule, ParseError> {
        let mut draft = Draft::default();
        let mut lists = Lists::new(Spelling::Native, "only files have sets");
        for (&field, text) in &self.fields {
            draft.set(&mut lists, field, text).map_err(|mut fault| {
                fault.complaint.message.insert_str(0, &format!("{}: ", field.name()));
                fault
            })?;
        }
        let mut rule = Rule::new(draft.condition());
        if let Some(name) = self.name {
            rule = rule.with_name(name);
        }
        if let Some(action) = self.action {
            rule = rule.with_action(action);
        }
        Ok(rule)
    }
}
