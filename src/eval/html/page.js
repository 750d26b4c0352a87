"use strict";
// The corpus's text only ever reaches the page as text nodes.
const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const { report, levels, forms, gold, outputs, starts } = data;
const systems = report.systems;
const main = systems.findIndex((system) => system.name === report.system);
const PAGE = 25, MOST_CLASSES = 22, MOST_PAIRS = 17, REACH = 40;

function el(name, properties, ...children) {
  const [tag, ...classes] = name.split(".");
  const node = Object.assign(document.createElement(tag), properties);
  node.classList.add(...classes);
  node.append(...children.flat().filter((child) => child !== null && child !== false));
  return node;
}
const cell = (name, ...children) => el(name, {}, ...children);
const row = (...cells) => el("tr", {}, ...cells);
const link = (text, onclick) => el("button.link", { onclick }, text);
const count = (number) => Math.round(number).toLocaleString("en");
const figure = (value) => (value === null ? "–" : value.toFixed(2));
const signed = (vote) => (vote > 0 ? `+${vote}` : String(vote).replace("-", "−"));
const tone = (vote) => (vote > 0 ? ".good" : vote < 0 ? ".bad" : "");
const fill = (select, names, chosen = 0) => {
  select.replaceChildren(...names.map((name, at) => new Option(name, at)));
  select.value = chosen;
};

const classOf = (level, label) => (label === undefined ? -1 : levels[level].classOf[label]);
const className = (level, id) => (id < 0 ? "(tokenized otherwise)" : levels[level].classes[id] || "(no tags)");
const spelling = (label) => className(0, classOf(0, label));
const brief = (label) => className(data.briefLevel, classOf(data.briefLevel, label));
const first = (system, token) => outputs[system][token][0];
const isRight = (system, token) => gold[token].includes(first(system, token));
const isUnknown = (token) => data.known[token] === "0";
const sentenceOf = new Uint32Array(forms.length);
starts.slice(1).forEach((end, sentence) => sentenceOf.fill(sentence, starts[sentence], end));

function drawChart() {
  const at = 2 * $("chart-level").value + Number($("chart-words").checked);
  const scores = systems.map((system) => system.levels[at]);
  const low = Math.min(...scores.map((score) => score.interval[0])), high = Math.max(...scores.map((score) => score.interval[1]));
  const step = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20].find((step) => (high - low) / step <= 7);
  const [from, to] = [Math.floor(low / step), Math.ceil(high / step)];
  const ticks = Array.from({ length: to - from + 1 }, (_, tick) => (from + tick) * step);
  const x = (value) => (100 * (value / step - from)) / (to - from || 1);
  const placed = (name, value, ...children) => el(name, { style: `left:${x(value)}%` }, ...children);
  const best = scores.reduce((best, score, at) => (score.right > scores[best].right ? at : best), 0);
  const p = (system) => {
    const pair = report.comparisons.find((pair) => [system, systems[best]].every(({ name }) => pair.systems.includes(name)));
    return system === systems[best] ? "best" : pair.p < 0.001 ? "<0.001" : pair.p.toFixed(3);
  };
  const columns = [];
  if (at === 0) {
    for (const subset of ["known", "unknown", "ambiguous", "offered"]) {
      columns.push([subset, (system) => figure(system[subset].accuracy), `${count(systems[0][subset].tokens)} tokens`]);
    }
  }
  if (scores.some((score) => score.readings_per_token > 1)) {
    for (const name of ["precision", "recall", "F"]) columns.push([name, (_, score) => figure(score[name.toLowerCase()]), ""]);
    columns.push(["readings", (_, score) => score.readings_per_token.toFixed(3), "Readings left per token"]);
  }
  if (at === 0) columns.push(["p vs best", p, "Paired permutation test over sentences"]);
  columns.push(["tokens/s", (system) => (system.tokens_per_second === null ? "–" : count(system.tokens_per_second)), "One thread"]);

  const axis = cell("div.track", ticks.map((tick) => placed("span.mark", tick, tick.toFixed(step < 1 ? 1 : 0))));
  const head = row(cell("th.left", "system"), cell("th.plot", axis), cell("th", "accuracy"), cell("th", "errors"),
    columns.map(([name, , title]) => el("th", { title }, name)));
  $("chart").replaceChildren(head, ...systems.map((system, number) => {
    const score = scores[number], [low, high] = score.interval;
    const track = el("div.track", { title: `95% interval: ${figure(low)} to ${figure(high)}` },
      ticks.map((tick) => placed("span.tick", tick)),
      el("span.whisker", { style: `left:${x(low)}%;width:${x(high) - x(low)}%` }),
      score.accuracy !== null && placed("span.dot", score.accuracy));
    const level = Number($("chart-level").value);
    const isError = (token) => !($("chart-words").checked && data.punctuation[token] === "1") && confusion(number, level, token);
    const errors = link(count(score.tokens - score.right), () => focusOn(`errors of ${system.name}`, isError, number));
    return el(number === best ? "tr.best" : "tr", {}, cell("td.name", system.name), cell("td.plot", track),
      cell("td.accuracy", figure(score.accuracy)), cell("td", errors), columns.map(([, value]) => cell("td", value(system, score))));
  }));
  const folds = systems[0].folds ? ` Cross-validated over ${systems[0].folds.length} folds.` : "";
  const trained = report.trained_for ? ` All use the votes that were trained for ${report.trained_for}; --folds trains each its own.` : "";
  $("chart-note").textContent = `Percent of ${count(scores[0].tokens)} tokens whose first reading is right, with its 95% interval.${folds}${trained}`;
}

