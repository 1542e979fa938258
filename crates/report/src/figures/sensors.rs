//! The marks of a layout: its centers by kind, their numbers, and the sites that they were chosen from.

use std::collections::{BTreeMap, BTreeSet};
use std::f64::consts::FRAC_PI_4;

use geometry::plane::{Rect, Vec2, unit_at};
use solve::{Region, Sensor, Sites};

use super::drawing::{Font, HPos, INK, Key, Mark, Plot, SITE, Stroke, Symbol, text};
use super::map;
use crate::maps::{CaseView, Curve, curve};

/// Numbers are no help among more centers than this.
const MOST_NUMBERED: usize = 80;
const MOST_KINDS: usize = 4;
const NUMBER: Font = Font { bold: true, ..Font::new(11.0, HPos::Center) };
const SITES_LABEL: &str = "allowed sites";

/// The box that the map must take in for the sake of the sites: those near enough to matter.
pub(super) fn site_bounds(view: &CaseView) -> Rect {
    let Some(points) = view.geography.stations.site_bounds() else { return Rect::EMPTY };
    let near = Rect::around(view.centers()).union(view.geography.bounds());
    points.union(near).within(near.grown(0.5 * near.size().max()))
}

pub(super) fn draw_sites(plot: &mut Plot, view: &CaseView, window: Rect) {
    let (problem, band) = (&view.problem, Stroke::solid(SITE, 4.5));
    let along = |plot: &mut Plot, lines: &[Curve]| {
        plot.translucent(0.55, |plot| plot.lines(lines, band));
        plot.legend.add(Key::Line(Stroke::solid(SITE, 3.0)), SITES_LABEL);
    };
    let within = |plot: &mut Plot, sites: &Region| {
        if let points @ [_, ..] = &sites.points()[..] {
            let radius = map::mark_size(points.len() / 4 + 1) + 0.5;
            let mark = Mark::new(Symbol::Polygon(4, 45), SITE, radius).hollow(true);
            plot.marks(&curve(points), mark);
            return plot.legend.add(Key::Mark(Mark { radius: 4.0, ..mark }), SITES_LABEL);
        }
        let (rings, border) = (map::boundary(sites, window), Stroke::dashed(SITE, 1.2));
        plot.clipped(&rings, |plot| {
            plot.translucent(0.25, |plot| plot.lines(&rings, Stroke::solid(SITE, 10.0)))
        });
        plot.lines(&rings, border);
        plot.legend.add(Key::Line(border), SITES_LABEL);
    };
    match problem.sites() {
        Sites::Shore => {
            along(plot, &map::boundary(problem.domain().unwrap_or(problem.region()), window))
        }
        Sites::Along(lines) => along(plot, &Vec::from_iter(lines.iter().map(|line| curve(line)))),
        Sites::Within(sites) => within(plot, sites),
        Sites::Region => plot.legend.note("Centers may stand only in the region."),
        _ => {}
    }
}

/// `weight` scales the marks. The numbers keep clear of the points to `avoid`.
pub(super) fn draw_centers(plot: &mut Plot, view: &CaseView, weight: f64, avoid: &[Vec2]) {
    let centers = view.centers();
    let radius = (weight * map::mark_size(centers.len())).max(1.5);
    let traits = |circle| {
        Some(view.station(circle).sensor).map(|own| [own.factor, own.delay].map(f64::to_bits))
    };
    let is_varied = (0..centers.len()).map(traits).collect::<BTreeSet<_>>().len() > MOST_KINDS;
    let mut kinds: BTreeMap<String, (Mark, Vec<Vec2>)> = BTreeMap::new();
    for (circle, (&center, &is_slack)) in centers.iter().zip(&view.covering.slack).enumerate() {
        let (label, mark) = kind(view.station(circle).sensor, is_slack, radius, is_varied);
        kinds.entry(label).or_insert((mark, Vec::new())).1.push(center);
    }
    kinds.iter().for_each(|(label, (mark, points))| draw_points(plot, points, *mark, label));
    let names: Vec<String> = (0..centers.len()).map(|circle| view.station(circle).name).collect();
    let numbers: Vec<String> = (1..=centers.len()).map(|number| number.to_string()).collect();
    let named: Vec<String> = numbers
        .iter()
        .zip(&names)
        .map(|(number, name)| format!("{number} {name}").trim_end().into())
        .collect();
    if centers.len() <= MOST_NUMBERED
        && named != numbers
        && !draw_labels(plot, &centers, &named, radius, avoid)
    {
        draw_labels(plot, &centers, &numbers, radius, avoid);
        let listed = named.iter().zip(&numbers).filter(|own| own.0 != own.1).map(|own| &**own.0);
        plot.legend.note(listed.collect::<Vec<_>>().join(", "));
    } else if (2..=MOST_NUMBERED).contains(&centers.len()) && named == numbers {
        draw_labels(plot, &centers, &numbers, radius, avoid);
    }
}

