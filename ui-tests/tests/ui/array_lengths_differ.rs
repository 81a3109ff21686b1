struct Gain;

#[sdf_core::block]
impl Gain {
    fn fire(&self, x: f32) -> f32 {
        x
    }
}

sdf_core::sdf_graph! {
    pub graph G {
        input x: f32;
        #[ports(3)]
        output y: f32;
        let bank: [Gain; 2] = [Gain, Gain];
        x -> bank[..] -> y[..];
    }
}

fn main() {}
