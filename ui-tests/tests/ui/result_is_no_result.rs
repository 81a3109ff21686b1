sdf_core::sdf_graph! {
    pub graph G() -> f32 {
        input x: f32;
        output y: f32;
        x -> y;
    }
}

fn main() {}
