sdf_core::sdf_graph! {
    pub graph G {
        input x: f32;
        output y: f32;
        let Some(len) = 3_usize.checked_sub(1) else { panic!() };
        x -> y;
    }
}

fn main() {}
