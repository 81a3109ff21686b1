//! Runs a model with one queue per channel, one firing at a time.

use std::collections::VecDeque;

use crate::{
    hashing::{self, Trace},
    model::{Halt, Model, Role, gcd},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Inconsistent,
    Deadlock,
    Live,
}

/// All that can be seen of a run.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Observed {
    /// The firings and digest of each block that has inputs. Sources may be read further.
    pub traces: Vec<(u64, u64)>,
    pub outputs: Vec<Vec<u32>>,
    /// For each channel that has any.
    pub leftovers: Vec<u64>,
    /// Whether the run returned the error of a source. Then there is no report of leftovers.
    pub failed: bool,
}

/// The least solution of the balance equations of a connected model.
pub fn repetitions(model: &Model) -> Option<Vec<usize>> {
    let mut counts = vec![0; model.actors.len()];
    counts[0] = 1;
    while let Some(channel) =
        model.channels.iter().find(|it| (counts[it.from] == 0) != (counts[it.to] == 0))
    {
        let (known, own, other, rate) = match counts[channel.to] {
            0 => (channel.from, model.produce(channel), channel.to, channel.consume),
            _ => (channel.to, channel.consume, channel.from, model.produce(channel)),
        };
        let tokens = counts[known] * own;
        counts.iter_mut().for_each(|count| *count *= rate / gcd(tokens, rate));
        counts[other] = counts[known] * own / rate;
    }
    model
        .channels
        .iter()
        .all(|it| counts[it.from] * model.produce(it) == counts[it.to] * it.consume)
        .then_some(counts)
}

pub fn verdict(model: &Model) -> Verdict {
    match repetitions(model) {
        None => Verdict::Inconsistent,
        Some(_) if completes(model, false) => Verdict::Live,
        Some(_) => Verdict::Deadlock,
    }
}

/// Whether an iteration can be done; if `tight`, with each channel held to its least capacity.
pub fn completes(model: &Model, tight: bool) -> bool {
    let mut left = repetitions(model).expect("the model is consistent");
    let mut tokens: Vec<usize> = model.channels.iter().map(|channel| channel.delay).collect();
    loop {
        let can_fire = |actor: usize| {
            model.channels.iter().zip(&tokens).all(|(channel, &held)| {
                match (channel.from == actor, channel.to == actor) {
                    (_, true) => held >= channel.consume,
                    (true, false) => {
                        !tight || held + model.produce(channel) <= model.least_capacity(channel)
                    }
                    (false, false) => true,
                }
            })
        };
        let Some(actor) = (0..left.len()).find(|&actor| left[actor] > 0 && can_fire(actor)) else {
            return left.iter().all(|&count| count == 0);
        };
        left[actor] -= 1;
        for (channel, held) in model.channels.iter().zip(&mut tokens) {
            *held += if channel.from == actor { model.produce(channel) } else { 0 };
            *held -= if channel.to == actor { channel.consume } else { 0 };
        }
    }
}

/// Runs `iterations`, or until a source ends or an input has given its `lengths`, in actor order.
pub fn run(model: &Model, iterations: usize, lengths: &[usize]) -> Observed {
    let counts = repetitions(model).expect("the model is consistent");
    let mut limits: Vec<Option<usize>> =
        model.actors.iter().map(|actor| actor.limit.map(|limit| limit as usize)).collect();
    let mut signals = vec![Vec::new(); counts.len()];
    for (input, &len) in model.with_role(Role::Input).into_iter().zip(lengths) {
        (limits[input], signals[input]) = (Some(len), hashing::signal(input, len));
    }
    // Rounding up keeps order, so the least over the sources is that of the least fraction.
    let most = |count: usize| {
        let ends = limits
            .iter()
            .zip(&counts)
            .filter_map(|(limit, &own)| Some(((*limit)? * count).div_ceil(own)));
        ends.fold(iterations.saturating_mul(count), usize::min)
    };

    let mut queues: Vec<VecDeque<u32>> = model
        .channels
        .iter()
        .map(|it| [vec![0; it.history], it.initial()].concat().into())
        .collect();
    let traces: Vec<Trace> = counts.iter().map(|_| Trace::default()).collect();
    let (mut fired, mut states, mut progress) =
        (vec![0; counts.len()], vec![0; counts.len()], true);
    while std::mem::take(&mut progress) {
        for (index, actor) in model.actors.iter().enumerate() {
            let (inputs, most): (Vec<_>, _) = (model.inputs(index).collect(), most(counts[index]));
            while fired[index] < most
                && inputs.iter().all(|(at, it)| queues[*at].len() >= it.history + it.consume)
            {
                let read: Vec<Vec<u32>> = inputs
                    .iter()
                    .map(|(at, it)| queues[*at].range(..it.history + it.consume).copied().collect())
                    .collect();
                inputs.iter().for_each(|(at, it)| drop(queues[*at].drain(..it.consume)));
                let mut made: Vec<Vec<u32>> =
                    actor.outputs.iter().map(|&rate| vec![0; rate]).collect();
                match actor.role {
                    Role::Input => made[0][0] = signals[index][fired[index]],
                    Role::Output => signals[index].push(read[0][0]),
                    Role::Block => {
                        let state =
                            if model.is_stateful(index) { &mut states[index] } else { &mut 0 };
                        let read: Vec<&[u32]> = read.iter().map(Vec::as_slice).collect();
                        let mut made: Vec<&mut [u32]> =
                            made.iter_mut().map(Vec::as_mut_slice).collect();
                        hashing::fire(index, state, &traces[index], &read, &mut made);
                    }
                }
                for (channel, queue) in model
                    .channels
                    .iter()
                    .zip(&mut queues)
                    .filter(|(channel, _)| channel.from == index)
                {
                    queue.extend(&made[channel.port]);
                }
                (fired[index], progress) = (fired[index] + 1, true);
            }
        }
    }

    let leftovers = model.channels.iter().map(|channel| {
        let made = match model.actors[channel.from].role {
            Role::Input => signals[channel.from].len(),
            _ => fired[channel.from] * model.produce(channel),
        };
        made.saturating_sub(fired[channel.to] * channel.consume) as u64
    });
    // A failure counts if it comes strictly before every end.
    let fails = |actor: &usize| model.actors[*actor].halt == Halt::Fails;
    let place = |actor: usize| Some((limits[actor]?, counts[actor]));
    let ends =
        || (0..counts.len()).filter(|it| !fails(it)).filter_map(place).chain([(iterations, 1)]);
    let failed = (0..counts.len())
        .filter(fails)
        .filter_map(place)
        .any(|(limit, count)| ends().all(|(end, other)| limit * other < end.saturating_mul(count)));
    Observed {
        failed,
        traces: observed_blocks(model).map(|actor| traces[actor].take()).collect(),
        leftovers: leftovers.filter(|&tokens| tokens > 0 && !failed).collect(),
        outputs: model
            .with_role(Role::Output)
            .into_iter()
            .map(|actor| signals[actor].clone())
            .collect(),
    }
}

/// The blocks whose traces count.
pub fn observed_blocks(model: &Model) -> impl Iterator<Item = usize> {
    model.with_role(Role::Block).into_iter().filter(|&actor| !model.is_source(actor))
}
