//! Many curves, followed forward in time.

use super::joint::Joint;
use super::{Paths, Posterior, RandomHazard, dimension, normals};
use crate::numeric::vector::exp_in_place;
use crate::smooth::{Function, Point};

/// The curves at one time.
#[derive(Clone)]
struct State {
    /// The cumulative hazard of any event.
    cumhaz: Vec<f64>,
    /// With competing risks, the incidence of the own cause, and that of the others.
    incidences: Vec<[f64; 2]>,
}

/// The paths of one of many causes, which may be read across its own nodes.
struct Across<'a>(Box<dyn Paths + 'a>, Vec<f64>);

impl Paths for Across<'_> {
    fn jumps(&self) -> Vec<f64> {
        self.0.jumps()
    }

    fn add_rises(&self, mut from: f64, to: f64, sums: &mut [f64]) {
        let later = &self.1[self.1.partition_point(|&node| node <= from)..];
        for &end in later.iter().take_while(|&&node| node < to).chain([&to]) {
            self.0.add_rises(std::mem::replace(&mut from, end), end, sums);
        }
    }

    fn hazards(&self, time: f64) -> Vec<f64> {
        self.0.hazards(time)
    }
}

/// The curves of a [`Posterior`], to be read at times that never go back.
pub(super) struct Sweep<'a> {
    causes: Vec<Box<dyn Paths + 'a>>,
    own: Option<usize>,
    pub nodes: Vec<f64>,
    /// The last node passed, and the curves there.
    node: usize,
    state: State,
    /// The curves at time zero.
    first: State,
}

fn sorted_nodes(cause: &dyn RandomHazard) -> Vec<f64> {
    let mut nodes = cause.nodes();
    nodes.sort_by(f64::total_cmp);
    nodes.dedup();
    nodes
}

pub(super) fn survivals(mut cumhaz: Vec<f64>) -> Vec<f64> {
    cumhaz.iter_mut().for_each(|value| *value = -*value);
    exp_in_place(&mut cumhaz);
    cumhaz
}

impl<'a> Sweep<'a> {
    /// The fixed curves.
    pub fn new(posterior: &Posterior<'a>) -> Self {
        let hazards = [posterior.causes.clone(), posterior.lenders()].concat();
        let rows = normals::fixed(dimension(&hazards));
        match Joint::new(&hazards).mix(&rows, 0) {
            Some(mixed) => Self::with_normals(posterior, &mixed, 1),
            None => Self::with_normals(posterior, &rows, 1),
        }
    }

    /// The curves of these `normals`. The causes take their own in turn, and then the borrowed.
    pub fn with_normals(
        posterior: &Posterior<'a>,
        normals: &[impl AsRef<[f64]>],
        cells: usize,
    ) -> Self {
        let normals: Vec<&[f64]> = normals.iter().map(AsRef::as_ref).collect();
        let (count, own, mut causes) = (normals[0].len(), posterior.own, Vec::new());
        let (mut normals, mut lent) = normals.split_at(dimension(&posterior.causes));
        for &cause in &posterior.causes {
            let (taken, borrowed) =
                (cause.dimension(), cause.lender().map_or(0, RandomHazard::dimension));
            let paths = cause.paths(&[&normals[..taken], &lent[..borrowed]].concat(), cells);
            causes.push(match posterior.causes.len() {
                1 => paths,
                _ => Box::new(Across(paths, sorted_nodes(cause))),
            });
            (normals, lent) = (&normals[taken..], &lent[borrowed..]);
        }
        let incidences = own.map_or_else(Vec::new, |_| vec![[0.0; 2]; count]);
        let mut state = State { cumhaz: vec![0.0; count], incidences };
        state.raise(&causes, own, |paths, sums| {
            sums.iter_mut().zip(paths.jumps()).for_each(|(sum, jump)| *sum += jump);
        });
        Self { causes, own, nodes: posterior.nodes(), node: 0, first: state.clone(), state }
    }

    /// Goes back to time zero.
    pub fn rewind(&mut self) {
        (self.node, self.state) = (0, self.first.clone());
    }

    fn state(&mut self, time: f64) -> State {
        while let Some(&to) = self.nodes.get(self.node + 1).filter(|&&to| to <= time) {
            let from = self.nodes[self.node];
            self.state.raise(&self.causes, self.own, |paths, sums| paths.add_rises(from, to, sums));
            self.node += 1;
        }
        let (mut state, from) = (self.state.clone(), self.nodes[self.node]);
        if time > from {
            state.raise(&self.causes, self.own, |paths, sums| paths.add_rises(from, time, sums));
        }
        state
    }

    /// Each curve's value of `function` at `time`.
    pub fn values(&mut self, time: f64, function: Function) -> Vec<f64> {
        if time < 0.0 {
            return vec![
                function.of(Point { cumhaz: 0.0, hazard: 0.0 }, time);
                self.state.cumhaz.len()
            ];
        }
        let time = time.min(f64::MAX);
        match function {
            Function::Cumhaz => self.state(time).into_cumhaz(),
            Function::Survival => survivals(self.values(time, Function::Cumhaz)),
            Function::Cdf => {
                self.values(time, Function::Cumhaz).iter().map(|h| -(-h).exp_m1()).collect()
            }
            Function::Hazard => self.hazards(time),
            Function::Density => {
                let free = survivals(self.state(time).cumhaz);
                self.hazards(time).iter().zip(free).map(|(hazard, free)| hazard * free).collect()
            }
        }
    }

    /// The hazard of the own cause, or of any.
    fn hazards(&self, time: f64) -> Vec<f64> {
        let causes = self.own.map_or(&self.causes[..], |own| &self.causes[own..=own]);
        let add = |a: Vec<f64>, b: Vec<f64>| a.iter().zip(b).map(|(a, b)| a + b).collect();
        causes.iter().map(|paths| paths.hazards(time)).reduce(add).unwrap_or_default()
    }
}

impl State {
    /// Adds each cause's rise. The causes share the fall of survival in proportion to them.
    fn raise(
        &mut self,
        causes: &[Box<dyn Paths + '_>],
        own: Option<usize>,
        add: impl Fn(&dyn Paths, &mut [f64]),
    ) {
        let Some(own) = own else {
            return causes.iter().for_each(|paths| add(paths.as_ref(), &mut self.cumhaz));
        };
        let mut rises = [vec![0.0; self.cumhaz.len()], vec![0.0; self.cumhaz.len()]];
        for (k, paths) in causes.iter().enumerate() {
            add(paths.as_ref(), &mut rises[usize::from(k != own)]);
        }
        for (i, free) in survivals(self.cumhaz.clone()).into_iter().enumerate() {
            let rises = [rises[0][i].min(1e300), rises[1][i].min(1e300)];
            let whole = rises[0] + rises[1];
            if whole > 0.0 && free > 0.0 {
                let fall = -free * (-whole).exp_m1();
                (0..2).for_each(|k| self.incidences[i][k] += fall * (rises[k] / whole));
            }
            self.cumhaz[i] += whole;
        }
    }

    /// H; or for an incidence F, -log(1 - F).
    fn into_cumhaz(mut self) -> Vec<f64> {
        for (cumhaz, &[own, others]) in self.cumhaz.iter_mut().zip(&self.incidences) {
            if others > 0.0 {
                *cumhaz =
                    if own < 0.5 { -(-own).ln_1p() } else { -((-*cumhaz).exp() + others).ln() };
            }
        }
        self.cumhaz
    }
}
