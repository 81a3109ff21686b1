pub struct Hold(f32);

#[sdf_core::block]
impl Hold {
    fn fire(&mut self, x: f32) -> f32 {
        std::mem::replace(&mut self.0, x)
    }

    #[group_delay(1)]
    pub fn delay(&self) {}
}

fn main() {}
