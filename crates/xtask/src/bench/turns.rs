//! Times several things in turns.

/// Something to time. It returns its seconds.
pub(super) type Timed<'a> = Box<dyn FnMut() -> anyhow::Result<f64> + 'a>;

/// The best time of each of `things`. They take turns, so that a busy host slows them alike.
pub(super) fn best_of<const N: usize>(
    rounds: u32,
    mut things: [Timed<'_>; N],
) -> anyhow::Result<[f64; N]> {
    let mut best = [f64::INFINITY; N];
    for _ in 0..rounds {
        for (best, thing) in best.iter_mut().zip(&mut things) {
            *best = best.min(thing()?);
        }
    }
    Ok(best)
}
