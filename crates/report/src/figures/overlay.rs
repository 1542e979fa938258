//! What goes over the fields of one case: land, the region, the centers and the last points.

use geometry::plane::{Rect, Vec2};
use solve::{Estimate, Objective};
use study::experiment::Style;

use super::demand::DemandLayer;
use super::drawing::{
    ALERT, Aspect, Chart, ColourScale, INK, Key, LAND, MUTED, Mark, PAPER, Plot, SHORE, Stroke,
    Symbol, text,
};
use super::map;
use super::sensors::{self, draw_points};
use super::sweep::is_inexact;
use crate::maps::{CaseView, Curve, boxed, curve};

/// The shorter side of a map is at least this fraction of the longer, to leave room for its axis.
const LEAST_SHAPE: f64 = 0.3;

/// The blank border round a map, as a fraction of its longer side.
const BORDER: f64 = 0.03;

/// More paths than this would hide the circles.
const MOST_PATHS: usize = 150;

/// A region that is thinner than this many pixels gets smaller marks and finer lines.
const THIN: f64 = 20.0;
const LEAST_WEIGHT: f64 = 0.35;

pub(super) struct Overlay<'a> {
    view: &'a CaseView<'a>,
    pub window: Rect,
    pub region: Vec<Curve>,
    /// How thick the region is: its width, if it is a strip.
    thickness: f64,
    /// The boundary of the domain.
    shore: Option<Vec<Curve>>,
    last_points: Vec<Vec2>,
    paths: Vec<Curve>,
    demand: DemandLayer,
}

impl<'a> Overlay<'a> {
    /// Its window takes in `wanted`, the region, the centers and their paths.
    pub fn new(view: &'a CaseView<'a>, wanted: Rect) -> Result<Self, String> {
        let (last_points, paths) = view.last_points()?;
        let points = view.centers().into_iter().chain(paths.iter().flatten().copied());
        let shown = Rect::around(points).union(view.geography.bounds());
        let demand = DemandLayer::new(view)?;
        let shown = shown.union(demand.bounds()).union(wanted).union(sensors::site_bounds(view));
        let window = map::shaped(shown.grown(BORDER * shown.size().max()), LEAST_SHAPE);
        let region = map::boundary(view.problem.region(), window);
        let spans = region.iter().map(|ring| Rect::around(ring.iter().copied()).size().norm());
        let area = view.problem.region().area();
        let thickness = spans.reduce(f64::max).map_or(f64::INFINITY, |length| area / length);
        let shore = view.problem.domain().map(|domain| map::boundary(domain, window));
        Ok(Self { view, window, region, thickness, shore, last_points, paths, demand })
    }

    pub fn chart<'b>(&self, style: &'b Style, colours: Option<&'b ColourScale>) -> Chart<'b> {
        let &CaseView { experiment, case, geography, covering, .. } = self.view;
        let unit = experiment.time_unit().map(|unit| format!(" {unit}")).unwrap_or_default();
        let result = [result_text(self.view, &unit), experiment.findings(case, covering)];
        let parts = [experiment.label(case), result.join(", ").trim_end_matches(", ").into()];
        let subtitle =
            parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(": ");
        let [x, y] = map::axes(experiment, geography, self.window);
        Chart { style, subtitle, x, y, aspect: Aspect::Equal, colours }
    }

    /// The factor for the size of marks and lines.
    pub fn weight(&self, plot: &Plot) -> f64 {
        (self.thickness * plot.frame.size().x / self.window.size().x / THIN)
            .clamp(LEAST_WEIGHT, 1.0)
    }

    /// The rings that enclose everything outside `rings`.
    fn outside(&self, rings: &[Curve]) -> Vec<Curve> {
        [rings, &[boxed(map::beyond(self.window))]].concat()
    }

    /// Pales what lies outside an area.
    pub fn veil(&self, plot: &mut Plot, opacity: f64) {
        if !self.region.is_empty() {
            plot.translucent(opacity, |plot| plot.fill(&self.outside(&self.region), PAPER));
        }
    }

