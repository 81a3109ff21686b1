sdf_core::sdf_graph! {
    pub graph G {
        input x: f32;
        output y: f32;
        fn copy(x: f32) -> f32 { x }
        x -> copy -> delay(copy.history() / 2) -> y;
    }
}

fn main() {}
