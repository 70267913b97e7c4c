//! Random expressions give, on each server, what their trees mean.

use fastrand::Rng;
use siqqle::sql::*;
use siqqle::{Decode, Encode};
use siqqle_tests::{Tested, TestedDriver, on_every_driver};

/// No two of these are equal under any server's default collation.
const CHARACTERS: &[char] = &['a', 'b', '%', '_', '\\', '\'', '"', '[', '?', ':', '-', 'ß'];
const ROWS: usize = 12;

/// An expression, and its value in each row.
pub struct Tree<T>(pub Expr, Vec<Option<T>>);

pub struct Forest {
    rng: Rng,
    numbers: Vec<Option<i64>>,
    texts: Vec<Option<String>>,
    flags: Vec<Option<bool>>,
}

fn and(a: Option<bool>, b: Option<bool>) -> Option<bool> {
    if a == Some(false) || b == Some(false) { Some(false) } else { a.and(b) }
}

fn or(a: Option<bool>, b: Option<bool>) -> Option<bool> {
    and(a.map(|a| !a), b.map(|b| !b)).map(|both| !both)
}

/// `None` in the pattern is `%`, and `Some(None)` is `_`.
fn matches(pattern: &[Option<Option<char>>], text: &[char]) -> bool {
    match (pattern, text) {
        ([], _) => text.is_empty(),
        ([None, rest @ ..], _) => (0..=text.len()).any(|at| matches(rest, &text[at..])),
        ([Some(wanted), rest @ ..], [first, tail @ ..]) => {
            wanted.is_none_or(|wanted| wanted == *first) && matches(rest, tail)
        }
        _ => false,
    }
}

impl<T: Clone> Tree<T> {
    fn map<U>(
        self,
        build: impl FnOnce(Expr) -> Expr,
        mean: impl Fn(Option<T>) -> Option<U>,
    ) -> Tree<U> {
        Tree(build(self.0), self.1.into_iter().map(mean).collect())
    }

    fn zip<U, V>(
        self,
        other: Tree<U>,
        build: impl FnOnce(Expr, Expr) -> Expr,
        mean: impl Fn(Option<T>, Option<U>) -> Option<V>,
    ) -> Tree<V> {
        let values = self.1.into_iter().zip(other.1).map(|(a, b)| mean(a, b));
        Tree(build(self.0, other.0), values.collect())
    }
}

impl Forest {
    pub fn new(seed: u64) -> Self {
        let rng = Rng::with_seed(seed);
        let mut forest = Self { rng, numbers: vec![None], texts: vec![], flags: vec![] };
        forest.numbers.extend((1..ROWS).map(|_| Some(forest.rng.i64(-4..5))));
        forest.texts = (0..ROWS).map(|row| (row % 5 != 1).then(|| forest.word())).collect();
        forest.flags = (0..ROWS).map(|row| (row % 3 != 2).then_some(row % 2 == 0)).collect();
        forest
    }

    fn word(&mut self) -> String {
        (0..self.rng.usize(..3)).map(|_| *self.rng.choice(CHARACTERS).unwrap()).collect()
    }

    fn leaf<T: Encode + Clone>(
        &mut self,
        column: Tree<T>,
        constant: T,
        db_type: DbType,
    ) -> Tree<T> {
        match self.rng.u8(..10) {
            0 => Tree(value(None::<T>).typed(db_type), vec![None; ROWS]),
            1 | 2 => Tree(lit(&constant), vec![Some(constant); ROWS]),
            3..=5 => Tree(value(&constant), vec![Some(constant); ROWS]),
            _ => column,
        }
    }

    /// CASE or COALESCE, which work on any type.
    fn choice<T: Clone>(&mut self, depth: u8, grow: fn(&mut Self, u8) -> Tree<T>) -> Tree<T> {
        let a = grow(self, depth);
        let b = grow(self, depth);
        if self.rng.bool() {
            return a.zip(b, |a, b| coalesce([a, b]), Option::or);
        }
        let test = self.condition(depth);
        let pick = |row: usize| if test.1[row] == Some(true) { &a.1[row] } else { &b.1[row] };
        let values = (0..ROWS).map(pick).cloned().collect();
        Tree(when(test.0, a.0).otherwise(b.0), values)
    }

