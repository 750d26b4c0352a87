//! Trains a model on one corpus, and scores it on another.
//!
//!     cargo run --release --example train_and_score train.conllu dev.conllu my-model

use votetag::{Evaluator, Tagger, Trainer};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [train, dev, folder] = &std::env::args_os().skip(1).collect::<Vec<_>>()[..] else {
        return Err("give a corpus to train on, one to score on, and a folder for the model".into());
    };
    let model = Trainer::new().train(&[train], folder)?;
    for warning in model.warnings() {
        eprintln!("warning: {warning}");
    }
    let report = Evaluator::new().evaluate(&Tagger::new(model), dev)?;
    for system in &report.systems {
        let (all, unknown) = (system.overall.accuracy, system.unknown.accuracy);
        println!(
            "{}: {:.2}% of all words, {:.2}% of unknown ones",
            system.name,
            all.unwrap_or(0.0),
            unknown.unwrap_or(0.0)
        );
    }
    Ok(())
}
