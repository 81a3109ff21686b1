pub struct Hold(f32);

#[sdf_core::block]
impl Hold {
    fn fire(&mut self, x: f32) -> f32 {
        std::mem::replace(&mut self.0, x)
    }

    #[reset]
    pub fn clear(&mut self) {}

    #[reset]
    pub fn reset(&mut self) {}
}

fn main() {}
