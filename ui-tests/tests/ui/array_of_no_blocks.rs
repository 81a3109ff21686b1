sdf_core::sdf_graph! {
    pub graph G {
        input x: f32;
        #[ports(2)]
        output y: f32;
        let bank: [f32; 2] = [0.0; 2];
        x -> bank[..] -> y[..];
    }
}

fn main() {}
