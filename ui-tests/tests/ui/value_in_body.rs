sdf_core::sdf_graph! {
    pub graph G {
        input x: f32;
        output y: f32;
        let gain = 2.0;
        fn scale(x: f32) -> f32 { gain * x }
        x -> scale -> y;
    }
}

fn main() {}
