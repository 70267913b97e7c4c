-- name: order_{ending}_{n} :one
select o.*, c.email, c.first_name || ' ' || c.last_name as customer_name, c.company,
       r.email as referrer_email, coalesce(s.spent, 0) as customer_spent
from orders_{n} o
join customers_{n} c on c.id = o.customer_id
left join customers_{n} r on r.id = c.referrer_id
left join spending_{n} s on s.customer_id = c.id
where o.id = @id and {scope};

-- name: search_{ending}_{n} :many
select o.id, o.number, o.status, o.total, o.currency, o.placed_at, o.shipped_at, c.email,
       (select count(*) from lines_{n} l where l.order_id = o.id) as line_count,
       count(*) over () as matches
from orders_{n} o
join customers_{n} c on c.id = o.customer_id
where {scope}
  and (@status::status_{n} is null or o.status = @status)
  and (@text::text is null or c.email ilike '%' || @text || '%' or o.number = @text)
  and (@least is null or o.total >= @least)
  and o.placed_at between @since and @until
order by o.placed_at desc, o.id
limit @size offset @skip;

-- name: history_{ending}_{n} :many
select c.id, c.email, c.tags,
       coalesce(json_agg(json_build_object(
           'number', o.number, 'status', o.status, 'total', o.total, 'paid_at', o.paid_at,
           'lines', (select json_agg(json_build_object(
                         'sku', p.sku, 'title', p.title, 'quantity', l.quantity, 'remark', l.remark))
                     from lines_{n} l join products_{n} p on p.id = l.product_id
                     where l.order_id = o.id)
       ) order by o.placed_at) filter (where o.id is not null), '[]') as orders
from customers_{n} c
left join orders_{n} o on o.customer_id = c.id and {scope}
where c.id = any(@ids)
group by c.id;

-- name: revenue_{ending}_{n} :many
with sold as (
    select date_trunc('month', o.placed_at) as month, p.category, l.quantity,
           l.quantity * l.unit_price - coalesce(l.rebate, 0) as amount, l.quantity * p.cost as cost
    from orders_{n} o
    join lines_{n} l on l.order_id = o.id
    join products_{n} p on p.id = l.product_id
    where o.placed_at >= @since and o.currency = @currency and {scope}
), monthly as (
    select month, category, sum(quantity) as units, sum(amount) as revenue, sum(cost) as cost
    from sold group by month, category
)
select month, category, units, revenue, revenue - cost as margin,
       lag(revenue) over (partition by category order by month) as previous,
       rank() over (partition by month order by revenue desc) as place
from monthly
order by month, place;

-- name: restock_{ending}_{n} :many
select p.id, p.sku, p.title, p.brand, p.stock, demand.units, demand.last_ordered,
       case when p.stock = 0 then 'out' when p.stock < p.reorder_level then 'low' else 'ok' end as level
from products_{n} p
left join lateral (
    select sum(l.quantity) as units, max(o.placed_at) as last_ordered
    from lines_{n} l join orders_{n} o on o.id = l.order_id
    where l.product_id = p.id and {scope}
) demand on true
where p.is_active and p.category = @category
  and not exists (select from lines_{n} l where l.product_id = p.id and l.remark = 'recalled')
order by demand.units desc nulls last
limit @size;

-- name: referrals_{ending}_{n} :many
with recursive referred as (
    select id, referrer_id, email, 0 as depth from customers_{n} where id = @id
    union all
    select c.id, c.referrer_id, c.email, r.depth + 1
    from customers_{n} c join referred r on c.referrer_id = r.id
    where r.depth < @depth
)
select r.id, r.email, r.depth, count(o.id) as orders, coalesce(sum(o.total), 0) as spent
from referred r
left join orders_{n} o on o.customer_id = r.id and {scope}
group by r.id, r.email, r.depth;

-- name: timeline_{ending}_{n} :many
select o.number, 'placed' as event, o.placed_at as happened_at, o.note as detail
from orders_{n} o where o.customer_id = @customer and {scope}
union all
select o.number, 'paid', o.paid_at, o.total::text || ' ' || o.currency
from orders_{n} o where o.customer_id = @customer and o.paid_at is not null
union all
select o.number, 'shipped', o.shipped_at, concat_ws(' ', o.carrier, o.tracking_code)
from orders_{n} o where o.customer_id = @customer and o.shipped_at is not null
order by happened_at desc
limit @size;

-- name: repeat_{ending}_{n} :one
insert into orders_{n} (customer_id, number, currency, coupon, ship_name, ship_street, ship_city,
                        ship_postal_code, ship_country, note, is_gift)
select o.customer_id, @number, o.currency, @coupon, o.ship_name, o.ship_street, o.ship_city,
       o.ship_postal_code, o.ship_country, @note, @is_gift
from orders_{n} o
where o.id = @id and {scope}
on conflict (number) do update set note = excluded.note, coupon = excluded.coupon
returning *;

-- name: total_{ending}_{n} :one
with sums as (
    select l.order_id, sum(l.quantity * l.unit_price) as subtotal, sum(l.rebate) as discount
    from lines_{n} l where l.order_id = @id group by l.order_id
)
update orders_{n} o
set subtotal = s.subtotal, discount = s.discount, tax = round(s.subtotal * @rate, 2),
    total = s.subtotal - coalesce(s.discount, 0) + coalesce(o.shipping, 0),
    status = case when o.status = 'draft' then 'placed' else o.status end
from sums s
where s.order_id = o.id and {scope}
returning o.id, o.number, o.status, o.subtotal, o.discount, o.tax, o.total;

-- name: remove_{ending}_{n} :many
with removed as (
    delete from lines_{n} l using orders_{n} o
    where o.id = l.order_id and o.id = @id and l.product_id = any(@products) and {scope}
    returning l.product_id, l.quantity
)
update products_{n} p set stock = p.stock + removed.quantity
from removed
where p.id = removed.product_id
returning p.id, p.sku, p.stock, removed.quantity;

