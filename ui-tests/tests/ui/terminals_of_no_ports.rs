sdf_core::sdf_graph! {
    pub graph G {
        input x: f32;
        #[ports(0)]
        output y: f32;
        x -> y[..];
    }
}

fn main() {}
