//! The `solver` key: settings, with their ranges checked.

use geometry::numbers::short;
use solve::{EngineChoice, PaperOptions, Settings};

use super::{At, Fault, Number, limits, spec};

impl spec::Solver {
    /// These settings, with those of `defaults` where it has none.
    pub fn over(self, defaults: Self) -> Self {
        Self {
            tolerance: self.tolerance.or(defaults.tolerance),
            seed: self.seed.or(defaults.seed),
            effort: self.effort.or(defaults.effort),
            engine: self.engine.or(defaults.engine),
            gap: self.gap.or(defaults.gap),
            markers: self.markers.or(defaults.markers),
            dt: self.dt.or(defaults.dt),
            gamma: self.gamma.or(defaults.gamma),
        }
    }

    /// Whether it sets more than the seed and the effort.
    pub fn is_set(&self) -> bool {
        self.engine.is_some()
            || self.markers.is_some()
            || [self.tolerance, self.gap, self.dt, self.gamma].iter().any(Option::is_some)
    }

    pub fn settings(&self) -> Result<Settings, Fault> {
        let mut settings = Settings::default();
        settings.tolerance = positive(self.tolerance, "tolerance", 1.0)?;
        settings.gap = positive(self.gap, "gap", 1.0)?;
        settings.seed = self.seed.map_or(settings.seed, |seed| seed.0);
        settings.effort =
            positive(self.effort, "effort", limits::EFFORT)?.unwrap_or(settings.effort);
        settings.engine = match self.engine {
            None | Some(spec::Engine::Auto) => EngineChoice::Auto,
            Some(spec::Engine::Rays) => EngineChoice::Rays,
            Some(spec::Engine::Grid) => EngineChoice::Grid,
        };
        Ok(settings)
    }

    pub fn paper_options(&self) -> Result<PaperOptions, Fault> {
        let markers = self.markers.map(|count| count.within("markers", 3, limits::MARKERS));
        let mut options = PaperOptions::default();
        options.markers = markers.transpose()?;
        options.dt = positive(self.dt, "dt", f64::INFINITY)?;
        options.gamma = positive(self.gamma, "gamma", 1.0)?;
        Ok(options)
    }
}

fn positive(number: Option<At<Number>>, name: &str, below: f64) -> Result<Option<f64>, Fault> {
    let Some(number) = number else { return Ok(None) };
    if number.0 > 0.0 && number.0 < below {
        return Ok(Some(number.0));
    }
    let bound = if below.is_finite() { format!(" and below {below}") } else { String::new() };
    Err(number.fault(format!("`{name}` must be above 0{bound}, not {}", short(number.0))))
}
