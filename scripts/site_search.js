// Replaces the search of MkDocs, which needs a server. The build puts `sections` before this.
const results = document.getElementById("mkdocs-search-results");
if (results) {
  const field = document.getElementById("mkdocs-search-query");
  const count = (text, word) => text.toLowerCase().split(word).length - 1;
  const element = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });

  // The sections that have every word, those with one in the title first.
  const find = (words) =>
    sections
      .map((section) => {
        const hits = words.map((word) => 10 * count(section.title, word) + count(section.text, word));
        return { ...section, score: Math.min(...hits) };
      })
      .filter((section) => section.score > 0)
      .sort((one, other) => other.score - one.score);

  const show = () => {
    const words = field.value.toLowerCase().match(/\S+/g);
    const found = words ? find(words) : [];
    results.textContent = words && !found.length ? "No results found" : "";
    for (const { location, title, text } of found) {
      const start = Math.max(0, text.toLowerCase().indexOf(words[0]) - 60);
      const heading = element("h3", "");
      heading.append(Object.assign(element("a", title), { href: location }));
      results.append(heading, element("p", `${start ? "…" : ""}${text.slice(start, start + 200)}…`));
    }
  };

  field.value = new URLSearchParams(window.location.search).get("q") ?? "";
  field.addEventListener("input", show);
  show();
}
