create table phones (
    id      int primary key,
    user_id intt references users
);
