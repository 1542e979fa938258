//! The experiment file of a seed.

use std::fs;
use std::path::{Path, PathBuf};

use crate::dice::Dice;
use crate::families;
use crate::frame::Frame;
use crate::scene::Truth;

pub struct Case {
    seed: u64,
    experiment: String,
    /// The name and content of the grid's file.
    data: Option<(String, Vec<u8>)>,
    pub truth: Truth,
}

impl Case {
    pub fn new(seed: u64) -> Self {
        let (kind, dice) = (families::kind_of(seed), &mut Dice::new(seed));
        let scene = (kind.draw)(dice);
        let timed =
            scene.current.iter().flatten().chain([&scene.speed]).any(|text| text.contains('T'))
                || scene.grid.as_ref().is_some_and(|g| !g.series.is_empty());
        let frame = Frame::random(dice, scene.upright || scene.grid.is_some(), timed);
        let [radius, error] = [scene.truth.radius, scene.truth.error].map(|t| frame.duration(t));
        assert!(radius.is_finite() && radius > 0.0, "seed {seed} is not well posed");

        let mut lines = vec![
            format!("# Seed {seed}, {kind}. The radius is {radius} within {error:.1e}."),
            format!("# Before it was scaled, turned and shifted, the speed was {}", scene.speed),
            format!("region: {}", frame.shape(&scene.region)),
        ];
        lines.extend(scene.domain.map(|domain| format!("domain: {}", frame.shape(&domain))));
        let data = scene.grid.map(|grid| {
            let (entry, name, file) = grid.write(&frame, &seed.to_string());
            lines.push(format!("grids: {{g: {entry}}}"));
            (name, file)
        });
        lines.extend(scene.current.map(|current| format!("current: {}", frame.current(&current))));
        lines.extend(scene.is_on_grid.then(|| "solver: {engine: grid}".into()));
        let span = |&(name, ends): &(&str, [f64; 2])| {
            let [from, to] =
                if name == "t0" { ends.map(|end| frame.t0 + frame.duration(end)) } else { ends };
            format!("{name}: {{from: {from}, to: {to}}}")
        };
        let spans: Vec<String> = scene.spans.iter().map(span).collect();
        lines.extend((!spans.is_empty()).then(|| format!("worst_case: {{{}}}", spans.join(", "))));
        let has_starts = scene.spans.iter().any(|span| span.0 == "t0");
        lines.extend((!has_starts).then(|| format!("t0: {}", frame.t0)));
        lines.extend([
            format!("speed: {}", frame.formula(&scene.speed)),
            format!("centers: {}", frame.points(&scene.centers)),
            "method: evaluate\nfigures: []\n".into(),
        ]);
        Self { seed, experiment: lines.join("\n"), data, truth: Truth { radius, error } }
    }

    /// Returns the path of the experiment. With a relative `tolerance`, it checks the truth.
    pub fn write(&self, folder: &Path, tolerance: Option<f64>) -> PathBuf {
        fs::create_dir_all(folder).unwrap();
        if let Some((name, file)) = &self.data {
            fs::write(folder.join(name), file).unwrap();
        }
        let Truth { radius, error } = self.truth;
        let check = tolerance.map_or(String::new(), |fraction| {
            let within = fraction * radius + error;
            format!("checks: [{{quantity: radius, expected: {radius}, tolerance: {within:.2e}}}]\n")
        });
        let path = folder.join(format!("{}.yaml", self.seed));
        fs::write(&path, self.experiment.clone() + &check).unwrap();
        path
    }
}
