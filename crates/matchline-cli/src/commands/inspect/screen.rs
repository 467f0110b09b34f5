//! An inspection on one screen: the answers first, and then the reasons for them.

use std::fmt::{self, Display, Formatter};

use matchline::RuleSet;
use matchline::inspect::{Fit, Inspection, Latency, Shadowed};

use crate::terminal::hardware;
use crate::terminal::layout::{Facts, TIE, paragraph};
use crate::terminal::numbers::{count, counted, decimal, figure};
use crate::terminal::table::Column::{Label, Number, Text};
use crate::terminal::table::Table;
use crate::terminal::words::{fit, list};

const MOST_COSTLY: usize = 5;
const MOST_SHADOWED: usize = 8;
const MOST_LISTED: usize = 4;
const NAME_WIDTH: usize = 48;

pub(super) struct Screen<'a> {
    pub(super) inspection: &'a Inspection,
    pub(super) rules: &'a RuleSet,
}

impl Display for Screen<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for sentence in self.answer() {
            f.write_str(&paragraph(&sentence))?;
        }
        let deepest = self.inspection.deepest();
        let most_hits = self.inspection.most_hits();
        let matches = bounded(deepest.matches(), deepest.upper_bound(), "rule", "rules");
        let hits = bounded(most_hits.hits(), most_hits.upper_bound(), "entry", "entries");

        let mut facts = Facts::default();
        facts.add("Rules", self.size());
        facts.add("Key", self.key());
        facts.add("Blocks", self.inspection.fit().and_then(blocks));
        facts.add(
            "Overlap",
            [
                format!("one packet can match {matches}, as this one does:"),
                deepest.header().to_string(),
                format!("one packet can hit {hits}, as this one does:"),
                most_hits.header().to_string(),
            ],
        );
        facts.add("Device", self.inspection.device().map(hardware::speed));
        facts.add("Worst case", self.worst_case());
        write!(f, "\n{facts}\n{}", self.encodings())?;
        self.costliest(f)?;
        self.shadowed(f)
    }
}

