// The pages link to each other as files, and rustdoc keeps each in a folder named after its module.
for (const link of document.querySelectorAll(".docblock a[href]")) {
    const target = link.getAttribute("href");
    const page = target.match(/^([a-z0-9-]+)\.md(#.*)?$/);
    if (page) {
        link.setAttribute("href", `../${page[1].replaceAll("-", "_")}/index.html${page[2] ?? ""}`);
    } else if (target.startsWith("../")) {
        link.replaceWith(...link.childNodes, ` (${target.slice(3)} in the repository)`);
    }
}
