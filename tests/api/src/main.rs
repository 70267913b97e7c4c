//! Prints each public item of the crate whose rustdoc JSON is named by the argument.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let json = std::env::args().nth(1).ok_or("name rustdoc's JSON file")?;
    let api = public_api::Builder::from_rustdoc_json(json).omit_blanket_impls(true).build()?;
    // Only these auto traits are promised.
    let is_unpromised = |line: &String| {
        ["Freeze for", "UnwindSafe for", "UnsafeUnpin for"].iter().any(|auto| line.contains(auto))
    };
    // The methods of a trait's implementation follow from its first line.
    let is_implied = |item: &&public_api::PublicItem| {
        let parent = api.items().find(|other| Some(other.id()) == item.parent_id());
        parent.is_some_and(|parent| {
            parent.to_string().starts_with("impl") && parent.to_string().contains(" for ")
        })
    };
    let lines = api.items().filter(|item| !is_implied(item)).map(ToString::to_string);
    lines.filter(|line| !is_unpromised(line)).for_each(|line| println!("{line}"));
    Ok(())
}
