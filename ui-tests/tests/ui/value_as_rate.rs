sdf_core::sdf_graph! {
    pub graph G {
        input x: f32;
        output y: f32;
        let n = 2;
        fn first(x: [f32; n]) -> f32 { x[0] }
        x -> first -> y;
    }
}

fn main() {}
