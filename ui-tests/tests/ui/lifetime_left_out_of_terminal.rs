sdf_core::sdf_graph! {
    pub graph G {
        input x: &str;
        output y: &str;
        x -> delay(1) -> y;
    }
}

fn main() {
    let line = String::from("freed before the graph");
    G::new().process(&[&line], &mut [""]).unwrap();
}
