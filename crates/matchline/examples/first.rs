//! Classifies one packet.
use matchline::{Classifier, Results};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let classifier: Classifier = "[[rule]]\nname = 'ssh'\nproto = 'tcp'\ndst_port = 22".parse()?;
    let header = "tcp 10.1.2.3:4000 > 10.9.9.9:22".parse()?;
    for (number, rule) in classifier.classify(&header, &mut Results::new()).iter() {
        println!("rule {number}: {}", rule.name().unwrap_or("unnamed"));
    }
    Ok(())
}
