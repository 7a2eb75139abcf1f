//! One reader's next set under three methods, without changing the reader.

use std::sync::Arc;

use serde::Serialize;
use utoipa::ToSchema;

use super::draw::{Item, diversity_of};
use super::{Baseline, DrawRequest, Error, Recommender, map};
use crate::article::ArticleKey;
use crate::catalog::Slot;
use crate::dpp::Similarity;
use crate::settings::Method;

/// The articles on the map besides those in the sets.
const MAP_SAMPLE: usize = 400;
/// The cosine above which two articles are taken for one story.
const SAME_STORY: f64 = 0.9;

/// What a reader would get next under top-k, an independent k-DPP and the Markov k-DPP.
#[derive(Debug, Serialize, ToSchema)]
#[schema(examples(json!({
    "previous": ["a2"],
    "sets": [{"method": "mkdpp", "items": [], "diversity": 0.9, "diversity_from_previous": 0.88, "mean_score": 0.5, "like_earlier": [], "like_previous": []}],
    "map": [{"id": "a2", "title": "Rowers win gold", "category": "Sport", "x": 0.2, "y": 0.7}]
})))]
pub struct Comparison {
    /// The articles of the reader's last set.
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
    /// A set that the user could get next, and its diversity. Nothing is stored.
    pub async fn preview(
        &self,
        user_id: &str,
        request: &DrawRequest,
    ) -> Result<(Vec<Item>, f64), Error> {
        request.check()?;
        let user = self.user_or_new(user_id).await?;
        let (selection, _) = self.prepare(&user, request).await?;
        let view = Arc::clone(&selection.view);
        let chosen = self.choose(selection, &user).await?;
        Ok((self.render_items(&chosen.items, &view).await?, chosen.diversity))
    }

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
            let (selection, _) = self
                .prepare(&user, &DrawRequest { method: Some(method), baseline, ..request.clone() })
                .await?;
            let view = Arc::clone(&selection.view);
            let chosen = self.choose(selection, &user).await?;
            let keys: Vec<_> = chosen.items.iter().map(|item| item.key).collect();
            let (slots, previous_slots) =
                (view.catalog.slots(&keys), view.catalog.slots(&previous));
            // An article that comes again is as close to the previous set as can be.
            let new: Vec<Slot> =
                slots.iter().copied().filter(|slot| !previous_slots.contains(slot)).collect();
            let items = self.render_items(&chosen.items, &view).await?;
            let is_like = |slot: Slot, others: &[Slot]| {
                others.iter().any(|&other| view.catalog.cosine(slot, other) > SAME_STORY)
            };
            let ids_where = |holds: &dyn Fn(usize) -> bool| {
                (0..items.len()).filter(|&at| holds(at)).map(|at| items[at].id.clone()).collect()
            };
            sets.push(ComparedSet {
                method: name,
                like_earlier: ids_where(&|at| is_like(slots[at], &slots[..at])),
                like_previous: ids_where(&|at| is_like(slots[at], &previous_slots)),
                items,
                diversity: chosen.diversity,
                diversity_from_previous: diversity_of(&view.catalog, &new, &previous_slots)
                    * new.len() as f64
                    / slots.len().max(1) as f64,
                mean_score: chosen.items.iter().map(|item| item.score).sum::<f64>()
                    / keys.len().max(1) as f64,
            });
            marked.extend(keys);
        }

        let view = self.live.view();
        let sample = view
            .catalog
            .keys()
            .iter()
            .filter(|&&key| view.present_slot(key).is_some())
            .step_by(view.available.div_ceil(MAP_SAMPLE).max(1));
        marked.extend(sample);
        marked.sort_unstable();
        marked.dedup();
        let cards = self.cards(marked.clone(), &view).await?;
        marked.retain(|key| cards.contains_key(key));
        let slots = view.catalog.slots(&marked);
        let places = self.compute(move || map::layout(&view.catalog, &slots)).await?;
        let point = |(key, [x, y]): (&ArticleKey, [f32; 2])| {
            let card = &cards[key];
            MapPoint {
                id: card.id.clone(),
                title: card.title.clone(),
                category: card.category.clone(),
                x,
                y,
            }
        };
        let previous = previous.iter().filter_map(|key| Some(cards.get(key)?.id.clone())).collect();
        Ok(Comparison { previous, sets, map: marked.iter().zip(places).map(point).collect() })
    }
}
