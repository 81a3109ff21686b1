sdf_core::sdf_graph! {
    pub graph G {
        input x: f32;
        #[ports(2)]
        output y: f32;
        fn halve(x: [f32; 2]) -> f32 { x[0] }
        x -> y[0];
        x -> halve -> y[1];
    }
}

fn main() {}
