sdf_core::sdf_graph! {
    #[schedule(otac, cores = n)]
    graph G(n: usize) {
        input x: f32;
        output y: f32;
        x -> y;
    }
}

fn main() {}
