//! Finding the parts of a type that hand-written code reads.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use crate::schema::model::{Definition, Description, Node};

/// The addresses of those nodes of one description.
pub(super) struct ByHand(BTreeSet<*const Node>);

impl ByHand {
    /// Only the description's annotated twin marks them, and that cannot be walked. So the two are
    /// gone through side by side.
    pub(super) fn of(description: &Description) -> Self {
        let mut found = BTreeSet::new();
        let twin = description.annotated.as_deref();
        let mut pairs: Vec<_> =
            twin.into_iter().flat_map(|twin| outermost(description).zip(outermost(twin))).collect();
        while let Some((node, twin)) = pairs.pop() {
            if let Node::ByHand { of, .. } = twin {
                found.insert(core::ptr::from_ref(node));
                pairs.push((node, of));
            } else {
                pairs.extend(node.parts().into_iter().zip(twin.parts()));
            }
        }
        Self(found)
    }

    pub(super) fn has(&self, node: &Node) -> bool {
        self.0.contains(&core::ptr::from_ref(node))
    }
}

/// Returns the root, and the type of each field.
fn outermost(description: &Description) -> impl Iterator<Item = &Node> {
    let fields = description.__definitions().flat_map(|definition| -> Vec<&Node> {
        match definition {
            Definition::Struct { fields, .. } => fields.0.iter().map(|each| &each.ty).collect(),
            Definition::Enum { variants, .. } => {
                variants.iter().flat_map(|each| &each.fields.0).map(|each| &each.ty).collect()
            }
            Definition::Table { fields } | Definition::Row { columns: fields } => {
                fields.iter().map(|each| &each.ty).collect()
            }
        }
    });
    fields.chain([&description.root])
}
