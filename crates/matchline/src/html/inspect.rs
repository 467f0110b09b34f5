//! The page of an inspection.

use matchline_analysis::inspect::{EncodingCost, Fit, Inspection, Size};
use matchline_rules::RuleSet;

use super::page::{Body, Card, Page, Tile};
use super::rules::{self, MOST_RULES};
use super::table::{Cell, Table};
use super::text::{
    counted, dimensions, listed, measure, prefixed, skipped_rules, whole, yes_or_no,
};
use super::{device, gloss};

/// The most rules that are named as covering one shadowed rule.
const MOST_COVERING: usize = 8;

pub(super) fn page(title: &str, inspection: &Inspection, rules: &RuleSet) -> Page {
    let totals = inspection.rules();
    let subject = format!(
        "{} in {} of {} bits, whatever the traffic.",
        counted(totals.count(), "rule", "rules"),
        counted(totals.entries(), "TCAM entry", "TCAM entries"),
        inspection.key().bits(),
    );
    let mut page = Page::new("inspect", title, answer(inspection), subject);
    if !inspection.is_exact() {
        page.note(&format!(
            "The budget of {} steps ran out, so some figures are bounds. {} undecided. \
             Raise --budget for exact answers.",
            whole(inspection.budget()),
            counted(inspection.undecided().len(), "rule is", "rules are"),
        ));
    }
    if rules.skipped() > 0 {
        page.note(&skipped_rules(rules.skipped()));
    }
    page.tiles(tiles(inspection));

    let mut size_cards = match inspection.fit() {
        Some(fit) => vec![encodings(inspection), headroom(fit)],
        None => vec![encodings(inspection).wide()],
    };
    size_cards.extend([costliest(inspection), key(inspection)]);
    page.section("Size", size_cards);
    page.section("Worst case", [deepest(inspection, rules), limits(inspection)]);
    page.section("Shadowing", shadowing(inspection, rules));
    if let Some(report) = inspection.device() {
        page.section("Device", device::cards(report));
    }
    page
}

/// Whether the rules fit, if that was asked, and whether any is shadowed.
fn answer(inspection: &Inspection) -> String {
    let mut sentences = Vec::new();
    if let Some(capacity) = capacity(inspection) {
        let verb = if inspection.fits() { "fit" } else { "do not fit" };
        sentences.push(format!("The rules {verb} a TCAM of {}.", size(capacity)));
    }
    let shadowed = counted(inspection.shadowed().len(), "rule", "rules");
    let is_settled = inspection.undecided().is_empty();
    sentences.push(match (inspection.shadowed().is_empty(), is_settled) {
        (true, true) => "No rule is hidden by earlier ones.".to_owned(),
        (true, false) => "No rule was found to be hidden by earlier ones, but some may be.".into(),
        (false, true) => format!("{shadowed} can never be a packet's first match."),
        (false, false) => format!("At least {shadowed} can never be a packet's first match."),
    });
    sentences.join(" ")
}

fn capacity(inspection: &Inspection) -> Option<Size> {
    inspection.fit()?.capacity()
}

fn size(size: Size) -> String {
    dimensions(size.entries(), size.bits())
}

/// A figure that a search found, or the bounds that it left.
fn bounded(found: u64, upper_bound: u64) -> String {
    if found == upper_bound {
        return whole(found);
    }
    format!("{} to {}", whole(found), whole(upper_bound))
}

