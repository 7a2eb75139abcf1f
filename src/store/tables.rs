//! The tables that a backup or an export copies.

use self::Kind::{Bytes, Integer, Real, Text};

pub(super) struct Table {
    pub name: &'static str,
    pub columns: &'static [(&'static str, Kind)],
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Integer,
    Real,
    Text,
    Bytes,
}

/// Leases are left out, since they belong to running servers.
pub(super) const TABLES: &[Table] = &[
    Table {
        name: "catalog",
        columns: &[("revision", Integer), ("last_key", Integer), ("model", Integer)],
    },
    Table { name: "counters", columns: &[("last_vote", Integer), ("erased_at", Integer)] },
    Table {
        name: "articles",
        columns: &[
            ("key", Integer),
            ("id", Text),
            ("revision", Integer),
            ("content_hash", Integer),
            ("first_seen_at", Integer),
            ("dated_at", Integer),
            ("deleted_at", Integer),
            ("named_at", Integer),
            ("expires_at", Integer),
            ("published_at", Integer),
            ("quality", Real),
            ("title", Text),
            ("url", Text),
            ("image", Text),
            ("category", Text),
            ("tags", Text),
            ("source", Text),
            ("text", Text),
            ("metadata", Text),
            ("embedding", Bytes),
            ("features", Bytes),
        ],
    },
    Table {
        name: "model_parts",
        columns: &[("model", Integer), ("part", Integer), ("bytes", Bytes)],
    },
    Table {
        name: "users",
        columns: &[
            ("user_key", Bytes),
            ("id", Text),
            ("version", Integer),
            ("state", Text),
            ("bitmaps", Bytes),
        ],
    },
    Table { name: "profiles", columns: &[("user_key", Bytes), ("profile", Bytes)] },
    Table { name: "legacies", columns: &[("user_key", Bytes), ("body", Text)] },
    Table {
        name: "sets",
        columns: &[
            ("user_key", Bytes),
            ("seq", Integer),
            ("day_key", Text),
            ("created_at", Integer),
            ("body", Text),
        ],
    },
    Table {
        name: "feedback",
        columns: &[("user_key", Bytes), ("seq", Integer), ("created_at", Integer), ("body", Text)],
    },
    Table {
        name: "votes",
        columns: &[("id", Integer), ("user_key", Bytes), ("created_at", Integer), ("body", Text)],
    },
    Table {
        name: "receipts",
        columns: &[
            ("key", Bytes),
            ("fingerprint", Bytes),
            ("user_key", Bytes),
            ("created_at", Integer),
            ("response", Text),
        ],
    },
    Table {
        name: "daily_totals",
        columns: &[
            ("day", Text),
            ("method", Text),
            ("sets", Integer),
            ("items", Integer),
            ("clicks", Integer),
            ("diversity", Real),
        ],
    },
    Table { name: "feeds", columns: &[("url_hash", Bytes), ("body", Text)] },
    Table { name: "secrets", columns: &[("name", Text), ("hash", Bytes)] },
];

pub(super) fn is_name_of_ours(name: &str) -> bool {
    name == "leases" || TABLES.iter().any(|table| table.name == name)
}

impl Table {
    pub fn column_names(&self) -> impl Iterator<Item = &'static str> {
        self.columns.iter().map(|&(name, _)| name)
    }

    /// For SQL.
    pub fn column_list(&self) -> String {
        self.column_names().collect::<Vec<_>>().join(", ")
    }
}
