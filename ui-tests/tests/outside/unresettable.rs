use std::sync::mpsc::{self, Sender};

use sdf_core::Graph;

struct Hold(f32);

#[sdf_core::block]
impl Hold {
    fn fire(&mut self, x: f32) -> f32 {
        std::mem::replace(&mut self.0, x)
    }
}

sdf_core::sdf_graph! {
    graph Inner {
        input x: f32;
        #[series]
        let holds: [Hold; 2] = [Hold(0.0), Hold(0.0)];
        x -> holds -> _;
    }

    graph Nests {
        input x: f32;
        let inner: Inner = Inner::new();
        x -> inner;
    }

    graph Unique {
        input x: f32;
        fn keep(x: f32, hold: &mut Hold = Hold(0.0)) { hold.0 = x; }
        x -> keep;
    }

    graph Shares(sender: Sender<f32>) {
        input x: f32;
        fn send(x: f32, sender: &mut Sender<f32> = sender) { let _ = sender.send(x); }
        x -> send;
    }

    graph Borrows<'a>(last: &'a mut f32) {
        input x: f32;
        fn keep(x: f32, last: &'a mut f32 = last) { *last = x; }
        x -> keep;
    }
}

fn main() {
    Nests::new().reset();
    Unique::new().reset();
    Shares::new(mpsc::channel().0).reset();
    Borrows::new(&mut 0.0).reset();
}
