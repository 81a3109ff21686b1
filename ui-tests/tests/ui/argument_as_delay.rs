sdf_core::sdf_graph! {
    graph G(n: usize) {
        input x: f32;
        output y: f32;
        fn copy(x: f32) -> f32 { x }
        x -> delay(n) -> copy -> y;
    }
}

fn main() {}
