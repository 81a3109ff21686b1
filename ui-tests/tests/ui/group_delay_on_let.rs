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
        output y: f32;
        #[group_delay(3)]
        let gain: Gain = Gain;
        x -> gain -> y;
    }
}

fn main() {}