    pub fn draw(&self, plot: &mut Plot) {
        self.draw_ground(plot);
        self.draw_paths(plot);
        self.draw_centers(plot);
    }

    pub fn draw_ground(&self, plot: &mut Plot) {
        if let Some(shore) = &self.shore {
            plot.fill(&self.outside(shore), LAND);
            if *shore != self.region {
                plot.lines(shore, Stroke::solid(SHORE, 0.8));
            }
            plot.legend.add(Key::Swatch(LAND), "outside the domain");
        }
        self.demand.draw(plot, &self.region);
        sensors::draw_sites(plot, self.view, self.window);
        if let points @ [_, ..] = &self.view.problem.region().points()[..] {
            if self.demand.has_marks() {
                return;
            }
            let mark = Mark::new(Symbol::Disk, MUTED, 0.6 * map::mark_size(points.len() / 4 + 1));
            plot.marks(&curve(points), mark);
            return plot.legend.add(Key::Mark(Mark { radius: 2.3, ..mark }), "point to cover");
        }
        let width = map::REGION.width * self.weight(plot);
        plot.lines(&self.region, Stroke { width, ..map::REGION });
        plot.legend.add(Key::Line(map::REGION), "region");
    }

    /// With the points that they lead to.
    pub fn draw_paths(&self, plot: &mut Plot) {
        if self.view.problem.objective() != Objective::Radius {
            return;
        }
        let weight = self.weight(plot);
        if self.paths.len() <= MOST_PATHS {
            let halo = Stroke::solid(PAPER, 2.4 * weight);
            plot.translucent(0.55, |plot| plot.lines(&self.paths, halo));
            plot.lines(&self.paths, Stroke::dashed(INK, weight));
            plot.legend.add(Key::Line(Stroke::dashed(INK, 1.0)), "fastest path");
        } else {
            plot.legend.note(format!("The {} fastest paths are left out.", self.paths.len()));
        }
        let last =
            Mark::new(Symbol::DIAMOND, ALERT, weight * map::mark_size(self.last_points.len()));
        draw_points(plot, &self.last_points, last, "covered last");
    }

    pub fn draw_centers(&self, plot: &mut Plot) {
        sensors::draw_centers(plot, self.view, self.weight(plot), &self.last_points);
        if let count @ 2.. = self.view.problem.multiplicity() {
            plot.legend.note(format!("Each point is reached by {count} centers."));
        }
        if is_inexact(self.view.covering) {
            plot.legend.note(format!("Inexact: {}", self.view.covering.message));
        }
    }
}

/// The objective, such as "R = 1.20 ± 0.01". A time is followed by its `unit`.
fn result_text(view: &CaseView, unit: &str) -> String {
    let (problem, objective) = (&view.problem, view.problem.objective());
    let Some(own) = view.covering.objective(objective) else {
        return format!("no {}", objective.in_words());
    };
    match objective {
        Objective::Radius => format!("R = {}{unit}", with_error(own, 7)),
        Objective::Share => {
            format!("{:.1}% within {}{unit}", 100.0 * own.value, text::number(view.level))
        }
        Objective::Percentile => format!(
            "{}% within {}{unit}",
            text::number(problem.percentile().unwrap_or_default()),
            with_error(own, 4)
        ),
        _ => format!("mean time {}{unit}", with_error(own, 4)),
    }
}

/// A value with its error, or to the `most` digits where the error does not touch them.
fn with_error(Estimate { value, error, .. }: Estimate, most: usize) -> String {
    // It ends at the error's second digit.
    let digits = (value.log10().floor() - error.log10().floor() + 2.0).max(2.0) as usize;
    if digits > most + 1 {
        return text::significant(value, most);
    }
    format!("{} ± {}", text::significant(value, digits), text::significant(error, 2))
}
