siqqle::include_generated!();

use siqqle::Json;

struct User {
    orders: Json<Vec<Order>>,
    phones: Vec<Phone>,
    team: Vec<Team>,
}

struct Order {
    lines: Vec<Line>,
    cupon: Option<String>,
}

struct Line {
    skew: String,
    qty: String,
}

struct Phone {
    kind: Kind,
    note: String,
}

enum Kind {
    Office,
    Mobil,
}

struct Team {
    name: String,
}

siqqle::queries! {
    fn users() -> Vec<User> = "
        select (select json_agg(json_build_object(
                    'coupon', o.coupon,
                    'lines', (select json_agg(l) from order_lines l where order_id = o.id)))
                from orders o where o.user_id = u.id) as orders,
               array(select p from phones p where p.user_id = u.id) as phones,
               json_build_object('name', 'core') as team
        from users u";

    fn teams() -> Json<Vec<Team>> = "
        select json_agg(t) as teams from users u left join teams t on t.id = u.team_id";
}
