sdf_core::sdf_graph! {
    graph G(n: usize) {
        input x: f32;
        output y: f32;
        fn first(x: [f32; 2 * n]) -> f32 { x[0] }
        x -> first -> y;
    }
}

fn main() {}
