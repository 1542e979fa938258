//! Figures, as SVG and from that as PDF and PNG.
//!
//! `centers`, `radius`, `heat_map`, `covering`, `arrival`, `fronts`, `share`, `scenarios` and `tracks` each make one kind,
//! with the parts in `drawing`.

mod arrival;
mod arrows;
mod backdrop;
mod centers;
mod colouring;
mod covering;
mod demand;
mod diagrams;
mod drawing;
mod fronts;
mod ground;
mod group;
mod heat_map;
mod map;
mod overlay;
mod radius;
mod scenarios;
mod sensors;
mod share;
mod sweep;
mod tracks;
mod zones;

use study::experiment::{Figure, FigureKind, Format};
use study::results::{OutputFile, Solved};

use crate::maps::CaseView;
use drawing::Print;
use sweep::Sweep;

/// How the name of an animation's strip of snapshots ends.
pub(super) const STRIP: &str = "-strip.svg";

/// The files of a figure, from the output folder.
pub(crate) fn paths(figure: &Figure) -> Vec<String> {
    let (name, formats) = (&figure.name, &figure.style.formats);
    let has_strip =
        matches!(figure.kind, FigureKind::Fronts { .. }) && formats.contains(&Format::Svg);
    let own = formats.iter().map(|format| format!("figures/{name}.{}", format.extension()));
    own.chain(has_strip.then(|| format!("figures/{name}{STRIP}"))).collect()
}

/// The files of `figure` and any warning, or why there is nothing to draw. The same input gives the same bytes.
pub(super) fn draw(
    solved: &Solved,
    figure: &Figure,
) -> Result<(Vec<OutputFile>, Option<String>), String> {
    let Solved { experiment, outcomes, fits, released, .. } = solved;
    let (sweep, style) = (Sweep { experiment, outcomes, quantity: figure.quantity }, &figure.style);
    let view = |case: &usize| CaseView::new(solved, *case);
    let mut strip = None;
    let screen = match &figure.kind {
        FigureKind::Centers { along, series } => centers::draw(sweep, figure, *along, series, fits),
        FigureKind::Radius { along, panels } => radius::draw(sweep, figure, *along, panels),
        FigureKind::HeatMap { x, y, panels } => heat_map::draw(sweep, figure, [*x, *y], panels),
        FigureKind::Covering { case, published } => covering::draw(&view(case)?, style, published),
        FigureKind::Arrival { case } => arrival::draw(&view(case)?, style),
        FigureKind::Tracks { case } => tracks::draw(&view(case)?, style),
        FigureKind::Share { cases } => share::draw(sweep, figure, cases),
        FigureKind::Scenarios { case } => {
            scenarios::draw(sweep, style, *case, released.get(case).map_or(&[], Vec::as_slice))
        }
        FigureKind::Fronts { case } => {
            let view = &view(case)?;
            let [animation, snapshots] = match &view.covering.tracks {
                Some(tracks) => group::draw(view, tracks, style),
                None => fronts::draw(view, style),
            }?;
            strip = Some(snapshots);
            Ok(animation)
        }
    }?;
    let paper = strip.unwrap_or_else(|| screen.clone());
    let print =
        (style.formats != [Format::Svg]).then(|| Print::new(&paper, style.width)).transpose()?;
    let bytes = |format: &Format| match (format, &print) {
        (Format::Pdf, Some(print)) => print.pdf(),
        (Format::Png, Some(print)) => print.png(),
        _ => Ok(screen.clone().into()),
    };
    let contents = style.formats.iter().map(bytes).chain([Ok(paper.into())]);
    let files = paths(figure).into_iter().zip(contents);
    let files = files.map(|(path, bytes)| Ok(OutputFile { path, bytes: bytes? }));
    let missing = print.iter().flat_map(|print| &print.missing).collect::<String>();
    let warning = format!(
        "the PDF and PNG of figure {} have no font for `{missing}`, nor perhaps for the rest of that text; use the SVG",
        figure.name
    );
    Ok((files.collect::<Result<_, String>>()?, (!missing.is_empty()).then_some(warning)))
}
