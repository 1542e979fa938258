//! Generated rasters, and an independent method for them: Dijkstra's search over even steps along every side.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use isocover::{Problem, Region, SampledField, Settings, SolveError, Status};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

const STEPS: usize = 20;
/// Its paths are real, and longer than the best by less than this fraction.
const EXCESS: f64 = 1.5e-3;

#[derive(Clone)]
pub struct Land {
    pub columns: usize,
    pub rows: usize,
    /// The width and the height of a pixel.
    pub pixel: [f64; 2],
    pub speeds: Vec<f64>,
    /// In steps.
    pub centers: Vec<[usize; 2]>,
}

impl Land {
    /// Classes, noise, a maze or thin roads, by the seed.
    pub fn random(seed: u64) -> Self {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let [columns, rows] = [(); 2].map(|()| random.random_range(3..36));
        let contrast: f64 = [1.5, 5.0, 30.0, 1000.0][random.random_range(0..4)];
        let speed = |random: &mut ChaCha8Rng| contrast.powf(random.random());
        let places = (0..rows * columns)
            .map(|at| [(at % columns) as f64 + 0.5, (at / columns) as f64 + 0.5]);
        let anywhere = |random: &mut ChaCha8Rng| {
            [columns, rows].map(|count| random.random_range(0.0..count as f64))
        };
        let speeds: Vec<f64> = match seed % 4 {
            0 => {
                let patches: Vec<_> = (0..12).map(|_| (anywhere(random), speed(random))).collect();
                let gap = |a: [f64; 2], b: [f64; 2]| (a[0] - b[0]).hypot(a[1] - b[1]).to_bits();
                places
                    .map(|place| patches.iter().min_by_key(|patch| gap(patch.0, place)).unwrap().1)
                    .collect()
            }
            1 => places.map(|_| speed(random)).collect(),
            2 => maze(columns, rows, random)
                .into_iter()
                .map(|is_open| if is_open { speed(random).sqrt() } else { 0.0 })
                .collect(),
            _ => {
                let roads: Vec<_> = (0..4)
                    .map(|_| (anywhere(random), random.random_range(0.0..7.0_f64).sin_cos()))
                    .collect();
                let is_on = |[x, y]: [f64; 2], &([a, b], (sin, cos)): &([f64; 2], (f64, f64))| {
                    ((x - a) * sin - (y - b) * cos).abs() <= 0.5 * sin.abs().max(cos.abs())
                };
                places
                    .map(
                        |place| {
                            if roads.iter().any(|road| is_on(place, road)) { contrast } else { 1.0 }
                        },
                    )
                    .collect()
            }
        };
        let open: Vec<usize> = (0..speeds.len()).filter(|&at| speeds[at] > 0.0).collect();
        let center = |_| {
            let at = open[random.random_range(0..open.len())];
            [at % columns, at / columns].map(|index| index * STEPS + random.random_range(1..STEPS))
        };
        let centers = (0..1 + seed / 4 % 3).map(center).collect();
        Self {
            columns,
            rows,
            pixel: [1.0, [1.0, 1.0, 1.3, 0.4][random.random_range(0..4)]],
            speeds,
            centers,
        }
    }

    pub fn place(&self, steps: [usize; 2]) -> [f64; 2] {
        [0, 1].map(|axis| steps[axis] as f64 * self.pixel[axis] / STEPS as f64)
    }

    pub fn places(&self) -> Vec<[f64; 2]> {
        self.centers.iter().map(|&center| self.place(center)).collect()
    }

    pub fn field(&self) -> SampledField {
        let edges = |count: usize, axis: usize| {
            (0..=count).map(|edge| edge as f64 * self.pixel[axis]).collect()
        };
        SampledField::of_pixels(
            "v",
            edges(self.columns, 0),
            edges(self.rows, 1),
            None,
            self.speeds.clone(),
        )
        .unwrap()
    }

    /// The same ground, with each pixel cut into so many columns and rows.
    fn cut(&self, parts: usize) -> Self {
        let (columns, rows) = (parts * self.columns, parts * self.rows);
        let speed =
            |at: usize| self.speeds[at / columns / parts * self.columns + at % columns / parts];
        Self {
            columns,
            rows,
            pixel: self.pixel.map(|side| side / parts as f64),
            speeds: (0..rows * columns).map(speed).collect(),
            centers: self.centers.iter().map(|center| center.map(|steps| parts * steps)).collect(),
        }
    }

    fn has_walls(&self) -> bool {
        self.speeds.contains(&0.0)
    }

    /// The whole raster, or among walls the middles of the open pixels.
    pub fn problem(&self) -> Problem {
        let open = (0..self.speeds.len()).filter(|&at| self.speeds[at] > 0.0);
        let middles: Vec<_> = open
            .map(|at| {
                self.place(
                    [at % self.columns, at / self.columns].map(|index| index * STEPS + STEPS / 2),
                )
            })
            .collect();
        let [x, y] = self.place([self.columns * STEPS, self.rows * STEPS]);
        let region = if self.has_walls() {
            Region::from_points(&middles)
        } else {
            Region::rectangle([0.0, x], [0.0, y])
        };
        Problem::new(region.unwrap(), self.field())
    }

    /// The nodes round a pixel, in steps.
    fn rim(&self, pixel: usize) -> impl Iterator<Item = [usize; 2]> + use<> {
        let [x, y] = [pixel % self.columns, pixel / self.columns].map(|index| index * STEPS);
        (0..STEPS).flat_map(move |k| {
            [[x + k, y], [x + STEPS, y + k], [x + STEPS - k, y + STEPS], [x, y + STEPS - k]]
        })
    }

