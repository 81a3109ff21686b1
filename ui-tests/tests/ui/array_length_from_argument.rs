struct Gain;

#[sdf_core::block]
impl Gain {
    fn fire(&self, x: f32) -> f32 {
        x
    }
}

sdf_core::sdf_graph! {
    pub graph G(n: usize) {
        input x: f32;
        output y: f32;
        let bank: [Gain; n] = todo!();
        x -> bank[..] -> _;
        x -> y;
    }
}

fn main() {}
