//! What a packet must meet to match a rule.

mod text;

use smallvec::SmallVec;

use crate::field::Family;
use crate::header::Header;
use crate::term::Term;

/// What a packet must meet to match a rule: any one of some [`Term`]s.
///
/// Conditions are kept in a canonical form, so that different spellings compare equal and can
/// share their TCAM entries. The default condition has no terms, and never matches.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Condition {
    terms: SmallVec<[Term; 1]>,
}

impl Condition {
    /// The condition that is met when any of `terms` is.
    pub fn any_of(terms: impl IntoIterator<Item = Term>) -> Self {
        let mut terms: SmallVec<[Term; 1]> =
            terms.into_iter().filter_map(Term::canonical).collect();
        if terms.len() > 1 {
            merge_families(&mut terms);
        }
        Self { terms }
    }

    /// The alternatives. One packet may meet several.
    #[inline]
    pub fn terms(&self) -> &[Term] {
        &self.terms
    }

    /// Whether `header` meets the condition. This is the plain level: the oracle for the others.
    pub fn matches(&self, header: &Header) -> bool {
        self.terms.iter().any(|term| term.matches(header))
    }
}

impl From<Term> for Condition {
    #[inline]
    fn from(term: Term) -> Self {
        term.canonical()
            .map_or_else(Self::default, |term| Self { terms: SmallVec::from_buf([term]) })
    }
}

/// Sorts the terms, and writes a test that holds for any address of both families once.
fn merge_families(terms: &mut SmallVec<[Term; 1]>) {
    let of = |family| {
        let terms = terms.iter().filter(|term| term.family().is_none_or(|own| own == family));
        let mut terms: Vec<Term> = terms.filter_map(Term::for_both_families).collect();
        terms.sort_unstable();
        terms
    };
    let v4 = of(Family::V4);
    let v6 = of(Family::V6);
    for term in terms.iter_mut() {
        if let Some(both) = term.for_both_families()
            && v4.binary_search(&both).is_ok()
            && v6.binary_search(&both).is_ok()
        {
            *term = both;
        }
    }
    terms.sort_unstable();
    terms.dedup();
    terms.shrink_to_fit();
}