    /// The pixels that a node lies in or on. Mazes have no pixels that meet only at a corner.
    fn pixels_at(&self, [x, y]: [usize; 2]) -> impl Iterator<Item = usize> + use<'_> {
        let near = |steps: usize, count: usize| {
            steps.saturating_sub(1) / STEPS..(steps / STEPS + 1).min(count)
        };
        near(y, self.rows).flat_map(move |row| {
            near(x, self.columns).map(move |column| row * self.columns + column)
        })
    }

    pub fn radius(&self) -> f64 {
        let index = |[x, y]: [usize; 2]| y * (self.columns * STEPS + 1) + x;
        let gap =
            |[a, b]: [f64; 2], [x, y]: [f64; 2]| ((a - x) * (a - x) + (b - y) * (b - y)).sqrt();
        let mut times = vec![f64::INFINITY; index([0, self.rows * STEPS + 1])];
        self.centers.iter().for_each(|&center| times[index(center)] = 0.0);
        let mut heap: BinaryHeap<_> =
            self.centers.iter().map(|&center| Reverse((0, center))).collect();
        while let Some(Reverse((bits, node))) = heap.pop() {
            let time = f64::from_bits(bits);
            for pixel in
                self.pixels_at(node).filter(|_| time <= times[index(node)]).collect::<Vec<_>>()
            {
                for next in self.rim(pixel) {
                    let arrival =
                        time + gap(self.place(node), self.place(next)) / self.speeds[pixel];
                    if arrival < times[index(next)] {
                        times[index(next)] = arrival;
                        heap.push(Reverse((arrival.to_bits(), next)));
                    }
                }
            }
        }
        let time_in = |pixel: usize, point: [f64; 2]| {
            let inner = self
                .centers
                .iter()
                .copied()
                .filter(|&center| self.pixels_at(center).any(|own| own == pixel));
            let each = self
                .rim(pixel)
                .chain(inner)
                .map(|node| times[index(node)] + gap(self.place(node), point) / self.speeds[pixel]);
            each.fold(f64::INFINITY, f64::min)
        };
        // Boxes are quartered for as long as they could hold a later point.
        let middle = |pixel: usize| {
            self.place(
                [pixel % self.columns, pixel / self.columns].map(|index| index * STEPS + STEPS / 2),
            )
        };
        let mut boxes: Vec<_> = (0..self.speeds.len())
            .filter(|&pixel| self.speeds[pixel] > 0.0)
            .map(|pixel| (pixel, middle(pixel)))
            .collect();
        let (mut latest, mut half) = (0.0_f64, self.pixel.map(|side| side / 2.0));
        while !boxes.is_empty() {
            let timed: Vec<_> =
                boxes.iter().map(|&(pixel, point)| (pixel, point, time_in(pixel, point))).collect();
            latest = timed.iter().map(|own| own.2).fold(latest, f64::max);
            let reach = if self.has_walls() { 0.0 } else { half[0].hypot(half[1]) };
            half = half.map(|side| side / 2.0);
            let open = timed
                .into_iter()
                .filter(|own| own.2 + reach / self.speeds[own.0] > 1.0001 * latest);
            let quarters = [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]];
            boxes = open
                .flat_map(|(pixel, [x, y], _)| {
                    quarters.map(|[a, b]| (pixel, [x + a * half[0], y + b * half[1]]))
                })
                .collect();
        }
        latest
    }
}

/// Rooms at even columns and rows, joined by a random tree and a few more doors.
fn maze(columns: usize, rows: usize, random: &mut ChaCha8Rng) -> Vec<bool> {
    let mut is_open = vec![false; columns * rows];
    for (row, column) in (0..rows)
        .step_by(2)
        .flat_map(|row| (0..columns).step_by(2).map(move |column| (row, column)))
    {
        let (at, goes_west) =
            (row * columns + column, row == 0 || (column > 0 && random.random_bool(0.5)));
        is_open[at] = true;
        if column > 0 && (goes_west || random.random_bool(0.1)) {
            is_open[at - 1] = true;
        }
        if !goes_west {
            is_open[at - columns] = true;
        }
    }
    is_open
}

/// Every radius lies within its error of the truth. Returns how many are `ok`.
fn count_ok(seeds: std::ops::Range<u64>) -> usize {
    let is_ok = |&seed: &u64| {
        let (land, mut settings) = (Land::random(seed), Settings::default());
        settings.tolerance = (seed % 5 == 0).then_some(0.003);
        let found = land
            .problem()
            .evaluate(&land.places(), &settings)
            .unwrap_or_else(|error: SolveError| panic!("seed {seed}: {error}"));
        let (radius, error, mut truth) = (found.radius, found.radius_error, land.radius());
        // Where one slow pixel takes most of the time, Dijkstra's own steps are too long.
        if radius + error < (1.0 - EXCESS) * truth && !land.has_walls() {
            truth = land.cut(4).radius();
        }
        assert!(
            radius - error <= 1.0001 * truth && radius + error >= (1.0 - EXCESS) * truth,
            "seed {seed}: {radius} ± {error}, not {truth}"
        );
        found.status == Status::Ok
    };
    seeds.into_par_iter().filter(is_ok).count()
}

#[test]
fn generated_rasters_agree_with_dijkstra() {
    assert_eq!(count_ok(0..40), 40);
}

#[test]
#[ignore = "takes about a minute"]
fn a_thousand_generated_rasters_agree_with_dijkstra() {
    let ok = count_ok(1000..2000);
    println!("{ok} of 1000 are ok");
    assert!(ok >= 970);
}
