//! The parts that several designs share.

use crate::netlist::{Builder, Net};

/// The OR of each group of `width` inputs.
pub(crate) fn summarize(b: &Builder, d: &[Net], width: usize) -> Vec<Net> {
    d.chunks(width).map(|group| b.or(group)).collect()
}

/// For each input, whether a higher one is active.
pub(crate) fn outranked(b: &Builder, d: &[Net]) -> Vec<Net> {
    let groups = if d.len() > 4 { outranked(b, &summarize(b, d, 4)) } else { vec![Net::LOW] };
    let in_group = |(group, outranked): (&[Net], Net)| -> Vec<Net> {
        (1..=group.len()).map(|next| b.or([&group[next..], &[outranked]].concat())).collect()
    };
    d.chunks(4).zip(groups).flat_map(in_group).collect()
}

/// The paper's PRI: keeps only the highest active input, and that only if `enable` is high.
pub(crate) fn prioritize(b: &Builder, d: &[Net], enable: Net) -> Vec<Net> {
    d.iter().zip(outranked(b, d)).map(|(&bit, lost)| b.and([bit, b.not(lost), enable])).collect()
}

/// The paper's ENC: the position of the only active input.
pub(crate) fn position(b: &Builder, one_hot: &[Net]) -> Vec<Net> {
    let bit = |bit: u32| {
        let upper_halves = one_hot.chunks(1 << bit).skip(1).step_by(2);
        b.or(upper_halves.flatten().copied().collect::<Vec<_>>())
    };
    (0..one_hot.len().ilog2()).map(bit).collect()
}

/// One line for each value of `index`, high when it has that value.
pub(crate) fn decode(b: &Builder, index: &[Net]) -> Vec<Net> {
    if let [bit] = *index {
        return vec![b.not(bit), bit];
    }
    let (low, high) = index.split_at(index.len() / 2);
    let low = decode(b, low);
    let lines = |high| low.iter().map(move |&low| b.and([high, low]));
    decode(b, high).into_iter().flat_map(lines).collect()
}

/// The word `high` where `select` is high, and otherwise the word `low`.
pub(crate) fn choose(b: &Builder, select: Net, high: &[Net], low: &[Net]) -> Vec<Net> {
    high.iter().zip(low).map(|(&high, &low)| b.mux(select, high, low)).collect()
}

/// Word number `index` of `words`, which lie end to end.
pub(crate) fn select(b: &Builder, words: &[Net], index: &[Net]) -> Vec<Net> {
    let Some((&top, rest)) = index.split_last() else { return words.to_vec() };
    let (low, high) = words.split_at(words.len() / 2);
    choose(b, top, &select(b, high, rest), &select(b, low, rest))
}
