// The second screen: how each column was read, what is wrong, and the means to mend it.
import { ask } from "./api.js";
import { byId, counted, doubtBox, element, items, menu, redraw, setStatus } from "./dom.js";

const FILE_TABLES = ["demand", "sites", "plants", "lanes"];
const COLUMN_WORDS = { lat: "latitude", lon: "longitude", zip: "ZIP code", fips: "county FIPS code", wkt: "shape (WKT)" };
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
// Messages are shared with the command line, whose remedies differ.
const forPlanners = (message) => message.replace(/map it in the study file or with --set \S+=HEADER/, "say below which of them it is");
const same = (values) => values.map((value) => [value, value]);

export function showData(study, signal) {
  let { overrides } = study, changes = Promise.resolve();

  // One after another, so that the last choice is the one that stays.
  function change(more) {
    const asked = (overrides = Object.fromEntries(Object.entries({ ...overrides, ...more }).filter(([, value]) => value !== "")));
    setStatus("data-status", "Reading it again", true);
    byId("confirm").disabled = true;
    changes = changes.catch(() => {}).then(async () => {
      try {
        study = await ask("PATCH", `v1/studies/${study.id}`, { overrides: asked });
      } finally {
        if (asked === overrides && !signal.aborted) draw();
      }
    });
  }

  function columnRow(name, table, header) {
    const column = Object.keys(table.columns).find((each) => table.columns[each] === header) ?? "";
    const choices = table.known_columns.map((each) => [each, COLUMN_WORDS[each] ?? each.replaceAll("_", " ")]);
    const choose = (chosen) => change({
      ...(column && { [`${name}.columns.${column}`]: null }),
      ...(chosen && { [`${name}.columns.${chosen}`]: header }),
    });
    const properties = { name: `${name}.${header}`, ariaLabel: `Read ${header} of ${name} as`, className: column ? "" : "unused" };
    return element("tr", {},
      element("td", { className: "text" }, header),
      element("td", { className: "text" }, menu([["", "not used"], ...choices], column, choose, properties)),
      element("td", { className: "text small" }, (table.sample[header] ?? []).filter(Boolean).join(" · ")));
  }

  const tableCard = ([name, table]) => element("div", {},
    element("h2", {}, `${capitalised(name)} `, table.rows !== null && element("span", {}, counted(table.rows, "row"))),
    element("div", { className: "scroll" }, element("table", {},
      element("thead", {}, element("tr", {}, ...["Your column", "Read as", "First values"].map((text) => element("th", { className: "text" }, text)))),
      element("tbody", {}, ...table.headers.map((header) => columnRow(name, table, header))))));

  function choiceFields() {
    const { settings } = study.reading, current = (key) => key.split(".").reduce((part, name) => part?.[name], settings);
    const pick = (label, key, choices, more = () => ({})) => element("label", {}, label,
      menu([["", "as found"], ...choices], overrides[key] ?? current(key) ?? "", (value) => change({ ...more(), [key]: value }), { name: key }));
    const type = (label, key, properties, read = String) => element("label", {}, label, element("input", {
      name: key, value: overrides[key] ?? current(key) ?? "", ...properties,
      onchange: ({ target }) => change({ [key]: target.value && read(target.value) }),
    }));
    // One file's columns say nothing about the next one's.
    const forget = (table) => () => Object.fromEntries(Object.keys(overrides).filter((key) => key.startsWith(`${table}.`)).map((key) => [key, ""]));
    const tableFiles = study.files.filter((file) => !/\.(ya?ml|shx|dbf|prj|cpg)$/i.test(file));
    const isMentioned = (key) => key in overrides || study.reading.faults.some((fault) => fault.includes(key.split(".")[1]));
    const isNamed = (key) => key in overrides || study.reading.faults.some((fault) => fault.includes(key));
    const isForeign = (overrides["units.currency"] ?? current("units.currency") ?? "USD") !== "USD";
    return [
      pick("Demand is in", "units.flow", same(["pallets", "cases", "pieces", "kg", "lb", "cwt", "tonnes", "m3", "cuft", "litres", "hl", "gallons"])),
      pick("Show distances in", "units.distance", [["km", "kilometres"], ["mi", "miles"]]),
      type("Currency", "units.currency", { maxLength: 3, placeholder: "USD" }, (code) => code.toUpperCase()),
      isForeign && type("One US dollar buys", "units.exchange_rate", { type: "number", step: "any" }, Number),
      isNamed("demand.sheet") && type("Demand is on the sheet", "demand.sheet"),
      isNamed("sites.sheet") && type("Sites are on the sheet", "sites.sheet"),
      isNamed("demand.skip_faulty_rows") && pick("Faulty rows of demand", "demand.skip_faulty_rows", [["true", "leave them out"]]),
      isMentioned("demand.decimal") && pick("Decimal mark", "demand.decimal", [[".", "point: 1,234.5"], [",", "comma: 1.234,5"]]),
      isMentioned("demand.day_first") && pick("01/02 is in", "demand.day_first", [["true", "February"], ["false", "January"]]),
      isMentioned("demand.trust_coordinates") && pick("Odd coordinates", "demand.trust_coordinates", [["true", "are right"]]),
      ...(tableFiles.length > 1 ? FILE_TABLES.map((table) => pick(`File of ${table}`, `${table}.file`, same(tableFiles), forget(table))) : []),
    ];
  }

  function draw() {
    const { faults, doubts = [], notes, tables } = study.reading, warnings = study.reading.warnings.slice(doubts.length);
    const found = [doubts.length && counted(doubts.length, "doubt"), warnings.length && counted(warnings.length, "warning")].filter(Boolean);
    setStatus("data-status", faults.length
      ? `${counted(faults.length, "problem")} to mend, either below or in your file.`
      : `It is ready to solve${found.length ? `, with ${found.join(" and ")}` : ""}.`);
    Object.assign(byId("confirm"), { disabled: faults.length > 0, onclick: () => (location.hash = `${study.id}/plan`) });
    redraw(byId("findings"), [
      faults.length && element("ul", { className: "notes fault", ariaLabel: "Problems", tabIndex: 0 }, ...items(faults.map(forPlanners))),
      faults.length && element("p", {}, element("a", { href: "#" }, "Upload a corrected file")),
      doubtBox(doubts),
      warnings.length && element("ul", { className: "notes", ariaLabel: "Warnings", tabIndex: 0 }, ...items(warnings)),
    ]);
    redraw(byId("reading-choices"), choiceFields());
    redraw(byId("tables"), Object.entries(tables).map(tableCard));
    redraw(byId("reading-notes"), items(notes));
  }
  draw();
}
