//! The dataflow: every worker has an input, and an exchange takes each letter to its addressee.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::vec::unordered_input::{UnorderedHandle, UnorderedInput};
use timely::dataflow::operators::{ActivateCapability, Operator};
use timely::worker::Worker;

use super::{error::Told, piece::Piece};

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Letter {
    /// Input to fire on, or on the way back its output.
    Piece(Piece),
    /// Keeps a line from falling silent.
    Pulse,
    /// The run is over for this process.
    End(usize, Result<(), Told>),
}

/// One worker's end of the dataflow.
pub(super) struct Post<'a> {
    worker: &'a mut Worker,
    input: UnorderedHandle<u8, (usize, Letter)>,
    /// Letters bear a time after one that is never closed. So no frontier moves, and timely need
    /// not tell every worker of every letter.
    _open: ActivateCapability<u8>,
    stamp: ActivateCapability<u8>,
    inbox: Rc<RefCell<VecDeque<Letter>>>,
}

impl<'a> Post<'a> {
    pub fn new(worker: &'a mut Worker) -> Self {
        let inbox = Rc::new(RefCell::new(VecDeque::new()));
        let slot = Rc::clone(&inbox);
        let (input, open) = worker.dataflow(|scope| {
            let (input, letters) = scope.new_unordered_input();
            let addressee = Exchange::new(|(to, _): &(usize, Letter)| *to as u64);
            letters.sink(addressee, "Deliver", move |(letters, _)| {
                letters.for_each(|_, letters| {
                    slot.borrow_mut().extend(letters.drain(..).map(|(_, letter)| letter));
                });
            });
            input
        });
        Self { worker, input, stamp: open.delayed(&1), _open: open, inbox }
    }

    /// The letter leaves at once.
    pub fn send(&mut self, to: usize, letter: Letter) {
        self.input.activate().session(&self.stamp).give((to, letter));
    }

    /// The next of the letters that have come.
    pub fn take(&mut self) -> Option<Letter> {
        if self.inbox.borrow().is_empty() {
            self.worker.step();
        }
        self.inbox.borrow_mut().pop_front()
    }

    /// Sleeps until a letter comes, the thread is unparked, or that much time has passed.
    pub fn wait(&mut self, most: Option<Duration>) {
        self.worker.step_or_park(most);
    }
}

impl Drop for Post<'_> {
    fn drop(&mut self) {
        // It cannot complete without the other workers, which may be gone.
        for dataflow in self.worker.installed_dataflows() {
            self.worker.drop_dataflow(dataflow);
        }
    }
}