impl Screen<'_> {
    fn answer(&self) -> Vec<String> {
        let inspection = self.inspection;
        let mut answer = Vec::new();
        answer.extend(inspection.fit().and_then(capacity));
        answer.push(format!(
            "{} {} of {}.",
            counted(inspection.rules().count(), "rule takes", "rules take"),
            counted(inspection.rules().entries(), "TCAM entry", "TCAM entries"),
            counted(inspection.key().bits(), "bit", "bits"),
        ));
        if let Some(worst) = inspection.worst_case() {
            let pps = worst.sustained_pps();
            answer.push(format!(
                "The device keeps up with any traffic up to {}{TIE}pps ({}).",
                count(pps.value()),
                pps.source(),
            ));
        }
        match (inspection.shadowed().len(), inspection.undecided()) {
            (0, []) => answer.push("Every rule can be some packet's first match.".to_owned()),
            (0, _) => {}
            (shadowed, _) => {
                let shadowed = counted(shadowed, "rule", "rules");
                answer.push(format!("{shadowed} can never be a packet's first match."));
            }
        }
        answer
    }

    fn size(&self) -> Vec<String> {
        let totals = self.inspection.rules();
        let mut facts = vec![format!("{} entries a rule, on average", decimal(totals.expansion()))];
        if totals.shared() > 0 {
            let sharers = counted(totals.shared(), "rule shares", "rules share");
            facts.push(format!("{sharers} the entries of an earlier rule"));
        }
        if totals.skipped() > 0 {
            let skipped = counted(totals.skipped(), "bad rule was", "bad rules were");
            facts.push(format!("{skipped} skipped"));
        }
        if self.rules.iter().any(|(_, rule)| rule.is_candidate()) {
            facts.push("only headers are compared; options may tell the rules apart".into());
        }
        facts
    }

    fn key(&self) -> Vec<String> {
        let fields = self.inspection.key().fields();
        let mut widths = vec![format!("IP family{TIE}1")];
        for field in fields {
            let presence = if field.presence_bit() { "1+" } else { "" };
            widths.push(format!("{}{TIE}{presence}{}", field.field().name(), field.bits()));
        }
        let mut facts = vec![format!("the bits of an entry: {}", widths.join(", "))];
        if fields.iter().any(|field| field.presence_bit()) {
            facts.push("1+ is a bit that says whether the packet has the field".to_owned());
        }
        facts
    }

    fn worst_case(&self) -> Vec<String> {
        let (Some(worst), Some(device)) = (self.inspection.worst_case(), self.inspection.device())
        else {
            return vec!["none: no encoder has inputs for this many entries".into()];
        };
        let time = |latency: Latency| {
            let cycles = counted(latency.cycles().get(), "cycle", "cycles");
            format!("{}, or {cycles},", figure(latency.ns(), "ns"))
        };
        vec![
            format!("a packet that hits {} takes", counted(worst.hits(), "entry", "entries")),
            format!("{} if the device is idle", time(worst.idle())),
            format!("{} in a full queue of {}", time(worst.full_queue()), count(device.queue)),
        ]
    }

    /// The size and the fit under each way of turning ranges into entries.
    fn encodings(&self) -> Table {
        let asked = self.inspection.fit();
        let mut headings = vec!["With --ranges", "entries", "bits"];
        if asked.and_then(Fit::blocks).is_some() {
            headings.push("blocks");
        }
        if asked.and_then(Fit::capacity).is_some() {
            headings.push("fits");
        }
        let mut table = Table::new([Label, Number, Number, Number, Number]);
        table.row(headings);
        for encoding in self.inspection.encodings() {
            let mark = if encoding.is_chosen() { " (chosen)" } else { "" };
            let name = format!("  {}{mark}", encoding.ranges());
            let mut cells = vec![name, count(encoding.entries()), count(encoding.key_bits())];
            if let Some(fit) = encoding.fit() {
                if let Some(blocks) = fit.blocks() {
                    cells.push(count(blocks.used()));
                }
                if fit.capacity().is_some() {
                    cells.push(if fit.fits() { "yes" } else { "no" }.to_owned());
                }
            }
            table.row(cells);
        }
        table
    }

    fn costliest(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let costly: Vec<_> =
            self.inspection.costliest().iter().filter(|cost| cost.entries() > 1).collect();
        if costly.is_empty() {
            return Ok(());
        }
        let mut table = Table::new([Number, Number, Text]).indented(2);
        table.row(["rule", "entries", "name"]);
        for cost in costly.into_iter().take(MOST_COSTLY) {
            let mut name = fit(cost.name(), NAME_WIDTH);
            if cost.shared_with() > 0 {
                name += &format!(" (and {} more)", count(cost.shared_with()));
            }
            table.row([cost.rule().to_string(), count(cost.entries()), name]);
        }
        write!(f, "\nThe rules that take the most entries\n{table}")
    }

    fn shadowed(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut shadowed: Vec<&Shadowed> = self.inspection.shadowed().iter().collect();
        if !shadowed.is_empty() {
            // Those behind another action are the likeliest mistakes, so they come first.
            shadowed.sort_by_key(|rule| !rule.actions_differ());
            let mut table = Table::new([Number, Text, Label, Text]).indented(2);
            table.row(["rule", "shadowed by", "actions", "name"]);
            for rule in shadowed.iter().take(MOST_SHADOWED) {
                table.row(self.shadowed_row(rule));
            }
            writeln!(f, "\nShadowed rules: earlier rules match every packet that these do")?;
            write!(f, "{table}")?;
            if let Some(more @ 1..) = shadowed.len().checked_sub(MOST_SHADOWED) {
                writeln!(f, "  and {} more; --json lists them all", count(more))?;
            }
            let differing = shadowed.iter().filter(|rule| rule.actions_differ()).count();
            if differing > 0 {
                let differing = counted(differing, "is", "are");
                writeln!(f, "  {differing} behind another action, which is often a mistake.")?;
            }
        }
        let undecided = self.inspection.undecided();
        if !undecided.is_empty() {
            let doubt = format!(
                "The search ran out of --budget before it knew whether {} can come first: {}",
                counted(undecided.len(), "rule", "rules"),
                list(undecided, MOST_LISTED, undecided.len()),
            );
            write!(f, "\n{}", paragraph(&doubt))?;
        }
        Ok(())
    }

    fn shadowed_row(&self, shadowed: &Shadowed) -> [String; 4] {
        let by = shadowed.by();
        let (earlier, actions) = match by {
            [] => ("never matches".to_owned(), ""),
            _ if shadowed.actions_differ() => (list(by, MOST_LISTED, by.len()), "differ"),
            _ => (list(by, MOST_LISTED, by.len()), "same"),
        };
        let name = fit(&self.rules.label(shadowed.rule()), NAME_WIDTH);
        [shadowed.rule().to_string(), earlier, actions.to_owned(), name]
    }
}

/// What a header was found to reach, and the bound if that is higher.
fn bounded(found: u64, upper_bound: u64, one: &str, many: &str) -> String {
    let reached = counted(found, one, many);
    if found == upper_bound {
        return reached;
    }
    format!("{reached} (and perhaps up to {})", count(upper_bound))
}

/// Whether the rules fit the capacity, if one was given.
fn capacity(fit: &Fit) -> Option<String> {
    let verdict = if fit.fits() { "fit" } else { "do not fit" };
    Some(format!("The rules {verdict} in {}, with {}.", fit.capacity()?, headroom(fit)))
}

/// How many blocks the rules take, if a block's size was given.
fn blocks(fit: &Fit) -> Option<String> {
    let blocks = fit.blocks()?;
    let rest = match blocks.available() {
        Some(available) => format!("out of {}", count(available)),
        None => format!("with {}", headroom(fit)),
    };
    Some(format!(
        "{} of {} ({} wide, {} deep), {rest}",
        counted(blocks.used(), "block", "blocks"),
        blocks.size(),
        count(blocks.wide()),
        count(blocks.deep()),
    ))
}

/// What is to spare, or else only what there is too much of.
fn headroom(fit: &Fit) -> String {
    let entries = fit.headroom().entries();
    let bits = fit.headroom().bits();
    let mut amounts = Vec::new();
    if fit.fits() || entries < 0 {
        amounts.push(counted(entries.unsigned_abs(), "entry", "entries"));
    }
    if fit.fits() || bits < 0 {
        amounts.push(counted(bits.unsigned_abs(), "bit", "bits"));
    }
    amounts.join(" and ") + if fit.fits() { " to spare" } else { " too many" }
}
