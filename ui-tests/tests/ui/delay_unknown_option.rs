sdf_core::sdf_graph! {
    pub graph G(len: usize) {
        input x: f32;
        output y: f32;
        fn add(a: f32, b: f32) -> f32 { a + b }
        x -> add.a;
        add -> y;
        add -> delay(len, min = 1) -> add.b;
    }
}

fn main() {}
