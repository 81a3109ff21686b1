sdf_core::sdf_graph! {
    graph G(n: usize) {
        input x: f32;
        output y: f32;
        #[weight(n)]
        fn copy(x: f32) -> f32 { x }
        x -> copy -> y;
    }
}

fn main() {}