    pub fn number(&mut self, depth: u8) -> Tree<i64> {
        let Some(depth) = depth.checked_sub(1).filter(|_| self.rng.u8(..6) > 0) else {
            let constant = self.rng.i64(-4..5);
            return self.leaf(Tree(col("n"), self.numbers.clone()), constant, DbType::BigInt);
        };
        let a = self.number(depth);
        let b = self.number(depth);
        let nonzero = |b| null_if(b, 0);
        match self.rng.u8(..10) {
            0 => a.zip(b, |a, b| a + b, |a, b| Some(a? + b?)),
            1 | 2 => a.zip(b, |a, b| a - b, |a, b| Some(a? - b?)),
            3 => a.zip(b, |a, b| a * b, |a, b| Some(a? * b?)),
            4 => a.zip(b, |a, b| a.int_div(nonzero(b)), |a, b| a?.checked_div(b?)),
            5 => a.zip(b, |a, b| a % nonzero(b), |a, b| a?.checked_rem(b?)),
            6 => a.map(|a| -a, |a| Some(-a?)),
            7 => a.map(abs, |a| Some(a?.abs())),
            8 => self.text(depth).map(length, |text| Some(text?.chars().count() as i64)),
            _ => self.choice(depth, Self::number),
        }
    }

    pub fn text(&mut self, depth: u8) -> Tree<String> {
        let Some(depth) = depth.checked_sub(1).filter(|_| self.rng.u8(..3) > 0) else {
            let constant = self.word();
            return self.leaf(Tree(col("s"), self.texts.clone()), constant, DbType::Text);
        };
        match self.rng.u8(..5) {
            0 => self.choice(depth, Self::text),
            1 => self.number(depth).map(|n| n.cast(DbType::Text), |n| Some(n?.to_string())),
            _ => self.text(depth).zip(self.text(depth), Expr::concat, |a, b| Some(a? + &b?)),
        }
    }

    pub fn condition(&mut self, depth: u8) -> Tree<bool> {
        let Some(depth) = depth.checked_sub(1) else {
            let constant = self.rng.bool();
            return self.leaf(Tree(col("f"), self.flags.clone()), constant, DbType::Bool);
        };
        let a = self.condition(depth);
        let b = self.condition(depth);
        match self.rng.u8(..16) {
            0 | 1 => a.zip(b, Expr::and, and),
            2 | 3 => a.zip(b, Expr::or, or),
            4 => a.map(not, |a| Some(!a?)),
            5 => a.zip(b, Expr::eq, |a, b| Some(a? == b?)),
            6 => a.zip(b, Expr::is_distinct_from, |a, b| Some(a != b)),
            7 => a.map(Expr::is_null, |a| Some(a.is_none())),
            8 => a.map(|a| any([all([a, all([])]), any([])]), |a| a),
            9 => self.choice(depth, Self::condition),
            10 => self.text(depth).zip(self.text(depth), Expr::ne, |a, b| Some(a? != b?)),
            11 | 12 => self.search(depth),
            _ => self.comparison(depth),
        }
    }

    fn comparison(&mut self, depth: u8) -> Tree<bool> {
        let a = self.number(depth);
        let b = self.number(depth);
        let c = self.number(depth);
        let compare = |other: &Tree<i64>, holds: fn(&i64, &i64) -> bool| -> Vec<_> {
            a.1.iter().zip(&other.1).map(|(a, b)| Some(holds(&(*a)?, &(*b)?))).collect()
        };
        let join = |x: Vec<_>, y: Vec<_>, with: fn(_, _) -> _| -> Vec<_> {
            x.into_iter().zip(y).map(|(x, y)| with(x, y)).collect()
        };
        let subject = a.0.clone();
        let bounds = [b.0.clone(), c.0.clone()];
        let [low, high] = bounds.clone();
        match self.rng.u8(..9) {
            0 => Tree(
                subject.between(low, high),
                join(compare(&b, i64::ge), compare(&c, i64::le), and),
            ),
            1 => Tree(
                subject.not_between(low, high),
                join(compare(&b, i64::lt), compare(&c, i64::gt), or),
            ),
            2 => Tree(subject.is_in(bounds), join(compare(&b, i64::eq), compare(&c, i64::eq), or)),
            3 => {
                Tree(subject.not_in(bounds), join(compare(&b, i64::ne), compare(&c, i64::ne), and))
            }
            4 => a.map(|a| a.not_in([0; 0]), |_| Some(true)),
            5 => a.zip(b, Expr::lt, |a, b| Some(a? < b?)),
            6 => a.zip(b, Expr::ge, |a, b| Some(a? >= b?)),
            7 => a.zip(b, |a, b| (a / 4).gt(b), |a, b| Some(a? > b? * 4)),
            _ => a.zip(b, Expr::is_not_distinct_from, |a, b| Some(a == b)),
        }
    }

