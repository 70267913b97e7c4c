siqqle::include_generated!();

struct Author {
    name: String,
    posts: Vec<Post>,
}

struct Post {
    title: String,
    status: generated::types::Status,
}

siqqle::queries! {
    fn author(id: i32) -> Option<Author> = "
        select a.name, (
            select json_agg(json_build_object('title', p.title, 'status', p.status))
            from posts p where p.author_id = a.id
        ) as posts
        from authors a where a.id = :id";
}

fn main() {}