function drawRuns() {
  const rows = systems.flatMap((system) => (system.runs || []).slice(0, 7).map((runs, at) => row(
    cell("td.name", at ? "" : system.name), cell("td.left.code", runs.label ?? "(all)"),
    [runs.gold, runs.found, runs.right].map((number) => cell("td", count(number))),
    [runs.precision, runs.recall, runs.f].map((value) => cell("td", figure(value))))));
  const names = ["in gold", "found", "right", "precision", "recall", "F"];
  if (rows.length) $("runs").append(row(cell("th.left", "runs of one label"), cell("th.left", "label"), names.map((name) => cell("th", name))), ...rows);
}

// The gold class and the chosen class, if they differ.
function confusion(system, level, token) {
  const chosen = classOf(level, first(system, token));
  return gold[token].some((label) => classOf(level, label) === chosen) ? null : [classOf(level, gold[token][0]), chosen];
}

function drawMatrix() {
  const system = Number($("matrix-system").value), level = Number($("matrix-level").value);
  const pairs = new Map(), involved = new Map(), agreed = new Map();
  const add = (map, key) => map.set(key, (map.get(key) || 0) + 1);
  for (let token = 0; token < forms.length; token++) {
    const pair = confusion(system, level, token);
    if (!pair) { add(agreed, classOf(level, first(system, token))); continue; }
    if (!pairs.has(String(pair))) pairs.set(String(pair), { pair, tokens: new Set() });
    pairs.get(String(pair)).tokens.add(token);
    pair.forEach((id) => add(involved, id));
  }
  const name = (id) => className(level, id);
  const byCount = (map) => [...map].sort((a, b) => b[1] - a[1]).map(([key]) => key);
  const shown = byCount(involved).slice(0, MOST_CLASSES).sort((a, b) => name(a).localeCompare(name(b)));
  const ranked = [...pairs.values()].sort((a, b) => b.tokens.size - a.tokens.size);
  const open = ({ pair, tokens }) => () => focusOn(`${name(pair[0])} tagged ${name(pair[1])}`, (token) => tokens.has(token), system);
  const square = (truth, chosen) => {
    if (truth === chosen) return cell("td.same", String(agreed.get(truth) || ""));
    const found = pairs.get(String([truth, chosen]));
    if (!found) return cell("td");
    const heat = 0.08 + 0.72 * Math.sqrt(found.tokens.size / ranked[0].tokens.size);
    const title = `${name(truth)} tagged ${name(chosen)}`;
    return el("td", { style: `background:rgb(var(--heat) / ${heat})` }, el("button", { onclick: open(found), title }, String(found.tokens.size)));
  };
  $("matrix").replaceChildren(row(cell("th"), shown.map((id) => el("th", { title: name(id) }, cell("span", name(id))))),
    ...shown.map((truth) => row(el("th", { title: name(truth) }, name(truth)), shown.map((chosen) => square(truth, chosen)))));
  $("pairs").replaceChildren(row(cell("th.left", "gold"), cell("th.left", "tagged"), cell("th", "tokens"), cell("th.left", "such as")),
    ...ranked.slice(0, MOST_PAIRS).map((found) => {
      const words = new Map();
      found.tokens.forEach((token) => add(words, forms[token].slice(0, 16)));
      return row(found.pair.map((id) => cell(name(id).length < 16 ? "td.name.code" : "td.left.code", name(id))), cell("td", link(count(found.tokens.size), open(found))),
        cell("td.left.soft", byCount(words).slice(0, 3).join("  ·  ")));
    }));
  const part = involved.size > shown.length ? `The ${shown.length} most confused of ${count(involved.size)} classes. ` : "";
  $("matrix-note").textContent = ranked.length
    ? `${part}Rows are gold and columns are chosen. Click a count for its sentences.` : "No errors at this level.";
}