fn tiles(inspection: &Inspection) -> Vec<Tile> {
    let mut tiles = Vec::new();

    let totals = inspection.rules();
    let entries = match totals.entries() {
        ..10_000_000 => whole(totals.entries()),
        many => prefixed(many as f64),
    };
    let per_rule = format!("{} a rule", measure(totals.expansion()));
    tiles.push(Tile::new("Entries", entries, "").detail(per_rule));

    if let Some(capacity) = capacity(inspection) {
        let fits = if inspection.fits() { "Yes" } else { "No" };
        let tile = Tile::new("Fits", fits.to_owned(), "").detail(size(capacity));
        tiles.push(tile.alarming(!inspection.fits()));
    } else {
        let key = inspection.key();
        let fields = counted(key.fields().len(), "field", "fields");
        tiles.push(Tile::new("Search key", whole(key.bits()), "bits").detail(fields));
    }

    let shadowed = inspection.shadowed();
    let differing = shadowed.iter().filter(|rule| rule.actions_differ()).count();
    tiles.push(
        Tile::new("Shadowed rules", whole(shadowed.len()), "")
            .detail(format!("{} by another action", whole(differing)))
            .alarming(differing > 0),
    );

    let deepest = inspection.deepest();
    let most_matches = bounded(deepest.matches(), deepest.upper_bound());
    tiles.push(Tile::new("Most matches", most_matches, "").detail("for any one packet"));

    if let Some(worst) = inspection.worst_case() {
        let latency = worst.idle().ns();
        let tile = Tile::new("Worst idle latency", measure(latency.value()), "ns");
        tiles.push(tile.source(latency.source()));

        let rate = worst.sustained_pps();
        let tile = Tile::new("No drops up to", prefixed(rate.value() as f64), "pps");
        tiles.push(tile.source(rate.source()));
    }
    tiles
}

fn encodings(inspection: &Inspection) -> Card {
    let cell_count = |cost: &EncodingCost| cost.entries() as f64 * f64::from(cost.key_bits());
    let most_cells = inspection.encodings().iter().map(cell_count).fold(0.0, f64::max);
    let has_capacity = capacity(inspection).is_some();

    let mut headings = vec!["Encoding", "Entries", "Key bits", "", "Cells"];
    if has_capacity {
        headings.push("Fits");
    }
    let mut rows = Vec::new();
    for cost in inspection.encodings() {
        let chosen = if cost.is_chosen() { " (chosen)" } else { "" };
        let name = Cell::label(format!("{}{chosen}", cost.ranges()));
        let mut row = vec![
            name.gloss(gloss::of_ranges(cost.ranges())),
            Cell::count(cost.entries()),
            Cell::count(cost.key_bits()),
            Cell::bar(cell_count(cost), most_cells),
            Cell::number(prefixed(cell_count(cost))),
        ];
        if has_capacity {
            row.push(Cell::number(yes_or_no(cost.fit().is_some_and(Fit::fits))));
        }
        rows.push(row);
    }
    let caption = "Ways to turn a range of ports into entries. The matches are the same under \
                   each. Cells are entries times key bits.";
    Card::new("Range encodings", caption, Body::Table(Table::new(&headings, rows)))
}

fn headroom(fit: &Fit) -> Card {
    let mut facts = Vec::new();
    if let Some(capacity) = fit.capacity() {
        facts.push(("Capacity", Cell::number(size(capacity))));
    }
    if let Some(blocks) = fit.blocks() {
        let mut used = whole(blocks.used());
        if let Some(available) = blocks.available() {
            used += &format!(" of {}", whole(available));
        }
        used += &format!(": {} wide, {} deep", whole(blocks.wide()), whole(blocks.deep()));
        facts.push(("Block", Cell::number(size(blocks.size()))));
        facts.push(("Blocks used", Cell::number(used)));
    }
    facts.push(("Entries to spare", Cell::count(fit.headroom().entries())));
    facts.push(("Bits to spare", Cell::count(fit.headroom().bits())));
    let caption = match fit.capacity() {
        None => "What the set takes in blocks of this size.",
        Some(_) if fit.fits() => "The set fits.",
        Some(_) => "The set does not fit. A figure below 0 is what is lacking.",
    };
    Card::new("Fit", caption, Body::Table(Table::of_facts(facts)))
}

fn costliest(inspection: &Inspection) -> Card {
    let costs = inspection.costliest();
    let most_entries = costs.iter().map(|cost| cost.entries()).max().unwrap_or(0);
    let rows = costs.iter().map(|cost| {
        vec![
            Cell::number(cost.rule()),
            Cell::text(cost.name()),
            Cell::bar(cost.entries() as f64, most_entries as f64),
            Cell::count(cost.entries()),
        ]
    });
    let table = Table::new(&["Rule", "Name", "", "Entries"], rows.collect());
    let caption = "Ranges, lists and negations multiply a rule's entries.";
    Card::new("Costliest rules", caption, Body::table_or(table, "No rule takes an entry."))
}

