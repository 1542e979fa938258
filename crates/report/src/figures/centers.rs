//! The centers over a sweep: labelled tracks with their fitted lines, or a coloured scatter.

use geometry::numbers::rounded;
use geometry::plane::{Rect, Vec2, left_of, vec2};
use study::experiment::{Figure, Series, Variable};
use study::results::Fit;

use super::drawing::{
    Aspect, Chart, ColourScale, DISTINCT, FAINT, Font, HPos, Key, MUTED, Mark, PURPLE, Plot,
    RGBColor, Stroke, Symbol, extent, text,
};
use super::map;
use super::sweep::{Sweep, is_inexact};
use crate::maps::Curve;

/// A center that moves by less than this much of the region is shown within the whole region.
/// Zooming in would make the solver's noise look like motion.
const LEAST_MOTION: f64 = 1e-4;

/// The shorter side of the plot is at least this fraction of the longer.
const LEAST_SHAPE: f64 = 0.5;

/// Room for labels round the centers, as a fraction of their extent.
const BORDER: f64 = 0.1;

const LABEL: Font = Font::new(11.0, HPos::Center);
/// Longer tracks are labelled at an even sample of their cases.
const MOST_LABELS: usize = 16;
/// In pixels, from a center to the nearest edge of its label.
const LABEL_GAP: f64 = 7.0;

/// A center in one case.
struct Stop {
    point: Vec2,
    value: f64,
    inexact: bool,
    /// Whether its case ends the series.
    last: bool,
}

pub(super) fn draw(
    sweep: Sweep,
    figure: &Figure,
    along: Variable,
    series: &[Series],
    fits: &[Fit],
) -> Result<String, String> {
    let cases = figure.kind.cases();
    let single = sweep.solved(&cases)?.iter().all(|covering| covering.centers.len() == 1);
    let tracks: Vec<Vec<Stop>> = series.iter().map(|series| stops(sweep, series, along)).collect();
    let geography = &sweep.experiment.cases[cases[cases.len() - 1]].geography;
    let (region, bounds) = (&geography.region, geography.bounds());
    let around = Rect::around(tracks.iter().flatten().map(|stop| stop.point));
    let zoomed = single && around.size().max() > LEAST_MOTION * bounds.size().max();
    let shown = if zoomed { around } else { around.union(bounds) };
    let size = shown.size().max();
    let window = map::shaped(shown.grown(BORDER * size), LEAST_SHAPE);
    let boundary = map::boundary(region, window);
    let mut sides = boundary.iter().flat_map(|ring| ring.windows(2));
    let boundary_shows = sides.any(|side| Rect::at(side[0]).including(side[1]).meets(window));

    let labelled = single && series.len() <= DISTINCT.len();

    let colours = (!labelled).then(|| ColourScale::continuous(sweep.axis(along, &cases)));

    let [x, y] = map::axes(sweep.experiment, geography, window);
    let (style, subtitle) = (&figure.style, sweep.common(&cases));
    let chart = Chart { style, subtitle, x, y, aspect: Aspect::Equal, colours: colours.as_ref() };
    chart.render(|plot| {
        plot.lines(&boundary, map::REGION);
        if boundary_shows {
            plot.legend.add(Key::Line(map::REGION), "region");
        }
        if let Some(colours) = &colours {
            draw_scatter(plot, &tracks, colours, single || along == Variable::T0);
        } else {
            draw_tracks(plot, series, &tracks, fits, size);
            draw_labels(plot, &tracks);
            let symbol = sweep.symbol(along);
            plot.legend.add(Key::Mark(last_mark(Symbol::Disk)), format!("last {symbol}"));
            plot.legend.note(format!("Numbers beside the centers give {symbol}."));
        }
        let [failed, inexact] = sweep.troubles(&cases);
        plot.legend.add_marks([Mark::new(Symbol::Disk, MUTED, 3.5).hollow(true)], [inexact]);
        if let Some(failed) = failed {
            plot.legend.note(format!("Not shown: {failed}."));
        }
    })
}

fn stops(sweep: Sweep, series: &Series, along: Variable) -> Vec<Stop> {
    let mut stops = Vec::new();
    for &case in &series.cases {
        let Some(covering) = sweep.covering(case) else { continue };
        stops.extend(covering.centers.iter().map(|&center| Stop {
            point: center.into(),
            value: sweep.number(case, along),
            inexact: is_inexact(covering),
            last: series.cases.last() == Some(&case),
        }));
    }
    stops
}

fn path(track: &[Stop]) -> Curve {
    track.iter().map(|stop| stop.point).collect()
}

/// The way of each circle. Cases list their centers in no fixed order, so the nearest pairs are joined first.
fn threads(stops: &[Stop]) -> Vec<Curve> {
    /// The pairs of more would take too long, and their lines would make a blot.
    const MOST_CIRCLES: usize = 100;
    let mut threads: Vec<Curve> = Vec::new();
    for case in stops.chunk_by(|a, b| a.value == b.value).filter(|case| case.len() <= MOST_CIRCLES)
    {
        let ends = threads.iter().map(|thread| thread[thread.len() - 1]).enumerate();
        let mut pairs: Vec<(f64, usize, usize)> = ends
            .flat_map(|(thread, end)| {
                case.iter()
                    .enumerate()
                    .map(move |(own, stop)| ((stop.point - end).norm(), thread, own))
            })
            .collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut is_extended, mut is_joined) =
            (vec![false; threads.len()], vec![false; case.len()]);
        for (_, thread, own) in pairs {
            if !(is_extended[thread] || is_joined[own]) {
                (is_extended[thread], is_joined[own]) = (true, true);
                threads[thread].push(case[own].point);
            }
        }
        threads
            .extend(case.iter().zip(is_joined).filter(|own| !own.1).map(|own| vec![own.0.point]));
    }
    threads
}