const net = (rule) => rule.mends.length - rule.breaks.length;
const isActive = (rule) => rule.mends.length + rule.breaks.length > 0;
const precision = (rule) => (100 * rule.mends.length) / (rule.mends.length + rule.breaks.length);
const named = (wanted) => systems.findIndex(({ name }) => name === wanted);
const grammarRules = data.rules.filter((rule) => rule.kind === "cg");

// A column of the rule table: its heading, its sorting key and its cell.
const cases = (heading, key, system) => [heading, (rule) => -rule[key].length, (rule) => {
  const open = () => {
    const tokens = new Set(rule[key]);
    focusOn(`${rule.place} ${heading}`, (token) => tokens.has(token), system);
  };
  return cell("td", rule[key].length ? link(count(rule[key].length), open) : cell("span.soft", "0"));
}];
const remover = named(report.system === "votes-first" ? report.system : "cg");
const ruleKinds = [
  {
    name: "CG rules", rules: grammarRules, order: "wrong",
    columns: [
      cases("right", "mends", remover), cases("wrong", "breaks", remover),
      ["% right", (rule) => (isActive(rule) ? precision(rule) : 101), (rule) => cell("td", isActive(rule) ? precision(rule).toFixed(1) : "–")],
      cases("catches", "catches", named("voting")),
      ...(grammarRules.some((rule) => rule.vote !== null)
        ? [["soft vote", (rule) => rule.vote, (rule) => cell("td", rule.vote === null ? "–" : signed(rule.vote))]] : []),
    ],
    note: "Counted in tokens. A removal is wrong if it takes the gold reading, and a catch if it takes the wrong reading that voting alone chose.",
  },
  {
    name: "voting rules", rules: data.rules.filter((rule) => rule.kind === "votes"), order: "breaks",
    columns: [cases("mends", "mends", main), cases("breaks", "breaks", main), ["net", net, (rule) => cell(`td${tone(net(rule))}`, signed(net(rule)))]],
    note: "A voting rule mends a token that is wrong without it, and breaks one that is right without it.",
  },
].filter((kind) => kind.rules.length);

