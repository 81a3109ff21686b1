sdf_core::sdf_graph! {
    pub graph G {
        input x: u8;
        fn point(x: &u8) -> Option<&u8> { Some(x) }
        x -> point -> _;
    }
}

fn main() {}
