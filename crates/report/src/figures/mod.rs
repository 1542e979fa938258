//! Figures, as SVG and from that as PDF and PNG.
//!
//! `centers`, `radius`, `heat_map`, `covering`, `arrival`, `fronts` and `scenarios` each make one kind. They
//! describe a `chart`, which lays out the page and gives them a `plot` on a `canvas`.

mod arrival;
mod arrows;
mod axis;
mod backdrop;
mod canvas;
mod centers;
mod chart;
mod colouring;
mod covering;
mod degrees;
mod fronts;
mod heat_map;
mod legend;
mod map;
mod overlay;
mod palette;
mod plot;
mod print;
mod radius;
mod rulers;
mod scenarios;
mod sensors;
mod sweep;
mod text;
mod zones;

use super::maps::case_view::CaseView;
use print::Print;
use study::experiment::{Figure, FigureKind, Format};
use study::results::solved::OutputFile;
use study::results::solved::Solved;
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
    Solved { experiment, outcomes, fits, released, .. }: &Solved,
    figure: &Figure,
) -> Result<(Vec<OutputFile>, Option<String>), String> {
    let (sweep, style) = (Sweep { experiment, outcomes }, &figure.style);
    let view = |case: &usize| CaseView::new(experiment, outcomes, *case);
    let still = |svg: String| [svg.clone(), svg];
    let [screen, paper] = match &figure.kind {
        FigureKind::Centers { along, series } => {
            still(centers::draw(sweep, figure, *along, series, fits)?)
        }
        FigureKind::Radius { along, panels } => still(radius::draw(sweep, figure, *along, panels)?),
        FigureKind::HeatMap { x, y, panels } => {
            still(heat_map::draw(sweep, figure, [*x, *y], panels)?)
        }
        FigureKind::Covering { case, published } => {
            still(covering::draw(&view(case)?, style, published)?)
        }
        FigureKind::Arrival { case } => still(arrival::draw(&view(case)?, style)?),
        FigureKind::Scenarios { case } => still(scenarios::draw(
            sweep,
            style,
            *case,
            released.get(case).map_or(&[], Vec::as_slice),
        )?),
        FigureKind::Fronts { case } => fronts::draw(&view(case)?, style)?,
    };
    let print =
        (style.formats != [Format::Svg]).then(|| Print::new(&paper, style.width)).transpose()?;
    let bytes = |format: &Format| match (format, &print) {
        (Format::Pdf, Some(print)) => print.pdf(),
        (Format::Png, Some(print)) => print.png(),
        _ => Ok(screen.clone().into()),
    };
    let contents = style.formats.iter().map(bytes).chain([Ok(paper.into())]);
    let files = paths(figure)
        .into_iter()
        .zip(contents)
        .map(|(path, bytes)| Ok(OutputFile { path, bytes: bytes? }));
    let missing = print.iter().flat_map(|print| &print.missing).collect::<String>();
    let warning = format!(
        "the PDF and PNG of figure {} have no font for `{missing}`, nor perhaps for the rest of that text; use the SVG",
        figure.name
    );
    Ok((files.collect::<Result<_, String>>()?, (!missing.is_empty()).then_some(warning)))
}
