//! An inspection on one screen.

use std::fmt::{self, Display};
use std::iter;

use matchline::RuleSet;
use matchline::inspect::{Fit, Inspection, KeyField, Latency, Shadowed};

use crate::terminal::{Table, count, counted, decimal, figure, fit, list};

const COSTLIEST: usize = 5;
const MOST_SHADOWED: usize = 8;
const MOST_LISTED: usize = 4;
const NAME_WIDTH: usize = 48;
const FIELDS_A_LINE: usize = 6;

pub(super) struct Screen<'a> {
    pub(super) inspection: &'a Inspection,
    pub(super) rules: &'a RuleSet,
}

impl Display for Screen<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let it = self.inspection;
        let (deepest, hits) = (it.deepest(), it.most_hits());
        let matches = bounded(deepest.matches(), deepest.upper_bound(), "rule", "rules");
        let lines = bounded(hits.hits(), hits.upper_bound(), "line", "lines");
        let mut facts = Table::new("<<");
        for (heading, lines) in [
            ("Rules", self.size()),
            ("Key", self.key()),
            ("Fit", it.fit().map(placement).unwrap_or_default()),
            ("Deepest", vec![format!("{matches}: {}", deepest.header())]),
            ("Most hits", vec![format!("{lines}: {}", hits.header())]),
            ("Worst case", self.worst_case()),
        ] {
            for (heading, line) in iter::once(heading).chain(iter::repeat("")).zip(&lines) {
                facts.row([heading, line]);
            }
        }
        write!(f, "{facts}\n{}", self.encodings())?;
        self.costliest(f)?;
        self.shadowed(f)
    }
}