/// Where the centers are `varied`, the legend leaves their factors and delays to the tables.
fn kind(
    Sensor { at, factor, delay, .. }: Sensor,
    is_slack: bool,
    radius: f64,
    is_varied: bool,
) -> (String, Mark) {
    let (factor, delay) = if is_varied { (1.0, 0.0) } else { (factor, delay) };
    let (is_fixed, is_slack) = (at.is_some(), is_slack && at.is_none());
    let symbol = match (is_fixed, factor) {
        (true, 1.0) => Symbol::Polygon(4, 45),
        (true, _) => Symbol::Polygon(5, -90),
        (false, 1.0) => Symbol::Disk,
        (false, _) => Symbol::Polygon(3, if factor > 1.0 { -90 } else { 90 }),
    };
    let free = if is_slack { "slack center" } else { "center" };
    let name = if is_fixed { "fixed sensor" } else { free };
    let speed =
        if factor == 1.0 { String::new() } else { format!(", speed × {}", text::number(factor)) };
    let delay =
        if delay == 0.0 { String::new() } else { format!(", delay {}", text::number(delay)) };
    (format!("{name}{speed}{delay}"), Mark::new(symbol, INK, radius).hollow(is_slack))
}

/// As in `centers.csv`. Centers that coincide share a label. If one has no room, none is drawn, and this returns false.
fn draw_labels(
    plot: &mut Plot,
    centers: &[Vec2],
    texts: &[String],
    radius: f64,
    avoid: &[Vec2],
) -> bool {
    let directions =
        [-1, -3, 1, 3, -2, 2, 0, 4].map(|eighths| unit_at(f64::from(eighths) * FRAC_PI_4));
    let mut labels: Vec<(Vec2, Vec<String>)> = Vec::new();
    for (number, pixel) in texts.iter().zip(centers.iter().map(|&center| plot.pixel(center))) {
        match labels.iter_mut().find(|(at, own)| (at - pixel).norm() < 1.0 && own.len() < 4) {
            Some((_, numbers)) => numbers.push(number.clone()),
            None => labels.push((pixel, vec![number.clone()])),
        }
    }
    let room = |&point: &Vec2| Rect::at(plot.pixel(point)).grown(0.9 * radius);
    let mut taken: Vec<Rect> = centers.iter().chain(avoid).map(room).collect();
    let gap = (1.3 * radius + 0.5).max(5.0);
    let place = |(pixel, numbers): (Vec2, Vec<String>)| {
        let label = numbers.join(", ");
        let place = plot.free_place((&label, NUMBER), (pixel, gap), &directions, &taken)?;
        taken.push(place.grown(1.0));
        Some((label, place))
    };
    let placed = labels.into_iter().map(place).collect::<Option<Vec<_>>>();
    placed
        .iter()
        .flatten()
        .for_each(|(label, place)| plot.canvas.rimmed_text(place.middle(), label, NUMBER));
    placed.is_some()
}

pub(super) fn draw_points(plot: &mut Plot, points: &[Vec2], mark: Mark, label: &str) {
    /// A rim doubles the bytes of a mark, and does not show round a small one.
    const MOST_RIMMED: usize = 200;
    if points.len() <= MOST_RIMMED {
        for &point in points {
            plot.canvas.rimmed_mark(plot.pixel(point), mark);
        }
    } else {
        plot.marks(points, mark);
    }
    plot.legend.add(Key::Mark(Mark { radius: 3.8, ..mark }), label);
}
