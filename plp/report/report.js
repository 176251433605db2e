"use strict";
// Users' text enters the page only as text nodes, never as markup.

const PAGE_SIZE = 50;
const FACTS_AT_ONCE = 12;
const KINDS = {
  conflict: "Removed in a conflict",
  unlikely: "Removed as unlikely",
  malformed: "Malformed",
  tolerated: "Tolerated conflicts",
};

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const facts = data.facts;
const rowOf = new Map(facts.number.map((number, row) => [number, row]));
let matches = [];
let page = 0;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

const count = (number) => number.toLocaleString("en");
// Three digits, but nearly certain must not look certain.
const brief = (number) => String(Number(number.toPrecision(3)) === 1 ? number : Number(number.toPrecision(3)));
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const words = (...parts) => parts.filter((part) => part !== null).join(" ");

function rowsOf(entry) {
  const others = entry.clashes.flatMap(([, numbers]) => numbers);
  return ("fact" in entry ? [entry.fact, ...others] : others).map((number) => rowOf.get(number));
}

function period(row) {
  const [begin, end] = [facts.begin[row], facts.end[row]];
  if (begin === null && end === null) return "always";
  if (facts.bounds) return `${facts.bounds[row][0]}${begin ?? "open"}, ${end ?? "open"}${facts.bounds[row][1]}`;
  return begin === end ? String(begin) : `${begin ?? "open"} to ${end ?? "open"}`;
}

function showSummary() {
  byId("sources").textContent = data.sources.join(", ");
  byId("notes").textContent = data.notes.join(" ");
  const totals = [["Kept", data.kept], ...Object.keys(KINDS).map((kind) => [KINDS[kind], data.counts[kind]])];
  for (const [name, number] of totals) {
    byId("totals").append(element("div", "", element("dt", "", name), element("dd", "", count(number))));
  }
  for (const [kind, name] of Object.entries(KINDS)) byId("kind").add(new Option(name, kind));
  data.constraints.forEach((constraint, index) => {
    const cells = [constraintText(constraint), ...constraint.counts.map(count)];
    byId("constraints").tBodies[0].append(element("tr", "", ...cells.map((cell) => element("td", "", cell))));
    byId("constraint").add(new Option(constraint.name, index));
  });
  byId("constraints").hidden = !data.constraints.length;
}

function constraintText({ name, text }) {
  return name.endsWith(text) ? element("code", "", name) : element("code", "", element("b", "", name), "  ", text);
}

// The axis of one entry: where a time lies, in percent, and the times to label.
function axisFor(rows) {
  const ends = rows.flatMap((row) => [[facts.left[row], facts.begin[row]], [facts.right[row], facts.end[row]]]);
  const known = ends.filter(([position]) => position !== null).sort((a, b) => a[0] - b[0]);
  if (!known.length) return null;
  const [first, last] = [known[0], known.at(-1)];
  const span = last[0] - first[0] || 1;
  const margin = (side) => span * (rows.some((row) => side[row] === null) ? 0.25 : 0.03);
  const [low, high] = [first[0] - margin(facts.left), last[0] + margin(facts.right)];
  const power = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = Math.max(1, [1, 2, 5, 10].map((factor) => factor * power).find((size) => (high - low) / size <= 6));
  const ticks = [];
  for (let tick = Math.ceil(low / step) * step; tick <= high && ticks.length < 9; tick += step) ticks.push([tick, tick]);
  return { percent: (position) => (100 * (position - low)) / (high - low), ticks: ticks.length > 1 ? ticks : [first, last] };
}

function placed(className, left, right, ...children) {
  const made = element("span", className, ...children);
  made.style.left = `${left}%`;
  if (right !== null) made.style.width = `${right - left}%`;
  return made;
}

function span(className, row, axis) {
  const [left, right] = [facts.left[row], facts.right[row]];
  const classes = className + (left === null ? " open-left" : "") + (right === null ? " open-right" : "");
  return placed(classes, left === null ? 0 : axis.percent(left), right === null ? 100 : axis.percent(right));
}

