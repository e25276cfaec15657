//! Four versions of five messages, each of which changes in its own ways.

use pack_io::{Result, SerialError};

/// The conversions for a number that was text.
mod text {
    use super::{Result, SerialError};

    pub fn upgrade<T: std::str::FromStr>(old: String) -> Result<T> {
        old.parse().map_err(|_| SerialError::InvalidValue { kind: "number" })
    }

    pub fn downgrade(new: &impl ToString) -> Result<String> {
        Ok(new.to_string())
    }
}

/// The conversions for a number that has got a finer unit.
mod tenths {
    use super::Result;

    pub fn upgrade(old: u32) -> Result<i64> {
        Ok(i64::from(old) * 10)
    }

    pub fn downgrade(new: &i64) -> Result<u32> {
        Ok((new / 10) as u32)
    }
}

const fn three() -> u8 {
    3
}

pub mod v1 {
    use std::collections::BTreeMap;

    use pack_io::{Deserialize, Schema, Serialize, Unknown};

    use super::super::random::{Random, Rng, random_fields, random_variants};

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 1)]
    pub struct Account {
        limit: u32,
        balance: i64,
        #[pack_io(unknown)]
        rest: Unknown,
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 1)]
    pub struct Cart {
        fax: String,
        sizes: Vec<Size>,
        payments: Vec<Payment>,
        labels: Labels,
        #[pack_io(unknown)]
        rest: Unknown,
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 1)]
    pub struct Size(u8, #[pack_io(unknown)] Unknown);

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 1)]
    pub struct Labels(BTreeMap<String, u8>);

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 1)]
    pub struct Order {
        cents: String,
        ids: BTreeMap<String, Id>,
        lines: Vec<Line>,
        step: Step,
        #[pack_io(unknown)]
        rest: Unknown,
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 1)]
    pub struct Id(String, #[pack_io(unknown)] Unknown);

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 1)]
    pub struct Line {
        count: u8,
        sku: String,
        #[pack_io(unknown)]
        rest: Unknown,
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 1)]
    pub struct Save {
        pub x: u8,
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 1)]
    pub struct Job {
        kinds: Vec<Kind>,
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 1)]
    pub enum Payment {
        #[pack_io(other)]
        Other(Unknown),
        Card {
            digits: u8,
            #[pack_io(unknown)]
            rest: Unknown,
        },
    }

    random_variants!(Payment: |digits| Self::Card { digits, rest: Unknown::default() });

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 1)]
    pub enum Step {
        Sent {
            day: u8,
            #[pack_io(unknown)]
            rest: Unknown,
        },
    }

    random_variants!(Step: |day| Self::Sent { day, rest: Unknown::default() });

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 1)]
    pub enum Kind {
        #[pack_io(other)]
        Other,
        Build,
    }

    random_variants!(Kind: |_| Self::Build);

    random_fields! {
        Account: limit & balance & rest;
        Cart: fax & sizes & payments & labels & rest;
        Size: 0 & 1;
        Labels: 0;
        Order: cents & ids & lines & step & rest;
        Id: 0 & 1;
        Line: count & sku & rest;
        Save: x;
        Job: kinds;
    }
}

pub mod v2 {
    use std::collections::BTreeMap;

    use pack_io::{Deserialize, Schema, Serialize, Unknown};

