//! The tracks of moving sensors, coloured by the start time.

use geometry::plane::{Rect, Vec2};
use solve::Tracks;
use study::experiment::{Style, Variable};

use super::drawing::{Axis, ColourScale, INK, Key, MUTED, Mark, Scale, Stroke, Symbol, with_unit};
use super::overlay::Overlay;
use crate::maps::{CaseView, Curve};

/// So many even times are marked, the ends included.
const MARKS: u32 = 13;
pub(super) const TRACK: Stroke = Stroke::solid(MUTED, 1.0);
const WORST: Mark = Mark::new(Symbol::Disk, INK, 6.0).hollow(true);

pub(super) fn curves(tracks: &Tracks) -> Vec<Curve> {
    tracks.0.iter().map(|track| track.iter().map(|own| own.1.into()).collect()).collect()
}

pub(super) fn draw(view: &CaseView, style: &Style) -> Result<String, String> {
    let tracks = view.covering.tracks.as_ref().ok_or("the case has no tracks")?;
    let curves = curves(tracks);
    let overlay = Overlay::new(view, Rect::around(curves.iter().flatten().copied()))?;
    let [first, last] = view.experiment.cases[view.case].worst_case[0].1.range();
    let label = with_unit(view.experiment.name_of(Variable::T0), view.experiment.time_unit());
    let colours = ColourScale::continuous(Axis::new(label, Scale::Linear, [first, last]));
    let marks = (0..MARKS).flat_map(|step| {
        let start = first + (last - first) * f64::from(step) / f64::from(MARKS - 1);
        // A sensor that rests or turns back passes its own marks, so the later ones are smaller.
        let size = 4.2 - 2.2 * f64::from(step) / f64::from(MARKS - 1);
        let mark = Mark::new(Symbol::Disk, colours.colour(colours.band_of(start)), size);
        tracks.at(start).into_iter().map(move |place| (Vec2::from(place), mark))
    });
    overlay.chart(style, Some(&colours)).render(|plot| {
        overlay.draw_ground(plot);
        plot.marks(&view.centers(), WORST);
        plot.lines(&curves, TRACK);
        marks.clone().for_each(|(place, mark)| plot.marks(&[place], mark));
        plot.legend.add(Key::Line(TRACK), "track");
        plot.legend.add(Key::Mark(WORST), "at the worst start");
    })
}
