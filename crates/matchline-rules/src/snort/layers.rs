//! Reading the files and values that the user gave, each over those before it.
//!
//! A `snort.lua` computes with values and not with names, so it must know what later files define
//! before it runs. Those may in turn use what it defines. All are therefore rehearsed once.

use std::rc::Rc;

use super::engine::Engine;
use super::later::Later;
use super::parser::Parser;
use super::recognise;
use crate::collector::Collector;
use crate::diagnostic::Diagnostic;
use crate::list::Meaning;
use crate::source::Source;

/// A file of variables, or one value.
pub(crate) enum Layer<'a> {
    File(Rc<Source>),
    Value { name: &'a str, value: &'a str },
}

/// The names that one layer defines, in order, with their meanings.
type Defined = Vec<(Rc<str>, Meaning)>;

/// Gives `parser`, which has read nothing yet, the variables of `layers`.
pub(crate) fn configure(
    parser: &mut Parser,
    layers: &[Layer<'_>],
    collector: &mut Collector,
) -> Result<(), Diagnostic> {
    let mut defined = vec![Defined::new(); layers.len()];
    if has_file_after_script(layers) {
        let mut rehearsal = Parser::new(parser.includes.clone(), false);
        for index in 0..layers.len() {
            // A fault that remains when the later files are known is reported below.
            let _ = read(&mut rehearsal, layers, &defined, index, &mut Collector::default());
            defined[index] = rehearsal.take_configured();
        }
    }
    (0..layers.len()).try_for_each(|index| read(parser, layers, &defined, index, collector))
}

fn has_file_after_script(layers: &[Layer<'_>]) -> bool {
    let mut files = layers.iter().filter_map(|layer| match layer {
        Layer::File(source) => Some(source),
        Layer::Value { .. } => None,
    });
    files.next_back();
    files.any(|source| recognise::engine_of(source) == Engine::Snort3)
}

/// Reads the layer at `index`. `defined` holds what is known of each layer.
fn read(
    parser: &mut Parser,
    layers: &[Layer<'_>],
    defined: &[Defined],
    index: usize,
    collector: &mut Collector,
) -> Result<(), Diagnostic> {
    match &layers[index] {
        Layer::Value { name, value } => parser.give(name, value),
        Layer::File(source) => {
            let mut later = Later::default();
            for (layer, definitions) in layers.iter().zip(defined).skip(index + 1) {
                if let Layer::Value { name, value } = layer {
                    later.give(name, value);
                }
                for (name, meaning) in definitions {
                    later.define(name, meaning);
                }
            }
            parser.configure(source, &later, collector)?;
        }
    }
    Ok(())
}