    use super::super::random::{Random, Rng, random_fields, random_variants};
    use super::v1::{Kind, Labels, Line, Step};

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 2, upgrade = "Account::upgrade")]
    pub struct Account {
        #[pack_io(retired = 2, fill = "Account::limit_or_max")]
        old_limit: u32,
        balance: i64,
        #[pack_io(since = 2)]
        limit: Option<u32>,
        #[pack_io(unknown)]
        rest: Unknown,
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 2)]
    pub struct Cart {
        #[pack_io(retired = 2)]
        fax: String,
        sizes: Vec<Size>,
        payments: Vec<Payment>,
        labels: Labels,
        #[pack_io(unknown)]
        rest: Unknown,
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 2)]
    pub struct Size(u8, #[pack_io(since = 2)] u16, #[pack_io(unknown)] Unknown);

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 2)]
    pub struct Order {
        #[pack_io(was(type = "String", until = 2, with = "super::text"))]
        cents: u32,
        ids: BTreeMap<String, Id>,
        lines: Vec<Line>,
        step: Step,
        #[pack_io(since = 2)]
        limit: u16,
        #[pack_io(unknown)]
        rest: Unknown,
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 2)]
    pub struct Id(
        #[pack_io(was(type = "String", until = 2, with = "super::text"))] u16,
        #[pack_io(unknown)] Unknown,
    );

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 2, previous = "super::v1::Save")]
    pub struct Save {
        pub x: u8,
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 2)]
    pub struct Job {
        kinds: Vec<Kind>,
        #[pack_io(since = 2, default = "super::three")]
        retries: u8,
    }

    impl Account {
        fn upgrade(&mut self, from: u32) -> pack_io::Result<()> {
            if from < 2 {
                self.limit = Some(self.old_limit);
            }
            Ok(())
        }

        fn limit_or_max(&self) -> u32 {
            self.limit.unwrap_or(u32::MAX)
        }
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 2)]
    pub enum Payment {
        #[pack_io(other)]
        Other(Unknown),
        Card {
            digits: u8,
            #[pack_io(unknown)]
            rest: Unknown,
        },
        #[pack_io(since = 2)]
        Voucher(u8),
    }

    random_variants!(Payment: |digits| Self::Card { digits, rest: Unknown::default() }, Self::Voucher);

    impl From<super::v1::Save> for Save {
        fn from(old: super::v1::Save) -> Self {
            Self { x: old.x / 2 }
        }
    }

    random_fields! {
        Account: old_limit & balance & limit & rest;
        Cart: fax & sizes & payments & labels & rest;
        Size: 0 & 1 & 2;
        Order: cents & ids & lines & step & limit & rest;
        Id: 0 & 1;
        Save: x;
        Job: kinds & retries;
    }
}

pub mod v3 {
    use std::collections::BTreeMap;

    use pack_io::{Deserialize, Schema, Serialize, Unknown};

    use super::super::random::{Random, Rng, random_fields, random_variants};
    use super::v1::{Labels, Step};
    use super::v2::{Id, Payment};

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 3, upgrade = "Account::upgrade")]
    pub struct Account {
        #[pack_io(retired = 2, fill = "Account::limit_or_max")]
        old_limit: u32,
        balance: i64,
        #[pack_io(since = 2)]
        limit: Option<u32>,
        #[pack_io(unknown)]
        rest: Unknown,
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 3)]
    pub struct Cart {
        #[pack_io(retired = 2)]
        fax: String,
        sizes: Vec<Size>,
        payments: Vec<Payment>,
        labels: Labels,
        #[pack_io(since = 3)]
        coupon: Option<u16>,
        #[pack_io(unknown)]
        rest: Unknown,
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 3)]
    pub struct Size(
        #[pack_io(retired = 3)] u8,
        #[pack_io(since = 2)] u16,
        #[pack_io(unknown)] Unknown,
    );

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 3)]
    pub struct Order {
        #[pack_io(
            was(type = "String", until = 2, with = "super::text"),
            was(type = "u32", until = 3, with = "super::tenths")
        )]
        cents: i64,
        ids: BTreeMap<String, Id>,
        lines: Vec<Line>,
        step: Step,
        #[pack_io(since = 2, was(type = "u16", until = 3, with = "pack_io::optional"))]
        limit: Option<u16>,
        #[pack_io(unknown)]
        rest: Unknown,
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 3)]
    pub struct Line {
        #[pack_io(was(type = "u8", until = 3))]
        count: u32,
        sku: String,
        #[pack_io(unknown)]
        rest: Unknown,
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 3, previous = "super::v2::Save")]
    pub struct Save(pub Vec<u8>);

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 3)]
    pub struct Job {
        kinds: Vec<Kind>,
        #[pack_io(since = 2, default = "super::three")]
        retries: u8,
        #[pack_io(since = 3)]
        host: String,
    }

    impl Account {
        fn upgrade(&mut self, from: u32) -> pack_io::Result<()> {
            if from < 2 {
                self.limit = Some(self.old_limit);
            }
            if from < 3 {
                self.balance *= 100;
            }
            Ok(())
        }

        fn limit_or_max(&self) -> u32 {
            self.limit.unwrap_or(u32::MAX)
        }
    }

    impl From<super::v2::Save> for Save {
        fn from(old: super::v2::Save) -> Self {
            Self(vec![old.x])
        }
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 3)]
    pub enum Kind {
        #[pack_io(other)]
        Other,
        Build,
        #[pack_io(since = 3)]
        Test(u8),
    }

    random_variants!(Kind: |_| Self::Build, Self::Test);

    random_fields! {
        Account: old_limit & balance & limit & rest;
        Cart: fax & sizes & payments & labels & coupon & rest;
        Size: 0 & 1 & 2;
        Order: cents & ids & lines & step & limit & rest;
        Line: count & sku & rest;
        Save: 0;
        Job: kinds & retries & host;
    }
}

