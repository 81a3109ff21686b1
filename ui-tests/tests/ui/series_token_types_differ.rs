struct Round;

#[sdf_core::block]
impl Round {
    fn fire(&self, x: f32) -> u8 { x as u8 }
}

sdf_core::sdf_graph! {
    pub graph G {
        input x: f32;
        output y: u8;
        #[series]
        let row: [Round; 2] = [Round, Round];
        x -> row -> y;
    }
}

fn main() {}
