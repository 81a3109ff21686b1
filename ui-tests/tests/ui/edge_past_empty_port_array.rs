const NONE: usize = 0;

sdf_core::sdf_graph! {
    pub graph G {
        input x: u8;
        fn take(#[ports(NONE)] _none: [&[u8]; NONE], #[rate(1)] _x: &[u64]) {}
        x -> take.0;
    }
}

fn main() {}
