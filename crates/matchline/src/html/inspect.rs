//! The page of an inspection.

use super::device;
use super::page::{Body, Card, Cell, Page, Table, Tile};
use super::rules::{self, MOST_RULES};
use super::text::{counted, listed, measure, prefixed, whole};
use crate::RuleSet;
use crate::inspect::{Fit, Inspection, WorstCase};

pub(super) fn page(title: &str, inspection: &Inspection, rules: &RuleSet) -> Page {
    let totals = inspection.rules();
    let lead = format!(
        "{} in {} of {} bits, whatever the traffic.",
        counted(totals.count(), "rule", "rules"),
        counted(totals.entries(), "entry", "entries"),
        inspection.key().bits(),
    );
    let mut page = Page::new("inspect", title, lead);
    if !inspection.is_exact() {
        page.note(&format!(
            "The budget of {} steps ran out, so some figures are bounds. {} undecided.",
            whole(inspection.budget()),
            counted(inspection.undecided().len(), "rule is", "rules are"),
        ));
    }
    if rules.skipped() > 0 {
        page.note(&format!(
            "{} skipped.",
            counted(rules.skipped(), "bad rule was", "bad rules were")
        ));
    }
    page.tiles = tiles(inspection);

    let size = [costliest(inspection), key(inspection)];
    let sizes = match inspection.fit() {
        Some(fit) => vec![encodings(inspection), self::fit(fit)],
        None => vec![encodings(inspection).wide()],
    };
    page.section("Size", sizes.into_iter().chain(size));
    page.section("Worst case", [deepest(inspection, rules), limits(inspection)]);
    page.section("Shadowing", shadowing(inspection, rules));
    if let Some(report) = inspection.device() {
        page.section("Device", device::cards(report));
    }
    page
}

/// A figure that a search found, or the bounds that it left.
fn bounded(found: u64, bound: u64) -> String {
    if found == bound { whole(found) } else { format!("{} to {}", whole(found), whole(bound)) }
}

fn tiles(inspection: &Inspection) -> Vec<Tile> {
    let (totals, deepest) = (inspection.rules(), inspection.deepest());
    let entries = match totals.entries() {
        ..10_000_000 => whole(totals.entries()),
        many => prefixed(many as f64),
    };
    let size = match inspection.fit().and_then(Fit::capacity) {
        Some(capacity) => {
            Tile::new("Fits", if inspection.fits() { "Yes" } else { "No" }.into(), "")
                .detail(format!("{} × {} bits", whole(capacity.entries()), whole(capacity.bits())))
                .alarming(!inspection.fits())
        }
        None => Tile::new("Key", whole(inspection.key().bits()), "bits").detail(counted(
            inspection.key().fields().len(),
            "field",
            "fields",
        )),
    };
    let differing = inspection.shadowed().iter().filter(|it| it.actions_differ()).count();
    let mut tiles = vec![
        Tile::new("Entries", entries, "").detail(format!("{} a rule", measure(totals.expansion()))),
        size,
        Tile::new("Shadowed rules", whole(inspection.shadowed().len()), "")
            .detail(format!("{} by another action", whole(differing)))
            .alarming(differing > 0),
        Tile::new("Most matches", bounded(deepest.matches(), deepest.upper_bound()), "")
            .detail("for any one header"),
    ];
    if let Some(worst) = inspection.worst_case() {
        let (latency, rate) = (worst.idle().ns(), worst.sustained_pps());
        tiles.push(
            Tile::new("Worst idle latency", measure(latency.value()), "ns")
                .source(latency.source()),
        );
        tiles.push(
            Tile::new("Sustained rate", prefixed(rate.value() as f64), "pps").source(rate.source()),
        );
    }
    tiles
}

fn encodings(inspection: &Inspection) -> Card {
    let cells = |it: &crate::inspect::EncodingCost| it.entries() as f64 * f64::from(it.key_bits());
    let most = inspection.encodings().iter().map(cells).fold(0.0, f64::max);
    let rows = inspection.encodings().iter().map(|it| {
        let name = format!("{}{}", it.ranges(), if it.is_chosen() { " (chosen)" } else { "" });
        let fits = it.fit().filter(|fit| fit.capacity().is_some());
        let fits = fits.map(|fit| Cell::number(if fit.fits() { "yes" } else { "no" }));
        let size = [Cell::count(it.entries()), Cell::count(it.key_bits())];
        let area = [Cell::bar(cells(it), most), Cell::number(prefixed(cells(it)))];
        [Cell::label(name)].into_iter().chain(size).chain(area).chain(fits)
    });
    let table = Table::new(&["Encoding", "Entries", "Key bits", "", "Cells", "Fits"], rows, 0);
    let caption = "The matches are the same under each. Cells are entries times key bits.";
    Card::new("Range encodings", caption, Body::Table(table))
}

