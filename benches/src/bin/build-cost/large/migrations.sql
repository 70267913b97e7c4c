-- migration
create table customers_{n} (
    id bigint generated always as identity primary key,
    referrer_id bigint references customers_{n},
    email text not null unique,
    first_name text not null,
    last_name text not null,
    company text,
    phone text,
    street text,
    city text,
    postal_code text,
    country text not null default 'NL',
    locale text not null default 'en',
    credit_limit numeric(12, 2),
    is_verified boolean not null default false,
    tags text[] not null default '{}',
    preferences jsonb not null default '{}',
    last_seen_at timestamptz,
    created_at timestamptz not null default now(),
    updated_at timestamptz not null default now()
);
create index on customers_{n} (lower(last_name));
-- migration
create table products_{n} (
    id bigint generated always as identity primary key,
    sku text not null unique,
    title text not null,
    description text,
    category text not null,
    brand text,
    price numeric(12, 2) not null check (price >= 0),
    cost numeric(12, 2),
    weight_grams int,
    stock int not null default 0,
    reorder_level int,
    is_active boolean not null default true,
    attributes jsonb,
    created_at timestamptz not null default now()
);
comment on table products_{n} is 'What can be ordered.';
-- migration
create type status_{n} as enum ('draft', 'placed', 'paid', 'shipped', 'cancelled');
create table orders_{n} (
    id bigint generated always as identity primary key,
    customer_id bigint not null references customers_{n},
    number text not null unique,
    status status_{n} not null default 'draft',
    currency text not null default 'EUR',
    subtotal numeric(12, 2) not null default 0,
    discount numeric(12, 2),
    tax numeric(12, 2) not null default 0,
    shipping numeric(12, 2),
    total numeric(12, 2) not null default 0,
    coupon text,
    ship_name text,
    ship_street text,
    ship_city text,
    ship_postal_code text,
    ship_country text,
    carrier text,
    tracking_code text,
    note text,
    is_gift boolean not null default false,
    metadata jsonb,
    placed_at timestamptz not null default now(),
    paid_at timestamptz,
    shipped_at timestamptz,
    check (shipped_at is null or paid_at is not null)
);
create table lines_{n} (
    order_id bigint not null references orders_{n} on delete cascade,
    product_id bigint not null references products_{n},
    quantity int not null check (quantity > 0),
    unit_price numeric(12, 2) not null,
    rebate numeric(12, 2),
    remark text,
    primary key (order_id, product_id)
);
-- migration
alter table orders_{n} add column deleted_at timestamptz;
alter table orders_{n} add column channel text;
update orders_{n} set channel = 'web' where channel is null;
alter table orders_{n} alter column channel set not null, alter column channel set default 'web';
create index on orders_{n} (customer_id, placed_at desc) where deleted_at is null;
create view spending_{n} as
    select customer_id, count(*) as orders, sum(total) as spent, max(placed_at) as latest
    from orders_{n} where status <> 'cancelled' group by customer_id;