    fn search(&mut self, depth: u8) -> Tree<bool> {
        let text = self.text(depth);
        let word = self.word();
        let piece = |rng: &mut Rng| {
            rng.bool().then(|| rng.choice(CHARACTERS).copied().filter(|_| rng.bool()))
        };
        let pattern: Vec<_> = (0..self.rng.usize(..4)).map(|_| piece(&mut self.rng)).collect();
        let spell = |piece: &Option<Option<char>>| match piece {
            None => "%".to_owned(),
            Some(None) => "_".to_owned(),
            Some(Some(special @ ('%' | '_' | '\\'))) => format!("\\{special}"),
            Some(Some(plain)) => plain.to_string(),
        };
        let spelled: String = pattern.iter().map(spell).collect();
        let is_match =
            |text: Option<String>| Some(matches(&pattern, &text?.chars().collect::<Vec<_>>()));
        match self.rng.u8(..6) {
            0 => text.map(|text| text.contains(&word), |text| Some(text?.contains(&word))),
            1 => text.map(|text| text.starts_with(&word), |text| Some(text?.starts_with(&word))),
            2 => text.map(|text| text.ends_with(&word), |text| Some(text?.ends_with(&word))),
            3 => text.map(|text| text.ilike(spelled.replace('a', "A")), is_match),
            4 => text.map(|text| text.not_like(lit(spelled)), |text| Some(!is_match(text)?)),
            _ => text.map(|text| text.like(spelled), is_match),
        }
    }
}

async fn check<D: TestedDriver, T>(db: &Tested<D>, Tree(expr, values): Tree<T>)
where
    T: Decode + PartialEq + std::fmt::Debug + Send + 'static,
{
    let q = select([expr]).from("sample").order_by("sample.id");
    let found = db.query::<Option<T>>(&q).await.map_err(|error| error.to_string());
    let Rendered { sql, params, .. } = q.to_sql(D::DIALECT).unwrap();
    let params: Vec<_> = params.into_iter().map(|param| param.value).collect();
    assert_eq!(found, Ok(values), "{sql} with {params:?}");
}

async fn random_trees_keep_their_meaning<D: TestedDriver>(db: Tested<D>) {
    db.execute("create table sample (id integer, n bigint, s text, f boolean)").await.unwrap();
    for seed in 0..6 {
        let mut forest = Forest::new(seed);
        let row = |at: usize| (at, forest.numbers[at], &forest.texts[at], forest.flags[at]);
        let fill = insert_into("sample").columns(["id", "n", "s", "f"]).rows((0..ROWS).map(row));
        db.execute(Statement::new(delete_from("sample").all_rows()).then(fill)).await.unwrap();
        for _ in 0..100 {
            check(&db, forest.number(3)).await;
            check(&db, forest.text(3)).await;
            let condition = forest.condition(4);
            let kept: Vec<_> = (0..ROWS).filter(|row| condition.1[*row] == Some(true)).collect();
            let q = select(["id"]).from("sample").filter(condition.0.clone()).order_by("id");
            check(&db, condition).await;
            assert_eq!(db.query::<usize>(&q).await.unwrap(), kept, "{q:?}");
        }
    }
}

on_every_driver!(random_trees_keep_their_meaning);
