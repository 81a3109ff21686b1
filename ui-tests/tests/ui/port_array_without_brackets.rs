sdf_core::sdf_graph! {
    pub graph G {
        input x: f32;
        output y: f32;
        fn mix(#[ports(2)] a: [&[f32]; 2], #[ports(2)] b: [&[f32]; 2], #[rate(1)] y: &mut [f32]) { let _ = (a, b, y); }
        x -> mix.a;
        mix -> y;
    }
}

fn main() {}
