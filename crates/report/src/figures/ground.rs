//! The speed on pixels at one moment, as a picture.

use geometry::plane::{Lattice, Rect, Vec2};

use super::drawing::{Axis, ColourScale, Key, NO_DATA, Plot, RGBColor, Ramp, Scale, WALL, extent};
use crate::maps::CaseView;

/// A picture has about so many dots for each node that bands would have.
const DOTS_PER_NODE: f64 = 20.0;
/// A dot takes the fastest of up to so many samples each way, so that a thin road stays whole.
const MOST_SAMPLES: f64 = 3.0;
/// From this ratio of speeds on, the scale is logarithmic.
const WIDE_RANGE: f64 = 5.0;

pub(super) struct Ground {
    columns: usize,
    /// Row by row from the top. NaN has no data, and 0 is a wall.
    speeds: Vec<f64>,
}

impl Ground {
    /// At the time `elapsed` since the start.
    pub fn new(view: &CaseView, window: Rect, elapsed: f64, nodes: usize) -> Self {
        let dot = (window.size().product() / (DOTS_PER_NODE * nodes as f64)).sqrt();
        let [columns, rows] = [0, 1].map(|axis| (window.size()[axis] / dot).ceil() as usize);
        let grids = view.experiment.cases[view.case].grids();
        let pixel =
            grids.filter_map(|grid| Some(grid.field.pixels()?.sides().min())).fold(dot, f64::min);
        let samples = (dot / pixel).ceil().min(MOST_SAMPLES) as usize;
        let half = window.size().component_div(&Vec2::new(columns as f64, rows as f64))
            / (2 * samples) as f64;
        let lattice = Lattice {
            window: Rect { min: window.min + half, max: window.max - half },
            columns: columns * samples,
            rows: rows * samples,
        };
        let mut speeds = vec![f64::NAN; columns * rows];
        for (node, speed) in view.true_speeds(elapsed, lattice.nodes()).into_iter().enumerate() {
            let (column, row) =
                (node % lattice.columns / samples, rows - 1 - node / lattice.columns / samples);
            let own = &mut speeds[row * columns + column];
            *own = own.max(if speed < 0.0 || speed.is_infinite() { 0.0 } else { speed });
        }
        Self { columns, speeds }
    }

    /// One for all the `moments`, unless the speed is the same in all open ground.
    pub fn colours(moments: &[Self], label: String) -> Option<ColourScale> {
        let open =
            moments.iter().flat_map(|moment| &moment.speeds).copied().filter(|&speed| speed > 0.0);
        let range @ [low, high] = extent(open).filter(|[low, high]| *high > 1.001 * low)?;
        let scale = if high > WIDE_RANGE * low { Scale::Log } else { Scale::Linear };
        let axis = Axis::new(label, scale, range.map(|speed| scale.position(speed)));
        Some(ColourScale { ramp: Ramp::GROUND, ..ColourScale::continuous(axis) })
    }

    pub fn picture(&self, colours: Option<&ColourScale>) -> Result<Picture, String> {
        self.painted(colours, u8::MAX)
    }

    /// With open ground left clear.
    pub fn walls(&self) -> Result<Picture, String> {
        self.painted(None, 0)
    }

    fn painted(&self, colours: Option<&ColourScale>, opacity: u8) -> Result<Picture, String> {
        let shades: Vec<RGBColor> = match colours {
            Some(colours) => (0..colours.bands()).map(|band| colours.colour(band)).collect(),
            None => vec![Ramp::GROUND.pick(0, 2)],
        };
        let palette: Vec<u8> = [NO_DATA, WALL]
            .iter()
            .chain(&shades)
            .flat_map(|&RGBColor(red, green, blue)| [red, green, blue])
            .collect();
        let index = |&speed: &f64| match speed {
            0.0 => 1,
            _ if speed.is_nan() => 0,
            _ => 2 + colours.map_or(0, |colours| colours.band_of(speed)) as u8,
        };
        let (dots, mut png): (Vec<u8>, _) = (self.speeds.iter().map(index).collect(), Vec::new());
        let mut encoder =
            png::Encoder::new(&mut png, self.columns as u32, (dots.len() / self.columns) as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette);
        encoder.set_trns(vec![u8::MAX, u8::MAX, opacity]);
        let written = encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(&dots).and_then(|()| writer.finish()));
        written.map_err(|error| error.to_string())?;
        Ok(Picture { png, has_gaps: dots.contains(&0), has_walls: dots.contains(&1) })
    }
}

pub(super) struct Picture {
    png: Vec<u8>,
    has_gaps: bool,
    has_walls: bool,
}

impl Picture {
    /// Over the whole plot, whose window it was made for.
    pub fn draw(&self, plot: &mut Plot) {
        plot.canvas.picture(plot.frame, &self.png);
    }

    pub fn explain(&self, plot: &mut Plot) {
        if self.has_walls {
            plot.legend.add(Key::Swatch(WALL), "impassable");
        }
        if self.has_gaps {
            plot.legend.add(Key::Swatch(NO_DATA), "no data");
        }
    }
}