fn fit(fit: &Fit) -> Card {
    let size = |it: crate::inspect::Size| {
        Cell::number(format!("{} × {} bits", whole(it.entries()), whole(it.bits())))
    };
    let mut facts = Vec::from_iter(fit.capacity().map(|it| ("Capacity", size(it))));
    if let Some(blocks) = fit.blocks() {
        let of = blocks.available().map(|all| format!(" of {}", whole(all))).unwrap_or_default();
        let shape = format!("{} wide, {} deep", whole(blocks.wide()), whole(blocks.deep()));
        facts.push(("Block", size(blocks.size())));
        facts.push(("Blocks used", Cell::number(format!("{}{of}: {shape}", whole(blocks.used())))));
    }
    facts.push(("Entries to spare", Cell::count(fit.headroom().entries())));
    facts.push(("Bits to spare", Cell::count(fit.headroom().bits())));
    let caption = if fit.fits() { "The set fits." } else { "The set does not fit." };
    Card::new("Fit", caption, Table::of_facts(facts))
}

fn costliest(inspection: &Inspection) -> Card {
    let most = inspection.costliest().first().map_or(0.0, |it| it.entries() as f64);
    let rows = inspection.costliest().iter().map(|it| {
        let (bar, entries) = (Cell::bar(it.entries() as f64, most), Cell::count(it.entries()));
        [Cell::number(it.rule()), Cell::text(it.name()), bar, entries]
    });
    let table = Table::new(&["Rule", "Name", "", "Entries"], rows, 0);
    let caption = "Ranges, lists and negations multiply a rule's entries.";
    Card::new("Costliest rules", caption, table.or("No rule takes an entry."))
}

fn key(inspection: &Inspection) -> Card {
    let key = inspection.key();
    let fields = key.fields().iter().map(|it| {
        let extra = u32::from(it.presence_bit());
        (it.field().name(), it.offset() - extra, it.bits() + extra)
    });
    let rows = [("family", 0, 1)].into_iter().chain(fields).map(|(name, start, bits)| {
        [
            Cell::label(name),
            Cell::span(start.into(), bits.into(), key.bits().into()),
            Cell::count(bits),
        ]
    });
    let table = Table::new(&["Field", "Place in the key", "Bits"], rows, 0);
    let caption = "A field that a packet may lack has one more bit, for its presence.";
    Card::new("Key layout", caption, Body::Table(table))
}

fn deepest(inspection: &Inspection, rules: &RuleSet) -> Card {
    let (header, matches) = (inspection.deepest().header(), inspection.deepest().matches());
    let caption = format!("{header} matches {}.", counted(matches, "rule", "rules"));
    let table = rules::table(rules, rules.matches(&header), matches as usize);
    Card::new("The deepest header", caption, table.or("No header matches any rule."))
}

fn limits(inspection: &Inspection) -> Card {
    let most = inspection.most_hits();
    let facts = |worst: &WorstCase| {
        let rate = worst.sustained_pps();
        Table::of_facts([
            ("Most lines fired", Cell::number(bounded(most.hits(), most.upper_bound()))),
            ("Cycles on an idle device", Cell::count(worst.idle().cycles().get())),
            ("Latency on an idle device", Cell::figure(worst.idle().ns(), "ns")),
            ("Latency behind a full queue", Cell::figure(worst.full_queue().ns(), "ns")),
            ("Packets a second with no drop", Cell::count(rate.value()).source(rate.source())),
        ])
    };
    let too_large = Body::Empty("No encoder has enough inputs for these entries.");
    let caption = format!("If every packet were {}.", most.header());
    Card::new("Timing on any traffic", caption, inspection.worst_case().map_or(too_large, facts))
}

fn shadowing(inspection: &Inspection, rules: &RuleSet) -> Vec<Card> {
    let mut shadowed: Vec<_> = inspection.shadowed().iter().collect();
    shadowed.sort_by_key(|it| !it.actions_differ());
    let rows = shadowed.iter().take(MOST_RULES).map(|it| {
        let (by, actions) = match (it.by(), it.actions_differ()) {
            ([], _) => ("it matches nothing".to_owned(), ""),
            (by, differ) => (listed(by, 8, by.len()), if differ { "differ" } else { "same" }),
        };
        rules::cells(rules, it.rule()).into_iter().chain([Cell::text(by), Cell::label(actions)])
    });
    let headings = [&rules::HEADINGS[..], &["Covered by", "Their actions"]].concat();
    let table = Table::new(&headings, rows, shadowed.len());
    let caption = "These can never be a first match. Those under another action come first.";
    let mut cards = vec![Card::new("Shadowed rules", caption, table.or("None was found.")).wide()];

    if let undecided @ [_, ..] = inspection.undecided() {
        let table = rules::table(rules, undecided.iter().copied(), undecided.len());
        let caption = "The budget ran out before these were proved shadowed or not.";
        cards.push(Card::new("Undecided rules", caption, Body::Table(table)).wide());
    }
    cards
}