fn key(inspection: &Inspection) -> Card {
    let key = inspection.key();
    let row = |name: &str, start: u32, bits: u32| {
        let place = Cell::bar_from(start.into(), bits.into(), key.bits().into());
        vec![Cell::label(name), place, Cell::count(bits)]
    };
    let mut rows = vec![row("IP version", 0, 1)];
    for field in key.fields() {
        let presence_bits = u32::from(field.presence_bit());
        let start = field.offset() - presence_bits;
        rows.push(row(field.field().name(), start, presence_bits + field.bits()));
    }
    let table = Table::new(&["Field", "Place in the key", "Bits"], rows);
    let caption = "The key is the part of a header that is compared with the entries. A field \
                   that a packet may lack has one more bit, for its presence.";
    Card::new("Key layout", caption, Body::Table(table))
}

fn deepest(inspection: &Inspection, rules: &RuleSet) -> Card {
    let header = inspection.deepest().header();
    let matches = inspection.deepest().matches();
    let caption = format!("{header} matches {}.", counted(matches, "rule", "rules"));
    let table = rules::table(rules, rules.matches(&header), matches as usize);
    let body = Body::table_or(table, "No header matches any rule.");
    Card::new("The header that matches the most rules", caption, body)
}

fn limits(inspection: &Inspection) -> Card {
    let title = "Timing on any traffic";
    let most = inspection.most_hits();
    let caption = format!("If every packet were the slowest, {}.", most.header());
    let Some(worst) = inspection.worst_case() else {
        let too_large = Body::Empty("No device that can be modelled holds this many entries.");
        return Card::new(title, caption, too_large);
    };
    let rate = worst.sustained_pps();
    let facts = [
        ("Entries that it matches (hits)", Cell::number(bounded(most.hits(), most.upper_bound()))),
        ("Cycles on an idle device", Cell::count(worst.idle().cycles().get())),
        ("Latency on an idle device", Cell::figure(worst.idle().ns(), "ns")),
        ("Latency behind a full queue", Cell::figure(worst.full_queue().ns(), "ns")),
        ("Packets a second with no drop", Cell::count(rate.value()).source(rate.source())),
    ];
    Card::new(title, caption, Body::Table(Table::of_facts(facts)))
}

fn shadowing(inspection: &Inspection, rules: &RuleSet) -> Vec<Card> {
    let mut shadowed: Vec<_> = inspection.shadowed().iter().collect();
    shadowed.sort_by_key(|rule| !rule.actions_differ());
    let mut rows = Vec::new();
    for rule in shadowed.iter().take(MOST_RULES) {
        let mut row = rules::cells(rules, rule.rule());
        if rule.by().is_empty() {
            row.extend([Cell::text("it matches nothing"), Cell::label("")]);
        } else {
            row.push(Cell::text(listed(rule.by(), MOST_COVERING, rule.by().len())));
            row.push(Cell::label(if rule.actions_differ() { "differ" } else { "same" }));
        }
        rows.push(row);
    }
    let headings = [&rules::HEADINGS[..], &["Covered by", "Their actions"]].concat();
    let table = Table::new(&headings, rows).first_of(shadowed.len());
    let caption = "Earlier rules match every packet that these do, so these are never a first \
                   match. Those under another action come first.";
    let body = Body::table_or(table, "None was found.");
    let mut cards = vec![Card::new("Shadowed rules", caption, body).wide()];

    let undecided = inspection.undecided();
    if !undecided.is_empty() {
        let table = rules::table(rules, undecided.iter().copied(), undecided.len());
        let caption = "The budget ran out before these were proved shadowed or not.";
        cards.push(Card::new("Undecided rules", caption, Body::Table(table)).wide());
    }
    cards
}