function drawRules() {
  const kind = ruleKinds[$("rule-kind").value], query = $("rule-search").value.toLowerCase();
  $("rule-kind").hidden = ruleKinds.length < 2;
  if (!kind) return $("rule-note").replaceChildren("Give written rules with -r or a grammar with -g to see each rule's record.");
  const rules = kind.rules.filter((rule) => ($("rule-idle").checked || isActive(rule)) && `${rule.place} ${rule.text}`.toLowerCase().includes(query));
  const key = kind.columns.find(([heading]) => heading === kind.order)?.[1];
  if (key) rules.sort((a, b) => key(a) - key(b));
  const sorter = (name, style = "th") => cell(style, link(name + (name === kind.order ? " ▾" : ""), () => { kind.order = name; drawRules(); }));
  $("rule-table").replaceChildren(row(sorter("rule", "th.left"), cell("th"), kind.columns.map(([heading]) => sorter(heading))),
    ...rules.map((rule) => row(cell("td.name.soft", rule.place), cell("td.left.code", rule.text), kind.columns.map(([, , draw]) => draw(rule)))));
  $("rule-note").textContent = `${count(kind.rules.filter(isActive).length)} of ${count(kind.rules.length)} rules change something. ${kind.note}`;
}

// Lexical votes and the grammar alone disagree with the rest so often that they would hide all else.
const disagree = (among) => (token) => among.some((system) => first(system, token) !== first(among[0], token));
const taggers = [...systems.keys()].filter((system) => system !== named("lexical") && system !== named("cg"));
const filters = [
  ...(taggers.length > 1 ? [[`${taggers.map((system) => systems[system].name).join(", ")} disagree`, disagree(taggers), null, taggers]] : []),
  ["any systems disagree", disagree([...systems.keys()])],
  ["all systems are wrong", (token) => systems.every((_, system) => !isRight(system, token))],
  ["any token is", () => true],
  ...systems.map(({ name }, system) => [`${name} is wrong`, (token) => !isRight(system, token), system]),
  ...systems.flatMap(({ name }, other) => (other === main ? [] : [
    [`${report.system} is right and ${name} wrong`, (token) => isRight(main, token) && !isRight(other, token), other],
    [`${report.system} is wrong and ${name} right`, (token) => !isRight(main, token) && isRight(other, token), main],
  ])),
];
const view = { focus: null, hits: [], hitSet: new Set(), drawn: 0, token: null, system: main, among: [], votesOf: main };

function focusOn(name, test, system) {
  view.focus = { name, test, system };
  $("word").value = $("tag").value = "";
  $("unknown").checked = false;
  findSentences();
  $("sentences").scrollIntoView();
}

