#[derive(clap::Args)]
pub(super) struct Args {}
impl Args {
    pub fn run(self) -> super::Result {
        Ok(())
    }
}
