//! A compiled rule set that classifies packets.

use std::fmt;
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use matchline_capture::Skip;
use matchline_rules::{Header, Loader, RuleSet};
use matchline_tcam::{Options, Tcam};

use crate::error::Error;
use crate::matches::{Listing, Matches, Results};
use crate::to_header::ToHeader;

/// A compiled rule set. It is cheap to clone, can be shared between threads, and needs no runtime.
///
/// Answers are written to a [`Results`], which each thread keeps for itself. Once that has grown
/// to fit, classifying allocates nothing.
///
/// ```
/// use matchline_sim::{Classifier, Results};
///
/// let classifier: Classifier = "[[rule]]\nproto = 'tcp'\ndst_port = 22".parse()?;
/// let mut results = Results::new();
/// let matches = classifier.classify(&"tcp 10.0.0.1:4000 > 10.0.0.2:22".parse()?, &mut results);
/// assert_eq!(matches.rules().len(), 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Classifier {
    tcam: Arc<Tcam>,
    version: u64,
}

impl Classifier {
    /// Compiles rules that were loaded by a [`Loader`] or built in code.
    ///
    /// # Errors
    ///
    /// If they expand to more than 16 million entries.
    pub fn new(rules: impl Into<Arc<RuleSet>>) -> Result<Self, Error> {
        Self::with_options(rules, Options::new())
    }

    /// Compiles rules with a choice of range encoding, sharing, entry limit or instruction set.
    ///
    /// # Errors
    ///
    /// If they expand to too many entries, or the processor lacks the instruction set.
    pub fn with_options(rules: impl Into<Arc<RuleSet>>, options: Options) -> Result<Self, Error> {
        let _span = tracing::info_span!("compile").entered();
        let tcam = Tcam::new(rules, options)?;
        tracing::info!(rules = tcam.rules().len(), entries = tcam.entries(), isa = %tcam.isa(), "compiled");
        Ok(Self { tcam: Arc::new(tcam), version: 1 })
    }

    /// Loads and compiles a rule file in any language, or a folder of `*.rules` files.
    ///
    /// # Errors
    ///
    /// If the rules cannot be read or compiled.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(Loader::new().path(path).load()?)
    }

    /// The rules.
    pub fn rules(&self) -> &RuleSet {
        self.tcam.rules()
    }

    /// The entries that the rules became.
    #[inline]
    pub fn tcam(&self) -> &Tcam {
        &self.tcam
    }

    /// Which version of a run's rules this is. The first is 1, and each replacement adds one.
    pub fn version(&self) -> u64 {
        self.version
    }

    /// The same rules as another version, for one who changes a [`Simulator`](crate::Simulator)'s
    /// rules by hand.
    #[must_use]
    pub fn with_version(self, version: u64) -> Self {
        Self { version, ..self }
    }

    /// Whether `other` is a clone of this classifier.
    pub(crate) fn is_clone_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.tcam, &other.tcam) && self.version == other.version
    }

    /// What the packet at `index` of `results` matched. Its rules must have been listed.
    #[inline]
    pub(crate) fn matches_in<'a>(
        &'a self,
        results: &'a Results,
        index: usize,
        header: &'a Header,
    ) -> Matches<'a> {
        results.matches(index, header, self.rules(), self.version)
    }

    /// Every rule that `header` matches.
    pub fn classify<'a>(&'a self, header: &Header, results: &'a mut Results) -> Matches<'a> {
        results.reset(Listing::ALL);
        self.tcam.search(std::slice::from_ref(header), |header| Some(header), &mut results.hits);
        results.list_rules(&self.tcam);
        // The answer may outlive the caller's header, so it borrows a copy.
        results.headers.push(Ok(*header));
        let kept = results.headers[0].as_ref().expect("a header was just pushed");
        self.matches_in(results, 0, kept)
    }

    /// Every rule that a raw frame or a pnet packet matches.
    ///
    /// # Errors
    ///
    /// If the packet has no whole IP header.
    pub fn classify_packet<'a>(
        &'a self,
        packet: &(impl ToHeader + ?Sized),
        results: &'a mut Results,
    ) -> Result<Matches<'a>, Skip> {
        Ok(self.classify(&packet.to_header()?, results))
    }

    /// The matches of each of `packets`, in order. This is several times faster than one by one.
    pub fn classify_batch<'a, P: ToHeader>(
        &'a self,
        packets: &[P],
        results: &'a mut Results,
    ) -> impl ExactSizeIterator<Item = Result<Matches<'a>, Skip>> + use<'a, P> {
        results.reset(Listing::ALL);
        results.headers.extend(packets.iter().map(P::to_header));
        self.tcam.search(&results.headers, |header| header.as_ref().ok(), &mut results.hits);
        results.list_rules(&self.tcam);
        let results = &*results;
        let headers = results.headers.iter().enumerate();
        headers.map(move |(index, header)| match header {
            Ok(header) => Ok(self.matches_in(results, index, header)),
            Err(reason) => Err(*reason),
        })
    }
}

impl FromStr for Classifier {
    type Err = Error;

    /// Compiles the text of a rule file in any language.
    fn from_str(text: &str) -> Result<Self, Error> {
        Self::new(text.parse::<RuleSet>()?)
    }
}

impl fmt::Debug for Classifier {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Classifier")
            .field("rules", &self.rules().len())
            .field("entries", &self.tcam.entries())
            .field("version", &self.version)
            .finish()
    }
}
