sdf_core::sdf_graph! {
    #[schedule(sequential, batch = 1 << 20)]
    pub graph G {
        input x: u8;
        fn spread(_x: u8, _y: &mut [u8; 1 << 20]) {}
        x -> spread -> _;
    }
}

fn main() {}