impl Screen<'_> {
    fn size(&self) -> Vec<String> {
        let totals = self.inspection.rules();
        let mut size = format!(
            "{} in {}, {} a rule",
            counted(totals.count(), "rule", "rules"),
            counted(totals.entries(), "entry", "entries"),
            decimal(totals.expansion()),
        );
        if totals.shared() > 0 {
            size += &format!("; {} an earlier rule's", counted(totals.shared(), "shares", "share"));
        }
        let mut lines = vec![size];
        if totals.skipped() > 0 {
            let skipped = counted(totals.skipped(), "bad rule was", "bad rules were");
            lines.push(format!("{skipped} skipped"));
        }
        if self.rules.iter().any(|(_, rule)| rule.is_candidate()) {
            lines.push("only rule headers are compared; options may tell the rules apart".into());
        }
        lines
    }

    fn key(&self) -> Vec<String> {
        let key = self.inspection.key();
        let width = |it: &KeyField| {
            format!(
                "{} {}{}",
                it.field().name(),
                if it.presence_bit() { "1+" } else { "" },
                it.bits()
            )
        };
        let family = format!("{}: family 1", counted(key.bits(), "bit", "bits"));
        let parts: Vec<_> = iter::once(family).chain(key.fields().iter().map(width)).collect();
        parts.chunks(FIELDS_A_LINE).map(|line| line.join(", ")).collect()
    }

    fn worst_case(&self) -> Vec<String> {
        let Some((worst, device)) = self.inspection.worst_case().zip(self.inspection.device())
        else {
            return vec!["none: no encoder has inputs for this many entries".into()];
        };
        let time = |it: Latency| {
            format!("{}, {}", counted(it.cycles().get(), "cycle", "cycles"), figure(it.ns(), "ns"))
        };
        let (search, rate) = (device.search_cycles, worst.sustained_pps());
        vec![
            format!(
                "{} at {}, {} a search ({})",
                counted(worst.hits(), "hit", "hits"),
                figure(device.clock_mhz, "MHz"),
                counted(search.value().get(), "cycle", "cycles"),
                search.source(),
            ),
            format!("{} when idle", time(worst.idle())),
            format!("{} in a full queue of {}", time(worst.full_queue()), count(device.queue)),
            format!(
                "{} packets a second ({}) on any traffic, with no drops",
                count(rate.value()),
                rate.source(),
            ),
        ]
    }

    fn encodings(&self) -> Table {
        let cells = |fit: Option<&Fit>| {
            let blocks = fit.and_then(Fit::blocks).map(|blocks| ("blocks", count(blocks.used())));
            let fit = fit.filter(|fit| fit.capacity().is_some());
            let fits = fit.map(|fit| ("fits", if fit.fits() { "yes" } else { "no" }.to_owned()));
            blocks.into_iter().chain(fits)
        };
        let mut table = Table::new("<>>>>");
        let headings = cells(self.inspection.fit()).map(|(heading, _)| heading);
        table.row(["Ranges", "entries", "key bits"].into_iter().chain(headings));
        for it in self.inspection.encodings() {
            let name =
                format!("  {}{}", it.ranges(), if it.is_chosen() { " (chosen)" } else { "" });
            let size = [name, count(it.entries()), count(it.key_bits())];
            table.row(size.into_iter().chain(cells(it.fit()).map(|(_, cell)| cell)));
        }
        table
    }

    fn costliest(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let costly = self.inspection.costliest().iter().filter(|cost| cost.entries() > 1);
        if costly.clone().next().is_none() {
            return Ok(());
        }
        let mut table = Table::new(">><").indented(2);
        table.row(["rule", "entries", "name"]);
        for cost in costly.take(COSTLIEST) {
            let mut name = fit(cost.name(), NAME_WIDTH);
            if cost.shared_with() > 0 {
                name += &format!(" (and {} more)", count(cost.shared_with()));
            }
            table.row([cost.rule().to_string(), count(cost.entries()), name]);
        }
        write!(f, "\nCostliest rules\n{table}")
    }

    fn shadowed(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (shadowed, undecided) = (self.inspection.shadowed(), self.inspection.undecided());
        writeln!(f)?;
        if shadowed.is_empty() && undecided.is_empty() {
            return writeln!(f, "No rule is shadowed");
        }
        if !shadowed.is_empty() {
            // Those are the likeliest mistakes, so they are the last to be cut from the list.
            let (differing, others): (Vec<_>, Vec<_>) =
                shadowed.iter().partition(|it| it.actions_differ());
            let mut table = Table::new("><<<").indented(2);
            table.row(["rule", "shadowed by", "actions", "name"]);
            for it in differing.iter().chain(&others).take(MOST_SHADOWED) {
                table.row(self.shadowed_row(it));
            }
            let total = counted(shadowed.len(), "rule", "rules");
            write!(f, "{total} can never be a first match")?;
            if !differing.is_empty() {
                write!(f, ", {} behind another action", count(differing.len()))?;
            }
            write!(f, "\n{table}")?;
            if let Some(more @ 1..) = shadowed.len().checked_sub(MOST_SHADOWED) {
                writeln!(f, "  and {} more; --json lists them all", count(more))?;
            }
        }
        if !undecided.is_empty() {
            let total = counted(undecided.len(), "rule", "rules");
            let numbers = list(undecided, MOST_LISTED, undecided.len());
            writeln!(f, "{total} may or may not be shadowed: {numbers}")?;
        }
        Ok(())
    }

    fn shadowed_row(&self, it: &Shadowed) -> [String; 4] {
        let (by, actions) = match it.by() {
            [] => ("never matches".to_owned(), ""),
            by if it.actions_differ() => (list(by, MOST_LISTED, by.len()), "differ"),
            by => (list(by, MOST_LISTED, by.len()), "same"),
        };
        [it.rule().to_string(), by, actions.into(), fit(&self.rules.label(it.rule()), NAME_WIDTH)]
    }
}

/// What a header was found to reach, and the bound if that is higher.
fn bounded(found: u64, upper_bound: u64, one: &str, many: &str) -> String {
    let reached = counted(found, one, many);
    if found == upper_bound {
        return reached;
    }
    format!("{reached} found, and at most {}", count(upper_bound))
}

fn placement(fit: &Fit) -> Vec<String> {
    let amounts = [
        (fit.headroom().entries(), "entry", "entries"),
        (fit.headroom().bits().into(), "bit", "bits"),
    ];
    let amounts = amounts.into_iter().filter(|(spare, ..)| fit.fits() || *spare < 0);
    let amounts: Vec<_> =
        amounts.map(|(n, one, many)| counted(n.unsigned_abs(), one, many)).collect();
    let headroom = amounts.join(" and ") + if fit.fits() { " to spare" } else { " too many" };
    let verdict = if fit.fits() { "fits" } else { "does not fit" };
    let capacity = fit.capacity().map(|size| format!("{verdict} {size}, with {headroom}"));
    let blocks = fit.blocks().map(|blocks| {
        let used = counted(blocks.used(), "block", "blocks");
        let (wide, deep) = (count(blocks.wide()), count(blocks.deep()));
        let rest = match blocks.available() {
            Some(available) => format!("out of {}", count(available)),
            None => format!("with {headroom}"),
        };
        format!("{used} of {} ({wide} wide, {deep} deep), {rest}", blocks.size())
    });
    capacity.into_iter().chain(blocks).collect()
}
