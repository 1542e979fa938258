//! What goes over the fields of one case: land, the region, the centers and the last points.

use basics::geometry::{Rect, Vec2};

use super::canvas::{Mark, Stroke, Symbol};
use super::case_view::CaseView;
use super::chart::{Aspect, Chart, Plot};
use super::curve::{Curve, boxed};
use super::legend::Key;
use super::map;
use super::palette::{ALERT, ColourScale, INK, LAND, PAPER, SHORE};
use super::sweep::is_inexact;
use super::text;
use crate::Covering;
use crate::pipeline::experiment::Experiment;

/// The shorter side of a map is at least this fraction of the longer, to leave room for its axis.
const LEAST_SHAPE: f64 = 0.3;

/// The blank border round a map, as a fraction of its longer side.
const BORDER: f64 = 0.03;

/// More paths than this would hide the circles.
const MOST_PATHS: usize = 150;

pub(super) struct Overlay<'a> {
    view: &'a CaseView<'a>,
    pub window: Rect,
    pub region: Vec<Curve>,
    /// The boundary of the domain.
    shore: Option<Vec<Curve>>,
    last_points: Vec<Vec2>,
    paths: Vec<Curve>,
}

impl<'a> Overlay<'a> {
    /// Its window takes in `wanted`, the region, the centers and their paths.
    pub fn new(view: &'a CaseView<'a>, wanted: Rect) -> Result<Self, String> {
        let (last_points, paths) = view.last_points()?;
        let points = view.centers().into_iter().chain(paths.iter().flatten().copied());
        let shown = Rect::around(points)
            .union(Rect::from_ranges(view.problem.region().bounds()))
            .union(wanted);
        let window = map::shaped(shown.grown(BORDER * shown.size().max()), LEAST_SHAPE);
        Ok(Self {
            view,
            window,
            region: map::boundary(view.problem.region(), window),
            shore: view.problem.domain().map(|domain| map::boundary(domain, window)),
            last_points,
            paths,
        })
    }

    pub fn chart<'b>(
        &self,
        experiment: &Experiment,
        case: usize,
        title: &'b str,
        colours: Option<&'b ColourScale>,
    ) -> Chart<'b> {
        let parts = [experiment.label(case), radius_text(self.view.covering)];
        let subtitle =
            parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(": ");
        let [x, y] = map::axes(experiment, &experiment.cases[case].geography, self.window);
        Chart { title, subtitle, x, y, aspect: Aspect::Equal, colours }
    }

    /// The rings that enclose everything outside `rings`.
    pub fn outside(&self, rings: &[Curve]) -> Vec<Curve> {
        [rings, &[boxed(map::beyond(self.window))]].concat()
    }

    pub fn draw(&self, plot: &mut Plot) {
        if let Some(shore) = &self.shore {
            plot.fill(&self.outside(shore), LAND);
            if *shore != self.region {
                plot.lines(shore, Stroke::solid(SHORE, 0.8));
            }
            plot.legend.add(Key::Swatch(LAND), "outside the domain");
        }
        plot.lines(&self.region, map::REGION);
        plot.legend.add(Key::Line(map::REGION), "region");

        if self.paths.len() <= MOST_PATHS {
            let path = Stroke::dashed(INK, 1.0);
            plot.translucent(0.55, |plot| plot.lines(&self.paths, Stroke::solid(PAPER, 2.4)));
            plot.lines(&self.paths, path);
            plot.legend.add(Key::Line(path), "fastest path");
        } else {
            plot.legend.note(format!("The {} fastest paths are left out.", self.paths.len()));
        }
        let last = Mark::new(Symbol::DIAMOND, ALERT, map::mark_size(self.last_points.len()));
        draw_points(plot, &self.last_points, last, "covered last");
        let centers = self.view.centers();
        let mark = Mark::new(Symbol::Disk, INK, map::mark_size(centers.len()));
        for (is_slack, label) in [(false, "center"), (true, "slack center")] {
            let marked = centers
                .iter()
                .zip(&self.view.covering.slack)
                .filter(|(_, slack)| **slack == is_slack);
            let points: Vec<Vec2> = marked.map(|(&center, _)| center).collect();
            if !points.is_empty() {
                draw_points(plot, &points, mark.hollow(is_slack), label);
            }
        }
        if is_inexact(self.view.covering) {
            plot.legend.note(format!("Inexact: {}", self.view.covering.message));
        }
    }
}

fn draw_points(plot: &mut Plot, points: &[Vec2], mark: Mark, label: &str) {
    /// A rim doubles the bytes of a mark, and does not show round a small one.
    const MOST_RIMMED: usize = 200;
    if points.len() <= MOST_RIMMED {
        for &point in points {
            plot.canvas.rimmed_mark(plot.pixel(point), mark);
        }
    } else {
        plot.scatter(&points.iter().map(|&point| (point, mark)).collect::<Vec<_>>());
    }
    plot.legend.add(Key::Mark(Mark { radius: 3.8, ..mark }), label);
}

/// The radius with its error, or to seven digits where the error does not touch them.
fn radius_text(covering: &Covering) -> String {
    const DIGITS: usize = 7;
    let Covering { radius, radius_error: error, .. } = *covering;
    // The radius ends at the error's second digit.
    let digits = (radius.log10().floor() - error.log10().floor() + 2.0).max(2.0) as usize;
    if digits > DIGITS + 1 {
        return format!("R = {}", text::significant(radius, DIGITS));
    }
    format!("R = {} ± {}", text::significant(radius, digits), text::significant(error, 2))
}