function factRow(row, lead, isRemoval, axis) {
  const status = facts.kept[row] ? "kept" : "removed";
  const subject = facts.subject[row] === facts.subject[lead] ? null : facts.subject[row];
  const name = element("span", "name", element("bdi", "", subject ?? ""), " ");
  name.append(element("bdi", "quiet", facts.relation[row]), " ", element("bdi", "", facts.object[row] ?? ""));
  const track = element("span", "track");
  if (axis) {
    track.append(...axis.ticks.map(([position]) => placed("grid", axis.percent(position), null)));
    if (isRemoval) track.append(span("shadow", lead, axis));
    track.append(span("bar", row, axis));
  }
  const numbers = [period(row), `p ${brief(facts.probability[row])}`].map((text) => element("span", "number", text));
  const made = element("div", `row ${status}`, element("span", "status", status), name, ...numbers, track);
  made.title = `${facts.place[row]}, probability ${facts.probability[row]}`;
  return made;
}

// The first rows, and a button for more.
function someRows(rows, draw, size = FACTS_AT_ONCE) {
  const made = rows.slice(0, size).map(draw);
  if (rows.length > size) {
    const button = element("button", "more", `${count(rows.length - size)} more`);
    button.onclick = () => button.replaceWith(...someRows(rows.slice(size), draw, 200));
    made.push(button);
  }
  return made;
}

function heading(title, note) {
  return element("div", "heading", element("h2", "", title), element("span", "quiet", note));
}

function card(entry) {
  if (entry.kind === "malformed") {
    return element("article", "", heading(entry.cells.join(" "), "malformed"), element("p", "quiet", entry.note));
  }
  const rows = rowsOf(entry);
  const [lead, isRemoval, axis] = [rows[0], "fact" in entry, axisFor(rows)];
  const draw = (row) => factRow(row, lead, isRemoval, axis);
  const score = `${data.score === "truth" ? "truth value" : "posterior"} ${entry.score == null ? "not counted" : brief(entry.score)}`;
  const note = isRemoval ? `${entry.kind} · ${score} · ${facts.place[lead]}` : "tolerated: the soft constraint gave way";
  const made = element("article", "", heading(facts.subject[lead] ?? facts.relation[lead] ?? "No fact", note));
  if (isRemoval) made.append(draw(lead));
  for (const [constraint, numbers] of entry.clashes) {
    made.append(element("p", "rule", constraintText(data.constraints[constraint])));
    made.append(...someRows(numbers.map((number) => rowOf.get(number)), draw));
  }
  if (axis) {
    const labels = axis.ticks.map(([position, label]) => placed("tick", axis.percent(position), null, String(label)));
    made.append(element("div", "row axis", element("span", "track", ...labels)));
  }
  return made;
}

const factTexts = [];
function searchText(entry) {
  const ofFact = (row) =>
    (factTexts[row] ??= plain(words(facts.subject[row], facts.relation[row], facts.object[row], period(row))));
  return (entry.text ??= entry.cells ? plain(words(...entry.cells, entry.note)) : rowsOf(entry).map(ofFact).join("\n"));
}

function filter() {
  const wanted = plain(byId("search").value).split(/\s+/).filter(Boolean);
  const [kind, constraint] = [byId("kind").value, byId("constraint").value];
  matches = data.entries.filter(
    (entry) =>
      (!kind || entry.kind === kind) &&
      (!constraint || entry.clashes.some(([index]) => index === Number(constraint))) &&
      wanted.every((word) => searchText(entry).includes(word)),
  );
  if (byId("order").value) matches.sort((a, b) => (b.score ?? -1) - (a.score ?? -1));
  showPage(0);
}

function showPage(number) {
  page = number;
  const first = page * PAGE_SIZE;
  const shown = matches.slice(first, first + PAGE_SIZE);
  const range = `${count(first + 1)} to ${count(first + shown.length)} of ${count(matches.length)}`;
  byId("range").textContent = shown.length ? range : data.entries.length ? "Nothing matches" : "Nothing was removed";
  byId("previous").disabled = page === 0;
  byId("next").disabled = first + PAGE_SIZE >= matches.length;
  byId("entries").replaceChildren(...shown.map(card));
  const top = byId("entries").offsetTop - byId("controls").offsetHeight;
  if (scrollY > top) scrollTo(0, top);
}

byId("controls").oninput = filter;
byId("controls").onsubmit = (event) => event.preventDefault();
byId("previous").onclick = () => showPage(page - 1);
byId("next").onclick = () => showPage(page + 1);
showSummary();
filter();