function findSentences() {
  const [, chosenTest, chosenSystem, among] = filters[$("where").value];
  const test = view.focus?.test ?? chosenTest;
  view.system = view.focus?.system ?? chosenSystem ?? null;
  view.among = view.system === null ? among ?? [...systems.keys()] : [view.system];
  view.votesOf = view.system ?? main;
  $("where").parentNode.hidden = Boolean(view.focus);
  $("focus").hidden = !view.focus;
  $("focus").textContent = `✕ ${view.focus?.name}`;
  const word = $("word").value.trim().toLowerCase(), unknown = $("unknown").checked;
  const parts = (text) => text.toLowerCase().split(/[\s<>"|]+/).filter(Boolean);
  const wanted = parts($("tag").value);
  const tagged = wanted.length && levels[0].classes.map(parts).map((has) => wanted.every((part) => has.includes(part)));
  const hasTag = (token) => [gold, ...outputs].some((readings) => tagged[readings[token][0]]);
  view.hits = [...forms.keys()].filter((token) =>
    test(token) && (!word || forms[token].toLowerCase().startsWith(word)) && (!unknown || isUnknown(token)) && (!tagged || hasTag(token)));
  view.hitSet = new Set(view.hits);
  const sentences = new Set(view.hits.map((token) => sentenceOf[token])).size;
  $("found").textContent = `${count(view.hits.length)} tokens in ${count(sentences)} sentences · j and k step through them`;
  $("list").replaceChildren();
  view.drawn = 0;
  drawMore();
  choose(view.hits[0] ?? null);
}

function drawWord(token) {
  const isHit = view.hitSet.has(token);
  const wrong = isHit ? [...new Set(view.among.filter((system) => !isRight(system, token)).map((system) => first(system, token)))] : [];
  const name = wrong.some((label) => brief(label) === brief(gold[token][0])) ? spelling : brief;
  const style = `button.word${isHit ? ".hit" : ""}${wrong.length ? "" : ".fine"}${isUnknown(token) ? ".unknown" : ""}`;
  const choosers = (label) => systems.filter((_, system) => first(system, token) === label).map(({ name }) => name).join(", ");
  // Dots hold a reading's tags together, where the next word's stand close by.
  const context = className(data.contextLevel, classOf(data.contextLevel, gold[token][0])).replaceAll(" + ", "+").replaceAll(" ", ".");
  return el(style, { id: `t${token}`, tabIndex: isHit ? 0 : -1, onclick: () => choose(token) }, el("span", { dir: "auto" }, forms[token]),
    isHit ? cell("small.good", name(gold[token][0])) : cell("small.soft", context), wrong.map((label) => el("small.bad", { title: choosers(label) }, cell("s", name(label)))));
}

// Long sentences are drawn in pieces around their hits.
function drawMore() {
  for (let drawn = 0; drawn < PAGE && view.drawn < view.hits.length; drawn++) {
    const hit = view.hits[view.drawn], sentence = sentenceOf[hit];
    const from = Math.max(starts[sentence], hit - REACH, (view.hits[view.drawn - 1] ?? -1) + 1);
    const to = Math.min(starts[sentence + 1], hit + 2 * REACH);
    while (view.hits[view.drawn] < to) view.drawn++;
    const words = Array.from({ length: to - from }, (_, at) => drawWord(from + at));
    $("list").append(cell("div.sentence", el("span.soft", { title: "Line of the gold file" }, String(data.lines[sentence])),
      cell("div.words", from > starts[sentence] && "…", words, to < starts[sentence + 1] && "…")));
  }
  $("more").hidden = view.drawn >= view.hits.length;
}

// Rules against readings, those that tell the readings apart most first.
function drawVotes(token, system) {
  const readings = data.tallies[data.votes[system][token]];
  const votes = new Map();
  readings.forEach((reading, column) => {
    for (let at = 0; at < reading.votes.length; at += 2) {
      if (!votes.has(reading.votes[at])) votes.set(reading.votes[at], readings.map(() => null));
      votes.get(reading.votes[at])[column] += reading.votes[at + 1];
    }
  });
  const spread = (each) => Math.max(...each, 0) - Math.min(...each, 0);
  const ranked = [...votes].sort((a, b) => spread(b[1]) - spread(a[1]));
  const rest = readings.map(({ total, lexical }, column) => ranked.reduce((rest, [, each]) => rest - each[column], total - lexical));
  const isGrammars = (rule) => grammarRules.some(({ place }) => place === data.voters[rule][0]);
  const removal = (vote, column) => cell("td.bad", vote === null ? "" : readings[column].behind === null ? "removes" : signed(vote));
  const name = (rule) => el("td.left.code", { title: data.voters[rule][0] }, data.voters[rule][1]);
  const line = (heading, each) => row(heading, each.map((vote) => cell(`td${tone(vote)}`, vote === null ? "" : signed(vote))));
  const spelt = new Set(readings.map(({ label }) => brief(label))).size < readings.length ? spelling : brief;
  const sum = (title, value) => cell("tr.sum", cell("td.left", title), readings.map((reading) => cell("td", value(reading))));
  return cell("table", row(cell("th"), readings.map(({ label }) => cell(`th.code${gold[token].includes(label) ? ".good" : ""}`, spelt(label)))),
    sum("its path, against the best", ({ behind }) => (behind === null ? "removed" : signed(-behind))),
    line(cell("td.left", "change in the other tokens' votes"), readings.map(({ behind, total }) => (behind === null ? null : readings[0].total - total - behind))),
    sum("votes on this token", ({ total }) => signed(total)),
    ranked.filter(([rule]) => isGrammars(rule)).map(([rule, each]) => cell("tr.grammar", name(rule), each.map(removal))),
    line(cell("td.left", "lexical vote"), readings.map(({ lexical }) => lexical)),
    ranked.filter(([rule]) => !isGrammars(rule)).map(([rule, each]) => line(name(rule), each)),
    rest.some(Boolean) && line(cell("td.left", "weaker trained rules"), rest));
}

function choose(token) {
  $(`t${view.token}`)?.classList.remove("chosen");
  view.token = token;
  if (token === null) return $("detail").replaceChildren(cell("span.soft", "No token matches."));
  $(`t${token}`)?.classList.add("chosen");
  const explained = [...systems.keys()].filter((system) => token in data.votes[system]);
  const shown = [view.votesOf, main, explained[0]].find((system) => explained.includes(system));
  const verdict = (system) => row(
    cell("td.name", explained.includes(system) && system !== shown ? link(systems[system].name, () => { view.votesOf = system; choose(token); }) : systems[system].name),
    cell("td.left.code", (outputs[system][token].length ? outputs[system][token] : [undefined]).map((label) =>
      gold[token].includes(label) ? cell("div.good", `✓ ${spelling(label)}`) : cell("div.bad", `✗ ${spelling(label)}`))));
  const effects = data.rules.flatMap((rule) => ["mends", "breaks"].filter((verb) => rule[verb].includes(token)).map((verb) =>
    row(cell(verb === "mends" ? "td.left.good" : "td.left.bad", rule.kind === "cg" ? { mends: "right", breaks: "wrong" }[verb] : verb), cell("td.left.code", cell("span.soft", `${rule.place} `), rule.text))));
  $("detail").replaceChildren(cell("div",
    el("h3", { dir: "auto" }, forms[token]),
    cell("div.soft", [isUnknown(token) ? "unknown word" : "known word", data.offered[token] === "0" && "the gold reading is not offered"].filter(Boolean).join(" · ")),
    cell("table", row(cell("td.name", "gold"), cell("td.left.code", gold[token].map(spelling).join(" or "))), [...systems.keys()].map(verdict)),
    effects.length > 0 && [cell("h4", "Rules that changed it"), cell("table", effects)],
    shown === undefined ? cell("p.note", data.votesNote) : [cell("h4", `Votes in ${systems[shown].name}`), drawVotes(token, shown)]));
}

document.addEventListener("keydown", (event) => {
  if (event.target.matches?.("input[type=search], select") || event.ctrlKey || event.metaKey || event.altKey) return;
  const next = event.key === "j" ? view.hits.find((token) => token > view.token)
    : event.key === "k" ? view.hits.findLast((token) => token < view.token) : undefined;
  if (next === undefined) return;
  if (!$(`t${next}`)) drawMore();
  choose(next);
  $(`t${next}`)?.scrollIntoView({ block: "center" });
});

document.title = `${report.gold} · votetag`;
$("gold").textContent = report.gold;
$("size").textContent = `${count(report.tokens)} tokens in ${count(report.sentences)} sentences`;
fill($("chart-level"), levels.map((level) => level.name));
fill($("matrix-level"), levels.map((level) => level.name), data.contextLevel);
fill($("matrix-system"), systems.map((system) => system.name), main);
fill($("rule-kind"), ruleKinds.map((kind) => kind.name));
fill($("where"), filters.map(([name]) => name));
const redraws = [
  [drawChart, "chart-level", "chart-words"], [drawMatrix, "matrix-system", "matrix-level"],
  [drawRules, "rule-kind", "rule-search", "rule-idle"], [findSentences, "where", "word", "tag", "unknown"],
];
for (const [draw, ...controls] of redraws) {
  controls.forEach((id) => $(id).addEventListener("input", draw));
  draw();
}
drawRuns();
$("more").onclick = drawMore;
$("focus").onclick = () => { view.focus = null; findSentences(); };
