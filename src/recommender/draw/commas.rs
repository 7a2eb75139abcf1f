//! In a query, commas may separate a list's entries, and may also be part of an id or a label.

use super::DrawRequest;
use crate::catalog::{Label, LabelKind};
use crate::id::Id;
use crate::recommender::{Error, Recommender};

impl Recommender {
    /// Splits each entry at its commas, unless the catalog knows it whole.
    pub async fn split_at_commas(&self, mut request: DrawRequest) -> Result<DrawRequest, Error> {
        let known = self.keys_of(request.ids().filter(|id| id.contains(',')).collect()).await?;
        for ids in
            [&mut request.candidates, &mut request.exclude, &mut request.pin].into_iter().flatten()
        {
            let parts = ids.iter().flat_map(|Id(id)| split(id, |id| known.contains_key(id)));
            *ids = parts.map(Id).collect();
        }
        let view = self.live.view();
        for (kind, names) in [
            (LabelKind::Category, &mut request.category),
            (LabelKind::Source, &mut request.source),
            (LabelKind::Tag, &mut request.tags),
        ] {
            let is_known = |name: &str| view.catalog.labels.id(&Label::new(kind, name)).is_some();
            *names = names.iter().flat_map(|name| split(name, is_known)).collect();
        }
        Ok(request)
    }
}

fn split(entry: &str, is_known: impl Fn(&str) -> bool) -> Vec<String> {
    if !entry.contains(',') || is_known(entry) {
        return vec![entry.to_owned()];
    }
    entry.split(',').filter(|part| !part.trim().is_empty()).map(str::to_owned).collect()
}
