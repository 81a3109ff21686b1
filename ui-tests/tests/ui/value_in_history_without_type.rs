sdf_core::sdf_graph! {
    pub graph G {
        input x: f32;
        output y: f32;
        let n = 2;
        fn late(#[rate(1)] #[history(n)] x: &[f32], #[rate(1)] y: &mut [f32]) { y[0] = x[0]; }
        x -> late -> y;
    }
}

fn main() {}
