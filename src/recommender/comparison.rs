//! One user's next set under three methods, without changing the user.

use serde::Serialize;
use utoipa::ToSchema;

use super::draw::{Item, Preview, diversity_of};
use super::{Baseline, DrawRequest, Error, Recommender, map};
use crate::article::ArticleKey;
use crate::catalog::Slot;
use crate::dpp::Similarity;
use crate::settings::Method;
use crate::store::Card;

/// The articles on the map besides those in the sets.
const MAP_SAMPLE: usize = 400;
/// The cosine above which two articles are taken for one story.
const SAME_STORY: f64 = 0.9;

/// What a user would get next under top-k, an independent k-DPP and the Markov k-DPP.
#[derive(Debug, Serialize, ToSchema)]
#[schema(examples(json!({
    "previous": ["a2"],
    "sets": [{
        "method": "mkdpp", "items": [], "diversity": 0.9, "diversity_from_previous": 0.88,
        "mean_score": 0.5, "like_earlier": [], "like_previous": []
    }],
    "map": [{"id": "a2", "title": "Rowers win gold", "category": "Sport", "x": 0.2, "y": 0.7}]
})))]
pub struct Comparison {
    /// The articles of the user's last set.
    pub previous: Vec<String>,
    pub sets: Vec<ComparedSet>,
    /// A sample of the catalog that includes every set, with like articles near each other.
    pub map: Vec<MapPoint>,
}

/// One method's set.
#[derive(Debug, Serialize, ToSchema)]
pub struct ComparedSet {
    /// `top_k`, `kdpp` or `mkdpp`.
    pub method: &'static str,
    pub items: Vec<Item>,
    /// One minus the mean similarity of each article to its nearest in the set.
    pub diversity: f64,
    /// The same, to its nearest in the previous set.
    pub diversity_from_previous: f64,
    pub mean_score: f64,
    /// The items that are very similar to an earlier one of this set.
    pub like_earlier: Vec<String>,
    /// The items that are very similar to one of the previous set.
    pub like_previous: Vec<String>,
}

/// An article's place on the map, from 0 to 1 each way.
#[derive(Debug, Serialize, ToSchema)]
pub struct MapPoint {
    pub id: String,
    pub title: String,
    pub category: Option<String>,
    pub x: f32,
    pub y: f32,
}

impl Recommender {
    pub async fn compare(&self, user_id: &str, request: &DrawRequest) -> Result<Comparison, Error> {
        request.check()?;
        let user = self.user_or_new(user_id).await?;
        let previous = user.state.recent.last().cloned().unwrap_or_default();
        let (mut sets, mut marked) = (Vec::new(), previous.clone());
        for (name, method, baseline) in [
            ("top_k", Method::Kdpp, Some(Baseline::TopK)),
            ("kdpp", Method::Kdpp, None),
            ("mkdpp", Method::Mkdpp, None),
        ] {
            let request = DrawRequest { method: Some(method), baseline, ..request.clone() };
            let preview = self.preview_for(&user, &request).await?;
            marked.extend(&preview.keys);
            sets.push(ComparedSet::new(name, preview, &previous));
        }
        let previous = self.cards(previous.clone(), &self.live.view()).await?.ids(&previous);
        Ok(Comparison { previous, sets, map: self.map_with(marked).await? })
    }

    /// An even sample of the catalog, and the articles in `keys`.
    async fn map_with(&self, mut keys: Vec<ArticleKey>) -> Result<Vec<MapPoint>, Error> {
        let view = self.live.view();
        let present = view.catalog.keys().iter().filter(|&&key| view.present_slot(key).is_some());
        keys.extend(present.step_by(view.available.div_ceil(MAP_SAMPLE).max(1)));
        keys.sort_unstable();
        keys.dedup();
        let cards = self.cards(keys.clone(), &view).await?;
        keys.retain(|&key| cards.get(key).is_some());
        let slots = view.catalog.slots(&keys);
        let places = self.compute(move || map::layout(&view.catalog, &slots)).await?;
        let point = |(key, [x, y]): (ArticleKey, [f32; 2])| {
            let Card { id, title, category, .. } = cards.get(key)?.clone();
            Some(MapPoint { id, title, category, x, y })
        };
        Ok(keys.into_iter().zip(places).filter_map(point).collect())
    }
}

impl ComparedSet {
    fn new(method: &'static str, preview: Preview, previous: &[ArticleKey]) -> Self {
        let Preview { items, keys, diversity, catalog } = preview;
        let (slots, previous) = (catalog.slots(&keys), catalog.slots(previous));
        let ids_like = |others: &dyn Fn(usize) -> Vec<Slot>| {
            let is_like = |&at: &usize| {
                others(at).into_iter().any(|other| catalog.cosine(slots[at], other) > SAME_STORY)
            };
            (0..items.len()).filter(is_like).map(|at| items[at].id.clone()).collect()
        };
        // An article that comes again is as close to the previous set as can be.
        let new: Vec<Slot> =
            slots.iter().copied().filter(|slot| !previous.contains(slot)).collect();
        let count = items.len().max(1) as f64;
        Self {
            method,
            diversity,
            diversity_from_previous: diversity_of(&catalog, &new, &previous) * new.len() as f64
                / count,
            mean_score: items.iter().map(|item| item.score).sum::<f64>() / count,
            like_earlier: ids_like(&|at| slots[..at].to_vec()),
            like_previous: ids_like(&|_| previous.clone()),
            items,
        }
    }
}