pub mod v4 {
    use std::collections::BTreeMap;

    use pack_io::{Deserialize, Schema, Serialize, Unknown};

    use super::super::random::{Random, Rng, random_fields, random_variants};
    use super::v1::Labels;
    use super::v2::Id;
    use super::v3::{Kind, Line, Size};

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 4, upgrade = "Account::upgrade")]
    pub struct Account {
        #[pack_io(retired = 2, fill = "Account::limit_or_max")]
        old_limit: u32,
        balance: i64,
        #[pack_io(since = 2)]
        limit: Option<u32>,
        #[pack_io(since = 4)]
        note: String,
        #[pack_io(unknown)]
        rest: Unknown,
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 4)]
    pub struct Cart {
        #[pack_io(retired = 2)]
        fax: String,
        sizes: Vec<Size>,
        payments: Vec<Payment>,
        labels: Labels,
        #[pack_io(since = 3, retired = 4)]
        coupon: Option<u16>,
        #[pack_io(unknown)]
        rest: Unknown,
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 4)]
    pub struct Order {
        #[pack_io(
            was(type = "String", until = 2, with = "super::text"),
            was(type = "u32", until = 3, with = "super::tenths")
        )]
        cents: i64,
        ids: BTreeMap<String, Id>,
        lines: Vec<Line>,
        step: Step,
        #[pack_io(
            since = 2,
            was(type = "u16", until = 3, with = "pack_io::optional"),
            retired = 4
        )]
        limit: Option<u16>,
        #[pack_io(since = 4)]
        gift: u8,
        #[pack_io(unknown)]
        rest: Unknown,
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 4, previous = "super::v3::Save")]
    pub struct Save {
        players: Vec<u8>,
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 4)]
    pub struct Job {
        kinds: Vec<Kind>,
        #[pack_io(since = 2, default = "super::three")]
        retries: u8,
        #[pack_io(since = 3, deprecated = 4)]
        host: String,
    }

    impl Account {
        fn upgrade(&mut self, from: u32) -> pack_io::Result<()> {
            if from < 2 {
                self.limit = Some(self.old_limit);
            }
            if from < 3 {
                self.balance *= 100;
            }
            Ok(())
        }

        fn limit_or_max(&self) -> u32 {
            self.limit.unwrap_or(u32::MAX)
        }
    }

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 4)]
    pub enum Payment {
        #[pack_io(other)]
        Other(Unknown),
        Card {
            #[pack_io(retired = 4)]
            digits: u8,
            #[pack_io(unknown)]
            rest: Unknown,
        },
        #[pack_io(since = 2)]
        Voucher(u8),
    }

    random_variants!(Payment: |digits| Self::Card { digits, rest: Unknown::default() }, Self::Voucher);

    #[derive(Serialize, Deserialize, Schema, Debug)]
    #[pack_io(version = 4)]
    pub enum Step {
        Sent {
            #[pack_io(was(type = "u8", until = 4))]
            day: i64,
            #[pack_io(unknown)]
            rest: Unknown,
        },
    }

    random_variants!(Step: |day| Self::Sent { day: day.into(), rest: Unknown::default() });

    impl From<super::v3::Save> for Save {
        fn from(old: super::v3::Save) -> Self {
            Self { players: old.0 }
        }
    }

    random_fields! {
        Account: old_limit & balance & limit & note & rest;
        Cart: fax & sizes & payments & labels & coupon & rest;
        Order: cents & ids & lines & step & limit & gift & rest;
        Save: players;
        Job: kinds & retries & host;
    }
}
