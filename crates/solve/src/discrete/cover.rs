//! A set cover with budgets: each center takes a column of its class, and each row needs so many.

use geometry::plane::Vec2;

/// A place for a center, with the rows that it reaches in time, in rising order.
#[derive(Clone)]
pub(super) struct Column {
    pub place: Vec2,
    pub class: usize,
    pub rows: Vec<u32>,
}

pub(super) struct Cover {
    /// The class of each free center. Several may take one column.
    pub slots: Vec<usize>,
    /// At least one of each of those classes.
    pub columns: Vec<Column>,
    /// How many centers each row needs.
    pub demands: Vec<usize>,
}

/// Nominal microseconds, which may run out.
pub(super) struct Work(pub f64);

pub(super) struct OutOfWork;

impl Work {
    pub fn spend(&mut self, amount: f64) -> Result<(), OutOfWork> {
        self.0 -= amount;
        if self.0 > 0.0 { Ok(()) } else { Err(OutOfWork) }
    }

    /// Counts so many visits to an entry of a column.
    pub fn count(&mut self, visits: usize) -> Result<(), OutOfWork> {
        self.spend(0.002 * visits as f64)
    }
}

/// The indices of those `columns` that no other of their class includes, the fullest first. Each is
/// its class and its rows, which are fewer than `rows`. Also returns the visits that it took.
pub(super) fn undominated<'a>(
    columns: impl Iterator<Item = (usize, &'a [u32])>,
    rows: usize,
) -> (Vec<usize>, usize) {
    let mut columns: Vec<(usize, (usize, &[u32]))> = columns.enumerate().collect();
    columns.sort_by_key(|(_, (_, own))| std::cmp::Reverse(own.len()));
    let words = rows.div_ceil(64).max(1);
    let (mut kept, mut bits, mut holders) =
        (Vec::<(usize, usize)>::new(), Vec::<u64>::new(), vec![Vec::new(); rows]);
    let (mut own_bits, mut visits) = (vec![0; words], 0);
    for (index, (class, own)) in columns {
        own_bits.fill(0);
        own.iter().for_each(|&row| own_bits[row as usize / 64] |= 1 << (row % 64));
        let includes = |other: usize| {
            kept[other].1 == class
                && own_bits.iter().zip(&bits[other * words..]).all(|(a, b)| a & !b == 0)
        };
        let rarest: Option<&Vec<usize>> = own
            .iter()
            .map(|&row| &holders[row as usize])
            .min_by_key(|others: &&Vec<usize>| others.len());
        visits += 3 * own.len() + rarest.map_or(0, Vec::len);
        if !rarest.map_or_else(
            || (0..kept.len()).any(includes),
            |others| others.iter().any(|&other| includes(other)),
        ) {
            own.iter().for_each(|&row| holders[row as usize].push(kept.len()));
            kept.push((index, class));
            bits.extend_from_slice(&own_bits);
        }
    }
    (kept.into_iter().map(|column| column.0).collect(), visits)
}

impl Cover {
    /// Drops the columns that are never needed.
    pub fn reduce(&mut self, work: &mut Work) -> Result<(), OutOfWork> {
        let (kept, visits) = undominated(
            self.columns.iter().map(|column| (column.class, &column.rows[..])),
            self.demands.len(),
        );
        self.columns = kept.into_iter().map(|index| self.columns[index].clone()).collect();
        work.count(3 * visits)
    }

    /// For each center, the column of its class nearest to its entry in `places`.
    pub fn nearest(&self, places: &[Vec2]) -> Vec<usize> {
        let nearest = |(&class, place): (&usize, &Vec2)| {
            let distance = |&index: &usize| (self.columns[index].place - place).norm_squared();
            (0..self.columns.len())
                .filter(|&index| self.columns[index].class == class)
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                .unwrap_or(0)
        };
        self.slots.iter().zip(places).map(nearest).collect()
    }
}
