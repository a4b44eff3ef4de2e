//! What a user does in the window of any of the heat examples.

use crate::desktop::{Desktop, eventually};

/// Turns off the power of a paused solver, takes one step and stops it. Gives what the solver has
/// printed after the line that confirms all that.
pub fn steer_step_and_stop(desktop: &mut Desktop) -> String {
    let step = || desktop.logged("the solver is at step ").parse::<u64>().unwrap();
    desktop.drag(1, desktop.find("power"), [-90, 0]);
    desktop.settle();
    // The button changes at once, but on a busy machine the solver reaches its pause only by now.
    let paused_at = step();
    desktop.click(desktop.find("One step"));
    eventually("the step", || Some(step()).filter(|&step| step > paused_at));
    desktop.settle();

    let [x, y] = desktop.find("Stop");
    desktop.act(&format!("mousemove {x} {y}"));
    desktop.display.xdotool("click 1");
    let printed = desktop.output();
    let ending = format!("finished after {} steps, at power 0.00\n", paused_at + 1);
    assert!(printed.starts_with(&ending), "{printed}");
    printed[ending.len()..].into()
}