fn last_mark(shape: Symbol) -> Mark {
    Mark::new(shape, PURPLE, 5.0)
}

fn draw_scatter(plot: &mut Plot, tracks: &[Vec<Stop>], colours: &ColourScale, joined: bool) {
    /// More grey lines than this would make a blot.
    const MOST_JOINED: usize = 200;
    if joined && tracks.len() <= MOST_JOINED {
        plot.lines(
            &tracks.iter().flat_map(|track| threads(track)).collect::<Vec<_>>(),
            Stroke::solid(FAINT, 1.2),
        );
    }
    let count = tracks.iter().map(Vec::len).sum();
    let mark = |stop: &Stop| {
        let colour = colours.colour(colours.band_of(stop.value));
        (stop.point, Mark::new(Symbol::Disk, colour, map::mark_size(count)).hollow(stop.inexact))
    };
    plot.scatter(tracks.iter().flatten().map(mark).collect());
}

/// `size` is the extent of the tracks.
fn draw_tracks(plot: &mut Plot, series: &[Series], tracks: &[Vec<Stop>], fits: &[Fit], size: f64) {
    let mut marks = Vec::new();
    for (index, (own, track)) in series.iter().zip(tracks).enumerate() {
        let mark = Mark::new(Symbol::DISTINCT[index], DISTINCT[index], map::mark_size(track.len()));
        plot.legend.add(Key::Mark(mark), if series.len() == 1 { "center" } else { &own.label });
        plot.translucent(0.3, |plot| plot.line(&path(track), Stroke::solid(mark.colour, 1.0)));
        if let Some(fit) = fits.iter().find(|fit| fit.series.cases == own.cases) {
            draw_fit(plot, fit, mark.colour, size);
        }
        marks.extend(track.iter().map(|stop| {
            (stop.point, if stop.last { last_mark(mark.shape) } else { mark }.hollow(stop.inexact))
        }));
    }
    plot.scatter(marks);
}

fn draw_fit(plot: &mut Plot, fit: &Fit, colour: RGBColor, size: f64) {
    let published =
        fit.published_slope.map(|slope| format!(" (published: {})", text::number(slope)));
    let published = published.unwrap_or_default();
    match &fit.line {
        Ok(line) => {
            let through = Vec2::from(line.through);
            let reach = Vec2::from(line.direction) * 2.0 * size;
            let stroke = Stroke::dashed(colour, 1.1);
            plot.line(&[through - reach, through + reach], stroke);
            let slope = slope_text(line.slope);
            let label = format!("fitted line, {slope}{published}, through {} centers", fit.points);
            plot.legend.add(Key::Line(stroke), label);
        }
        Err(reason) => plot.legend.note(format!("No line is fitted{published}: {reason}.")),
    }
}

/// Four decimals, as in the paper.
fn slope_text(slope: f64) -> String {
    let rounded = (slope * 1e4).round() / 1e4 + 0.0;
    let finite = format!("slope {rounded:.4}").replace('-', "−");
    if slope.is_finite() { finite } else { "vertical".into() }
}

/// Enough significant digits to place a value within a thousandth of the track's range.
fn label_digits(track: &[Stop]) -> usize {
    let [low, high] = extent(track.iter().map(|stop| stop.value)).unwrap_or_default();
    (4.0 + (low.abs().max(high.abs()) / (high - low)).log10()).min(10.0) as usize
}

/// Puts each label beside its track where it covers no mark or other label, or leaves it out.
/// The ends of a track choose first.
fn draw_labels(plot: &mut Plot, tracks: &[Vec<Stop>]) {
    let mut taken: Vec<Rect> =
        tracks.iter().flatten().map(|stop| Rect::at(plot.pixel(stop.point)).grown(4.0)).collect();
    for track in tracks.iter().filter(|track| !track.is_empty()) {
        let last = track.len() - 1;
        let digits = label_digits(track);
        let between = (0..last).step_by(track.len().div_ceil(MOST_LABELS));
        for index in [last].into_iter().chain(between) {
            let [before, at, after] = [index.saturating_sub(1), index, last.min(index + 1)]
                .map(|index| plot.pixel(track[index].point));
            let across = left_of(after - before).try_normalize(1e-3).unwrap_or(vec2(0.0, -1.0));
            let label = text::number(rounded(track[index].value, digits));
            if let Some(place) =
                plot.free_place((&label, LABEL), (at, LABEL_GAP), &[across, -across], &taken)
            {
                plot.canvas.text(place.middle(), &label, LABEL);
                taken.push(place.grown(1.0));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_center_is_joined_to_its_nearest_successor() {
        let stop = |(value, x)| Stop { point: vec2(x, 0.0), value, inexact: false, last: false };
        let found = threads(&[(0.0, 0.0), (0.0, 5.0), (1.0, 4.0), (1.0, 1.0)].map(stop));
        assert_eq!(found, [[0.0, 1.0], [5.0, 4.0]].map(|own| own.map(|x| vec2(x, 0.0)).to_vec()));
    }
}
