//! The window's end of the mailbox: what it has asked for, and the newest answer.

use std::sync::Arc;
use std::time::Duration;

use super::mailbox::Mailbox;
use super::protocol::{Reply, Request};
use crate::pipeline::PlotTable;
use crate::scene::Scene;

/// Answers that take longer than this do not feel as if they follow the pointer.
const SLOW: Duration = Duration::from_millis(70);

pub(super) struct Client {
    pub mailbox: Arc<Mailbox>,
    pub reply: Arc<Reply>,
    /// The numbers of each of the scene's plots, as far as they have come.
    pub tables: Arc<Vec<PlotTable>>,
    asked: Option<Request>,
    /// Whether the last answer from the full mesh was slow.
    mesh_is_slow: bool,
}

impl Client {
    pub fn new(mailbox: Arc<Mailbox>) -> Self {
        Self {
            mailbox,
            reply: Arc::default(),
            tables: Arc::default(),
            asked: None,
            mesh_is_slow: false,
        }
    }

    /// Whether the picture shows what was last asked for.
    pub fn is_current(&self) -> bool {
        self.asked.as_ref() == Some(&self.reply.request)
    }

    /// Makes the next request count as new, whatever was asked before.
    pub fn forget_request(&mut self) {
        self.asked = None;
    }

    pub fn accept(&mut self, reply: Reply) {
        if !reply.is_coarse {
            self.mesh_is_slow = reply.drawing.duration > SLOW;
        }
        self.reply = Arc::new(reply);
    }

    /// Posts the request for `scene`, unless it is the one that was last posted.
    pub fn ask(&mut self, mut request: Request, scene: &Scene, is_dragging: bool) {
        // A drag that has once gone over to the coarse mesh stays there until it ends.
        let was_coarse = self.asked.as_ref().is_some_and(|asked| asked.wants_coarse);
        request.wants_coarse = is_dragging && was_coarse;
        if let Some(asked) = &self.asked
            && *asked == request
            && asked.scene.has_geometry_of(scene)
        {
            return;
        }
        request.wants_coarse |= is_dragging && self.mesh_is_slow;
        self.mailbox.post(|mail| mail.request = Some(request.clone()));
        self.asked = Some(request);
    }
}
