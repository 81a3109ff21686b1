sdf_core::sdf_graph! {
    pub graph Inner {
        input x: f32;
        #[ports(2)]
        output y: f32;
        x -> y[0];
        x -> y[1];
    }

    pub graph G {
        input x: f32;
        #[flatten]
        let inner: Inner = Inner::new();
        x -> inner;
        inner[..] -> _;
    }
}

fn main() {}
